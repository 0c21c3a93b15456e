"""What a calibration leaves of the analyser's systematic errors. None, unless asked for."""

import numpy as np

from circiso.core.arrays import Complex, Real
from circiso.sim.physics.device import mismatched
from circiso.specs.bench import Bench


class Residuals:
    """Drawn evenly from within the bounds, and smooth over frequency."""

    def __init__(self, bench: Bench) -> None:
        simulation, analyser = bench.simulation, bench.analyser
        chance = np.random.default_rng([simulation.seed, 1])
        self._error, directivity, match = simulation.error, simulation.directivity, 0.0
        if simulation.imperfect:
            self._error = self._error or analyser.error
            directivity = directivity or analyser.directivity
            match = directivity if analyser.port_match is None else analyser.port_match
        n = max(len(analyser.ports), 3)
        self._directivity = directivity * np.sqrt(chance.random(n))
        self._match = match * analyser.is_vector * np.sqrt(chance.random(n))
        # For the level, the phase, the directivity and the match, of each parameter.
        self._turns = chance.random((4, n, n))
        self._delay_s = chance.uniform(0.1e-9, 0.5e-9, (4, n, n))
        self._kept: tuple[object, tuple[Complex, Complex, Complex]] | None = None

    def applied(self, frequency_hz: Real, s: Complex) -> Complex:
        """The readings of these two-ports or three-ports."""
        if self._error is None and not self._directivity.any():
            return s
        key = frequency_hz.tobytes(), s.shape[1]
        if self._kept is None or self._kept[0] != key:
            self._kept = key, self._terms(frequency_hz, s.shape[1])
        match, share, stray = self._kept[1]
        if self._match.any():
            s = mismatched(s, match)
        if self._error is not None:
            reading_db = -20.0 * np.log10(np.maximum(np.abs(s), 1e-5))
            bound_db = self._error.offset_db + self._error.slope * reading_db
            s = s * np.exp(share * (bound_db * np.log(10.0) / 20.0))
        return np.asarray(s + stray)

    def _terms(self, frequency_hz: Real, n: int) -> tuple[Complex, Complex, Complex]:
        """The ports' match, the share of its bound that the error has, and the directivity."""
        delay_s = self._delay_s[:, None, :n, :n]
        turns = self._turns[:, None, :n, :n] + frequency_hz[:, None, None] * delay_s
        stray, echo = np.exp(-2j * np.pi * turns[2:])
        # A triangle wave spends equal time at every value from −1 to 1.
        level, phase = 4.0 * np.abs(turns[:2] % 1.0 - 0.5) - 1.0
        match = self._match[:n] * echo.diagonal(axis1=1, axis2=2)
        return match, level + 1j * phase, np.diag(self._directivity[:n]) * stray
