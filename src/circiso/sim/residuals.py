"""What a calibration leaves of the analyser's systematic errors. None, unless asked for."""

import numpy as np

from circiso.core.arrays import Complex, Real
from circiso.specs.bench import Bench


class Residuals:
    """Drawn evenly from within the bounds, and smooth over frequency."""

    def __init__(self, bench: Bench) -> None:
        simulation = bench.simulation
        chance = np.random.default_rng([simulation.seed, 1])
        self._error, directivity = simulation.error, simulation.directivity
        if simulation.imperfect:
            self._error = self._error or bench.analyser.error
            directivity = directivity or bench.analyser.directivity
        self._directivity = directivity * np.sqrt(chance.random(2))
        # For the level, the phase and the directivity of each of the four parameters.
        self._turns = chance.random((3, 2, 2))
        self._delay_s = chance.uniform(0.1e-9, 0.5e-9, (3, 2, 2))

    def applied(self, frequency_hz: Real, s: Complex) -> Complex:
        if self._error is None and not self._directivity.any():
            return s
        turns = self._turns[:, None] + frequency_hz[:, None, None] * self._delay_s[:, None]
        if self._error is not None:
            # A triangle wave spends equal time at every value from −1 to 1.
            level, phase = 4.0 * np.abs(turns[:2] % 1.0 - 0.5) - 1.0
            reading_db = -20.0 * np.log10(np.maximum(np.abs(s), 1e-5))
            bound_db = self._error.offset_db + self._error.slope * reading_db
            s = s * 10.0 ** ((level + 1j * phase) * bound_db / 20.0)
        return np.asarray(s + np.diag(self._directivity) * np.exp(-2j * np.pi * turns[2]))
