"""Damaged and oversized files end in a clear error, never in a crash."""

import io
import random
import zipfile

import pytest

from circiso.errors import CircisoError, InputError
from circiso.files import lines, source
from circiso.files.devices import folders
from circiso.files.serials import read_serials
from circiso.files.tables import blocks, workbook
from tests.files.samples import analyzed, circulator, write_network, write_text, write_workbook
from tests.files.test_serials import LISTS
from tests.files.test_tables import LAYOUTS, TYPED
from tests.files.test_touchstone import V1, V2

ROUNDS = 12
PIECES = [
    b"\n",
    b";",
    b",",
    b" ",
    b'"',
    b"-",
    b"e9",
    b"nan",
    b"0",
    b"#",
    b"[",
    b"\0",
    b"\xff",
    b"9" * 400,
]


def damaged(data, chance):
    for _ in range(chance.randint(1, 3)):
        at, length = chance.randrange(len(data) + 1), chance.choice([0, 1, 1, 5, 40, 10**6])
        piece = chance.choice([*PIECES, b"", b"", data[chance.randrange(len(data) + 1) :][:30]])
        data = data[:at] + piece + data[at + length :]
    return data


def repacked(path, change, part="sheet1"):
    packed = io.BytesIO()
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if part in name else old.read(name))
    return packed.getvalue()


@pytest.fixture
def book(tmp_path):
    table = [["f, GHz", "Isolation"], [8.5, 25.5], [10, 28], [11.5, 24]]
    return write_workbook(tmp_path / "a.xlsx", {"A": table})


def test_random_damage_gives_a_result_or_an_error_that_names_the_file(tmp_path, book):
    s3p = write_network(tmp_path / "a.s3p", circulator()[:3], [8.5, 10, 11.5]).read_text()
    texts = [("a.csv", text) for text in LAYOUTS.values()]
    texts += [("a.s2p", V1), ("a.ts", V2 + V1.partition("50\n")[2]), ("a.s3p", s3p)] * 4
    chance, refused = random.Random(1), 0
    cases = [(name, damaged(text.encode(), chance)) for name, text in texts * ROUNDS]
    cases += [("b.xlsx", damaged(book.read_bytes(), chance)) for _ in range(ROUNDS)]
    cases += [("b.xlsx", repacked(book, lambda xml: damaged(xml, chance))) for _ in range(ROUNDS)]
    for name, data in cases:
        (tmp_path / name).write_bytes(data)
        try:
            run = analyzed(tmp_path / name, limit=20)
        except CircisoError as error:
            refused += 1
            assert name in str(error.text) or str(error.text).startswith("a: "), data  # noqa: PT017
        else:
            assert run.verdict is not None
    assert len(cases) / 3 < refused < len(cases)


def test_random_damage_to_a_list_gives_serials_or_an_error(tmp_path):
    chance = random.Random(2)
    for text in [*LISTS.values()] * ROUNDS:
        (tmp_path / "list.csv").write_bytes(damaged(text.encode(), chance))
        try:
            assert all(serial.isprintable() for serial in read_serials(tmp_path / "list.csv"))
        except InputError as error:
            assert "list.csv" in str(error.text)  # noqa: PT017


def test_a_file_cut_at_any_byte_never_hides_a_failing_last_point(tmp_path):
    failing = write_network(tmp_path / "a.s3p", circulator()[:3], [8.5, 10, 11.5]).read_text()
    failing = failing.rpartition("\n11.5")[0] + "\n11.5" + " 0.3 0" * 9 + "\n"
    for name, text in (("a.s3p", failing), ("a.csv", TYPED.replace("24,25", "14,25"))):
        for cut in range(len(text) - 70 if name == "a.s3p" else 0, len(text) + 1):
            try:
                run = analyzed(
                    write_text(tmp_path / name, text[:cut]), band="8.5:11.5GHz", limit=20
                )
            except CircisoError:
                continue
            assert run.verdict == "fail"


def test_a_large_file_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 50)
    monkeypatch.setattr("pathlib.Path.open", None)
    with open(tmp_path / "a.s4p", "wb") as file:
        file.truncate(51)
    with pytest.raises(InputError, match="larger than the limit"):
        analyzed(tmp_path / "a.s4p")


@pytest.mark.parametrize("name", ["a.s2p", "a.csv"])
def test_limits_on_lines(tmp_path, name):
    with pytest.raises(InputError, match="longer than the limit of 10000000 lines"):
        analyzed(write_text(tmp_path / name, "\n" * (lines.MAX_LINES + 1)))
    with pytest.raises(InputError, match="line 2: longer than the limit of 100000 characters"):
        analyzed(write_text(tmp_path / name, "\n" + "1 " * lines.MAX_LINE_LENGTH))


@pytest.mark.parametrize(
    ("limit", "text"), [("MAX_BLOCKS", TYPED * 4), ("MAX_TEXT_ROWS", "words\n" * 4)]
)
def test_limits_on_tables(tmp_path, monkeypatch, limit, text):
    monkeypatch.setattr(blocks, limit, 3)
    with pytest.raises(InputError, match="more than 3"):
        analyzed(write_text(tmp_path / "a.csv", text))


def test_limits_on_folders(tmp_path, monkeypatch):
    write_text(tmp_path / "deep/1/2/3/4/5/a.csv", TYPED)
    with pytest.raises(InputError, match="nested deeper than 4"):
        analyzed(tmp_path / "deep")
    monkeypatch.setattr(folders, "MAX_FILES", 0)
    with pytest.raises(InputError, match="more than 0 files"):
        analyzed(tmp_path / "deep/1")


ENTITIES = b'<!DOCTYPE w [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><worksheet'


@pytest.mark.parametrize("read", [analyzed, read_serials])
@pytest.mark.parametrize(
    ("change", "problem"),
    [
        (lambda xml: xml + b" " * 3_000_000, "unpacks to 3 MB"),
        (lambda xml: xml.replace(b"<worksheet", ENTITIES), "not a readable xlsx"),
        (lambda xml: xml.replace(b'<row r="4"', b'<row r="4000000000"'), "limit of 500 lines"),
        (lambda xml: xml.replace(b'r="B4"', b'r="XFD4"'), "limit of 5000 cells"),
    ],
)
def test_limits_on_workbooks(book, monkeypatch, read, change, problem):
    monkeypatch.setattr(workbook, "MAX_ROWS", 500)
    monkeypatch.setattr(workbook, "MAX_CELLS", 5000)
    book.write_bytes(repacked(book, change))
    with pytest.raises(InputError, match=problem):
        read(book)


def test_a_damaged_style_table_leaves_the_output_to_the_json(book, capsys):
    missing = (b'name="Normal" xfId="0"', b'name="Normal" xfId="9"')
    book.write_bytes(repacked(book, lambda xml: xml.replace(*missing), "styles"))
    with pytest.raises(InputError, match="not a readable xlsx"):
        analyzed(book)
    assert capsys.readouterr().out == ""


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "text",
    [
        "Ящик;Плечи;8,5 ГГц;10 ГГц\n1e308;3-2;22,6;28,3\n1e308;3-2;22,6;28,4\n",
        "f, GHz;Isolation, dB\n8.5;1e308\n10;1e308\n",
        "f, GHz;S21;x\n8.5;-1e308;1e308\n10;-1e308;1e308\n",
    ],
)
def test_numbers_whose_sum_overflows_are_refused_with_no_warning(tmp_path, text):
    with pytest.raises(InputError, match=r"a\.csv"):
        analyzed(write_text(tmp_path / "a.csv", text))


def test_rows_beyond_a_sheets_declared_size_are_read(book):
    book.write_bytes(repacked(book, lambda xml: xml.replace(b"A1:B4", b"A1:B3")))
    assert analyzed(book).pairs[0].value == pytest.approx([25.5, 28, 24])


def test_an_old_excel_file_is_told_from_text(tmp_path):
    (tmp_path / "a.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(100))
    with pytest.raises(InputError, match=r"Save it as \.xlsx"):
        analyzed(tmp_path / "a.xls")
