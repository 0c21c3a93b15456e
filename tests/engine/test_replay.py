"""Replays of resumed runs, of exported files, and of another release's records."""

from dataclasses import replace

import pytest

import circiso
from circiso.app.stored import find_run
from circiso.core.findings import Finding, Severity
from circiso.core.result import Verdict
from circiso.store.bundle import Bundle
from tests.judging import at_limit
from tests.store.lots import interrupt, lot_cli
from tests.support import cli, write_specs


@pytest.fixture(scope="module", params=["planar", "hp8757"])
def bundle(request, tmp_path_factory):
    """A method 2 run that took three sessions."""
    bench = {"analyser": {"driver": request.param}}
    specs = write_specs(tmp_path_factory.mktemp("replay"), {"points": 11}, bench)
    for _ in range(2):
        interrupt(specs, ["A1"], after_pairs=1)
    (run,) = lot_cli(specs, "A1..A1").json["runs"]
    return find_run(run["run"], specs.store)


def replayed(data, tmp_path):
    (tmp_path / "run.circiso").write_bytes(data)
    return cli("replay", "run.circiso", "--json")


def with_other_command(bundle):
    first, *rest = bundle.transcript
    exchanges = (replace(first.exchanges[0], sent=b"OLD?\n"), *first.exchanges[1:])
    return (replace(first, exchanges=exchanges), *rest)


def test_an_exported_resumed_run_replays_without_its_store(bundle, tmp_path):
    done = replayed(bundle.to_bytes(), tmp_path)
    assert (done.status, done.codes.count("resumed")) == (0, 2)
    assert "matches the record" in done.err
    numbers = [pair["isolation_db"] for pair in circiso.replay("run.circiso")["pairs"]]
    assert numbers == [pair.value.tolist() for pair in bundle.run.pairs]


def test_a_different_exchange_is_named(bundle, tmp_path):
    done = replayed(Bundle(bundle.run, with_other_command(bundle)).to_bytes(), tmp_path)
    assert (done.status, done.codes) == (4, ["replay_differs"])
    assert "exchange 1:" in done.err


def test_another_release_falls_back_on_the_raw_traces(bundle, tmp_path):
    run = replace(bundle.run, software_version="0.0.1")
    done = replayed(Bundle(run, with_other_command(bundle)).to_bytes(), tmp_path)
    assert (done.status, done.codes[0]) == (0, "replayed_from_traces")
    assert "matches the record" not in done.err
    forged = replace(run, result=replace(run.result, verdict=Verdict.FAIL))
    assert replayed(Bundle(forged, with_other_command(bundle)).to_bytes(), tmp_path).status == 4


@pytest.mark.parametrize("bundle", ["planar"], indirect=True)
def test_a_pass_of_an_earlier_release_that_is_withheld_today_is_told(bundle, tmp_path):
    worst_db = min(pair.worst.value for pair in bundle.run.pairs)
    runs = (at_limit(bundle.run, worst_db - 0.1 * step) for step in range(50))
    passed = next(run for run in runs if run.verdict == "pass")
    fixture = Finding("fixturing_on", "", Severity.WARNING, passed.findings[0].text)
    run = replace(passed, software_version="0.2.0", setup_findings=(fixture,))
    done = replayed(Bundle(run, with_other_command(bundle)).to_bytes(), tmp_path)
    assert (done.json["verdict"], "verdict_changed" in done.codes) == ("indeterminate", True)


@pytest.mark.parametrize("name", ["value", "error_plus"])
def test_numbers_that_the_traffic_does_not_give_are_caught(bundle, name, tmp_path):
    first, *rest = bundle.run.pairs
    pairs = (replace(first, **{name: getattr(first, name) + 0.01}), *rest)
    run = replace(bundle.run, result=replace(bundle.run.result, outcomes=pairs))
    done = replayed(Bundle(run, bundle.transcript).to_bytes(), tmp_path)
    assert (done.status, "numbers differ" in done.err) == (4, True)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda data: data[:-9], "damaged"),
        (lambda data: data[:999] + bytes([data[999] ^ 1]) + data[1000:], "damaged"),
        (lambda data: data.replace(b"run 2\n", b"run 3\n", 1), "newer circiso"),
        (lambda data: data.replace(b"\n", b"\r\n"), "not a run exported"),
        (lambda data: b"%PDF-1.7\n", "not a run exported"),
    ],
)
def test_a_bad_file_is_refused(bundle, spoil, words, tmp_path):
    done = replayed(spoil(bundle.to_bytes()), tmp_path)
    assert (done.status, words in done.err) == (2, True)
