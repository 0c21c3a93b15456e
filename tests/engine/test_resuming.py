"""When an interrupted run must not be continued, and what a drift takes with it."""

from dataclasses import replace

import pytest

from circiso.core.findings import Finding, Severity
from circiso.core.text import verbatim
from circiso.engine.lots.reference import Reference
from circiso.engine.measuring.calibration import calibration_fact
from circiso.errors import BenchError
from circiso.sim.instruments.planar import Planar
from circiso.store.store import Store
from tests.store.lots import interrupt, opened_lot, quick_specs
from tests.support import cli, codes


@pytest.fixture
def specs(tmp_path):
    specs = quick_specs(tmp_path)
    interrupt(specs, ["A1"], after_pairs=1)
    return specs


def measured_again(specs):
    """The run, and whether it is the interrupted one."""
    with opened_lot(specs) as (lot, store, _):
        first = store.summaries()[0]
        run = lot.measure("A1")
    return run, run.id == first.id


def test_the_same_station_resumes(specs):
    assert measured_again(specs)[1]


def test_another_station_starts_afresh(specs, mocker):
    mocker.patch("socket.gethostname", return_value="other")
    run, resumed = measured_again(specs)
    assert (resumed, run.verdict, "resumed" in codes(run)) == (False, "pass", False)


def test_a_run_is_not_continued_with_other_instruments(specs, mocker):
    mocker.patch.object(Planar, "identity", Planar.identity + "x")
    run, _ = measured_again(specs)
    assert (run.verdict, len(run.pairs), "wrong_instrument" in codes(run)) == ("error", 1, True)


def test_a_withdrawn_run_is_not_continued(specs):
    why = Finding("run_withdrawn", "", Severity.FAULT, verbatim("drift"))
    with Store(specs.store) as store:
        store.withdraw("L", why, [store.summaries()[0].id], why)
    assert not measured_again(specs)[1]


def test_a_drift_discards_the_through_calibration(tmp_path):
    scalar = {"bench": {"analyser": {"driver": "hp8757"}}, "product": {"pairs": ["2-1"]}}
    with opened_lot(quick_specs(tmp_path, **scalar), Reference("R")) as (lot, store, _):
        lot.run(["A1"])
        fact = calibration_fact(lot.session.station)
        assert store.fact("L", fact) is not None
    drifted = quick_specs(tmp_path, isolation_db=29, **scalar)
    with opened_lot(drifted, Reference("R")) as (lot, store, _):
        with pytest.raises(BenchError, match="drifted"):
            lot.run(["A2"])
        assert store.fact("L", fact) is None


def test_saved_files_are_held_to_the_lots_product(tmp_path):
    specs = replace(quick_specs(tmp_path, isolation_db=16), store=tmp_path / "circiso.db")
    done = cli("run", *specs.arguments, "--serial", "A1", "--lot", "L", "--json")
    assert (done.status, cli("export", done.json["run"], "--out", "traces").status) == (1, 0)
    eased = cli("analyze", "traces", "--limit", "10", "--lot", "L")
    assert (eased.status, "other specs" in eased.err) == (2, True)
    assert cli("analyze", "traces", "--product", specs.product, "--lot", "L").status == 1
