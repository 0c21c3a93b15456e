"""Pipes and files in a code page, as Windows gives them."""

import os
import subprocess
import sys

import pytest

from circiso.cli.streams import as_written
from circiso.specs.decoding import decode_piped
from tests.support import start_cli, write_specs


@pytest.mark.parametrize(
    ("code_page", "read_as"), [("cp866", "cp866"), ("cp1251", "cp1251"), ("cp1252", "utf-8")]
)
def test_russian_survives_a_pipe_and_a_table_keeps_its_columns(code_page, read_as, tmp_path):
    specs = write_specs(tmp_path, {"method": 1, "points": 11})
    arguments = ["run", *specs.arguments, "--serial", "Ц-001", "--lang", "ru"]
    environment = os.environ | {"PYTHONIOENCODING": code_page}
    with start_cli(*arguments, env=environment, stdout=subprocess.PIPE) as program:
        printed = program.communicate()[0].decode(read_as)
    assert "Ц-001" in printed
    assert "?" not in printed
    lines = printed.splitlines()
    head = next(number for number, line in enumerate(lines) if "Плечи" in line)
    assert len({len(line) for line in lines[head : head + 5]}) == 1


@pytest.mark.parametrize("code_page", ["cp866", "cp1251"])
def test_signs_get_stand_ins_and_letters_stay(code_page):
    assert as_written("Пара 2→1: α ≥ 20 дБ", code_page) == "Пара 2->1: a >= 20 дБ"


@pytest.mark.parametrize("encoding", ["cp866", "cp1251", "utf-8"])
@pytest.mark.parametrize("serial", ["Ц-001", "ФЦВ2-44 №7", "образец 3", "да", "Ёж-1", "A001"])
def test_a_line_piped_on_a_russian_pc_keeps_its_letters(serial, encoding, mocker):
    mocker.patch("circiso.specs.decoding._console_code_page", return_value=866)
    assert decode_piped(f"{serial}\r\n".encode(encoding)) == f"{serial}\n"


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has a console code page")
def test_a_serial_echoed_by_cmd_keeps_its_letters(tmp_path):
    specs = write_specs(tmp_path, {"method": 1, "points": 11})
    lot = ["-m", "circiso", "lot", *map(str, specs.arguments), "--lot", "L", "--serials", "-"]
    line = f"chcp 866 >nul & echo Ц-001| {subprocess.list2cmdline([sys.executable, *lot])} --json"
    done = subprocess.run(
        line, shell=True, capture_output=True, creationflags=subprocess.CREATE_NO_WINDOW
    )
    assert b'"\\u0426-001"' in done.stdout, done.stderr
