"""A fixture: one two-port for each port of the device, and taking it off a whole matrix."""

from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import Complex, Real, Wave


@dataclass(frozen=True, eq=False)
class Arm:
    """One file of a fixture. `s` is frequencies × 2 × 2, and its port 2 meets the device."""

    name: str
    frequency_hz: Real
    s: Complex

    def on(self, frequency_hz: Real) -> Complex:
        """A transmission turns quickly, so it is interpolated in size and phase."""

        def at(values: Wave) -> Complex:
            return np.asarray(np.interp(frequency_hz, self.frequency_hz, values))

        s = np.empty((len(frequency_hz), 2, 2), dtype=complex)
        for i, j in np.ndindex(2, 2):
            own = self.s[:, i, j]
            s[:, i, j] = (
                at(own) if i == j else at(abs(own)) * np.exp(1j * at(np.unwrap(np.angle(own))))
            )
        return s


@dataclass(frozen=True, eq=False)
class Fixture:
    """`arms` are in the order of the device's ports.

    The errors are those of the files: rms of each reflection, and of each arm's loss.
    """

    arms: tuple[Arm, ...]
    reflection_error: float
    loss_error_db: float

    @property
    def band_hz(self) -> tuple[float, float]:
        """What all the files cover."""
        starts, stops = zip(*(arm.frequency_hz[[0, -1]] for arm in self.arms), strict=True)
        return float(max(starts)), float(min(stops))

    def on(self, frequency_hz: Real) -> Complex:
        """Frequencies × ports × 2 × 2."""
        return np.stack([arm.on(frequency_hz) for arm in self.arms], axis=1)


def deembedded(outer: Complex, arms: Complex) -> Complex:
    """The device's matrices, from those at the outer planes of `Fixture.on`.

    Outside M = F11 + F12·X·F21, where X = D·(1 − F22·D)⁻¹ and each F is diagonal.
    """
    one = np.eye(outer.shape[1])
    x = (outer - arms[..., 0, 0, None] * one) / (arms[..., 0, 1, None] * arms[:, None, :, 1, 0])
    return np.asarray(np.linalg.solve(one + x * arms[:, None, :, 1, 1], x))
