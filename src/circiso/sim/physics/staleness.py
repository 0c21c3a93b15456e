"""How a bench moves away from its calibration, and the pieces that show it."""

from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import Complex, Real
from circiso.sim.physics.device import mismatched
from circiso.specs.bench import Bench


@dataclass(frozen=True)
class Staleness:
    """Each port gains a stray wave and a match of these sizes, and a path up to `loss_db`.

    A scalar bench has no phases: every reading in dB is longer by the share `scale`.
    """

    directivity: float = 0.0
    match: float = 0.0
    loss_db: float = 0.0
    scale: float = 0.0
    seed: int = 0

    @classmethod
    def of(cls, bench: Bench) -> "Staleness":
        """The fault `stale_calibration`: well beyond what the bench file states."""
        analyser, seed = bench.analyser, bench.simulation.seed
        if not analyser.is_vector:
            return cls(scale=0.12 + 2.0 * analyser.error.slope + analyser.error.offset_db / 20.0)
        outside = sum((v - 1.0) / (v + 1.0) for path in bench.paths if (v := path.vswr))
        directivity = 0.05 + 2.0 * analyser.directivity + 1.5 * outside
        return cls(directivity, 0.06, 0.4, seed=seed)

    def applied(self, frequency_hz: Real, s: Complex) -> Complex:
        """The readings of these matrices, by the exact error model."""
        n = s.shape[1]
        chance = np.random.default_rng([self.seed, 5])
        turns, delay_s = chance.random((3, 1, 4)), chance.uniform(0.2e-9, 1.5e-9, (3, 1, 4))
        stray, echo, ripple = np.exp(-2j * np.pi * (turns + frequency_hz[:, None] * delay_s))[
            ..., :n
        ]
        # Each cable has half of a path's loss, which ripples between a half and the whole.
        cable = 10.0 ** (-self.loss_db * (0.75 + 0.25 * ripple.real) / 40.0)
        s = mismatched(s, self.match * echo) * cable[:, :, None] * cable[:, None, :]
        s = s + self.directivity * stray[:, :, None] * np.eye(n)
        return np.asarray(s * np.maximum(np.abs(s), 1e-9) ** self.scale)
