"""Files saved by real analysers, against values from independent parsers."""

import json

import numpy as np
import pytest
from skrf.io import Touchstone

from circiso.errors import InputError
from circiso.files.formats.touchstone import read_touchstone
from tests.files.samples import analyzed
from tests.support import DATA, cli, codes, data_file

LISTED = DATA / "expected.json"
FILES = json.loads(LISTED.read_text(encoding="utf-8"))["files"] if LISTED.exists() else {}


@pytest.mark.parametrize("name", FILES)
def test_every_trace_of_every_file_gives_the_reference_values(name):
    path, known = data_file(name), FILES[name]
    for trace in known["samples"][0]["attenuation_db"]:
        if known["samples"][0]["attenuation_db"][trace] is None:
            with pytest.raises(InputError, match=f"{trace} was not measured"):
                analyzed(path, trace=trace)
            continue
        (pair,) = analyzed(path, trace=trace).pairs
        assert len(pair.frequency_hz) == known["points"]
        assert pair.frequency_hz[[0, -1]].tolist() == [known["first_hz"], known["last_hz"]]
        for sample in known["samples"]:
            at, value_db = sample["index"], sample["attenuation_db"][trace]
            assert pair.frequency_hz[at] == pytest.approx(sample["hz"], abs=1e-3)
            assert pair.value[at] == pytest.approx(value_db, abs=5.1e-5)


@pytest.mark.parametrize("name", [name for name, known in FILES.items() if known["ports"]])
def test_touchstone_files_read_as_scikit_rf_reads_them(name):
    frequency_hz, s = Touchstone(data_file(name)).get_sparameter_arrays()
    network = read_touchstone(data_file(name))
    np.testing.assert_allclose(network.frequency_hz, frequency_hz, rtol=1e-12)
    np.testing.assert_allclose(network.s, s, rtol=1e-12)


def test_the_measured_isolator_is_beyond_the_standard():
    done = cli(
        "analyze", data_file("circulators/isolator_2-5ghz.s2p"), "--load-vswr=1.04", "--json"
    )
    (pair,) = done.json["pairs"]
    assert (done.status, done.json["verdict"], pair["from"], pair["to"]) == (0, None, 2, 1)
    assert pair["worst"]["isolation_db"] == pytest.approx(35.655, abs=5e-4)
    assert pair["worst"]["frequency_hz"] == 4.04e9
    assert "beyond_standard" in done.codes
    assert all("beyond_standard" in flags for flags in pair["flags"])


@pytest.mark.parametrize("as_folder", [True, False])
def test_nine_column_files_are_one_circulator_that_turns_the_other_way(as_folder):
    folder = data_file("circulators/sim_ku")
    run = analyzed(*([folder] if as_folder else folder.iterdir()), band="14.47GHz:15.92GHz")
    worst = [(p.pair.label, round(p.worst.value, 2)) for p in run.pairs]
    assert worst == [("1→2", 17.02), ("2→3", 17.55), ("3→1", 17.01)]
    assert [len(pair.frequency_hz) for pair in run.pairs] == [291] * 3
    assert any("circulates 1→3→2→1" in finding.message for finding in run.findings)


def test_a_divider_in_three_files_is_one_device_that_does_not_isolate():
    run = analyzed(*(data_file(f"exports/rs_znd_divider_{n}.s2p") for n in (12, 13, 23)), limit=20)
    assert (run.serial, run.verdict, len(run.pairs)) == ("rs_znd_divider", "fail", 3)
    assert "not_isolation" in codes(run)


@pytest.mark.parametrize("waveguide", [None, "coaxial"])
def test_a_slide_tuner_is_not_a_rotating_load(waveguide):
    folder = data_file("circulators/sliding_tuner")
    run = analyzed(folder, method=2, load_vswr=1.08, limit=20, waveguide=waveguide)
    assert (run.verdict, len(run.measurements[0].traces.transmission)) == ("fail", 10)
    assert "not_rotating" in codes(run)


@pytest.mark.parametrize(
    "name", ["cmt_bare.csv", "nanovna.s2p", "pna_db.csv", "rs_semicolon.csv", "pnax_splitter.S3P"]
)
def test_a_trace_of_something_else_is_shown_with_a_finding(name):
    run = analyzed(data_file(f"exports/{name}"))
    assert run.verdict is None
    assert {"not_isolation", "looks_reversed"} & set(codes(run))


def test_another_reference_impedance_is_told():
    run = analyzed(data_file("exports/ena_75ohm.s4p"), trace="S12")
    assert "75 Ω" in str(run.sources[0])
    assert "reference_impedance" in codes(run)
