"""`check --diagnose`."""

import socket

import pytest

import circiso
from circiso.app.station import simulate
from circiso.errors import InputError
from tests.support import cli, write_specs


def test_a_diagnosis_goes_on_past_a_failure_and_says_what_to_try(tmp_path):
    with simulate(write_specs(tmp_path / "sim").setup(), None) as served, socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        bench = {
            "laboratory": "postgresql://lab:s3cret@db/circiso",
            "analyser": {"address": f"TCPIP0::127.0.0.1::{deaf.getsockname()[1]}::SOCKET"},
            "sliding_load": {"address": served.addresses["sliding_load"]},
        }
        specs, file = write_specs(tmp_path, bench=bench), tmp_path / "Диагностика.txt"
        outcome = cli("check", *specs.arguments[:5], "--diagnose", file, "--json")
    text = file.read_text(encoding="utf-8")
    assert outcome.status in (2, 4)
    assert "link_failed" in outcome.codes
    for words in (
        f"circiso {circiso.__version__}",
        "VISA @py: PyVisaLibrary",
        "analyser: identify: FAILED",
        "nothing listens on the port",
        "analyser: set up and read back: left out",
        "sliding load: identify: done",
        r"'1VE\r\n' -> '1VE SMC_CC",
    ):
        assert words in text
    assert "s3cret" not in text


def test_a_sound_bench_has_the_same_outcome_with_a_diagnosis(tmp_path):
    specs, file = write_specs(tmp_path), tmp_path / "diagnosis.txt"
    files = {"bench": specs.bench, "product": specs.product}
    for _ in range(2):  # an earlier diagnosis is replaced
        checked = circiso.check(specs.procedure, **files, diagnose=file)
    plain = circiso.check(specs.procedure, **files)
    assert (checked["ok"], checked["findings"]) == (True, plain["findings"])
    assert "FAILED" not in file.read_text(encoding="utf-8")


def test_a_bad_bench_file_is_diagnosed_and_no_other_file_is_overwritten(tmp_path):
    specs = write_specs(tmp_path, bench={"analyser": {"driver": "plannar"}})
    files, before = {"bench": specs.bench, "product": specs.product}, specs.bench.read_bytes()
    with pytest.raises(InputError, match="not a diagnosis"):
        circiso.check(specs.procedure, **files, diagnose=specs.bench)
    assert specs.bench.read_bytes() == before
    with pytest.raises(InputError, match="plannar"):
        circiso.check(specs.procedure, **files, diagnose=tmp_path / "d.txt")
    assert "plannar" in (tmp_path / "d.txt").read_text(encoding="utf-8")
