"""The files for the plant's own systems."""

import json
import shutil
import threading
import time
from pathlib import Path

import pytest

import circiso
from circiso.engine.lots.reference import Reference
from circiso.errors import BenchError
from circiso.store import courier
from circiso.store.store import Store
from tests.store.lots import lot_cli, opened_lot, quick_specs, saved_device
from tests.support import cli

OUT = Path("bench/out/runs")


@pytest.fixture
def specs():
    return specs_with("out/runs")


def specs_with(folder):
    return quick_specs(Path("bench"), bench={"hand_off": {"folder": folder}})


def consumed(folder=OUT):
    """As the plant's system does it: every file is read, and deleted."""
    files = sorted(folder.iterdir())
    documents = [json.loads(file.read_bytes()) for file in files]
    for file in files:
        file.unlink()
    return sorted(documents, key=lambda each: each["sequence"])


def events(folder=OUT):
    return [(each["event"], each["serial"], each["verdict"]) for each in consumed(folder)]


def take_away():
    shutil.rmtree(OUT.parent, ignore_errors=True)
    OUT.parent.write_text("a file in the folder's place")


def test_each_run_and_each_later_change_is_handed_off_once(specs):
    first, second = (run["run"] for run in lot_cli(specs, "A1..A2", "--order", "7").json["runs"])
    handed = consumed()
    assert [(each["run"], each["order"]) for each in handed] == [(first, "7"), (second, "7")]
    circiso.report(first, out="run.json", store=specs.store)
    assert json.loads(Path("run.json").read_bytes()).items() <= handed[0].items()
    assert cli("recompute", first, "--limit", "21", "--store", specs.store).status == 0
    assert events() == [("run", "A1", "pass")]
    circiso.correct(second, serial="A3", reason="misread", store=specs.store)
    assert cli("void", first, "--reason", "wrong device", "--store", specs.store).status == 0
    assert events() == [("correction", "A3", "pass"), *[("void", "A1", "error")] * 2]
    lot_cli(specs, "A3")
    assert events() == []


def test_a_drift_takes_back_what_was_handed_off(specs):
    with opened_lot(specs, Reference("R1", every=1)) as (lot, _, world):
        lot.measure("A1")
        world.simulation = world.simulation.model_copy(update={"isolation_db": 29.0})
        with pytest.raises(BenchError):
            lot.finish()
    assert events()[-1] == ("withdrawal", "A1", "error")


def test_saved_files_go_to_their_benchs_folder_but_an_export_names_none(specs):
    files = {"bench": specs.bench, "product": specs.product, "store": specs.store}
    circiso.analyze(saved_device("F1.s3p", 25, seed=1), **files)
    live = circiso.run(specs.procedure, serial="A1", **files)
    assert events() == [("run", "F1", "pass"), ("run", "A1", "pass")]
    assert cli("export", live["run"], "--out", "sent", "--store", specs.store).status == 0
    circiso.analyze("sent", store="elsewhere.db")
    assert events() == []


def test_files_wait_for_the_folder_and_bring_no_pass_that_is_void_since(specs):
    take_away()
    done = lot_cli(specs, "A1..A2")
    assert (done.status, "hand_off_waiting" in done.err) == (0, True)
    voided = cli("void", done.json["runs"][0]["run"], "--reason", "x", "--store", specs.store)
    assert "wait for it: 3" in voided.out
    circiso.backup(out="copy.db", store=specs.store)
    OUT.parent.unlink()
    circiso.results(store=specs.store)
    assert events() == [("run", "A1", "error"), ("run", "A2", "pass"), ("void", "A1", "error")]
    circiso.results(store="copy.db")
    assert events() == []


def test_an_open_store_sees_the_folder_come_back(specs, monkeypatch):
    monkeypatch.setattr(courier, "RETRY_S", 0.02)
    take_away()
    lot_cli(specs, "A1")
    with Store(specs.store) as store:
        while not store.courier.findings():
            time.sleep(0.01)
        OUT.parent.unlink()
        while not list(OUT.glob("*.json")):
            time.sleep(0.01)
    assert events() == [("run", "A1", "pass")]


def test_a_folder_that_hangs_stops_no_measuring(specs, monkeypatch):
    answers, write = threading.Event(), courier._write_whole
    monkeypatch.setattr(courier, "_MEASURING_S", 0.01)
    monkeypatch.setattr(courier, "_write_whole", lambda *file: answers.wait() and write(*file))
    with opened_lot(specs) as (lot, _, _):
        lot.run(["A1", "A2"])
        assert list(OUT.glob("*")) == []
        answers.set()
    assert events() == [("run", "A1", "pass"), ("run", "A2", "pass")]


def test_a_folder_mended_in_mid_lot_gets_what_waited(specs):
    take_away()
    lot_cli(specs, "A1")
    assert lot_cli(specs_with("other"), "A1..A2").status == 0
    assert events(Path("bench/other")) == [("run", "A1", "pass"), ("run", "A2", "pass")]
