"""Reports of what was voided, corrected, changed or connected backwards."""

import pytest

import circiso
from circiso.app.amend import correct_serial, void_run
from circiso.app.report import report_bytes
from circiso.record.lot import LotRecord
from circiso.store.store import Store
from tests.reports.made import csv_records, made_run, words
from tests.support import cli

pytestmark = pytest.mark.usefixtures("blank_plots")


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "s.db") as opened:
        for serial, isolation_db in (("A1", 25.0), ("A2", 17.0), ("A3", 26.0)):
            opened.add(made_run(isolation_db, id=f"run{serial}", serial=serial, lot="L"))
        yield opened


def test_a_lots_report_lists_who_and_why_and_a_voided_failure_in_its_conclusion(store):
    void_run(store, "runA2", "loose flange", "Ann")
    correct_serial(store, "runA3", "A4", "misread", "Bob")
    text = words(report_bytes(store.lot("L"), "pdf", "en", store))
    assert "FAILURE VOIDED: device A2, run runA2 Ann loose flange" in text
    assert "from A3 to A4, run runA3 Bob misread" in text
    assert "2 of 2 FAILURES WERE VOIDED for these devices: A2." in text
    assert "Revision of the report 5" in text


def test_a_report_has_the_digest_that_verify_gives(store, tmp_path):
    where, exported = tmp_path / "s.db", tmp_path / "a.circiso"
    digest = circiso.verify(store=where)["digests"]["runA1"]
    assert cli("export", "runA1", "--out", exported, "--store", where).status == 0
    for run in ("runA1", exported):
        out = circiso.report(run, out=tmp_path / "a.pdf", lang="en", store=where)
        assert digest in words(out.read_bytes())


def test_a_voided_pass_is_no_pass_in_any_format(store):
    void_run(store, "runA1", "wrong device", "Ann")
    run = store.load("runA1")
    text = words(report_bytes(run, "pdf", "en", store))
    assert "VOID This run is void" in text
    assert "Revision of the report 2" in text
    assert "PASS" not in text
    assert "conforms" not in text
    rows = csv_records(report_bytes(run, "csv", "en", store))
    assert {row["Device's verdict"] for row in rows} == {"VOID"}


def test_a_device_connected_backwards_fails_and_leaves_the_indices_alone():
    sound = [made_run(db, serial=f"A{db}", lot="L").summary() for db in (25.0, 26.0, 24.5)]
    backwards = made_run(0.3, serial="B", lot="L", forward=0.05).summary()
    lot = LotRecord("L", [*sound, backwards])
    assert lot.capability == LotRecord("L", sound).capability
    assert lot.first_pass_yield == 0.75
    assert "backwards, are left out: B." in words(report_bytes(lot, "pdf", "en"))
    turned = made_run(27.0, serial="B", lot="L").summary()
    assert LotRecord("L", [backwards, turned]).margins_db == {"B": pytest.approx(7.0)}
