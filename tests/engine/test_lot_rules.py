"""The ways in which a lot's record could be bent by accident, on both engines."""

from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest

import circiso
from circiso.app.station import Unattended
from circiso.engine.lots import resuming
from circiso.engine.lots.reference import Reference
from circiso.errors import BenchError
from circiso.record.run import now
from circiso.store.store import Store
from tests.store.engines import location, postgresql  # noqa: F401
from tests.store.lots import interrupt, lot_cli, opened_lot, quick_specs, verdicts
from tests.support import cli

TWO_PAIRS = {"pairs": [[2, 1], [3, 2]]}


@pytest.fixture
def at(location, tmp_path):  # noqa: F811
    """The specs of a bench at which every device has this isolation."""

    def specs(isolation_db=26, **product):
        made = quick_specs(tmp_path, isolation_db=isolation_db, product=TWO_PAIRS | product)
        return replace(made, store=location)

    return specs


def figures(specs, lot="L"):
    with Store(specs.store) as store:
        return store.lot(lot).document()["statistics"]


def saved(folder, **isolation_db):
    """One Touchstone file for each serial."""
    Path(folder).mkdir(exist_ok=True)
    for serial, value in isolation_db.items():
        rows = (f"{9 + i / 50} -25 0 -0.3 0 {-value - i % 7 / 20} 0 -25 0\n" for i in range(51))
        Path(folder, f"{serial}.s2p").write_text("# GHz S DB R 50\n" + "".join(rows))


def analyze(specs, *words, limit=20, load=1.04):
    options = "--limit", limit, "--load-vswr", load, "--store", specs.store, "--json"
    return cli("analyze", *words, *options)


def test_a_lot_begun_from_files_holds_files_and_benches_to_its_terms(at):
    specs = at()
    saved("files", A1=16, A2=23)
    assert analyze(specs, "files", "--lot", "L").status == 1
    again = "files/A1.s2p", "--lot", "L"
    for done in (
        analyze(specs, *again, limit=10),
        analyze(specs, *again, load=1.02),
        analyze(specs, *again, "--band", "9.2GHz:9.4GHz"),
        lot_cli(specs, "A1..A1", "--retest"),
    ):
        assert (done.status, "other specs" in done.err) == (2, True)
    assert analyze(specs, "files", "--lot", "L").status == 1
    assert (figures(specs)["passed"], figures(specs)["failed"]) == (1, 1)


def test_a_folder_analysed_by_other_limits_makes_a_lot_of_its_own(at):
    specs = at()
    saved("files", A1=16, A2=23)
    done = [analyze(specs, "files", limit=limit) for limit in (20, 10, 20, 10)]
    assert [(d.status, d.json["lot"]) for d in done] == [(1, "files"), (0, "files (2)")] * 2
    assert figures(specs, "files")["failed"] == 1


def test_old_files_do_not_bring_back_a_verdict(at):
    specs = at()
    saved("first", A1=23, A2=23.5)
    saved("second", A1=16)
    runs = analyze(specs, "first", "--lot", "L").json["runs"]
    analyze(specs, "second/A1.s2p", "--lot", "L")
    circiso.void(runs[1]["run"], reason="wrong device", store=specs.store)
    again = analyze(specs, "first", "--lot", "L")
    assert (again.status, verdicts(again.json)) == (4, [("A1", "pass"), ("A2", "error")])
    assert (figures(specs)["passed"], figures(specs)["failed"]) == (0, 1)


def test_exported_traces_neither_ease_a_failure_nor_outlive_it(at):
    passed = lot_cli(at(), "A1..A1").json["runs"][0]["run"]
    specs = at(16)
    failed = lot_cli(specs, "A1..A1", "--retest").json["runs"][1]["run"]
    for run, options, status in ((failed, ("--limit", 10), 2), (passed, (), 0)):
        cli("export", run, "--out", run, "--store", specs.store)
        assert cli("analyze", run, "--lot", "L", "--store", specs.store, *options).status == status
    assert (figures(specs)["passed"], figures(specs)["failed"]) == (0, 1)


@pytest.mark.parametrize(
    ("hours", "answer", "retest", "resumed"),
    [
        (11, "A1", False, True),
        (30 * 24, "", False, False),
        (-1, "", False, False),
        (0, "нет", False, False),
        (0, None, False, False),
        (0, "", True, False),
    ],
)
def test_a_run_goes_on_within_a_shift_once_the_device_is_confirmed(
    at, hours, answer, retest, resumed, monkeypatch
):
    specs = at()
    interrupt(specs, ["A1"], after_pairs=1)
    monkeypatch.setattr(resuming, "now", lambda: now() + timedelta(hours=hours))
    with opened_lot(specs) as (lot, store, _):
        hands = lot.session.operator.ask

        def ask(prompt):
            if prompt.kind != "resume":
                return hands(prompt)
            return Unattended().ask(prompt) if answer is None else answer

        lot.session.operator.ask = ask
        assert (lot.measure("A1", retest=retest).id == store.summaries()[0].id) == resumed


def test_a_retest_stopped_after_a_failed_pair_takes_the_pass_away(at):
    lot_cli(at(), "A1..A2")
    interrupt(at(), ["A2"], after_pairs=1, retest=True)
    interrupt(at(16), ["A1"], after_pairs=1, retest=True)
    done = lot_cli(at(), "A2..A2")
    assert (done.status, done.codes) == (4, ["retest_failing"])
    assert (figures(at())["passed"], figures(at())["unjudged"]) == (1, ["A1"])
    assert "after a failed pair" in cli("results", "--store", at().store).out
    # The same command goes on with that retest, and its failed pair stays.
    assert verdicts(lot_cli(at(), "A1..A2").json)[-1] == ("A1", "fail")


def test_the_reference_and_its_drift_belong_to_the_lot(at):
    lot_cli(at(), "A1..A1", "--reference", "R", "--max-drift", "0.4")
    assert cli("run", *at().arguments, "--lot", "L", "--serial", "A2").status == 0
    drifted = lot_cli(at(29), "A1..A3")
    assert [serial for serial, _ in verdicts(drifted.json)] == ["R", "A1", "R", "R", "A2", "R", "R"]
    assert (drifted.status, "allowed 0.4 dB" in drifted.err) == (4, True)
    for options in (("--max-drift", 9), ("--reference", "R", "--max-drift", 9)):
        eased = lot_cli(at(29), "A1..A3", *options)
        assert (eased.status, "cannot be raised" in eased.err) == (2, True)


def test_a_clock_set_back_escapes_no_withdrawal(at, monkeypatch):
    interrupt(at(), ["A1"], after_pairs=3, reference=Reference("R"))
    with opened_lot(at(), Reference("R")) as (lot, _, world):
        monkeypatch.setattr("circiso.record.conclude.now", lambda: now() - timedelta(days=1))
        assert lot.measure("A1").verdict == "pass"
        world.simulation = world.simulation.model_copy(update={"isolation_db": 29.0})
        with pytest.raises(BenchError, match="measured again: A1"):
            lot.finish()
    assert figures(at())["passed"] == 0


def test_a_lot_takes_other_specs_until_it_has_a_verdict(at):
    interrupt(at(name="wrong", band=["9 GHz", "10 GHz"]), ["A1"], 3, Reference("R"))
    with Store(at().store) as store, store.claim("L", "A1"):
        assert lot_cli(at(), "A2..A2").status == 2
    done = lot_cli(at(), "A1..A1")
    assert (done.status, lot_cli(at(name="other"), "A1..A2").status) == (0, 2)
    circiso.void(done.json["runs"][-2]["run"], reason="wrong product", store=at().store)
    assert lot_cli(at(name="other"), "A1..A1").status == 0


def test_a_closed_lot_takes_nothing_until_it_is_reopened(at):
    specs = at()
    close = "close", "--lot", "L", "--store", specs.store, "--json"
    with opened_lot(specs, Reference("R")) as (lot, _, _):
        run = lot.measure("A1")
        assert "has not confirmed" in cli(*close).err
        lot.finish()
        assert cli(*close).json["closed"]
        with pytest.raises(circiso.InputError, match="is closed"):
            lot.measure("A2")
    cli("export", run.id, "--out", "traces", "--store", specs.store)
    for done in (lot_cli(specs, "A2..A2"), cli("analyze", "traces", *close[1:]), cli(*close)):
        assert (done.status, "is closed" in done.err) == (2, True)
    assert cli(*close, "--reopen").status == 2
    assert not cli(*close, "--reopen", "--reason", "one more").json["closed"]
    assert lot_cli(specs, "A2..A2").status == 0
