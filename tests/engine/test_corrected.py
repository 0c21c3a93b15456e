"""Characterising the loads and using them, through the command line."""

import json
import shutil
from datetime import timedelta

import numpy as np
import pytest

import circiso
from circiso.record.run import now
from tests.bare_bench import GOOD_ANALYSER
from tests.support import characterized_specs, cli, codes, corrected_of, merged, write_specs

PAD = {"sliding_load": {"residual_vswr": 1.015}}


@pytest.fixture(scope="module")
def loads(tmp_path_factory):
    folder = tmp_path_factory.mktemp("loads")
    characterized_specs(folder, bench=PAD)
    return folder / "loads.json"


@pytest.fixture
def specs_with(loads, tmp_path):
    def write(procedure=None, bench=None, product=None):
        shutil.copy(loads, tmp_path)
        base = {"analyser": GOOD_ANALYSER, "characterization": "loads.json", **PAD}
        return write_specs(tmp_path, procedure, merged(base, bench), product)

    return write


def run(specs):
    return cli("run", *specs.arguments, "--serial", "A001", "--json")


def characterize(specs, *options):
    arguments = ["--bench", specs.bench, "--product", specs.product, "--procedure", specs.procedure]
    return cli("characterize", *arguments, "--out", "loads.json", "--json", *options)


def test_characterize_reports_what_the_simulated_loads_are(tmp_path):
    # The bench file may already name the file that is about to be written.
    done = characterize(write_specs(tmp_path, bench={"characterization": "loads.json", **PAD}))
    fixed, sliding = done.json["fixed_load"], done.json["sliding_load"]
    assert (fixed["vswr"], fixed["class_db"]) == (1.04, 25)
    assert (sliding["vswr"], sliding["residual_vswr"], sliding["class_db"]) == (1.08, 1.015, 25)
    # 49.5 mm where a turn takes 27.47 mm.
    assert sliding["phase_range_deg"] == pytest.approx(360 * 49.5 / 27.47, abs=1)
    # Noise of 0.02 dB in level and as much in phase.
    assert fixed["repeatability"] == pytest.approx(0.0196 * 0.0023 * np.sqrt(2), rel=0.25)


def test_a_short_that_cannot_make_a_turn_meets_no_class(tmp_path):
    done = characterize(write_specs(tmp_path, bench={"sliding_load": {"travel": [0, 20]}}))
    assert done.json["sliding_load"]["class_db"] is None


@pytest.mark.parametrize(
    ("bench", "status", "code"),
    [
        ({"simulation": {"faults": ["uncoupled_short"]}}, 4, "not_rotating"),
        ({"fixed_load": {"vswr": 3}}, 4, "not_a_load"),
        ({"analyser": {"verified_until": "2020-01-01"}}, 2, "verification_expired"),
        ({"analyser": {"driver": "manual"}}, 2, "bad_input"),
    ],
)
def test_characterize_writes_nothing_that_it_cannot_trust(tmp_path, bench, status, code):
    done = characterize(write_specs(tmp_path, bench=bench))
    assert (done.status, done.codes) == (status, [code])
    assert not (tmp_path / "loads.json").exists()


def test_characterize_overwrites_no_other_file(tmp_path):
    (tmp_path / "loads.json").write_text("mine")
    assert characterize(write_specs(tmp_path)).status == 2
    assert (tmp_path / "loads.json").read_text() == "mine"


@pytest.mark.parametrize(("method", "within_db"), [(1, 0.3), (2, 0.1)])
def test_the_corrected_result_is_the_devices_own_and_replays(specs_with, method, within_db):
    # Other points and another seed than the characterization's.
    specs = specs_with({"method": method, "points": 56}, {"simulation": {"seed": 7}})
    measured, world = specs.measure()
    for pair in measured.pairs:
        s = world.true_s(pair.frequency_hz)[:, pair.pair.target - 1, pair.pair.source - 1]
        true_db = -20 * np.log10(np.abs(s))
        shallow = true_db < 30
        assert np.abs(pair.value - true_db)[shallow].max() > 0.3
        assert np.abs(corrected_of(measured, pair).value - true_db)[shallow].max() < within_db
    if method == 1:
        (rebuilt,) = measured.result.three_ports
        assert rebuilt.s == pytest.approx(world.true_s(rebuilt.frequency_hz), abs=0.012)
    replayed = circiso.replay(measured.id, store=specs.store)["pairs"][0]["corrected"]
    assert replayed["isolation_db"] == corrected_of(measured, measured.pairs[0]).value.tolist()


def just(isolation_db):
    return {"simulation": {"isolation": isolation_db, "spread": 0}}


def test_the_standards_result_decides_unless_the_product_asks(specs_with):
    # A device that is good by 1 dB, and that the load's wave makes read under the limit.
    limit = {"min_isolation": 24, "pairs": None}
    by_standard = run(specs_with({"method": 1}, just(25.5), limit))
    assert by_standard.status == 1
    assert {pair["corrected"]["verdict"] for pair in by_standard.json["pairs"]} == {"pass"}
    asked = run(specs_with({"method": 1}, just(25.5), limit | {"corrected": {"decides": True}}))
    assert asked.status == 0
    assert "fail" in {pair["corrected"]["standard_verdict"] for pair in asked.json["pairs"]}
    assert min(pair["worst"]["isolation_db"] for pair in asked.json["pairs"]) < 24


def test_a_pass_that_the_correction_contradicts_is_named(specs_with):
    measured, _ = specs_with({}, just(25)).measure()
    pair = max(measured.pairs, key=lambda p: p.worst.value - corrected_of(measured, p).worst.value)
    between_db = (pair.worst.value + corrected_of(measured, pair).worst.value) / 2
    product = {"min_isolation": between_db, "pairs": [[pair.pair.source, pair.pair.target]]}
    product |= {"max_load_vswr": 1.1}
    done = run(specs_with({}, just(25), product))
    assert (done.status, "corrected_fails" in done.codes) == (0, True)
    assert run(specs_with({}, just(25), product | {"corrected": {"decides": True}})).status == 1


def test_a_higher_probability_widens_the_error(specs_with):
    errors_db = [
        run(specs_with(product={"corrected": {"probability": p}})).json["pairs"][0]["corrected"]
        for p in (0.95, 0.999)
    ]
    narrow, wide = (each["worst"]["error_plus_db"] for each in errors_db)
    assert 1.15 * narrow < wide < 1.7 * narrow


@pytest.mark.parametrize(
    ("limits", "decision", "status", "code"),
    [
        # The built-in device loses 0.25 dB, and has a VSWR of 1.1 at the band's edges.
        ({"max_insertion_loss": 0.5, "max_vswr": 1.2}, "guarded", 0, "climate_not_given"),
        ({"max_insertion_loss": 0.2}, "simple", 1, "insertion_loss_high"),
        ({"max_insertion_loss": 0.35}, "guarded", 3, "insertion_loss_high"),
        ({"max_vswr": 1.05}, "guarded", 1, "vswr_high"),
    ],
)
def test_limits_on_loss_and_vswr(specs_with, limits, decision, status, code):
    product = {"corrected": limits, "decision": decision}
    done = run(specs_with({"method": 1}, just(26), product))
    assert (done.status, code in done.codes) == (status, True)


def test_a_lossy_path_cannot_pass_by_the_corrected_result(specs_with):
    bench = {"simulation": {"isolation": 16, "faults": ["loose_cable"]}}
    done = run(specs_with({"method": 1}, bench, {"corrected": {"decides": True}}))
    assert (done.status, "path_lossy" in done.codes) == (4, True)


DECIDES = {"corrected": {"decides": True}}


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"product": {"band": ["8.4 GHz", "11 GHz"]}}, "characterization_band"),
        ({"bench": {"sliding_load": {"serial": "other"}}}, "characterization_mismatch"),
        ({"bench": {"sliding_load": {"travel": [0, 60]}}}, "characterization_mismatch"),
        ({"bench": {"characterization": None}, "product": DECIDES}, "not_corrected"),
        ({"procedure": {"method": 1}, "product": DECIDES | {"pairs": ["2-1"]}}, "not_corrected"),
        ({"product": {"corrected": {"max_vswr": 1.2}}}, "not_corrected"),
        (
            {"bench": {"analyser": {"error": {"offset": 2}}}, "product": DECIDES},
            "corrected_error_too_large",
        ),
    ],
)
def test_runs_refuse_a_characterization_that_does_not_serve(specs_with, changes, code):
    done = run(specs_with(**changes))
    assert (done.status, code in done.codes) == (2, True)


def edit(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


@pytest.mark.parametrize(("days", "status"), [(29, 0), (31, 2), (-3, 2)])
def test_a_characterization_holds_for_30_days(specs_with, tmp_path, days, status):
    specs = specs_with()
    edit(tmp_path / "loads.json", measured_at=(now() - timedelta(days)).isoformat())
    done = cli("check", *specs.arguments[:5], "--json")
    assert (done.status, "characterization_stale" in done.codes) == (status, status == 2)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"version": 2}, "newer"),
        ({"format": "x"}, "another format"),
        ({"frequency_hz": [1, 2, 3]}, "damaged"),
        ({"bench": 1}, "$.bench"),
    ],
)
def test_a_damaged_or_newer_file_is_named(specs_with, tmp_path, changes, words):
    specs = specs_with()
    edit(tmp_path / "loads.json", **changes)
    done = run(specs)
    assert done.status == 2
    assert "loads.json" in done.err
    assert words in done.err


def test_a_simulated_characterization_serves_no_real_bench(specs_with):
    from circiso.engine.planning.plan import make_plan

    real = {"address": "TCPIP0::127.0.0.1::1::SOCKET"}
    plan = make_plan(specs_with(bench={"analyser": real, "sliding_load": real}).setup())
    assert "characterization_mismatch" in codes(plan)


def test_a_load_that_is_worse_than_stated_counts_as_measured(specs_with):
    done = run(specs_with({"method": 1}, {"fixed_load": {"vswr": 1.02}}, {"min_isolation": 28}))
    assert done.codes[:2] == ["load_worse_than_stated", "load_too_poor"]
