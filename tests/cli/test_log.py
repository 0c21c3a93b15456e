import re
from pathlib import Path

import typer

from circiso.cli.main import app
from tests.support import cli, write_specs


def test_the_log_has_the_steps_and_the_traffic_with_times(tmp_path):
    specs = write_specs(tmp_path, {"method": 1})
    for serial in ("Ц-1", "Ц-2"):
        assert cli("run", *specs.arguments, "--serial", serial, "--log", "журнал.log").status == 0
    lines = Path("журнал.log").read_text(encoding="utf-8").splitlines()
    assert all(re.match(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d,\d{3} ", line) for line in lines)
    for words in (
        "device Ц-1",
        "device Ц-2",
        "traffic.analyser: query b'*IDN?",
        "Planar",
        ": pass",
    ):
        assert any(words in line for line in lines), words


def test_no_password_gets_into_it():
    store = "postgresql://me:hunter2@127.0.0.1:1/lab?sslpassword=hunter3"
    assert cli("results", "--store", store, "--log", "a.log").status == 2
    text = Path("a.log").read_text(encoding="utf-8")
    assert ("127.0.0.1:1/lab" in text, "ERROR" in text, "hunter" in text) == (True, True, False)


def test_another_file_is_not_taken_for_a_log(tmp_path):
    specs = write_specs(tmp_path)
    before = specs.bench.read_bytes()
    done = cli("check", *specs.arguments[:5], "--log", specs.bench, "--json")
    assert (done.status, "not a log" in done.json["error"]) == (2, True)
    assert specs.bench.read_bytes() == before
    assert cli("results", "--log", specs.bench / "a.log").status == 2


def test_every_command_that_reaches_an_instrument_or_a_store_takes_it():
    commands = typer.main.get_command(app).commands
    without = [
        name for name, each in commands.items() if "log" not in [p.name for p in each.params]
    ]
    assert without == ["init", "budget"]
