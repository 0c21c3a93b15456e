"""What is not understood is refused with its line, and never taken for something else."""

import os
import subprocess
import sys

import pytest

import circiso
from circiso.errors import InputError
from circiso.files.devices.names import Name, take_ports
from circiso.files.serials import read_serials
from circiso.store.store import Store
from circiso.studies.tables.reader import read_study
from tests.files.samples import analyzed, write_text, write_workbook
from tests.support import codes

PRODUCT = "name: P\nline: coaxial\nband: [9 GHz, 11 GHz]\nmin_isolation: 20 dB\npairs: [2-1]\n"
WARM = PRODUCT + "temperatures: [{temperature: 25}, {temperature: 85}]\n"
HEAD = ["f, GHz", "Isolation, dB"]
ROWS = [[9, 25.1], [10, 26.2], [11, 27.3]]


def labelled(path, title, first, second):
    rows = [f"{cell};{f};{db}" for cell in (first, second) for f, db in ROWS]
    return write_text(path / "A1.csv", "\n".join([";".join([title, *HEAD]), *rows]))


def across(path, title, first, second):
    text = f"{title};9 GHz;10 GHz;11 GHz\n{first};-25,1;-26;-27\n{second};-25,2;-26;-27\n"
    return write_text(path / "A1.csv", text)


TEMPERATURES = ["85-", "(85)", "+8S", "n/a", "#N/A", "камера", "-60…+85", "185 °F", "после холода"]
UNCLEAR = [
    *(("Temperature", "+85", cell) for cell in [*TEMPERATURES, "±60 °C", ">85 °C", "-300"]),
    *(("Pair", "2-1", cell) for cell in ["3-2?", "#REF!", "2←3", "4-1", "3-2 КСВН"]),
    *(("Serial", "A001", cell) for cell in ["#N/A", "n/a", "?", "—", "1,23457E+11"]),
    *(("Position, mm", "0", cell) for cell in ["3.4x", "#N/A"]),
]


@pytest.mark.parametrize(("title", "first", "cell"), UNCLEAR)
def test_a_label_that_is_not_understood_is_refused(tmp_path, title, first, cell):
    with pytest.raises(InputError, match="line 5") as refusal:
        analyzed(labelled(tmp_path, title, first, cell), limit=20)
    assert cell in str(refusal.value)
    if title in ("Pair", "Serial"):
        with pytest.raises(InputError, match="line 3"):
            analyzed(across(tmp_path, title, first, cell), limit=20)


def test_a_first_row_with_no_temperature_is_not_the_rooms(tmp_path):
    with pytest.raises(InputError, match=r"line 2.*not a temperature"):
        analyzed(labelled(tmp_path, "Temperature", "", "+85"), limit=20)


@pytest.mark.parametrize("cell", ["25", "+25°С", "(25±10) °C", "T = 25 C", "НКУ", "+25 °C (НКУ)"])
def test_temperatures_as_people_write_them(tmp_path, cell):
    product = write_text(tmp_path / "p.yaml", WARM)
    run = analyzed(labelled(tmp_path, "Temperature", "плюс 85", cell), product=product)
    assert (run.verdict, [each.pair.temperature_c for each in run.pairs]) == ("pass", [25, 85])


@pytest.mark.parametrize("words", ["камера", "85-", "(85)"])
def test_other_words_in_place_of_a_temperature_are_not_the_rooms(tmp_path, words):
    product = write_text(tmp_path / "p.yaml", WARM)
    book = write_workbook(tmp_path / "A1.xlsx", {"+85": [HEAD, *ROWS], words: [HEAD, *ROWS]})
    for path in (book, labelled(tmp_path, "Условия", "+85 °C", words)):
        with pytest.raises(InputError, match="does not say which"):
            analyzed(path, product=product)


def test_a_state_column_is_read_against_the_product(tmp_path):
    states = "states:\n" + "".join(
        f"- {{name: {name}, current: {amperes} A, circulation: [1, 2, 3]}}\n"
        for name, amperes in (("a", 1), ("b", 2))
    )
    product = write_text(tmp_path / "p.yaml", PRODUCT + states)
    run = analyzed(labelled(tmp_path, "State", "a", "B"), product=product)
    assert [each.pair.state for each in run.pairs] == ["a", "b"]
    with pytest.raises(InputError, match=r"line 5.*“c” is not one of the product's states"):
        analyzed(labelled(tmp_path, "State", "a", "c"), product=product)


@pytest.mark.parametrize("rows", [[HEAD], [HEAD, [9], [10], [11]], [["Serial", "9 GHz", "f"]]])
def test_a_temperatures_sheet_with_no_readings_allows_no_pass(tmp_path, rows):
    book = write_workbook(tmp_path / "A1.xlsx", {"+25 °C": [HEAD, *ROWS], "+85 °C": rows})
    run = analyzed(book, limit=20)
    assert (run.verdict, "readings_missing" in codes(run)) == ("error", True)


def test_so_does_a_temperatures_table_in_a_text_file(tmp_path):
    text = "+25 °C\nf, GHz;Isolation\n9;25\n10;26\n11;27\n+85 °C\nf, GHz;Isolation\n"
    assert analyzed(write_text(tmp_path / "A1.csv", text), limit=20).verdict == "error"


@pytest.mark.parametrize(
    "name",
    [
        "A001 (+25°C)", "A001(+25C)", "A001 [on, +25 °C]", "A001, +25°C", "A001 @ +25C",
        "A001 T=+25C", "A001 при +25°С", "(+25C) A001", "A001 (НКУ)", "A001 (S21)",
        "A001 (3,4 mm)", "A001 (min)", "A001 {on} (+25C)",
    ],
)  # fmt: skip
def test_a_mark_leaves_nothing_behind_in_the_serial(name):
    names = [Name(name), Name("A001 (2-1)"), Name("A001 (3-2)")]
    names[0].take_state(["on"])
    names[0].take_temperature([(20.0, 30.0)])
    names[0].take_parameter()
    names[0].take_position()
    take_ports(names)
    assert [each.serial for each in names] == ["A001"] * 3


REMARKS = ["one\ntwo", "\nbelow", "above\n", "was\n9.5{0}12", 'a ""b""\n\n# c\nd', "x\n" * 30]


@pytest.mark.parametrize("separator", [";", ",", "\t", "|", " ", "  "])
@pytest.mark.parametrize("remark", REMARKS)
def test_a_quoted_line_break_stays_in_its_cell(tmp_path, separator, remark):
    def table(rows):
        rows = [[*row, "ok"] for row in rows]
        rows[0][-1], rows[1][-1] = "Note", f'"{remark.format(separator)}"'
        return write_text(tmp_path / "a.csv", "\n".join(separator.join(map(str, r)) for r in rows))

    run = analyzed(table([["Frequency/GHz", "Isolation"], *ROWS]))
    assert run.pairs[0].value == pytest.approx([25.1, 26.2, 27.3])
    study = table([["Device", "Isolation"], *(["A1", db] for _, db in ROWS)])
    assert [each.isolation_db for each in read_study(study)[0]] == [25.1, 26.2, 27.3]
    if separator.strip(" "):
        assert read_serials(table([["Serial"], ["A1"], ["A2"]])) == ["A1", "A2"]


def test_stray_marks_never_hide_rows_in_silence(tmp_path):
    head = 'f, GHz;Isolation;Note\n8;25;\n9;25;"from\n'
    run = analyzed(write_text(tmp_path / "a.csv", head + '10;15;to"\n11;25;\n'))
    assert "numbers_unused" in codes(run)
    with pytest.raises(InputError, match=r"line 3.*closed only in line 5"):
        analyzed(write_text(tmp_path / "a.csv", head + '10;15;\n11;25;to"\n'))


def study_with(path, title, values):
    rows = [f"A1;{value};{22 + at + n / 20}" for n in range(4) for at, value in enumerate(values)]
    return write_text(path / "s.csv", "\n".join([f"Device;{title};Isolation", *rows]))


@pytest.mark.parametrize(
    ("title", "values"),
    [
        ("Pair", ["2-1", "3-2"]), ("Частота, ГГц", [9, 10]), ("Temperature", [25, 85]),
        ("State", ["on", "off"]), ("Cable", ["long", "short"]), ("", ["S21", "S32"]),
    ],
)  # fmt: skip
def test_rows_that_a_column_tells_apart_are_no_repeats(tmp_path, title, values):
    with pytest.raises(InputError, match=r"line 3.*no repeats"):
        read_study(study_with(tmp_path, title, values))


@pytest.mark.parametrize(
    ("title", "values"), [("Pair", ["2-1"] * 2), ("Temperature", [23, 24]), ("Day", ["Mon", "Tue"])]
)
def test_repeats_stay_repeats(tmp_path, title, values):
    assert len(read_study(study_with(tmp_path, title, values))[0]) == 8


def test_nor_are_sheets_or_captioned_parts_of_different_pairs(tmp_path):
    head, rows = ["Device", "Operator", "Isolation"], [["A1", "B", 22], ["A1", "B", 22.1]]
    for sheets in (
        {"2-1": [head, *rows], "3-2": [head, *rows]},
        {"a": [head, *rows, ["3-2"], *rows]},
    ):
        with pytest.raises(InputError, match="no repeats"):
            read_study(write_workbook(tmp_path / "s.xlsx", sheets))


def test_a_backup_clears_away_what_a_killed_one_left(tmp_path):
    store, folder = tmp_path / "s.db", tmp_path / "copies"
    Store(store).close()
    folder.mkdir()
    script = (
        "import os, sys, circiso, circiso.store.backup as b\n"
        "b._index_serials = lambda _: os._exit(9)\n"
        "circiso.backup(out=sys.argv[1], store=sys.argv[2])"
    )
    subprocess.run([sys.executable, "-c", script, folder / "a.db", store], check=False)
    assert os.listdir(folder)
    circiso.backup(out=folder / "b.db", store=store)
    assert os.listdir(folder) == ["b.db"]
