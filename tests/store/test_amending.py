"""Voids and corrections, on both engines."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import circiso
from circiso.store.store import Store
from tests.store.lots import lot_cli, quick_specs, verdicts
from tests.support import cli


@pytest.fixture
def lot(location, tmp_path):
    """The specs, and the ids of A1's pass and of A2's failure."""
    specs = quick_specs(tmp_path, ("reversed_device", "A2"), product={"pairs": [[2, 1]]})
    specs = replace(specs, store=location)
    return specs, *(run["run"] for run in lot_cli(specs, "A1..A2").json["runs"])


def test_a_voided_failure_leaves_the_statistics_and_is_conspicuous(lot, location):
    specs, _, failed = lot
    void = "void", failed, "--store", location, "--operator", "Иванова", "--json", "--reason"
    assert cli(*void, " ").status == 2
    done = cli(*void, "{by} connected backwards")
    assert (done.status, done.json["voided"], done.json["recorded_verdict"]) == (0, True, "fail")
    assert "void already" in cli(*void, "again").err
    after = lot_cli(specs, "A1..A1")
    figures, (amendment,) = after.json["statistics"], after.json["amendments"]
    assert (figures["devices"], figures["voided_failures"]) == (1, 1)
    assert (amendment["who"], amendment["reason"]) == ("Иванова", "{by} connected backwards")
    assert (after.codes, "FAILURE of device A2" in after.err) == (["failure_voided"], True)
    assert verdicts(lot_cli(specs, "A1..A2").json)[1:] == [("A2", "error"), ("A2", "fail")]
    assert circiso.verify(store=location)["ok"]


def test_a_voided_pass_is_good_nowhere(lot, location):
    _, run, _ = lot
    there = "--store", location, "--json"
    child = cli("recompute", run, "--limit", 19, *there).json["run"]
    cli("export", run, "--out", "before", *there[:2])
    digest = circiso.verify(run, store=location)["digests"]
    circiso.void(run, reason="wrong device", store=location)
    for out in ("after", "run.circiso"):
        cli("export", run, "--out", out, *there[:2])
    for done in (
        cli("replay", run, *there),
        cli("replay", "run.circiso", "--json"),
        cli("analyze", "before", *there),
        cli("analyze", "after", "--store", "elsewhere.db", "--json"),
    ):
        assert (done.status, done.json["verdict"], done.json["voided"]) == (4, "error", True)
    for each in (run, child):
        assert cli("recompute", each, "--limit", 18, *there).status == 2
        circiso.report(each, out="run.json", store=location)
        assert json.loads(Path("run.json").read_bytes())["verdict"] == "error"
    assert "PASS" not in cli("results", *there[:2]).out
    assert circiso.verify("run.circiso")["digests"] == digest


def test_a_corrected_run_belongs_to_the_other_device(lot, location):
    specs, run, _ = lot
    child = cli("recompute", run, "--limit", 19, "--store", location, "--json").json["run"]
    assert circiso.correct(run, serial="Ц-7", reason="misread", store=location)["serial"] == "Ц-7"
    assert circiso.results(serial="A1", store=location)["runs"] == []
    listed = circiso.results(serial="Ц-7", lot="L", store=location)["runs"]
    assert [each["run"] for each in listed] == [run, child]
    with Store(location) as store:
        assert [each.id for each in store.summaries(serial_contains="ц-", last=9)] == [run, child]
    cli("export", run, "--out", "run.circiso", "--store", location)
    replayed = cli("replay", "run.circiso", "--json")
    assert (replayed.status, replayed.json["serial"]) == (0, "Ц-7")
    assert replayed.codes[0] == "serial_corrected"
    assert lot_cli(specs, "A1..A1").json["statistics"]["devices"] == 3


def test_what_is_being_measured_or_is_not_there_is_not_amended(lot, store, location):
    with store.claim("L", "A2"):
        for run, serial in ((lot[1], "A2"), (lot[2], "A3"), ("none", "A3"), (lot[1], "A1")):
            with pytest.raises(circiso.InputError):
                circiso.correct(run, serial=serial, reason="why", store=location)
    assert store.lot("L").amendments == []
