"""Verdicts on benches that are sound but imperfect, from a model that shares no code with ours."""

from dataclasses import replace

import numpy as np
import pytest

from circiso.errors import SetupError
from tests.judging import judge
from tests.physics import Model, decibels
from tests.support import codes

GUARDED = {"decision": "guarded"}
MEASURED = {"sliding_load": {"measured_vswr": 1.03}}


def devices(kind, low_db, high_db, count=20, **changes):
    levels_db = np.random.default_rng(5).uniform(low_db, high_db, count)
    return [Model(seed, kind, (each,) * 3, **changes) for seed, each in enumerate(levels_db)]


def verdicts_of(models, method, *specs, **named):
    return {judge(model, method, *specs, **named).verdict.value for model in models}


@pytest.mark.parametrize("depth_db", [0, 25])
@pytest.mark.parametrize(
    ("joint_db", "decision"),
    [(3, "guarded"), (5, "guarded"), (5, "simple"), (8, "simple"), (12, "simple")],
)
def test_a_scalar_bench_passes_no_bad_device_behind_a_lossy_joint(joint_db, decision, depth_db):
    models = devices("scalar", 17, 18, joint_db=joint_db, depth_db=depth_db)
    assert "pass" not in verdicts_of(models, 2, product={"decision": decision})


def test_a_joint_that_can_hide_in_the_swing_is_named():
    result = judge(Model(0, "scalar", (25, 25, 25)), 2)
    (note,) = [finding for finding in result.findings if finding.code == "joints_unproven"]
    assert (result.verdict, "about 3 dB" in note.message) == ("pass", True)


@pytest.mark.parametrize("harmonic_db", [None, 30])
@pytest.mark.parametrize("vswr", [1.08, 1.18])
def test_a_scalar_bench_passes_good_devices(vswr, harmonic_db):
    models = devices("scalar", 23, 27, 40, harmonic_db=harmonic_db, sliding_vswr=vswr)
    bench = {"sliding_load": {"vswr": vswr}}
    found = [judge(each, 2, None, bench).verdict for each in models]
    doubted = [m for m, verdict in zip(models, found, strict=True) if verdict == "indeterminate"]
    found += [judge(each, 2, {"prove_joints": True}, bench).verdict for each in doubted]
    assert "error" not in found
    assert len(doubted) <= (1 if vswr == 1.08 else 4)
    # Behind the larger load, magnitudes give only a lower bound of 22 dB, which the analyser's
    # error and the harmonics can take under the limit.
    assert found.count("pass") >= (39 if vswr == 1.08 else 28)


@pytest.mark.parametrize(("stated", "true"), [(1.08, 1.03), (1.18, 1.05)])
def test_a_stated_vswr_is_an_upper_bound(stated, true):
    bench = {"sliding_load": {"vswr": stated}}
    assert verdicts_of(devices("vector", 23, 27, sliding_vswr=true), 2, None, bench) == {"pass"}
    scalar = devices("scalar", 23, 25, sliding_vswr=true, harmonic_db=None)
    result = judge(scalar[0], 2, None, bench)
    assert result.verdict == "indeterminate"
    assert any("measured_vswr" in finding.message for finding in result.findings)
    assert verdicts_of(scalar, 2, {"prove_joints": True}, bench) == {"pass"}
    bench["sliding_load"]["measured_vswr"] = true
    assert verdicts_of(scalar, 2, None, bench) == {"pass"}


@pytest.mark.parametrize("kind", ["scalar", "manual"])
def test_a_short_on_the_free_port_proves_the_joints_by_method_1(kind):
    lossy = devices(kind, 14, 15, joint_db=8, points=11)
    assert "pass" in verdicts_of(lossy, 1)
    assert verdicts_of(lossy, 1, {"prove_joints": True}) <= {"error", "fail"}
    result = judge(Model(1, kind, (26, 27, 28), points=11), 1, {"prove_joints": True})
    assert (result.verdict, "joints_unproven" in codes(result)) == ("pass", False)


@pytest.mark.parametrize("method", [1, 2])
@pytest.mark.parametrize("null_db", [31, 37, 50])
def test_a_null_near_the_end_of_the_scale_is_a_lower_bound(method, null_db):
    changes = {"depth_db": null_db - 26, "range_db": 40, "points": 3, "harmonic_db": None}
    results = [judge(model, method) for model in devices("manual", 26, 27, **changes)]
    assert {result.verdict for result in results} == {"pass"}
    pairs = [pair for result in results for pair in result.outcomes]
    assert all((pair.flags[pair.value > 30] & 4).all() for pair in pairs)


@pytest.mark.parametrize("kind", ["vector", "scalar"])
def test_a_modulus_that_varies_along_the_travel_goes_into_the_error(kind):
    assert verdicts_of(devices(kind, 23, 27, ripple_db=0.5), 2) == {"pass"}
    steady, varying = (
        judge(Model(3, kind, (24,) * 3, ripple_db=db, error=(0.1, 0)), 2).pairs[0] for db in (0, 1)
    )
    assert varying.worst.error_plus > steady.worst.error_plus
    assert [part.source for part in varying.guard_band.parts][:2] == ["method", "misfit"]


def test_guarded_counts_a_loss_that_the_forward_trace_shows():
    models = devices("vector", 19.6, 19.6, joint_db=2.5)
    assert "pass" not in verdicts_of(models, 2, product=GUARDED)


def test_guarded_counts_the_pads_reflection():
    bench = {"sliding_load": {"vswr": 1.05, "residual_vswr": 1.02}}
    loads = {"sliding_vswr": 1.05, "pad_vswr": 1.02, "error": (0.1, 0), "depth_db": 0}
    product = GUARDED | {"min_isolation": 25}
    bad = [Model(seed, "vector", (24.6, 35, 35), **loads) for seed in range(25)]
    assert "pass" not in verdicts_of(bad, 2, None, bench, product)
    zone = judge(bad[0], 2, None, bench, product).pairs[0].guard_band
    # Γ = 0.02/2.02 against a leakage of 25 dB.
    assert {part.source: part.plus for part in zone.parts}["pad_residual"] == pytest.approx(
        1.682, abs=1e-3
    )
    good = [Model(seed, "vector", (32, 35, 35), **loads) for seed in range(5)]
    assert verdicts_of(good, 2, None, bench, product) == {"pass"}


@pytest.mark.parametrize("method", [1, 2])
@pytest.mark.parametrize("kind", ["vector", "scalar"])
def test_one_pair_measured_three_times_is_told_from_three_that_look_alike(kind, method):
    assert verdicts_of(devices(kind, 26, 27, reconnects=False), method) == {"error"}
    assert verdicts_of(devices(kind, 26, 27, alike=True), method) == {"pass"}


@pytest.mark.parametrize("points", [2, 3, 5, 10])
def test_a_sweep_too_coarse_to_show_a_resonance_cannot_pass(points):
    model = Model(0, "vector", (27,) * 3, points=points, resonance=(9.65e9, 1e7, 14))
    result = judge(model, 2)
    assert (result.verdict, "sparse_points" in codes(result)) == ("indeterminate", True)
    assert judge(replace(model, isolation_db=(15,) * 3), 2).verdict == "fail"
    assert judge(model, 2, product={"max_step": "3 GHz"}).verdict == "pass"


def test_a_tenth_of_the_band_is_enough_unless_the_product_asks_for_less():
    model = Model(0, "vector", (27,) * 3, points=11)
    assert judge(model, 2).verdict == "pass"
    assert judge(model, 2, product={"max_step": "299 MHz"}).verdict == "indeterminate"
    by_eye = replace(model, kind="manual", points=3)
    assert judge(by_eye, 1).verdict == "pass"
    assert judge(by_eye, 1, product={"max_step": "1 GHz"}).verdict == "indeterminate"


@pytest.mark.parametrize(
    "bench", [{"sliding_load": {"residual_vswr": 1.15}}, {"adapters": {"load_side_vswr": 1.3}}]
)
def test_the_whole_load_must_meet_its_class(bench):
    with pytest.raises(SetupError, match="whole load"):
        judge(Model(0, "vector", (27,) * 3), 2, None, bench)


@pytest.mark.parametrize("kind", ["vector", "scalar"])
@pytest.mark.parametrize(
    "travel",
    [lambda x: 1.45 * x, lambda x: 28 * (x / 28) ** 2, lambda x: x + 3 * np.sin(x / 4.5)],
    ids=["PTFE", "square law", "wavy"],
)
def test_stepping_needs_no_phase_law_but_does_need_a_turn(kind, travel):
    step = {"search": "step"}
    assert verdicts_of(devices(kind, 23, 27, 6, travel=travel), 2, step) == {"pass"}
    half_turn = devices(kind, 23, 27, 6, travel=lambda x: 0.3 * travel(x))
    assert "pass" not in verdicts_of(half_turn, 2, step)


@pytest.mark.parametrize("kind", ["vector", "scalar"])
def test_the_fit_finds_the_phase_constant_of_a_guide_that_is_off_size(kind):
    ideal = {"error": (0, 0), "flange": 0, "ripple_db": 0, "harmonic_db": None, "mismatch": False}
    model = Model(2, kind, (18,) * 3, depth_db=0, width=1.02, range_db=90, **ideal)
    pair = judge(model, 2).pairs[0]
    assert pair.value == pytest.approx(decibels(model.leakage(0)), abs=0.04)


def test_the_extremes_are_those_of_the_leakage_with_and_against_the_loads_wave():
    ideal = {"error": (0, 0), "flange": 0, "ripple_db": 0, "loss_db": 0, "depth_db": 0}
    pair = judge(Model(2, "vector", (20,) * 3, **ideal), 2).pairs[0]
    assert pair.extremes[0] == pytest.approx(decibels(0.1 + 0.08 / 2.08), abs=0.05)
    assert pair.extremes[1] == pytest.approx(decibels(0.1 - 0.08 / 2.08), abs=0.05)
    assert judge(Model(2, "vector", (20,) * 3), 1).pairs[0].extremes is None
