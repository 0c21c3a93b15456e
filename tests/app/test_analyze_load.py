"""Saved files with a bench's characterization."""

import json

import numpy as np
import pytest

from tests.files.samples import analyzed, write_network
from tests.support import characterized_specs, codes, corrected_of, write_specs

GOOD = {"analyser": {"error": {"offset": "0.1 dB", "slope": 0}, "directivity": 0.003}}


@pytest.fixture(scope="module")
def specs(tmp_path_factory):
    return characterized_specs(tmp_path_factory.mktemp("bench"))


def saved(specs, method, folder, change=lambda s: s):
    """A simulated run's sweeps as an analyser would save them, and the world that made them."""
    bench = GOOD | {"characterization": str(specs.bench.parent / "loads.json")}
    run, world = write_specs(folder / "specs", {"method": method}, bench).measure()
    for raw in (each.traces for each in run.measurements):
        for at, wave in enumerate(raw.transmission):
            s = np.zeros((len(wave), 2, 2), dtype=complex)
            s[:, 1, 0], s[:, 0, 1] = wave, raw.forward[0]
            if raw.reflection is not None:
                s[:, 0, 0], s[:, 1, 1] = raw.reflection
            place = f"_{raw.position_mm[at]:.4f}mm" if method == 2 else ""
            name = f"A1_{raw.pair.source}{raw.pair.target}{place}.s2p"
            write_network(folder / "files" / name, change(s), raw.frequency_hz / 1e9)
    return world


def on_bench(specs, path, **options):
    return analyzed(
        path, **{"bench": specs.bench, "product": specs.product, "load_vswr": None} | options
    )


@pytest.mark.parametrize(("method", "within_db"), [(1, 0.3), (2, 0.1)])
def test_the_corrected_result_is_the_devices_own(specs, tmp_path, method, within_db):
    world = saved(specs, method, tmp_path)
    run = on_bench(specs, tmp_path / "files", method=method)
    for pair in run.pairs:
        s = world.true_s(pair.frequency_hz)[:, pair.pair.target - 1, pair.pair.source - 1]
        true_db = -20 * np.log10(np.abs(s))
        assert np.abs(corrected_of(run, pair).value - true_db)[true_db < 30].max() < within_db


def test_files_that_do_not_allow_it_get_the_standards_result_and_the_cause(specs, tmp_path):
    def cause(path, **options):
        run = on_bench(specs, path, **options)
        assert [corrected_of(run, pair) for pair in run.pairs] == [None] * 3
        return next(f.message for f in run.findings if f.code == "not_corrected")

    world = saved(specs, 1, tmp_path, np.abs)
    assert "no phases" in cause(tmp_path / "files")
    assert "another load" in cause(tmp_path / "files", load_vswr=1.03)
    ghz = np.linspace(8.5, 11.5, 41)
    whole = write_network(tmp_path / "A1.s3p", world.true_s(ghz * 1e9), ghz)
    assert "a two-port file for each pair" in cause(whole)


def test_a_stale_characterization_costs_only_the_correction(specs, tmp_path):
    saved(specs, 1, tmp_path)
    old = json.loads((specs.bench.parent / "loads.json").read_bytes())
    (tmp_path / "loads.json").write_text(json.dumps(old | {"measured_at": "2020-01-01T00:00:00Z"}))
    stale = write_specs(tmp_path, bench={"characterization": "loads.json"})
    run = on_bench(stale, tmp_path / "files")
    assert corrected_of(run, run.pairs[0]) is None
    assert "characterization_stale" in codes(run)


def test_points_outside_the_band_need_no_characterization(specs, tmp_path):
    saved(specs, 1, tmp_path)
    for path in (tmp_path / "files").iterdir():
        # The band's edges now fall between two points, the outer of which was not characterised.
        option, *rows = path.read_text().splitlines()
        ends = ((rows[0], -0.01), (rows[-1], 0.01))
        low, high = (f"{float(r.split()[0]) + by} {r.partition(' ')[2]}" for r, by in ends)
        path.write_text("\n".join([option, low, *rows[1:-1], high]))
    run = on_bench(specs, tmp_path / "files")
    assert len(run.result.three_ports) == 1
    assert "characterization_band" not in [finding.code for finding in run.findings]
