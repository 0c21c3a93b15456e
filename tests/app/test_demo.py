from pathlib import Path

from tests.reports import made
from tests.support import cli


def test_the_demo_ends_in_reports_and_replaces_nobodys_file(tmp_path):
    folder = tmp_path / "моя папка"
    folder.mkdir()
    # An earlier demo's report, and a user's own store.
    mine = [folder / "Demo-lot.pdf", folder / "demo2.db", folder / "circiso.db"]
    for path in mine:
        path.write_text("mine")
    done = cli("demo", "--out", folder, "--json", "--lang", "ru")
    assert done.status == 0
    assert [path.read_text() for path in mine] == ["mine"] * 3
    assert [(run["method"], run["verdict"]) for run in done.json["runs"]] == [
        (1, "pass"),
        (2, "pass"),
    ]
    statistics = done.json["lot"]["statistics"]
    assert 0.5 < statistics["first_pass_yield"] < statistics["final_yield"] < 1.0
    assert statistics["failures_by_quantity"] == {"isolation": 1, "insertion_loss": 1, "vswr": 1}
    reports = list(map(Path, done.json["reports"]))
    assert [line.strip() for line in done.err.splitlines()[-6:]] == done.json["reports"]
    assert [path.name for path in reports] == [
        "demo3-device-method1.pdf",
        "demo3-device-method2.pdf",
        "demo3-isolator.pdf",
        "demo3-lot.xlsx",
        "demo3-lot.pdf",
        "demo3-study.pdf",
    ]
    for path in reports[:3] + reports[4:]:
        assert all("ИМИТАЦИЯ" in page for page in made.pages(path.read_bytes()))


def test_a_file_in_the_folders_place_is_an_error():
    Path("taken").write_text("mine")
    done = cli("demo", "--out", "taken")
    assert (done.status, Path("taken").read_text()) == (2, "mine")
    assert "cannot be written" in done.err
