"""No slip overturns a verdict or miscounts a lot."""

import json
from pathlib import Path

import pytest
from pypdf import PdfReader

import circiso
from circiso.store.store import Store
from tests.store.lots import lot_cli, quick_specs, saved_device
from tests.support import cli


@pytest.fixture
def at(tmp_path):
    """The specs of a bench at which every device has this isolation."""
    return lambda db: quick_specs(tmp_path, isolation_db=db, product={"pairs": [[2, 1]]})


def measure(specs, serial, *options):
    return lot_cli(specs, f"{serial}..{serial}", "--retest", *options).json["runs"][-1]["run"]


def lot(store):
    with Store(store) as opened:
        record = opened.lot("L")
    finals = {each.serial: [run.verdict for run in each.runs] for each in record.devices}
    return finals, [finding.code for finding in record.findings]


def words(store, *run, **of_lot):
    circiso.report(*run, **of_lot, out="report.pdf", store=store, lang="en")
    return " ".join(" ".join(page.extract_text() for page in PdfReader("report.pdf").pages).split())


@pytest.mark.parametrize("failed_first", [True, False])
@pytest.mark.parametrize("settled_by", ["void", "correct", "retest"])
def test_a_pass_corrected_on_to_a_failed_device_is_a_clash(at, failed_first, settled_by):
    order = [("A1", 16), ("A2", 26)][:: 1 if failed_first else -1]
    runs, store = {serial: measure(at(db), serial) for serial, db in order}, at(26).store
    circiso.close(lot="L", store=store)
    done = cli("correct", runs["A2"], "--serial", "A1", "--reason", "misread", "--store", store)
    assert "had not passed" in " ".join((done.out + done.err).split())
    assert lot(store) == ({"A1": ["fail"]}, ["serial_clash"])
    circiso.close(lot="L", reopen=True, reason="why", store=store)
    with pytest.raises(circiso.InputError, match="Settle it"):
        circiso.close(lot="L", store=store)
    if settled_by == "void":
        assert "SERIAL IS DISPUTED" in words(store, lot="L")
        assert "corrected run does not count" in words(store, runs["A2"])
        circiso.void(runs["A1"], reason="another device", store=store)
        settled = {"A1": ["pass"]}, ["failure_voided"]
    elif settled_by == "correct":
        circiso.correct(runs["A1"], serial="A2", reason="labels swapped", store=store)
        settled = {"A1": ["pass"], "A2": ["fail"]}, []
    else:
        measure(at(26), "A1")
        settled = {"A1": ["fail", "pass"]}, []
    assert lot(store) == settled
    assert circiso.close(lot="L", store=store)["closed"]


def test_nothing_under_the_references_serial_counts(at):
    specs = at(26)
    runs = lot_cli(specs, "A1..A2", "--reference", "GOLD").json["runs"]
    circiso.correct(runs[1]["run"], serial="GOLD", reason="it was that", store=specs.store)
    path = saved_device("GOLD.s3p", 23, 1)
    circiso.analyze(path, lot="L", bench=specs.bench, product=specs.product, store=specs.store)
    assert lot(specs.store) == ({"A2": ["pass"]}, ["reference_not_counted"] * 2)


def test_reports_say_what_became_of_a_run(at):
    passed, failed, store = measure(at(26), "A1"), measure(at(16), "A1"), at(16).store
    again = cli("recompute", passed, "--limit", 19, "--store", store, "--json").json["run"]
    for run in (passed, again):
        assert "measured again later" in words(store, run)
    circiso.void(failed, reason="loose flange", store=store)
    assert "measured again later" not in words(store, passed)
    assert "FAILURES WERE VOIDED for these devices: A1" in words(store, lot="L")
    assert "VOID, HAD FAILED" in words(store, failed)
    circiso.void(measure(at(16), "A2"), reason="loose flange", store=store)
    circiso.report(lot="L", out="lot.csv", store=store, lang="en")
    _, first, second = Path("lot.csv").read_text(encoding="utf-8-sig").splitlines()
    assert ("a FAILURE was voided" in first, "VOID, HAD FAILED" in second) == (True, True)


def test_a_former_serial_leads_to_its_run(at):
    run, store = measure(at(26), "A1"), at(26).store
    circiso.correct(run, serial="A7", reason="misread", store=store)
    assert "now has A7" in cli("results", "--serial", "A1", "--store", store).out


def test_a_closed_lot_takes_no_recomputed_run(at):
    run, store = measure(at(26), "A1"), at(26).store
    circiso.close(lot="L", store=store)
    done = cli("recompute", run, "--limit", 19, "--store", store)
    assert (done.status, "is closed" in done.err) == (2, True)
    circiso.report(lot="L", out="lot.json", store=store)
    assert len(json.loads(Path("lot.json").read_bytes())["runs"]) == 1
