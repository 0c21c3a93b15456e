"""A load whose reflection has been measured, as a function of frequency and position."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from circiso.core.arrays import Complex, Real, real
from circiso.core.positions import lagging, load_phase_rad


@dataclass(frozen=True, eq=False)
class KnownLoad:
    """`terms` has one row, Γ, for a fixed load, and the four of `_basis` for a sliding one.

    `sigma` is the standard uncertainty of either part of Γ from repeatability and the model.
    It has `freedom` degrees of freedom, or with None is taken as known.
    `directivity` bounds the modulus of the error that the analyser added to every reading.
    """

    measured_at: datetime
    frequency_hz: Real
    terms: Complex
    sigma: Real
    directivity: float
    cutoff_hz: float = 0.0
    # +1 if the phase lags as the position grows.
    direction: int = 1
    middle_mm: float = 0.0
    freedom: int | None = None

    def on(self, frequency_hz: Real) -> "KnownLoad":
        """At other frequencies, with the error of interpolating, or of leaving its band, added."""
        known_hz = self.frequency_hz
        if known_hz.shape == frequency_hz.shape and np.allclose(known_hz, frequency_hz, 1e-9):
            return self
        # A chord leaves its arc by up to an eighth of the second difference.
        bend = np.abs(np.diff(self.terms[:2], 2)).sum(axis=0) / 8.0
        sigma = np.hypot(self.sigma, np.pad(bend, 1, mode="edge"))
        # A file's first point beyond a band's edge takes the edge's reflection.
        slope = (np.abs(np.diff(self.terms[:2])).sum(axis=0) / np.diff(known_hz)).max()
        beyond_hz = np.abs(frequency_hz - np.clip(frequency_hz, known_hz[0], known_hz[-1]))
        return replace(
            self,
            frequency_hz=frequency_hz,
            terms=np.stack([np.interp(frequency_hz, known_hz, row) for row in self.terms]),
            sigma=real(np.hypot(np.interp(frequency_hz, known_hz, sigma), slope * beyond_hz)),
        )

    def gamma(self, position_mm: Real | None = None) -> Complex:
        """One row for each position; a fixed load has one row."""
        if position_mm is None:
            return self.terms[:1]
        offset_mm, turn = self._turn(position_mm)
        fixed, rotating, taper, echo = self.terms
        return np.asarray(fixed + turn * (rotating + taper * offset_mm + echo * turn))

    def fitted(self, position_mm: Real, gamma: Complex) -> "KnownLoad":
        """With the terms and direction that best give these readings, positions × frequencies."""
        middle_mm = float(position_mm.mean())
        fits = []
        for direction in (1, -1):
            trial = replace(self, direction=direction, middle_mm=middle_mm)
            terms = np.linalg.pinv(trial._basis(position_mm)) @ gamma.T[:, :, None]
            fits.append(replace(trial, terms=terms[:, :, 0].T))
        return min(fits, key=lambda fit: float(np.abs(fit.gamma(position_mm) - gamma).sum()))

    def _turn(self, position_mm: Real) -> tuple[Real, Complex]:
        offset_mm = position_mm - self.middle_mm
        phase_rad = self.direction * load_phase_rad(offset_mm, self.frequency_hz, self.cutoff_hz)
        return offset_mm[:, None], lagging(phase_rad)

    def _basis(self, position_mm: Real) -> Complex:
        """The pad, the short, its change along the line (loss, a guide a little off size), and
        the wave that the pad sends back to the short. Frequencies × positions × 4."""
        offset_mm, turn = self._turn(position_mm)
        return np.stack([np.ones_like(turn), turn, offset_mm * turn, turn**2]).transpose(2, 1, 0)
