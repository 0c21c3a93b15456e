"""Repeating one pair, and stopping at the first that fails."""

from dataclasses import replace

import numpy as np
import pytest

import circiso
from circiso.app.amend import void_run
from circiso.app.station import open_station
from circiso.core.result import Verdict
from circiso.core.traces import Pair
from circiso.engine.recompute import recompute
from circiso.engine.repeating import Repeat, repeatable
from circiso.engine.session import Shift
from circiso.errors import InputError
from circiso.store.store import Store
from tests.support import cli, codes, write_specs

SECOND = Pair(3, 2)


class Clumsy:
    """An operator who makes the next connection of pair 3→2 as `slip`."""

    def __init__(self, station, slip):
        self._hands, self._world = station.session.operator, station.simulator.world
        self.slip, self.asked, station.session.operator = slip, [], self

    def ask(self, prompt):
        answer = self._hands.ask(prompt)
        if prompt.kind == "connect":
            self.asked.append(prompt.pair.label)
            if prompt.pair == SECOND and self.slip:
                self._world.rewire(replace(self._world.wiring, **self.slip))
                self.slip = None
        return answer


@pytest.mark.parametrize("driver", ["planar", "hp8757"])
@pytest.mark.parametrize(
    ("slip", "verdict", "again"),
    [
        ({"source": 2, "target": 3}, Verdict.FAIL, ["3→2"]),
        ({"kind": "open"}, Verdict.ERROR, ["3→2", "1→3"]),
    ],
)
def test_a_repeat_measures_one_pair_keeps_both_tries_and_says_so(
    tmp_path, driver, slip, verdict, again
):
    specs = write_specs(tmp_path, {"points": 11}, {"analyser": {"driver": driver}})
    with open_station(specs.setup(), None) as station, Store(specs.store) as store:
        session, operator, shift = station.session, Clumsy(station, slip), Shift(lot="L")
        first = session.measure("A1", store, shift)
        operator.asked.clear()
        second = session.measure("A1", store, shift, repeat=Repeat(first, SECOND))
        assert (first.verdict, second.verdict, operator.asked) == (verdict, Verdict.PASS, again)
        assert store.load(first.id).verdict is verdict
        assert np.array_equal(first.pairs[0].value, second.pairs[0].value)
        assert repeatable(second, session.plan) == [Pair(2, 1), Pair(1, 3)]
        third = session.measure("A1", store, shift, repeat=Repeat(second, Pair(2, 1)))
        assert codes(third).count("pair_repeated") == 2
        with pytest.raises(InputError, match="cannot be repeated"):
            session.measure("A1", store, shift, repeat=Repeat(third, SECOND))
    assert circiso.verify(store=specs.store)["ok"]
    for run in (second, third):
        done = cli("replay", run.id, "--store", specs.store, "--json")
        assert (done.status, done.codes) == (0, codes(run))
    out = tmp_path / "report.pdf"
    if driver == "planar" and verdict is Verdict.FAIL:
        from pypdf import PdfReader

        assert cli("report", second.id, "--store", specs.store, "--out", out).status == 0
        text = " ".join(" ".join(page.extract_text() for page in PdfReader(out).pages).split())
        assert "measured again at the operator's request" in text
        assert "ended in FAIL" in text


def test_a_repeat_saves_no_other_failed_pair_and_builds_on_no_void_run(tmp_path):
    specs = write_specs(tmp_path, {"points": 11})
    with open_station(specs.setup(), None) as station, Store(specs.store) as store:
        Clumsy(station, {"source": 2, "target": 3})
        first = station.session.measure("A1", store, Shift())
        other = Repeat(first, Pair(1, 3))
        assert station.session.measure("A1", store, Shift(), repeat=other).verdict is Verdict.FAIL
        void_run(store, first.id, "Another device", "Engineer 1")
        with pytest.raises(InputError, match="cannot be repeated"):
            station.session.measure("A1", store, Shift(), repeat=Repeat(first, SECOND))


def test_stopping_at_a_failed_pair_is_a_fail_that_no_lower_limit_turns_into_a_pass(tmp_path):
    procedure, bench = {"points": 11, "stop_at_fail": True}, {"simulation": {"isolation": 15}}
    specs = write_specs(tmp_path, procedure, bench)
    run, _ = specs.measure()
    assert (run.verdict, len(run.pairs)) == (Verdict.FAIL, 1)
    assert ("stopped_at_fail" in codes(run), "incomplete" in codes(run)) == (True, False)
    assert cli("replay", run.id, "--store", specs.store).status == 1
    lenient = recompute(run, None, 10.0)
    assert (lenient.verdict, "incomplete" in codes(lenient)) == (Verdict.ERROR, True)

    good, _ = write_specs(tmp_path / "good", procedure).measure()
    assert (good.verdict, len(good.pairs)) == (Verdict.PASS, 3)


def test_a_lot_with_runs_that_stopped_at_a_fail_is_counted_and_reported(tmp_path):
    bench = {"simulation": {"faults": [{"kind": "reversed_device", "serial": "A2"}]}}
    specs = write_specs(tmp_path, {"points": 11, "stop_at_fail": True}, bench)
    done = cli("lot", *specs.arguments, "--lot", "L", "--serials", "A1..A3", "--yes", "--json")
    assert [run["verdict"] for run in done.json["runs"]] == ["pass", "fail", "pass"]
    out = tmp_path / "lot.xlsx"
    assert cli("report", "--lot", "L", "--store", specs.store, "--out", out).status == 0
    assert circiso.verify(store=specs.store)["ok"]
