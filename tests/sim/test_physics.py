import numpy as np
import pytest
import skrf

from circiso.sim.physics import device
from circiso.sim.physics.residuals import Residuals
from circiso.specs.bench import Bench
from tests.support import BENCH

FREQUENCY_HZ = np.linspace(8.5e9, 11.5e9, 21)


def junction(seed=0, isolation_db=22.0):
    chance = np.random.default_rng(seed)
    return device.y_junction((8.5e9, 11.5e9), isolation_db, chance)(FREQUENCY_HZ)


@pytest.mark.parametrize("seed", range(5))
def test_the_junction_is_passive_circulates_and_has_its_isolation_at_the_edges(seed):
    s = junction(seed)
    assert np.linalg.svd(s, compute_uv=False).max() < 1.0
    assert np.abs(s[:, [1, 2, 0], [0, 1, 2]]).min() > 0.95
    assert -20 * np.log10(np.abs(s[:, 0, 1]).max()) == pytest.approx(22.0, abs=1.5)


def test_the_loaded_two_port_is_that_of_scikit_rf():
    s, gamma = junction(), 0.3 * np.exp(1j * np.arange(21))
    frequency = skrf.Frequency.from_f(FREQUENCY_HZ, unit="Hz")
    load = skrf.Network(frequency=frequency, s=gamma)
    expected = skrf.network.connect(skrf.Network(frequency=frequency, s=s), 1, load, 0).s
    assert device.terminated(s, 1, 3, gamma) == pytest.approx(expected)


def residuals(simulation):
    return Residuals(Bench.model_validate(BENCH | {"simulation": simulation}))


def test_the_analysers_errors_are_off_by_default_and_otherwise_within_their_bounds():
    s = np.full((21, 2, 2), 0.1 + 0j)
    assert (residuals({}).applied(FREQUENCY_HZ, s) == s).all()
    bounds = {"error": {"offset": 0.1, "slope": 0.01}}
    read = residuals(bounds).applied(FREQUENCY_HZ, s)
    assert 0.2 < np.abs(20 * np.log10(np.abs(read / s))).max() <= 0.3
    read = residuals({"directivity": "40 dB"}).applied(FREQUENCY_HZ, s)
    assert 0 < np.abs(read - s).max() <= 0.01
    assert (read[:, 1, 0] == 0.1).all()
