"""What the station says, against the bench and the store, with no browser."""

import pytest

from circiso.web.station.state import Phase
from circiso.web.station.verdict import verdict_detail
from tests.engine.chambers import COLD, HOT, ROOM, chamber_specs
from tests.support import write_specs
from tests.web.lab import lab_of

# A scalar analyser sees a loose joint only in the swing.
POOR_SWING = {
    "analyser": {"driver": "hp8757"},
    "simulation": {"isolation": 19, "spread": 0, "faults": [{"kind": "loose_cable"}]},
}


def answer_until(lab, done):
    while not done(lab.controller.view):
        assert lab.controller.view.phase is Phase.PROMPT
        lab.enter()


def test_tune_first_asks_before_it_gives_up_a_chamber_run(tmp_path):
    with lab_of(chamber_specs(tmp_path, steps=(ROOM, COLD, HOT), way="hand")) as lab:
        lab.begin()
        lab.enter("A001")
        answer_until(lab, lambda view: len(view.device.pairs) == 6)
        lab.stop()
        lab.controller.toggle_tuning()
        assert lab.enter("A001").prompt.kind == "resume"
        answer_until(lab, lambda view: view.phase is Phase.DONE)
        assert [len(run.pairs) for run in lab.store.summaries()] == [9]


def test_a_stop_says_what_the_next_scan_does(tmp_path):
    with lab_of(write_specs(tmp_path, {"method": 1, "points": 11})) as lab:
        lab.begin()
        lab.enter("A001")
        lab.stop()
        assert "from the start" in lab.banner()
        lab.enter("A001")
        lab.enter()
        lab.stop()
        assert "where it stopped" in lab.banner()
        lab.controller.end()
        lab.settled()
        lab.begin("Operator 2")
        assert "from the start" in lab.banner()
        lab.enter("A001")
        answer_until(lab, lambda view: view.phase is Phase.DONE)
        for typed in ("A001", "", ""):
            lab.enter(typed)
        lab.stop()
        assert "earlier verdict stands: PASS" in lab.banner()
        assert lab.enter("A001").phase is Phase.REPEATED


def test_a_chamber_that_was_left_hot_holds_up_a_product_without_temperatures(tmp_path):
    with lab_of(chamber_specs(tmp_path, steps=(HOT,))) as lab:
        lab.begin()
        lab.enter("A001")
        lab.mishap, lab.only_away = (150, lab.die), True
        lab.enter()
        chamber_specs(tmp_path, steps=())
        lab.restart()
        assert (lab.world.chamber.set_point_c, lab.world.chamber.device_c > 50.0) == (25.0, True)
        assert "Do not touch" in lab.banner()
        assert lab.enter("A002").prompt.needs_hands
        assert lab.world.chamber.device_c < 30.0


@pytest.mark.parametrize(
    ("bench", "product", "verdict", "said", "unsaid"),
    [
        ({"simulation": {"isolation": 20.6}}, {}, "indeterminate", "closer to the limit", "swing"),
        (POOR_SWING, {}, "indeterminate", "in doubt: Deficit of the swing", "closer to the limit"),
        ({}, {"limits": [{"quantity": "vswr", "max": 1.001}]}, "fail", "the VSWR reaches", "Worst"),
        (
            {"simulation": {"isolation": 15}},
            {"limits": [{"quantity": "vswr", "max": 1.001}]},
            "fail",
            "limit 20 dB; likewise: VSWR",
            "closer",
        ),
        ({}, {"limits": [{"quantity": "vswr", "max": 1.115}]}, "pass", "VSWR: 1.1", "Worst"),
    ],
)
def test_the_banner_gives_the_true_cause(tmp_path, bench, product, verdict, said, unsaid):
    procedure = {"method": 1 if product else 2}
    run, _ = write_specs(tmp_path, procedure, bench, product or {"decision": "guarded"}).measure()
    detail = str(verdict_detail(run, "en"))
    assert (run.verdict, said in detail, unsaid in detail) == (verdict, True, False), detail
