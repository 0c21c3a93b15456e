"""The corrections against scikit-rf, and their errors against GTC and Monte Carlo (JCGM 101)."""

import GTC
import numpy as np
import pytest
import skrf
from GTC import linear_algebra

from circiso.core.estimators import correction
from circiso.core.traces import Pair, PairTraces
from circiso.core.uncertainty.annex_a import ErrorSources
from circiso.core.uncertainty.coverage import coverage_factor
from circiso.core.uncertainty.propagation import propagate
from tests.core.physics import FREQUENCY_HZ, POSITION_MM, leakage, turning

NEPER = np.log(10) / 20
PAIRS = ((2, 1), (3, 2), (1, 3))
GOOD = ErrorSources(analyser_offset_db=0.1, analyser_slope=0.0, directivity=0.003, noise_db=0.0)
STANDARD = ErrorSources(noise_db=0.0)


def circulator(isolation_db=25.0):
    sizes = np.array([10 ** (-isolation_db / 20), 0.08, 0.96])[[[1, 0, 2], [2, 1, 0], [0, 2, 1]]]
    return sizes * np.exp(2j * np.pi * np.random.default_rng(3).random((3, 3)))


def loaded(s, gamma, source, target):
    """The two-port that scikit-rf gives with Γ on the third port, source first."""
    frequency = skrf.Frequency(10, 10, 1, "GHz")
    device = skrf.Network(frequency=frequency, s=s[None])
    load = skrf.Network(frequency=frequency, s=np.array([[[gamma]]]))
    order = [source - 1, target - 1, 5 - source - target]
    return skrf.network.connect(device.subnetwork(order), 2, load, 0).s


def method1(two_ports, gamma, sources):
    measured = [(*pair, matrix) for pair, matrix in zip(PAIRS, two_ports, strict=True)]
    s = correction.three_port(measured, gamma)
    traces = PairTraces(Pair(2, 1), FREQUENCY_HZ[:1], two_ports[0][None, :, 1, 0])
    return s, correction.from_three_port(s, traces, gamma, sources)


def rotation(isolation_db, points=slice(None)):
    gamma = (0.007j + 0.038 * turning(POSITION_MM))[:, points]
    return leakage(isolation_db)[points] + 0.92j * gamma / (1 - 0.1 * gamma), gamma


def bound(wave, sources):
    return (sources.analyser_offset_db - sources.analyser_slope * 20 * np.log10(abs(wave))) * NEPER


@pytest.mark.parametrize("gamma", [0.02j, -0.3 + 0.1j])
def test_three_loaded_two_ports_give_the_three_port_back(gamma):
    s = circulator()
    rebuilt, _ = method1([loaded(s, gamma, *pair) for pair in PAIRS], np.array([gamma]), GOOD)
    assert rebuilt[0] == pytest.approx(s, abs=1e-12)


@pytest.mark.parametrize("isolation_db", [20.0, 45.0])
def test_the_fit_removes_the_pads_residual_and_the_free_ports_mismatch(isolation_db):
    found = correction.from_rotation(*rotation(isolation_db), GOOD)
    assert found.leakage == pytest.approx(leakage(isolation_db), abs=1e-12)


def uncertain():
    """A level and a phase, each uniform over ±1."""
    return GTC.ucomplex(0, GTC.type_b.uniform(1.0))


def combined_db(budget):
    return np.sqrt(sum(term**2 for name, term in budget.terms.items() if "sigma" in name))


@pytest.mark.parametrize("sources", [GOOD, STANDARD])
def test_method_1_has_the_standard_uncertainty_that_gtc_finds(sources):
    gamma = 0.0196 * np.exp(1j)
    two_ports = [loaded(circulator(), gamma, *pair) for pair in PAIRS]
    errors = [[uncertain(), uncertain()], [uncertain(), uncertain()]]
    directivity = GTC.ucomplex(0, GTC.type_b.uniform_disk(sources.directivity))
    load = gamma * GTC.exp(uncertain() * bound(gamma, sources)) + directivity

    def renormalised(rows, reference):
        s = linear_algebra.uarray(rows)
        inverse = linear_algebra.inv(linear_algebra.identity(len(rows)) - s * reference)
        return linear_algebra.matmul(inverse, s)

    blocks = [[0j] * 3 for _ in range(3)]
    for pair, (matrix,) in zip(PAIRS, two_ports, strict=True):
        read = [
            [complex(m) * GTC.exp(e * bound(m, sources)) for m, e in zip(*row, strict=True)]
            for row in zip(matrix, errors, strict=True)
        ]
        block = renormalised(read, load)
        for a, b in np.ndindex(2, 2):
            blocks[pair[a] - 1][pair[b] - 1] += block[a, b] / (2 if a == b else 1)
    isolation_db = -20 * GTC.log10(GTC.magnitude(renormalised(blocks, -load)[0, 1]))

    _, estimate = method1(two_ports, np.array([gamma]), sources)
    budget = propagate(estimate, sources.directivity, np.zeros(1), 0.95)
    assert isolation_db.x == pytest.approx(25.0)
    assert combined_db(budget) == pytest.approx(isolation_db.u, rel=0.01)


@pytest.mark.parametrize("sources", [GOOD, STANDARD])
def test_method_2_has_the_standard_uncertainty_that_gtc_finds(sources):
    waves, gamma = rotation(25.0, slice(7, 8))
    of_wave, of_load = uncertain(), uncertain()
    directivity = GTC.ucomplex(0, GTC.type_b.uniform_disk(sources.directivity))
    read = [complex(t) * GTC.exp(of_wave * bound(t, sources)) for t in waves[:, 0]]
    load = [complex(g) * GTC.exp(of_load * bound(g, sources)) + directivity for g in gamma[:, 0]]
    design = linear_algebra.uarray([[1 + 0j, g, g * t] for g, t in zip(load, read, strict=True)])
    adjoint = linear_algebra.transpose(design.conjugate())
    solved = linear_algebra.solve(
        linear_algebra.matmul(adjoint, design),
        linear_algebra.matmul(adjoint, linear_algebra.uarray(read)),
    )
    isolation_db = -20 * GTC.log10(GTC.magnitude(solved[0]))

    estimate = correction.from_rotation(waves, gamma, sources)
    budget = propagate(estimate, sources.directivity, np.zeros(1), 0.95)
    assert combined_db(budget) == pytest.approx(isolation_db.u, rel=0.01)


TRIALS = 100_000


def trial_errors(chance, wave, sources, shape=(TRIALS,)):
    """Readings of `wave` with a level and a phase error, one for each trial."""
    error = chance.uniform(-1, 1, shape) + 1j * chance.uniform(-1, 1, shape)
    return wave * np.exp(error * bound(wave, sources))


def in_disc(chance, radius):
    return radius * np.sqrt(chance.random(TRIALS)) * np.exp(2j * np.pi * chance.random(TRIALS))


# Errors of 2 to 3 dB are not small, and the linear law fits them less well.
@pytest.mark.parametrize(
    ("sources", "tolerances"),
    [(GOOD, {0.95: 0.02, 0.99: 0.02, 0.999: 0.02}), (STANDARD, {0.95: 0.06, 0.99: 0.11})],
)
@pytest.mark.parametrize("method", [1, 2])
def test_the_interval_is_that_of_monte_carlo(method, sources, tolerances):
    chance = np.random.default_rng(101)
    if method == 1:
        gamma = np.array([0.0196 * np.exp(1j)])
        two_ports = np.stack([loaded(circulator(), gamma[0], *pair) for pair in PAIRS])
        _, estimate = method1(two_ports, gamma, sources)
        load = trial_errors(chance, gamma, sources) + in_disc(chance, sources.directivity)
        _, trials = method1(trial_errors(chance, two_ports, sources, (TRIALS, 2, 2)), load, sources)
    else:
        waves, gamma = rotation(25.0, slice(7, 8))
        estimate = correction.from_rotation(waves, gamma, sources)
        load = trial_errors(chance, gamma, sources) + in_disc(chance, sources.directivity)
        trials = correction.from_rotation(trial_errors(chance, waves, sources), load, sources)
    true_db = -20 * np.log10(np.abs(trials.leakage))
    for probability, tolerance in tolerances.items():
        budget = propagate(estimate, sources.directivity, np.zeros(1), probability)
        low_db, high_db = np.quantile(true_db, [(1 - probability) / 2, (1 + probability) / 2])
        assert budget.plus_db == pytest.approx(25 - low_db, rel=tolerance)
        assert budget.minus_db == pytest.approx(high_db - 25, rel=tolerance)


@pytest.mark.parametrize(
    ("parts", "probability", "factor"),
    [
        ((0, 0, 1), 0.95, 1.960),
        ((0, 0, 1), 0.9999, 3.891),
        ((1, 0, 0), 0.95, 0.95 * np.sqrt(3)),
        ((1, 0, 0), 0.99, 0.99 * np.sqrt(3)),
        # The semicircle law: x·√(1 − x²) + asin x = 0.95·π/2 at x = 0.8783, and σ = 1/2.
        ((0, 1, 0), 0.95, 1.757),
    ],
)
def test_coverage_factors_of_the_pure_laws(parts, probability, factor):
    found = coverage_factor(probability, *np.array(parts, dtype=float)[:, None])
    assert found == pytest.approx(factor, abs=0.005)


def test_a_null_has_a_lower_bound_and_no_upper_one():
    budget = propagate(correction.from_rotation(*rotation(60.0), GOOD), 0.003, np.zeros(31), 0.95)
    assert np.isnan(budget.minus_db).all()
    # The true leakage may be larger than 0.001 by nearly the whole 0.92 × 0.003.
    assert 60.0 - budget.plus_db == pytest.approx(-20 * np.log10(0.001 + 0.92 * 0.003), abs=1.0)
