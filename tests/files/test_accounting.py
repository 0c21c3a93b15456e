"""Every column, block, sheet and file is used, recognised as something else, or named."""

import json

import openpyxl
import pytest

from circiso.app.analysis.analyze import AnalyzeOptions, analyze_files
from circiso.errors import InputError
from circiso.files.source import read_source
from circiso.files.tables.cells import number_in
from circiso.files.tables.sheets import read_sheets
from circiso.files.trace import TableHints
from tests.app.test_analyze import GOOD as DEVICE
from tests.app.test_analyze import write_positions
from tests.files.plant_tables import BAD, GOOD, HEAD, TABLES, down, titled
from tests.files.samples import analyzed, two_port, write_network, write_text, write_workbook
from tests.support import DATA, codes

CASES = DATA.parent / "cases"
COLLECTED = [
    case | {"input": listed.parent / case["input"]}
    for listed in sorted(CASES.glob("**/expected.json"))
    for case in json.loads(listed.read_bytes())
]


def runs_of(path, **options):
    return analyze_files([path], AnalyzeOptions(**{"load_vswr": 1.04, "limit": 20} | options))


def worst(runs):
    return {(r.serial, p.pair.label): round(p.worst.value, 6) for r in runs for p in r.pairs}


def cells(text):
    return [[c or None for c in line.split(";")] for line in text.splitlines()]


@pytest.mark.parametrize("name", TABLES)
def test_the_tables_that_plants_keep(tmp_path, name):
    text, expected = TABLES[name]
    paths = [write_text(tmp_path / "a.csv", text)]
    if '"' not in text:
        paths.append(write_workbook(tmp_path / "a.xlsx", {"Лист1": cells(text)}))
    for path in paths:
        runs = runs_of(path)
        assert worst(runs) == expected
        assert not any("numbers_unused" in codes(run) for run in runs)


def test_sources_say_what_became_of_every_column(tmp_path):
    text = "№;f, ГГц;Норма;КСВН;Фаза;Развязка, +25 °C;−60 °C\n"
    text += "1;9;20;1,1;5;25;26\n2;10;20;1,2;6;27;24\n"
    path = write_text(tmp_path / "a.csv", text)
    run = analyzed(path, limit=20)
    assert run.pairs[0].value == pytest.approx([25, 24])
    for words in (
        "“№” is a numbering; “Норма” is a limit",
        "“КСВН” is a reflection, as VSWR; “Фаза” is a phase",
        "is pair 2→1 at -60 °C",
        "one limit at all its temperatures (+25 °C; -60 °C): at each frequency the worst counts",
    ):
        assert words in str(run.sources[0])
    assert [t.temperature_c for t in read_source(path, "a", TableHints()).traces] == [25.0, -60.0]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (("НКУ", "+85 °C"), {("a", "2→1"): 18.2}),
        (("+25", "-60"), {("a", "2→1"): 18.2}),
        (("№ 017", "№ 018"), {("017", "2→1"): 22.1, ("018", "2→1"): 18.2}),
    ],
)
def test_sheets_are_temperatures_or_devices(tmp_path, names, expected):
    form = "Температура воздуха;23\n" + HEAD
    sheets = {n: cells(form + down("", row)) for n, row in zip(names, (GOOD, BAD), strict=True)}
    assert worst(runs_of(write_workbook(tmp_path / "a.xlsx", sheets))) == expected


def test_a_temperature_with_fewer_points_still_counts_and_is_named(tmp_path):
    text = "T, °C;" + HEAD + down("25;", GOOD) + "85;9;18,2\n"
    run = analyzed(write_text(tmp_path / "a.csv", text), limit=20)
    assert run.pairs[0].value == pytest.approx([22.6, 18.2, 28.3, 22.1])
    assert "temperatures_uneven" in codes(run)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (titled("Развязка", "После вибрации, дБ"), "После вибрации"),
        (titled("Развязка", "Повтор"), "Повтор"),
        (titled("Развязка", ";Вывод"), "#3"),
        (titled("Развязка", "Норма"), "Норма"),
        (titled("Развязка", "Примечание"), "Примечание"),
        (titled("Развязка", "Return path isolation"), "Return path"),
        (titled("Развязка", "Развязка с учётом погрешности"), "погрешности"),
        (titled("Развязка", "Оператор 2"), "Оператор 2"),
        (titled("Развязка", "Образец"), "Образец"),
        (titled("Развязка", "Худшее"), "Худшее"),
        (HEAD + down("", GOOD) + "f, ГГц;Второй замер\n" + down("", BAD), "Второй замер"),
        (HEAD + down("", GOOD) + "Повтор;18,2\n", "Повтор"),
        (f"Повтор;{BAD}\n" + HEAD + down("", GOOD), "Повтор"),
        (f"Развязка\nЗав. №;8,5 ГГц;10 ГГц;11,5 ГГц;Повтор\n017;{GOOD};18,2\n", "Повтор"),
    ],
)
def test_numbers_that_could_be_readings_never_end_in_a_silent_pass(tmp_path, text, named):
    path = write_text(tmp_path / "a.csv", text)
    with pytest.raises(InputError, match=f"would make the result worse: .*{named}.*--trace 1"):
        analyzed(path, limit=20)
    assert analyzed(path, trace="1").pairs[0].worst.value == pytest.approx(22.1)
    harmless = text.replace("18,2", "28,2").replace("21,4", "31,4")
    run = analyzed(write_text(path, harmless), limit=20)
    assert named in (" ".join(f.message for f in run.findings) + str(run.sources[0]))


def test_a_column_beside_the_extremes_is_dropped_only_if_it_follows_from_them(tmp_path):
    # By formula (2), 19 and 26 dB give 21.8 dB.
    text = "f, ГГц;α_min;α_max;Развязка\n9;19;26;{0}\n10;19,1;26,1;{0}\n"
    for value, warned in (("21,8", False), ("19,5", True)):
        run = analyzed(write_text(tmp_path / "a.csv", text.format(value)), load_vswr=1.08)
        assert ("numbers_unused" in codes(run)) == warned


def test_a_file_named_after_another_quantity_needs_a_choice(tmp_path):
    path = write_text(tmp_path / "A1_return_loss.csv", "9e9,-25\n1e10,-26\n")
    with pytest.raises(InputError, match="Nothing marks these as isolation"):
        analyzed(path, limit=20)
    assert analyzed(path, trace="1").pairs[0].value == pytest.approx([25, 26])


@pytest.mark.parametrize("encoding", ["gbk", "cp932", "cp949"])
def test_titles_in_another_code_page_are_named_as_the_cause(tmp_path, encoding):
    (tmp_path / "a.csv").write_bytes(TABLES["serials merged"][0].encode(encoding))
    with pytest.raises(InputError, match="unknown encoding"):
        runs_of(tmp_path / "a.csv")


def test_a_hidden_sheet_is_not_judged_and_not_ignored(tmp_path):
    sheets = {"A": cells(HEAD + down("", GOOD)), "B": cells(HEAD + down("", BAD))}
    book = openpyxl.load_workbook(path := write_workbook(tmp_path / "a.xlsx", sheets))
    book["B"].sheet_state = "hidden"
    book.save(path)
    with pytest.raises(InputError, match=r"worse: .*\[B\]"):
        analyzed(path, limit=20)


def test_a_device_without_readings_is_named(tmp_path):
    text = f"Развязка\nЗав. №;8,5 ГГц;10 ГГц;11,5 ГГц\n017;{GOOD}\n018;;;\n"
    run = analyzed(write_text(tmp_path / "a.csv", text), limit=20)
    assert any("“018” has no readings" in finding.message for finding in run.findings)
    with pytest.raises(InputError, match="line 4: “—”"):
        runs_of(write_text(tmp_path / "a.csv", text.replace(";;;", ";25;—;25")))


def test_any_table_is_sheets_of_cells(tmp_path):
    (tmp_path / "a.csv").write_bytes("Образец;Развязка\n0012;25,5 дБ\n".encode("cp1251"))
    write_workbook(tmp_path / "a.xlsx", {"A": [["Образец", "Развязка"], [(12, "0000"), 25.5]]})
    for name in ("a.csv", "a.xlsx"):
        ((_, (line, row)),) = [list(sheet.rows) for sheet in read_sheets(tmp_path / name)]
        assert (line, row[0], number_in(row[1])) == (2, "0012", 25.5)


@pytest.mark.parametrize("lead", ["Вентиль №", "Вентиль № ", "SN_", "No.", "#"])
def test_digits_after_a_number_sign_are_a_serial(tmp_path, lead):
    for serial in (12, 13, 23):
        write_network(tmp_path / f"{lead}{serial}.s2p", two_port(DEVICE, 1, 2))
    assert [run.serial for run in runs_of(tmp_path)] == [f"{lead}{n}" for n in (12, 13, 23)]


@pytest.mark.parametrize(
    "name",
    ["A1_{a}{b}_{mm}mm.s2p", "A1_{a}{b}_{n}.s2p", "A1/{a}-{b}/pos{n}.s2p", "A1 {a}_{b} {mm}mm.s2p"],
)
@pytest.mark.parametrize("pair", [(2, 1), (3, 2), (1, 3)])
def test_one_pairs_positions_keep_their_ports(tmp_path, name, pair):
    write_positions(tmp_path, name, pairs=[pair])
    (run,) = runs_of(tmp_path, method=2, load_vswr=1.08, circulation="1-2-3")
    assert (run.serial, run.verdict, run.pairs[0].pair.label) == (
        "A1",
        "pass",
        "{}→{}".format(*pair),
    )


def test_digits_that_may_be_ports_or_a_serial_need_the_option(tmp_path):
    write_positions(tmp_path, "DUT_21_{mm}mm.s2p")
    options = {"method": 2, "load_vswr": 1.08, "circulation": "1-2-3"}
    with pytest.raises(InputError, match="--ports 2-1 if it is the ports"):
        runs_of(tmp_path, **options)
    assert runs_of(tmp_path, ports=["2-1"], **options)[0].verdict == "pass"


def test_every_stray_file_is_named(tmp_path):
    write_network(tmp_path / "A1.s3p", DEVICE)
    strays = {
        "~$a.xlsx": "", "._A1.s3p": "\0", "photo.png": "", "A2.s3p.bak": "",
        "plan.txt": "1 do 2 runs",
        "list.csv": "№;Зав. №\n1;101\n2;102\n",
        "log.csv": "Время;Температура\n0;23,5\n1;23,6\n",
    }  # fmt: skip
    for name, text in strays.items():
        write_text(tmp_path / name, text)
    (run,) = runs_of(tmp_path)
    said = {n: f.severity for n in strays for f in run.findings if n in f.message}
    assert (said.keys(), said["photo.png"], said["A2.s3p.bak"]) == (
        strays.keys(),
        "note",
        "warning",
    )


POINTS = "9 -24 10 -0.3 0 -21.4 0 -25 40\n10 -25 10 -0.3 0 -18.2 0 -25 40\n"


@pytest.mark.parametrize(
    "head",
    [
        "# saved by a script\n# GHz S DB R 50\n# freq S11 S21 S12 S22\n",
        "#\n# GHz S DB R 50\n#\n# 201 points\n",
        "# GHz S DB R 50\n# s db ghz r 50.0\n",
        "[Version] 2.0\n# GHz S DB\n[Number of Ports] 2\n[Two-Port Order] 21_12\n[Network Data]\n",
    ],
)
def test_touchstone_remarks_and_repeats(tmp_path, head):
    run = analyzed(write_text(tmp_path / "a.s2p", head + POINTS), trace="S12")
    assert run.pairs[0].value == pytest.approx([21.4, 18.2])


def test_a_copy_of_a_reflection_was_not_measured(tmp_path):
    s = two_port(DEVICE, 1, 2).copy()
    s[:, 1, 0] = s[:, 0, 0]
    with pytest.raises(InputError, match="S21 is a copy of the reflection S11"):
        analyzed(write_network(tmp_path / "a.s2p", s), trace="S21", limit=20)


@pytest.mark.parametrize("case", COLLECTED)
def test_the_collected_cases(case):
    options = {k: CASES / v if k == "product" else v for k, v in case.get("options", {}).items()}
    try:
        runs = runs_of(case["input"], **options)
    except InputError as error:
        said = case.get("refuse") or case["or_refuse"]
        words = {"reflection": "reflection", "phase": "phase", "copy": "copy", "text": "line 6: “#"}
        words["line"] = "“!S12(Off)”" if said == "quotes the header line" else "[Лист2]"
        assert words.get(said.split()[-1], "[Лист2]") in str(error.text)  # noqa: PT017
        return
    (_, pair), worst_db = min(worst(runs).items(), key=lambda item: item[1])
    assert (round(worst_db, 3), len(runs)) == (case["worst_db"], case.get("devices", 1))
    assert pair == case.get("worst_pair", pair).replace("-", "→")
    assert [run.serial for run in runs] == case.get("serials", [run.serial for run in runs])
    assert any(run.verdict == "fail" for run in runs)


@pytest.mark.parametrize("row", ["8.5, first ,18.2", "8.5,first, 18.2", "8.5, first,18.2 "])
def test_a_space_after_one_comma_is_only_padding(row, tmp_path):
    text = f"f (GHz),Remark,Isolation (dB)\n{row}\n10,ok,27.2\n11.5,ok,21.4\n"
    (pair,) = analyzed(write_text(tmp_path / "a.csv", text)).pairs
    assert pair.value == pytest.approx([18.2, 27.2, 21.4])
