"""A fixture as it really is: its files, and on an ordinary bench their errors."""

import numpy as np

from circiso.core.arrays import Complex, Real
from circiso.core.fixture import Fixture
from circiso.specs.sections.simulation import Simulation


class TrueFixture:
    """Each error is drawn once, with the rms that the bench file states, and turns slowly."""

    def __init__(self, fixture: Fixture, simulation: Simulation) -> None:
        self._fixture, count = fixture, len(fixture.arms)
        chance, scale = np.random.default_rng([simulation.seed, 5]), float(simulation.imperfect)
        parts = chance.standard_normal((count, 2)) @ np.array([1.0, 1j]) / np.sqrt(2.0)
        self._reflection = scale * fixture.reflection_error * parts
        self._delay_s = chance.uniform(0.02e-9, 0.2e-9, count)
        self._gain = 10.0 ** (scale * chance.normal(0.0, fixture.loss_error_db, count) / 20.0)

    def arms(self, frequency_hz: Real) -> Complex:
        """Frequencies × ports × 2 × 2. The error is a small step where each meets the device."""
        s = self._fixture.on(frequency_hz)
        step = self._reflection * np.exp(-2j * np.pi * frequency_hz[:, None] * self._delay_s)
        s[..., 0, 1] *= self._gain
        s[..., 1, 0] *= self._gain
        s[..., 0, 0] -= step.conj() * s[..., 0, 1] * s[..., 1, 0]
        s[..., 1, 1] += step
        return s
