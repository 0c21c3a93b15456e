import json
from pathlib import Path

import pytest

from circiso.app.report import report
from circiso.errors import InputError
from circiso.store.store import Store
from tests.reports import made
from tests.support import cli


@pytest.fixture
def run():
    stored = made.made_run(19.0, lot="Ц-7")
    with Store() as store:
        store.add(stored)
    return stored


def test_the_extension_chooses_the_format_and_a_failed_device_is_no_error(run):
    for name in ("r.PDF", "new/r.xlsx", "r.csv", "r.json"):
        assert cli("report", run.id, "--out", name, "--lang", "ru").status == 0
    assert "НЕ ГОДЕН" in made.words(Path("r.PDF").read_bytes())
    points = made.records(made.workbook(Path("new/r.xlsx").read_bytes())["1. 2→1"])
    assert (points[-1]["Частота, Гц"], points[-1]["Развязка, дБ"]) == (11.5e9, pytest.approx(22.0))
    assert made.csv_records(Path("r.csv").read_bytes(), ";")[1]["Развязка, дБ"] == "19,15"
    assert json.loads(Path("r.json").read_bytes())["verdict"] == "fail"


def test_an_exported_run_needs_no_store(run):
    assert cli("export", run.id, "--out", "a.circiso").status == 0
    written = report("a.circiso", out="a.json", store="none.db")
    assert json.loads(written.read_bytes())["run"] == run.id
    assert not Path("none.db").exists()


def test_python_follows_the_locale_and_refuses_other_languages(run, monkeypatch):
    monkeypatch.setenv("LANGUAGE", "ru")
    assert "Заводской номер" in report(lot="Ц-7", out="l.csv").read_text("utf-8-sig")
    with pytest.raises(InputError, match="en or ru"):
        report(lot="Ц-7", out="l.csv", lang="de")


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["--out", "old.csv"], "either a run or --lot"),
        (["x", "--lot", "Ц-7", "--out", "old.csv"], "either a run or --lot"),
        (["x", "--out", "old.csv"], "has no run “x”"),
        (["--lot", "Ц7", "--out", "old.csv"], "no lot “Ц7”. Its newest lots: Ц-7"),
        (["--lot", "Ц-7", "--out", "r.docx"], "r.docx: a report is a .pdf"),
        (["--lot", "Ц-7", "--out", "old.csv/r.csv"], "cannot be written"),
        (["--lot", "Ц-7", "--out", "old.csv", "--store", "none.db"], "none.db"),
    ],
)
def test_bad_input_is_named_and_nothing_is_lost(run, arguments, expected):
    Path("old.csv").write_text("mine")
    done = cli("report", *arguments)
    assert done.status == 2
    assert expected in done.err
    assert Path("old.csv").read_text() == "mine"
