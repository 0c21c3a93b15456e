"""What users type stays text in every format."""

import io
import re

import pypdf
import pytest

from circiso.app.report import report_bytes, report_name
from circiso.record.lot import LotRecord
from circiso.reports.formats.csv_file import as_text
from tests.reports import made
from tests.reports.made import made_run

pytestmark = pytest.mark.usefixtures("blank_plots")

SERIALS = [
    *("=1+1", "#panic()", "../x", "0012", "$x$", "Ц-7/б", "{=A1}", "@SUM(1)", "<r>x</r>", "{page}"),
    *('a";=1,b', "*b* _i_ --", "\\u{41}", "http://a.b", "_x0041_", "CON", "]#x["),
]
LOT = LotRecord("#panic()", [made_run(24.0, serial=serial).summary() for serial in SERIALS])


def test_in_a_pdf():
    text = made.words(report_bytes(LOT, "pdf", "ru"))
    assert [s for n, s in enumerate(SERIALS, 1) if f" {n} {s} 2→1" not in text] == []
    typed = dict.fromkeys(("serial", "lot", "product", "operator", "bench", "state"), "#panic()")
    assert made.words(report_bytes(made_run(24.0, **typed), "pdf", "en")).count("#panic()") >= 7


def test_in_a_workbook():
    book = made.workbook(report_bytes(LOT, "xlsx", "ru"))
    cells = book["Образцы"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(s, "s") for s in SERIALS]
    run = made_run(24.0, serial="=1+1", product="=2+2", state="=3/*?[]")
    every = [c for s in made.workbook(report_bytes(run, "xlsx", "en")) for r in s for c in r]
    assert {"=1+1", "=2+2", "2→1 (=3/*?[])"} <= {cell.value for cell in every}
    assert not [cell for cell in every if cell.data_type == "f" or cell.hyperlink]


@pytest.mark.parametrize(("language", "delimiter"), [("en", ","), ("ru", ";")])
def test_in_a_csv_file(language, delimiter):
    rows = made.csv_records(report_bytes(LOT, "csv", language), delimiter)
    cells = [next(iter(row.values())) for row in rows]
    assert [cell.lstrip("'\t") for cell in cells] == SERIALS
    assert cells[:4] == ["'=1+1", "#panic()", "../x", "\t0012"]


@pytest.mark.parametrize(
    ("guard", "typed"),
    [
        ("'", ["=1+1", "+7", "-A1", "@x", " =1", "'x"]),
        (
            "\t",
            ["0012", "1E5", "1-2", "3/4", "12:30", "1,5", "MAR1", "1 янв", "5%", "TRUE", "#N/A"],
        ),
        ("", ["A001", "Ц-7/б", "2→1", "SN 12", "PASS", "lower_bound"]),
    ],
)
def test_only_what_excel_would_convert_is_guarded(guard, typed):
    assert [as_text(each) for each in typed] == [guard + each for each in typed]


def test_in_file_names():
    names = [report_name(made_run(serial=serial), "pdf") for serial in [*SERIALS, "я" * 200, None]]
    names += [report_name(LotRecord(serial, []), "pdf") for serial in SERIALS]
    assert [n for n in names if not re.fullmatch(r"(?!CON\b)\w[\w-]{1,90}\.pdf", n)] == []


def test_a_character_that_no_font_has_is_spelt_out():
    text = made.words(report_bytes(made_run(24.0, serial="中1😀é", product="a\x07b"), "pdf", "en"))
    assert "[U+4E2D]1[U+1F600]é" in text
    assert "a[U+0007]b" in text


def test_a_very_long_name_is_whole_and_stays_on_the_page():
    pdf = report_bytes(made_run(24.0, serial="Ш" * 200), "pdf", "en")
    page = pypdf.PdfReader(io.BytesIO(pdf)).pages[0]
    lines = [line.count("Ш") for line in page.extract_text().splitlines() if "Ш" in line]
    assert sum(lines) == 200
    # The column is 118 mm wide, and the letter about 3 mm.
    assert max(lines) < 45
