"""A changed record is noticed, and never shown as good."""

import json
import shutil
import sqlite3
from dataclasses import replace
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic import command, config
from openpyxl import load_workbook

import circiso
from circiso.core.result import Verdict
from circiso.record.fingerprint import readings_of
from circiso.store import schema
from circiso.store.bundle import read_bundle
from circiso.store.store import Store
from tests.reports import made
from tests.store.engines import execute, outside, unguard
from tests.store.lots import lot_cli, quick_specs
from tests.store.make_fixture import FORMATS
from tests.support import cli

TO_PASS = """UPDATE results SET summary = replace(summary, '"fail"', '"pass"')"""
EDITS = {
    "the verdict": [TO_PASS],
    "the lot": ["UPDATE runs SET lot = 'M' WHERE id = :run"],
    "the result removed": ["DELETE FROM results WHERE run = :run"],
    "the run removed": [
        *(f"DELETE FROM {table} WHERE run = :run" for table in ("results", "measurements")),
        "DELETE FROM runs WHERE id = :run",
    ],
}


@pytest.fixture
def retested(location, tmp_path):
    """A1 passed and then failed. The specs, and the failure's id."""
    for isolation_db in (26, 16):
        specs = quick_specs(tmp_path, isolation_db=isolation_db, product={"pairs": [[2, 1]]})
        specs = replace(specs, store=location)
        done = lot_cli(specs, "A1..A1", "--retest")
    return specs, done.json["runs"][1]["run"]


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_is_named_and_passes_no_device(retested, location, edit):
    run, there = retested[1], ("--store", location, "--json")
    assert cli("verify", *there).status == 0
    unguard(location)
    execute(location, *EDITS[edit], run=run)
    for done in (
        cli("verify", *there),
        cli("verify", "--lot", "L", *there),
        cli("replay", run, *there),
        cli("recompute", run, "--limit", 10, *there),
    ):
        assert (done.status, done.codes, run in done.err) == (2, ["record_altered"], True)
    assert cli("export", run, "--out", "a.circiso", *there[:2]).status == 2
    listed = circiso.results(store=location, serial="A1")["runs"]
    assert [(r["verdict"], r["altered"]) for r in listed] == [("pass", False), ("error", True)]
    with Store(location) as store:
        assert (store.lot("L").devices, store.lot("L").exit_status) == ((), 4)
    if edit == "the verdict":
        for name in ("lot.xlsx", "lot.csv", "lot.pdf"):
            assert cli("report", "--lot", "L", "--out", name, *there[:2]).status == 0
        cells = [
            cell for sheet in load_workbook("lot.xlsx") for row in sheet.values for cell in row
        ]
        assert "RECORD ALTERED" in cells
        assert "RECORD ALTERED" in Path("lot.csv").read_text(encoding="utf-8")
        assert "RECORD ALTERED" in made.words(Path("lot.pdf").read_bytes())


def test_a_run_removed_with_its_seals_breaks_the_chain(retested, location):
    lot_cli(retested[0], "A2..A2")
    unguard(location)
    removal = *EDITS["the run removed"], "DELETE FROM seals WHERE run = :run"
    execute(location, *removal, run=retested[1])
    done = cli("verify", "--lot", "L", "--store", location)
    assert (done.status, "chain of seals is broken" in done.out) == (2, True)


def test_a_void_that_is_removed_does_not_bring_its_run_back(retested, store, location):
    run = store.summaries()[0].id
    circiso.void(run, reason="wrong device", store=location)
    unguard(location)
    execute(location, "DELETE FROM amendments")
    assert (store.summary(run).altered, circiso.verify(store=location)["ok"]) == (True, False)


def test_an_edited_file_of_either_version_reports_nothing():
    sealed, old = (read_bundle(FORMATS / f"{name}.circiso") for name in ("0002", "0001"))
    assert cli("verify", FORMATS / "0001.circiso", "--json").codes == ["not_sealed"]
    other = replace(sealed, sealed=replace(sealed.sealed, serial="another")).to_bytes()
    first, *rest = old.run.pairs
    result = replace(old.run.result, outcomes=(replace(first, verdict=Verdict.FAIL), *rest))
    for data in (
        other[:-32] + sealed.to_bytes()[-32:],
        replace(old, run=replace(old.run, result=result)).to_bytes(),
    ):
        Path("a.circiso").write_bytes(data)
        for words in (["verify"], ["replay"], ["report", "--out", "a.json"]):
            done = cli(*words, "a.circiso")
            assert (done.status, "was changed" in done.out + done.err) == (2, True)


@pytest.fixture
def released(location):
    """The sample of format 0001, on each engine."""
    sample = shutil.copy(FORMATS / "0001.db", "sample.db")
    if isinstance(location, Path):
        location.parent.mkdir()
        return Path(shutil.copy(sample, location))
    with outside(sample) as source, outside(location) as target:
        settings = config.Config(attributes={"connection": target})
        settings.set_main_option("script_location", "circiso.store:migrations")
        command.upgrade(settings, "0001")
        for name in ("runs", "measurements", "results", "remarks", "lot_facts"):
            table = schema.metadata.tables[name]
            rows = source.execute(sa.select(table)).mappings()
            target.execute(sa.insert(table), list(map(dict, rows)))
    return location


def test_old_runs_are_sealed_at_the_upgrade(released):
    done = cli("verify", "--store", released, "--json")
    assert (done.status, done.codes) == (0, ["sealed_at_upgrade"])
    assert len(done.json["digests"]) == len(json.loads((FORMATS / "0001.json").read_bytes()))


def test_old_runs_are_indexed_by_their_readings_at_the_upgrade(released):
    with Store(released) as store:
        run = store.load(store.summaries()[0].id)
        found = store.holders(readings_of(run)[0].fingerprints, None)
    assert run.id in [each.run for each in found]


def test_a_verdict_edited_before_the_upgrade_is_not_sealed_as_good(released):
    unguard(released)
    if not isinstance(released, Path):
        keep = "CREATE FUNCTION circiso_refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN END'"
        execute(released, keep)
    execute(released, TO_PASS)
    done = cli("verify", "--lot", "L", "--store", released)
    assert (done.status, "device Ц-7/б" in done.out) == (2, True)


def test_an_old_store_that_cannot_be_written_is_read_through_a_copy(monkeypatch):
    archive = Path(shutil.copy(FORMATS / "0001.db", "archive.db"))
    connect = sqlite3.dbapi2.connect

    def write_protected(name, **options):
        mode = "ro" if Path(name).name == archive.name else "rw"
        return connect(f"{Path(name).as_uri()}?mode={mode}", uri=True, **options)

    monkeypatch.setattr(sqlite3.dbapi2, "connect", write_protected)
    run = circiso.results(store=archive)["runs"][0]["run"]
    with pytest.raises(circiso.StoreError, match="readonly"):
        circiso.void(run, reason="why", store=archive)
    assert archive.read_bytes() == (FORMATS / "0001.db").read_bytes()
