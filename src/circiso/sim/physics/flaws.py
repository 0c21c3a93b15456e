"""What sets an ordinary bench apart from an ideal one, drawn from the seed."""

import numpy as np

from circiso.core.arrays import Complex, Real
from circiso.sim.physics.device import mismatched
from circiso.specs.bench import Bench

# Far above its band a circulator hardly isolates.
_HARMONIC_LOSS_DB = 5.0, 15.0
# That of A.2.5, for adapters whose VSWR the bench file does not give.
_ADAPTER_GAMMA = 0.13


class Flaws:
    """The joints of any bench, and the mismatch and harmonics of a scalar one."""

    def __init__(self, bench: Bench, joints: int = 3) -> None:
        self._chance = chance = np.random.default_rng([bench.simulation.seed, 3])
        self._scalar = not bench.analyser.is_vector
        vswr = bench.adapters.vswr
        adapter = _ADAPTER_GAMMA if vswr is None else (vswr - 1.0) / (vswr + 1.0)
        sizes = np.array([bench.analyser.coupler_gamma, adapter, bench.analyser.detector_gamma])
        self._mismatch = sizes * np.exp(2j * np.pi * chance.random(3))
        self._delay_s = chance.uniform(0.3e-9, 1.5e-9, 3)
        self._flange_gamma = bench.adapters.flange_gamma
        self._flanges = np.zeros(joints, dtype=complex)
        self._harmonic_dbc = _HARMONIC_LOSS_DB[0] - bench.analyser.least_harmonics_db
        self._harmonic_loss_db = chance.uniform(*_HARMONIC_LOSS_DB)

    def reconnect(self, route: str | None) -> None:
        """Undo and tighten the joints: the source's, the detector's and each load's.

        A switch matrix undoes none, so each `route` to a device has the same joints every time.
        """
        chance = self._chance if route is None else np.random.default_rng(list(route.encode()))
        parts = chance.standard_normal((len(self._flanges), 2)) * self._flange_gamma / np.sqrt(2.0)
        self._flanges = parts @ np.array([1.0, 1j])

    @property
    def load_flanges(self) -> Complex:
        return self._flanges[2:]

    def seen(self, frequency_hz: Real, s: Complex, through: bool) -> Complex:
        """Two-ports as the analyser meets them. A scalar one gets the size of S21 alone right."""
        flanges = self._flanges[: s.shape[1]]
        s = mismatched(s, flanges) + np.diag(flanges)
        if not self._scalar:
            return np.asarray(s)
        waves = self._mismatch * np.exp(-2j * np.pi * frequency_hz[:, None] * self._delay_s)
        source, detector = waves[:, 0] + waves[:, 1], waves[:, 2]
        echo = (1.0 - s[:, 0, 0] * source) * (1.0 - s[:, 1, 1] * detector)
        wave = s[:, 1, 0] / (echo - s[:, 0, 1] * s[:, 1, 0] * source * detector)
        # The detector is broadband, so it adds the harmonic's power, if anything is connected.
        level_db = self._harmonic_dbc - (0.0 if through else self._harmonic_loss_db)
        reach = np.maximum(np.abs(s[:, 0, 1]), np.abs(s[:, 1, 0]))
        s[:, 1, 0] = np.hypot(np.abs(wave), reach * 10.0 ** (level_db / 20.0))
        return np.asarray(s)
