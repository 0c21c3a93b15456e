"""An interval at the worst point, against errors that are drawn here."""

import numpy as np
import pytest

from circiso.core.estimate import Reading
from circiso.core.quantities import quantities
from circiso.core.result import Term
from circiso.core.traces import Pair
from circiso.core.uncertainty.annex_a import ErrorSources
from circiso.core.uncertainty.harmonics import without_harmonics
from tests.judging import judge
from tests.physics import Model, decibels

NEPERS = np.log(10) / 20


def loss_of(loss_db, gain_db, noise_db):
    size = 10 ** (-np.asarray(loss_db) / 20)
    sigmas = size * NEPERS * gain_db / 3**0.5, size * NEPERS * noise_db
    terms = Term("analyser", "uniform", sigmas[0]), Term("noise", "normal", sigmas[1])
    frequency_hz = np.linspace(8e9, 9e9, len(size))
    reading = Reading(Pair(1, 2), "direct", frequency_hz, size, terms, 0.95, 0.0)
    return quantities()["insertion_loss"].estimate(reading)


def test_one_point_has_the_plain_interval_of_its_law():
    found = loss_of([3.0], 0.0, 0.01)
    sides_db = found.value - found.lower, found.upper - found.value
    assert np.concatenate(sides_db) == pytest.approx([0.0196, 0.0196], rel=0.01)


@pytest.mark.parametrize("points", [5, 41, 1601])
def test_the_worst_of_a_noisy_trace_still_holds_the_truth(points):
    held = []
    for noise_db in np.random.default_rng(points).normal(0.0, 0.02, (300, points)):
        found = loss_of(1.0 + noise_db, 0.0, 0.02)
        worst = found.value.argmax()
        held.append(found.lower[worst] <= 1.0 <= found.upper[worst])
    assert np.mean(held) >= 0.9


def test_a_ripple_widens_only_the_better_side():
    x = np.linspace(-1, 1, 101)
    plain, rippled = (loss_of(2 + shape, 0.5, 0.0) for shape in (0.4 * x**2, 0.4 * np.cos(6 * x)))
    ends = [(each.lower.max(), each.upper.max()) for each in (plain, rippled)]
    assert ends[0][1] == pytest.approx(ends[1][1], abs=0.002)
    # A ripple of the whole limit would put the truth 0.5 dB under the peak.
    assert ends[1][0] <= 2.4 - 0.5 < ends[0][0]


def test_a_leakage_under_the_loads_wave_has_no_upper_bound():
    """From magnitudes, formula (2) returns the load's 28.3 dB wherever the device leaks less."""
    model = Model(1, "scalar", (22, 22, 22), depth_db=20, harmonic_db=None, error=(0.1, 0.0))
    found = judge(model, 2).pairs[0]
    middle = decibels(model.leakage(0)).argmax()
    assert found.value[middle] == pytest.approx(28.9, abs=1.0)
    assert np.isnan(found.upper[middle])
    assert found.worst.lower < 22.0 < found.worst.upper


@pytest.mark.parametrize("kind", ["scalar", "manual"])
@pytest.mark.parametrize("method", [1, 2])
@pytest.mark.parametrize("depth_db", [0.0, 20.0])
def test_the_interval_holds_a_device_that_harmonics_hide(kind, method, depth_db):
    """Harmonics as strong as the leakage take 3 dB off the reading."""
    quiet = {"error": (0.05, 0.0), "fixed_vswr": 1.0, "flange": 0.0, "mismatch": False}
    model = Model(1, kind, (26, 26, 26), depth_db=depth_db, harmonic_db=26.0, **quiet)
    worst = judge(model, method, None, {"fixed_load": {"vswr": 1.005}}).pairs[0].worst
    assert worst.lower < worst.value < 23.1
    assert worst.upper is None or worst.upper >= 26.0


def test_a_null_or_the_bench_file_rules_harmonics_out():
    def upward_db(depth_db, **analyser):
        model = Model(1, "scalar", (24, 24, 24), 1.0, depth_db=depth_db, harmonic_db=None)
        (outcome, *_) = judge(model, 1, None, {"analyser": analyser}).pairs
        (term,) = [each for each in outcome.budget if each.source == "harmonics"]
        return term.sigma * 3**0.5, term.assumed

    assert upward_db(3.0)[0] > 2.0
    assert upward_db(30.0) == (pytest.approx(0.0, abs=0.1), True)
    for typed in ("60 dB", "-60 dBc", "−60 дБн"):
        assert upward_db(3.0, harmonics=typed) == (pytest.approx(0.0, abs=0.01), False)


@pytest.mark.parametrize("adapters_db", [0.0, 6.0])
def test_the_harmonics_bound_takes_the_analysers_error_at_its_own_reading(adapters_db):
    """By (A.3), a null of 40 dB is read with the error of 40 dB plus the adapters' loss."""
    readings = np.array([[0.1, 0.01]])
    sources = ErrorSources(0.5, 0.05, adapter_loss_db=adapters_db, harmonics=1.0)
    power = 10 ** (-(40.0 - (0.5 + 0.05 * (40.0 + adapters_db)) / 3**0.5) / 10)
    own, _ = without_harmonics(readings[[0, 0]], readings, sources)
    assert own[0] == pytest.approx((0.01 - power) ** 0.5)
