"""A report that another program holds open, which on Windows cannot be replaced."""

import os
import sys
from pathlib import Path

import pytest

from circiso.app.output import write_file
from tests.support import cli, write_specs


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows locks an open file")
@pytest.mark.parametrize("name", ["Протокол №1.pdf", "Протокол №1.xlsx"])
def test_an_open_report_stays_whole_and_is_written_once_it_is_closed(name, tmp_path):
    specs = write_specs(tmp_path / "lab", {"method": 1, "points": 11})
    run = cli("run", *specs.arguments, "--serial", "A001", "--json").json["run"]
    report, arguments = Path(name), ["report", run, "--store", specs.store, "--out", name]
    report.write_bytes(b"signed")
    with report.open("rb"):
        refused = cli(*arguments)
    assert (refused.status, report.read_bytes()) == (2, b"signed")
    assert name in refused.err
    assert "open in another program" in refused.err
    assert sorted(os.listdir()) == ["lab", name]
    assert cli(*arguments).status == 0
    assert report.read_bytes().startswith((b"%PDF", b"PK"))


def test_a_virus_scanner_s_short_hold_on_a_new_file_is_waited_out(mocker):
    outcomes, replace = [PermissionError(13, "in use")] * 2, os.replace

    def held(*paths):
        if outcomes:
            raise outcomes.pop()
        replace(*paths)

    mocker.patch("os.replace", held)
    write_file(Path("a.pdf"), b"new")
    assert (os.listdir(), Path("a.pdf").read_bytes()) == (["a.pdf"], b"new")
