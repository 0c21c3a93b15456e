"""Typed studies in the layouts that plants keep, and what is said of a table that will not do."""

import numpy as np
import openpyxl
import pytest

import circiso
from tests.studies import EXAMPLE, long_rows, write_table
from tests.support import cli

GRID = EXAMPLE + 23.0
HEAD = ["device", "operator", "trial", "isolation"]
LONG = long_rows(GRID)
WIDE = [[p + 1, *(f"{y:.2f}" for y in GRID[p].ravel())] for p in range(10)]


def shown(values):
    return [f"{y:.2f}" for y in values]


def by_trial(merged):
    return [
        ["" if merged and o else p + 1, "ABC"[o], *shown(GRID[p, o]), f"{GRID[p, o].mean():.2f}"]
        for p, o in np.ndindex(10, 3)
    ]


def aiag_sheet():
    rows = [["Appraiser", "Trial", *range(1, 11), "Average"]]
    for o in range(3):
        rows += [["" if n else "ABC"[o], n + 1, *shown(GRID[:, o, n]), 23] for n in range(3)]
        rows += [["", "Average", *shown(GRID[:, o].mean(axis=1))], ["", "Range", *[0.3] * 10]]
    return rows


LAYOUTS = {
    "long": [HEAD, *LONG],
    "in another order": [["Isolation_dB", "Trial #", "Part No", "Appraiser"]]
    + [[y, n, p, o] for p, o, n, y in LONG[::-1]],
    "with no trials": [["S/N", "Operator", "Result"], *([p, o, y] for p, o, _, y in LONG)],
    "with a total": [HEAD, *LONG, ["Total", "", 180, f"{GRID.sum():.2f}"]],
    "as gain": [HEAD, *long_rows(-GRID)],
    "a Russian form": [
        ["Протокол исследования"],
        ["Оператор", "см ниже"],
        ["№ п/п", "Зав №", "Оператор", "Измерение", "Норма дБ", "Развязка дБ", "Примечание"],
        list(range(1, 8)),
        *([i + 1, p, o, n, 20, y, ""] for i, (p, o, n, y) in enumerate(LONG)),
        ["Проверил"],
    ],
    "a column for each trial": [
        ["Part", "Operator", "Trial 1", "Trial 2", "Trial 3", "Mean"],
        *by_trial(merged=False),
    ],
    "merged devices": [
        ["Образец", "Оператор", "Изм 1", "Изм 2", "Изм 3", "Среднее"],
        *by_trial(merged=True),
    ],
    "a column for each operator": [["Device", "Trial", "Operator 1", "Operator 2", "Operator 3"]]
    + [[p, n + 1, *shown(GRID[p, :, n])] for p, n in np.ndindex(10, 3)],
    "both in one title": [["Part", *(f"{o}{n}" for o in "ABC" for n in "123")], *WIDE],
    "two rows of titles": [
        ["Изделие", "Оператор А", "", "", "Оператор Б", "", "", "Оператор В"],
        ["", *"123123123"],
        *WIDE,
    ],
    "operators above the titles": [
        ["", "A", "", "", "B", "", "", "C"],
        ["Part", *"123" * 3],
        *WIDE,
    ],
    "three in a cell": [["Part", *"ABC"]]
    + [[p, *(" ".join(shown(cell)) for cell in GRID[p])] for p in range(10)],
    "a column for each device": aiag_sheet(),
}


def workbook(path, sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([float(c) if "." in str(c) and " " not in c else c or None for c in row])
    book.save(path)
    return path


def is_the_example(found):
    keys = ("repeatability_db", "reproducibility_db", "grr_db", "part_db", "ndc")
    published = [0.199933, 0.226838, 0.302373, 1.042327, 4]
    return [found[key] for key in keys] == pytest.approx(published, abs=2e-6)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_published_figures(tmp_path, layout):
    rows = LAYOUTS[layout]
    for file in (
        write_table(tmp_path / "a.csv", rows),
        write_table(tmp_path / "b.csv", rows, ";", "cp1251"),
        write_table(tmp_path / "c.txt", rows, "\t", "utf-16"),
    ):
        found = circiso.study(file)
        assert is_the_example(found), file.name
        assert found["mean_db"] == pytest.approx(GRID.mean())


def test_a_workbook_may_have_a_sheet_for_each_operator(tmp_path):
    sheets = {
        name: [["Device", "Isolation"], *([p, y] for p, o, _, y in LONG if o == name)]
        for name in "ABC"
    }
    found = circiso.study(workbook(tmp_path / "a.xlsx", sheets | {"Notes": [["none"]]}))
    assert is_the_example(found)
    assert found["operators"] == ["A", "B", "C"]
    assert "“Notes” was not used" in found["sources"][0]


def test_the_command_takes_the_example_as_published_and_gives_no_verdict_without_a_method(tmp_path):
    file = write_table(tmp_path / "a.csv", [HEAD, *long_rows(EXAMPLE)])
    done = cli("study", file, "--json")
    assert (done.status, done.json["verdict"]) == (0, None)
    assert is_the_example(done.json)
    for key, (low, high) in done.json["intervals"].items():
        assert low < done.json[key] < high
    assert done.json["scatter"]["dominant"] == "operator"


@pytest.mark.parametrize(("scale", "status"), [(1.0, 0), (3.2, 3), (4.0, 1)])
def test_the_scatter_is_held_against_the_standards_error(tmp_path, scale, status):
    # GRR is 0.302·scale, and 6.5.1 allows 2 dB: 1.96·GRR passes that at a scale of 3.4.
    file = write_table(tmp_path / "a.csv", [HEAD, *long_rows(24.0 + scale * EXAMPLE)])
    assert cli("study", file, "--method", 2).status == status
    assert cli("study", file, "--method", 1).status == 0


@pytest.mark.parametrize(("noise_db", "cause"), [(0.02, "connection"), (0.19, "instrument")])
def test_the_stated_noise_tells_the_connection_from_the_instrument(tmp_path, noise_db, cause):
    level = GRID - GRID.mean(axis=(0, 2), keepdims=True) + 23.0
    file = write_table(tmp_path / "a.csv", [HEAD, *long_rows(level)])
    assert circiso.study(file)["scatter"]["dominant"] == "connection_or_instrument"
    assert circiso.study(file, noise=noise_db)["scatter"]["dominant"] == cause


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([HEAD, *LONG[:4], *LONG[5:]], "device D1, B: trial 2 is missing"),
        ([HEAD, *LONG[:-3]], "device D10, C: all readings are missing"),
        ([HEAD, *LONG, ["D2", "A", 4, 22.4]], "device D2, A: 4 readings instead of 3"),
        ([HEAD, *LONG, LONG[0]], "line 92: device D1, A, trial 1 stands in line 2"),
        ([HEAD, *long_rows(GRID[:, :1])], "too few operators: 1"),
        ([HEAD, *long_rows(GRID[:1])], "too few devices: 1"),
        ([HEAD, *long_rows(GRID[:, :, :1])], "too few trials: 1"),
        ([HEAD, *LONG[:2]], "too few trials: 2"),
        ([HEAD, *LONG[1:], ["D1", "A", 1, ""]], "line 91: the reading is missing"),
        ([HEAD, *LONG[1:], ["D1", "A", 1, ">23"]], "line 91: “>23” is not a reading"),
        ([HEAD, *LONG[1:], ["D1", "A", 1, -23.29]], "line 91: -23.29 has the other sign"),
        ([HEAD, *LONG[1:], ["D1", "A", 1, "23,29"]], "line 91: there are more numbers"),
        ([[*HEAD, "Result"], *([*row, 1.5] for row in LONG)], "several columns could hold"),
        ([["device", "isolation"], *([p, y] for p, _, _, y in LONG)], "No column of operators"),
        ([HEAD[:3], *(row[:3] for row in LONG)], "no column of readings"),
        ([["Part", "Operator", "S12", "S23", "S31", "Mean"], *by_trial(False)], "several columns"),
        ([["Code", *HEAD[1:]], *LONG], "no column of devices"),
        ([HEAD], "has no readings"),
        (LONG, "no table of a study"),
    ],
)
def test_a_table_that_will_not_do_is_told_what_it_lacks(tmp_path, rows, words):
    done = cli("study", write_table(tmp_path / "a.csv", rows))
    assert done.status == 2
    assert "a.csv" in done.err
    assert words in done.err


def test_a_slip_of_the_hand_and_coarse_readings_are_pointed_out(tmp_path):
    def study(grid):
        found = circiso.study(write_table(tmp_path / "a.csv", [HEAD, *long_rows(grid)]), method=2)
        return found["verdict"], {each["code"]: each["message"] for each in found["findings"]}

    assert study(GRID) == ("pass", {})
    slipped = GRID.copy()
    slipped[3, 2, 1] += 3.0
    assert "D4, C, trial 2" in study(slipped)[1]["study_outlier"]
    verdict, findings = study(np.broadcast_to(GRID[:, :1, :1], GRID.shape))
    assert (verdict, list(findings)) == ("indeterminate", ["study_coarse"])


@pytest.mark.parametrize(("known_db", "verdict"), [(23.1, "pass"), (21.2, "fail")])
def test_a_bias_counts_with_the_scatter(tmp_path, known_db, verdict):
    file = write_table(tmp_path / "a.txt", [["Развязка"], *([y] for y in shown(GRID[0].ravel()))])
    found = circiso.study(file, known=known_db, method=2)
    assert (found["kind"], found["verdict"]) == ("repeatability", verdict)
    assert found["bias_db"] == pytest.approx(GRID[0].mean() - known_db)


@pytest.mark.parametrize(("shift_db", "verdict"), [(0.0, "pass"), (4.0, "fail")])
def test_two_columns_are_compared_by_the_errors_of_their_methods(tmp_path, shift_db, verdict):
    first, second = GRID[:, 0, 0], GRID[:, 1, 0] + shift_db
    rows = [
        ["Device", "Method 1", "Method 2"],
        *zip(range(10), shown(first), shown(second), strict=True),
    ]
    found = circiso.study(write_table(tmp_path / "a.csv", rows))
    # 5.4.1 gives −4 / +5 dB and 6.5.1 ±2 dB.
    allowed = np.hypot(np.where(second > first, 4.0, 5.0), 2.0)
    assert [each["en"] for each in found["differences"]] == pytest.approx(
        (second - first) / allowed
    )
    assert (found["kind"], found["verdict"] == "pass") == ("comparison", verdict == "pass")


@pytest.mark.parametrize(("error", "verdict"), [("±1.2", "pass"), ("+2.6/-1.2", "fail")])
def test_the_second_sides_own_error_must_be_no_larger_than_the_standards(tmp_path, error, verdict):
    rows = [[p, GRID[p, 0, 0], 0.9, GRID[p, 1, 0], error] for p in range(10)]
    head = ["Device", "Bench 1", "Error", "Bench 2", "Error"]
    found = circiso.study(write_table(tmp_path / "a.csv", [head, *rows]), method=2)
    assert (found["verdict"], found["agrees"]) == (verdict, True)
    assert found["differences"][0]["en"] == pytest.approx(-0.21 / np.hypot(0.9, 1.2))
