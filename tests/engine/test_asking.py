"""No scan passes for an answer, and what looks mistyped is asked about before it is measured."""

import pytest

import circiso
from circiso.app.station import open_station
from circiso.engine.characterize import characterization_plan, characterize
from circiso.engine.replay import replay
from circiso.engine.serials import lot_findings, scan_findings
from circiso.engine.session import Shift
from circiso.instruments.soak import ChamberProgress
from circiso.store.store import Store
from tests.engine.chambers import HOT, ROOM, chamber_specs
from tests.support import codes, write_specs


class Person:
    """Gives each answer once, to the first prompt that has its words; otherwise presses Enter."""

    def __init__(self, *answers):
        self.answers, self.asked = list(answers), []

    def __call__(self, text):
        self.asked.append(text)
        if not (self.answers and self.answers[0][0] in text):
            return ""
        if (answer := self.answers.pop(0)[1]) is KeyboardInterrupt:
            raise answer
        return answer

    def ask(self, prompt):
        return self(str(prompt.text))


@pytest.fixture
def files(tmp_path):
    specs = write_specs(tmp_path, {"method": 1, "points": 11}, product={"pairs": ["2-1", "3-2"]})
    return vars(specs) | {"lot": "M1"}


def stored(files):
    with Store(files["store"]) as store:
        return [(run.lot, run.serial, run.verdict) for run in store.summaries()]


def test_another_serial_is_no_answer_to_any_prompt(files):
    with pytest.raises(KeyboardInterrupt):
        circiso.lot(**files, serials=["A010"], ask=Person(("3→2", KeyboardInterrupt)))
    with pytest.raises(circiso.InputError, match="“A011” is not A010"):
        circiso.lot(**files, serials=["A010"], ask=lambda _: "A011")
    assert stored(files) == [("M1", "A010", None)]
    person = Person(("very same", "A011"), ("is not A010", "A010"), ("3→2", "A011"))
    circiso.lot(**files, serials=["A010"], ask=person)
    assert ["is not A010" in text for text in person.asked] == [False, True, False, True]
    assert stored(files) == [("M1", "A010", "pass")]


def test_a_serial_of_digits_is_no_reading(tmp_path):
    specs = write_specs(
        tmp_path,
        {"method": 1},
        {"analyser": {"driver": "manual", "address": None}},
        {"pairs": ["2-1"]},
    )
    typed = iter(["", "0031", "24", "24", "24", ""])
    run = circiso.run(**vars(specs), serial="0030", ask=lambda _: next(typed))
    assert run["pairs"][0]["isolation_db"] == pytest.approx([24.0] * 3)


@pytest.mark.parametrize("slip", ["xA006", "7A006", "Ф006", "a006"])
def test_a_slip_is_asked_about_first_and_a_script_alone_is_only_warned(files, slip):
    circiso.run(**files, serial="A005")
    with pytest.raises(circiso.InputError, match="not taken"):
        circiso.run(**files, serial=slip, ask=Person((slip, "нет")))
    person = Person((slip, slip), ("not taken", "A006"))
    assert circiso.run(**files, serial=slip, ask=person)["serial"] == "A006"
    assert "connect" not in person.asked[0]
    alone = circiso.run(**files, serial=slip)
    assert alone["serial"] == slip
    assert any(finding["code"].startswith("serial_") for finding in alone["findings"])


def test_ordinary_names_are_not_asked_about(files):
    circiso.lot(**files, serials=["9", "99999", "A005"])
    with Store(files["store"]) as store:
        product = write_specs(files["store"].parent).setup().product
        for serial in ("10", "A1000", "B006", "A005", "GOLD"):
            assert scan_findings(serial, store, "M1", product) == [], serial
        asked = [
            lot
            for lot in ("M1", "M2", "M11", "m1", "М1", "ь1", "M 1", "xM1")
            if lot_findings(lot, store)
        ]
        assert asked == ["m1", "М1", "ь1", "M 1", "xM1"]


def test_a_lot_beside_its_twin_is_asked_about(files):
    circiso.run(**files, serial="A001")
    twin = files | {"lot": "m1"}
    circiso.run(**twin, serial="A002", ask=Person(("lot “M1”", "M1")))
    circiso.run(**twin, serial="A003")
    assert [lot for lot, *_ in stored(files)] == ["M1", "M1", "m1"]


def test_the_reference_has_prompts_of_its_own_and_never_counts(files):
    person = Person()
    done = circiso.lot(**files, serials=["A001", "GOLD"], reference="GOLD", ask=person)
    leads = [text.split()[0] for text in person.asked]
    assert leads == ["REFERENCE", "REFERENCE", "SWAP", "RF", "REFERENCE", "REFERENCE"]
    assert "keep A001 aside" in person.asked[0]
    assert "A001" not in person.asked[-1]
    assert done["statistics"]["devices"] == 1
    circiso.run(**files, serial="GOLD")
    with Store(files["store"]) as store:
        assert all(run.is_reference for run in store.summaries(serial="GOLD"))


@pytest.mark.parametrize(("again", "kept"), [("85", False), ("8,5", True)])
def test_a_reading_far_from_the_set_point_is_typed_twice(tmp_path, again, kept):
    specs = chamber_specs(tmp_path, "manual", (HOT,), product={"pairs": ["2-1"]})
    person = Person(("set it to +85", ""), ("Type the", "8.5"), ("far from +85", again))
    run = circiso.run(**vars(specs), serial="A001", ask=person)
    assert person.answers == []
    assert (8.5 in run["temperature_log"]["measured_c"]) == kept


def stopped_while_hot(station, store):
    """Leaves mild air around a device that is still too hot."""
    session, chamber = station.session, station.simulator.world.chamber

    def observe(event):
        if isinstance(event, ChamberProgress) and event.stage == "soak" and event.soaked_s > 900:
            raise KeyboardInterrupt

    session.observe = observe
    with pytest.raises(KeyboardInterrupt):
        session.measure("A001", store, Shift())
    session.observe = lambda _: None
    while chamber.air_c > 39.0:
        chamber.clock.skip(5.0)
        chamber.advance()
    assert chamber.device_c > 42.0


def test_the_wait_before_touching_outlasts_a_stop_and_replays(tmp_path):
    specs = chamber_specs(tmp_path, steps=(ROOM, HOT), product={"pairs": ["2-1"]})
    with open_station(specs.setup(), None) as station, Store(specs.store) as store:
        stopped_while_hot(station, store)
        run = station.session.measure("A002", store, Shift())
        assert (run.verdict, station.simulator.world.hazards) == ("pass", [])
        assert "replayed_from_traces" not in codes(replay(run, store.transcript(run.id)))


def test_characterize_waits_for_a_chamber_that_it_finds_hot(tmp_path):
    setup = chamber_specs(tmp_path, steps=(HOT,), way="hand").setup()
    found_c = []

    class Toucher:
        def ask(self, _):
            found_c.append(chamber.device_c)
            return ""

    with open_station(setup, Toucher(), plan=characterization_plan(setup)) as station:
        chamber = station.simulator.world.chamber
        chamber.air_c = chamber.device_c = chamber.set_point_c = 85.0
        chamber.running = True
        characterize(station.session, None)
    assert max(found_c) < 30.0
