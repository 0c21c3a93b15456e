"""The same folder again is not read, and anything that may change its results has it read."""

import os
from pathlib import Path

import pytest
import yaml

import circiso
from circiso.app.analysis import analyze
from tests.store.engines import execute
from tests.store.lots import saved_device
from tests.support import PRODUCT, cli

OPTIONS = {"product": "product.yaml", "load_vswr": 1.02}


@pytest.fixture
def first():
    Path("product.yaml").write_text(yaml.safe_dump(PRODUCT), encoding="utf-8")
    for number, isolation_db in enumerate((24, 15, 24)):
        saved_device(f"L/A{number}.s3p", isolation_db, number)
    return circiso.analyze("L", **OPTIONS)


def verdicts(lot):
    return [run["verdict"] for run in lot["runs"]]


def test_it_gives_what_reading_the_files_gives(first, mocker):
    read = mocker.spy(analyze, "read_source")
    quick = circiso.analyze("L", **OPTIONS)
    assert read.call_count == 0
    execute("circiso.db", "DELETE FROM lot_facts WHERE lot = ''")
    assert circiso.analyze("L", **OPTIONS) == quick
    assert read.call_count == 3
    assert [run["run"] for run in quick["runs"]] == [run["run"] for run in first["runs"]]
    assert verdicts(quick) == ["pass", "fail", "pass"]


def test_the_command_keeps_its_status(first, mocker):
    arguments = "analyze", "L", "--product", "product.yaml", "--load-vswr", "1.02", "--json"
    slow, read = cli(*arguments), mocker.spy(analyze, "read_source")
    quick = cli(*arguments)
    assert (quick.status, quick.json, read.call_count) == (1, slow.json, 0)


def test_a_file_that_changed_under_its_old_name_and_time_is_read(first):
    before = os.stat("L/A0.s3p")
    os.utime(saved_device("L/A0.s3p", 15, 7), ns=(before.st_atime_ns, before.st_mtime_ns))
    assert verdicts(circiso.analyze("L", **OPTIONS)) == ["fail", "fail", "pass"]


def test_a_product_that_changed_under_its_old_name_is_applied(first):
    stricter = PRODUCT | {"min_isolation": "25 dB"}
    Path("product.yaml").write_text(yaml.safe_dump(stricter), encoding="utf-8")
    assert "pass" not in verdicts(circiso.analyze("L", **OPTIONS))


def test_a_void_since_is_seen(first):
    circiso.void(first["runs"][0]["run"], reason="a loose flange")
    for _ in range(2):
        assert verdicts(circiso.analyze("L", **OPTIONS)) == ["error", "fail", "pass"]
