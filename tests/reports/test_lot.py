import json
import statistics
from dataclasses import replace

import pytest

from circiso.app.report import report_bytes
from circiso.core.findings import Finding, Severity
from circiso.core.text import verbatim
from circiso.record.lot import LotRecord
from circiso.record.run import WITHDRAWN
from circiso.store.store import Store
from tests.reports import made
from tests.reports.made import ANALYSER, CONDITIONS, made_run, unfinished

pytestmark = pytest.mark.usefixtures("blank_plots")


@pytest.fixture
def store():
    with Store() as opened:
        yield opened


def fill(store, *runs):
    for run in runs:
        (store.add if run.finished_at else store.begin)(replace(run, lot="L"))
    return store.lot("L")


@pytest.fixture
def lot(store):
    other = (replace(ANALYSER, serial="0018"),)
    drifted = made_run(25.0, 26.0, serial="G")
    fill(
        store,
        made_run(27.0, 28.0, serial="REF", is_reference=True),
        made_run(24.0, 25.0, serial="A"),
        made_run(23.0, 19.0, serial="B"),
        made_run(18.0, 17.0, serial="C", instruments=other),
        made_run(26.0, 25.5, serial="D"),
        made_run(23.0, 24.5, serial="B"),
        made_run(40.0, 41.0, serial="E", forward=1e-4),
        unfinished(made_run(25.0, serial="F")),
        drifted,
    )
    why = Finding(WITHDRAWN, "", Severity.FAULT, verbatim("Withdrawn for drift."))
    store.withdraw("L", replace(why, text=verbatim("The bench has drifted.")), [drifted.id], why)
    return store.lot("L")


def test_the_pdf_keeps_yields_faults_and_references_apart(lot, store):
    text = made.words(report_bytes(lot, "pdf", "en", store))
    margins_db = [4.0, -1.0, -3.0, 5.5]
    ppk = statistics.mean(margins_db) / (3.0 * statistics.stdev(margins_db))
    expected = [
        "First-pass yield 4 2 2 0 50.0",
        "Final yield 4 3 1 0 75.0",
        f") {ppk:.2f} (",
        "Isolation 3→2 2 8.5 GHz 8.5 GHz (2) Isolation 2→1 1 8.5 GHz",
        "C4220 0017",
        "C4220 0018",
        "INTERRUPTED",
        "WITHDRAWN Withdrawn for drift.",
        "The bench has drifted.",
        "2→1: 27.00; 3→2: 28.00",
        "Devices that conform: 3 of 7 Not conforming: C. Without a verdict: E, F, G.",
        "2→1: +3.0 3→2: +4.5 PASS runs: 2, first FAIL",
        "Checked by",
    ]
    assert [each for each in expected if each not in text] == []


def test_the_workbook_holds_numbers_and_dates(lot, store):
    book = made.workbook(report_bytes(lot, "xlsx", "en", store))
    assert book.sheetnames == ["Report", "Devices", "Runs"]
    assert len(book["Report"]._images) == 3
    rows = made.records(book["Devices"])
    assert [(row["Serial"], row["Verdict"], row["Margin, dB"]) for row in rows] == [
        ("A", "PASS", pytest.approx(4.0)),
        ("B", "PASS", pytest.approx(3.0)),
        ("C", "FAIL", pytest.approx(-3.0)),
        ("D", "PASS", pytest.approx(5.5)),
        ("E", "MEASUREMENT FAULT", None),
        ("F", "INTERRUPTED", None),
        ("G", "WITHDRAWN", None),
    ]
    assert rows[1]["First margin, dB"] == pytest.approx(-1.0)
    assert rows[0]["Time"].date() == lot.runs[1].started_at.date()
    runs = made.records(book["Runs"])
    assert len(runs) == 8 * 2 + 1
    assert runs[-1]["Device's verdict"] == "WITHDRAWN"


def test_csv_is_for_the_excel_of_its_language_and_json_is_the_lots_document(lot):
    english, russian = (report_bytes(lot, "csv", language) for language in ("en", "ru"))
    assert english.startswith(b"\xef\xbb\xbfSerial,Verdict,")
    assert made.csv_records(english)[3]["Margin, dB"] == "5.5"
    assert made.csv_records(russian, ";")[3]["Запас, дБ"] == "5,5"
    assert json.loads(report_bytes(lot, "json", "en"))["statistics"]["final_yield"] == 0.75


def test_a_simulated_lot_says_so_on_every_page_sheet_and_row(store):
    lot = fill(store, *(made_run(21.0 + n, serial=f"S{n}", simulated=True) for n in range(3)))
    assert all("ИМИТАЦИЯ" in page for page in made.pages(report_bytes(lot, "pdf", "ru", store)))
    for sheet in made.workbook(report_bytes(lot, "xlsx", "ru", store)):
        assert "ИМИТАЦИЯ" in sheet["A1"].value
        assert "ИМИТАЦИЯ" in sheet.oddHeader.center.text
    rows = made.csv_records(report_bytes(lot, "csv", "en"))
    assert [row["Kind of data"] for row in rows] == ["SIMULATED"] * 3


def test_a_finding_longer_than_a_page_is_whole():
    serials = ", ".join(f"SN{number:06d}" for number in range(1200))
    lot = LotRecord("L", [], [Finding("bench_drifted", "", Severity.FAULT, verbatim(serials))])
    found = made.pages(report_bytes(lot, "pdf", "en"))
    assert sum("SN0" in page for page in found) > 1
    assert "".join(found).count("SN0") == 1200


@pytest.mark.parametrize(
    ("runs", "expected"),
    [
        ([made_run(24.0)], "Statistics need at least two devices"),
        ([made_run(24.0), made_run(24.0, serial="B")], "4.000 … 4.000 — —"),
        ([made_run(24.0, conditions=replace(CONDITIONS, limits=()))], "No device has a verdict"),
        ([made_run(24.0, is_reference=True)], "No device has a verdict"),
    ],
)
def test_a_lot_too_small_for_statistics_still_has_a_report(store, runs, expected):
    lot = fill(store, *runs)
    assert expected in made.words(report_bytes(lot, "pdf", "en", store))
    assert "Devices" in made.workbook(report_bytes(lot, "xlsx", "en", store))
