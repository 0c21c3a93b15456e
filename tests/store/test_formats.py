"""Every released format still opens whole. `make_fixture` wrote the samples."""

import json
import re
import shutil
import socket
import zlib

import pytest
import sqlalchemy as sa

import circiso
from circiso.app.report import report
from circiso.app.stored import find_run
from circiso.record.document import run_document
from circiso.record.fingerprint import readings_of
from circiso.store.store import Store
from tests.store.engines import outside
from tests.store.make_fixture import FORMATS
from tests.support import ROOT, cli

RELEASED = "0001", "0002", "0003"
pytestmark = pytest.mark.parametrize("revision", RELEASED)


@pytest.fixture
def old(revision, tmp_path):
    return shutil.copy(FORMATS / f"{revision}.db", tmp_path)


@pytest.fixture
def recorded(revision):
    return json.loads((FORMATS / f"{revision}.json").read_text(encoding="ascii"))


def assert_holds(new, old):
    """A later release may add keys and reword messages, and nothing else."""
    if isinstance(old, dict):
        for key in old.keys() - {"message"}:
            assert_holds(new[key], old[key])
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds(*pair)
    else:
        assert new == old


def test_the_store_gives_the_recorded_values(old, recorded):
    with Store(old) as store:
        assert_holds([run_document(store.load(run.id)) for run in store.summaries()], recorded)
        lot, drifted = store.lot("L"), store.lot("drifted")
    history = {device.serial: [run.verdict for run in device.runs] for device in lot.devices}
    assert history == {"0012": ["pass"], "Ц-7/б": ["fail", "pass"]}
    assert (lot.first_pass_yield, lot.final_yield) == (0.5, 1.0)
    assert [(run.serial, run.finished_at) for run in lot.unjudged] == [("=1+1", None)]
    assert (drifted.devices, [f.code for f in drifted.findings]) == ((), ["bench_drifted"])
    assert [run["serial"] for run in recorded[:3]] == ["vector", "scalar", "corrected"]
    assert recorded[1]["pairs"][0]["calibrated_at"]
    assert recorded[2]["pairs"][0]["corrected"]


def test_it_is_whole(old, recorded):
    found = circiso.verify(store=old)
    assert (found["ok"], list(found["digests"])) == (True, [run["run"] for run in recorded])


def test_its_runs_are_found_by_their_readings_and_so_are_its_backups(old, tmp_path):
    circiso.backup(out=tmp_path / "copy.db", store=old)
    for place in (old, tmp_path / "copy.db"):
        with Store(place) as store:
            runs = [store.load(run.id) for run in store.summaries() if run.finished_at]
            held = [(run, reading) for run in runs for reading in readings_of(run)]
            assert len(held) > 10
            for run, reading in held:
                assert run.id in {h.run for h in store.holders(reading.fingerprints, run.serial)}


def test_its_runs_replay(old, recorded, revision):
    runs = [run for run in recorded if run["origin"] == "measured" and run["finished_at"]]
    replays = [circiso.replay(run["run"], store=old) for run in runs]
    replays.append(circiso.replay(FORMATS / f"{revision}.circiso"))
    for again, run in zip(replays, [*runs, recorded[0]], strict=True):
        assert (again["run"], again["verdict"]) == (run["run"], run["verdict"])
        for new, before in zip(again["pairs"], run["pairs"], strict=True):
            assert new["isolation_db"] == pytest.approx(before["isolation_db"], abs=1e-6)


def test_it_reports_and_recomputes(old, recorded, revision, tmp_path):
    report(recorded[2]["run"], out="device.pdf", store=old)
    report(lot="L", out="lot.xlsx", store=old)
    report(FORMATS / f"{revision}.circiso", out="exported.json")
    assert (tmp_path / "device.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "lot.xlsx").read_bytes().startswith(b"PK")
    assert_holds(json.loads((tmp_path / "exported.json").read_bytes()), recorded[0])
    assert cli("recompute", recorded[1]["run"], "--limit", "18", "--store", old).status == 0


def test_it_names_no_machine(old, revision):
    with outside(old) as connection:
        tables = sa.inspect(connection).get_table_names()
        rows = [
            row for name in tables for row in connection.exec_driver_sql(f"SELECT * FROM {name}")
        ]
    cells = [zlib.decompress(c) if isinstance(c, bytes) else c for row in rows for c in row]
    text = repr([cells, find_run(FORMATS / f"{revision}.circiso", old)])
    assert "test@pc" in text
    assert f"test@{socket.gethostname()}" not in text.replace("test@pc", "")
    assert str(ROOT) not in text
    assert not re.search(r"/(?:tmp|home)/", text)
