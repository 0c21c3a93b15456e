from datetime import date

import openpyxl
import pytest

from circiso.errors import InputError
from circiso.files.serials import read_serials
from tests.files.samples import SAVED_AS, write_text, write_workbook

SERIALS = ["0012", "Ц-7/б", "1e5", "0012"]


def rows(layout):
    return "".join(layout.format(n=n, s=s) + "\n" for n, s in enumerate(SERIALS, start=1))


LISTS = {
    "plain": rows("{s}"),
    "padded": rows("  {s}\t"),
    "quoted": rows('"{s}"'),
    "guarded for Excel": rows('="{s}"'),
    "header": "Serial number\n" + rows("{s}"),
    "Russian header": "Зав. №\n" + rows("{s}"),
    "loose header": "Номер\n" + rows("{s}"),
    "comment": "# lot 17\n" + rows("{s}"),
    "columns": "№;Изделие;Заводской номер;Дата\n" + rows("{n};ФЦВ-1;{s};0{n}.02.2030"),
    "commas": "sep=,\nlot,S/N,note\n" + rows('17,{s},"a, b"'),
    "broken remarks": "S/N,note\n" + rows('{s},"seen\nby ""A"", {n}"'),
    "ditto marks": "Изделие;Зав. №\n" + rows('";{s}'),
    "form": "Партия 17;;\n;;\n№ п/п;Зав. номер;Отметка\n1;2;3\n" + rows("{n};{s};") + "Итого;4;\n",
    "numbered": rows("{n}\t{s}\tгоден"),
    "unknown headers": "Строка;Маркировка\n" + rows("{n};{s}"),
    "one line": ", ".join(SERIALS) + "\n",
}


@pytest.mark.parametrize("layout", LISTS)
def test_every_list_reads_the_same_however_it_was_saved(tmp_path, layout):
    for saved, save in SAVED_AS.items():
        (tmp_path / "list.csv").write_bytes(save(LISTS[layout]))
        assert read_serials(tmp_path / "list.csv") == SERIALS, saved


@pytest.mark.parametrize(
    "serials",
    [
        ["#panic()", "=1+1", "../x", "a;b", "1,5", "NA", "true"],
        ["'); DROP TABLE runs;--", "A1", "A2"],
        ["Sample 1", "Sample 2", "Sample 3"],
        ["ABC", "A1"],
        ["Зав. № 1", "Зав. № 2"],
        ["1", "2", "3"],
        ["SN001", "SN002"],
        ["Образец 1"],
        [],
    ],
)
def test_odd_serials_stay_as_they_are(tmp_path, serials):
    assert read_serials(write_text(tmp_path / "list.txt", "\n".join(serials))) == serials


def test_stray_quotation_marks_do_not_make_one_serial_of_several(tmp_path):
    with pytest.raises(InputError, match=r"line 2: .* must be one line"):
        read_serials(write_text(tmp_path / "list.txt", 'A1\n"A2\nA3\nA4"\n'))


def test_a_workbook_gives_serials_as_it_shows_them(tmp_path):
    cells = ["0012", (12, "0000"), 13, (7, '"Ц-"000'), (1234, "00-000"), (14, "0.00"), "=1+1"]
    table = [["Ведомость"], [], ["№", "Заводской номер"], *map(list, enumerate(cells, start=1))]
    path = write_workbook(tmp_path / "list.xlsx", {"Notes": [["text"]], "Партия": table})
    assert read_serials(path) == ["0012", "0012", "13", "Ц-007", "01-234", "14", "=1+1"]


def test_a_formula_that_was_never_computed_is_not_lost(tmp_path):
    book = openpyxl.Workbook()
    for serial in ("A1", "=1+1"):
        book.active.append([serial])
    book.save(tmp_path / "list.xlsx")
    assert read_serials(tmp_path / "list.xlsx") == ["A1", "=1+1"]


@pytest.mark.parametrize("cell", [(date(2030, 2, 1), "d/m"), 1234567890123456789])
def test_a_serial_that_excel_has_spoilt_is_refused(tmp_path, cell):
    with pytest.raises(InputError, match="line 2: a spreadsheet has turned"):
        read_serials(write_workbook(tmp_path / "list.xlsx", {"A": [["A1"], [cell]]}))


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("A1\n1,23457E+11\nA3\n", "line 2: a spreadsheet has turned"),
        ("A1;B1\nA2;B2\n", "line 1: it is not clear which column"),
        ("A1\nA\x072\n", "line 2: the serial .* printable"),
    ],
)
def test_a_doubtful_list_is_refused(tmp_path, text, problem):
    with pytest.raises(InputError, match=problem):
        read_serials(write_text(tmp_path / "list.csv", text))
