"""What known pieces show of a calibration, and the most that a sound bench may show.

To first order a load reads D + Γ, a short is off in size by D, Ms and Tr, and a through reflects
D + Ml and is off by Tt. Each allowance adds the bench's stated bounds, the piece's own, and a
margin for its joints and for noise.
"""

from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import Complex, Real, real, to_amplitude, to_attenuation_db, to_gamma
from circiso.core.positions import lagging, load_phase_rad
from circiso.core.uncertainty.annex_a import ErrorSources
from circiso.core.uncertainty.propagation import DB_PER_NEPER

# A joint reflects more than this many times its rms once in 20. One that does is made again.
_JOINT = 1.75
_SHORT_LOSS_DB = 0.1
_ATTENUATOR_GAMMA = to_gamma(1.1)
# No pad is perfect, whatever the bench file says.
_LEAST_PAD = to_gamma(1.005)
# The share of the rotating wave that an uneven short or an off-size guide leaves in the centre.
_UNEVEN = 0.03


def circle(
    readings: Complex, position_mm: Real, frequency_hz: Real, cutoff_hz: float
) -> tuple[Complex, Real]:
    """The centre and the radius of a sliding load's readings, which are positions × frequencies."""
    turn = lagging(load_phase_rad(position_mm, frequency_hz, cutoff_hz))
    swing = turn - turn.mean(axis=0)
    rotating = (readings * swing.conj()).sum(axis=0) / (np.abs(swing) ** 2).sum(axis=0)
    return readings.mean(axis=0) - rotating * turn.mean(axis=0), real(np.abs(rotating))


@dataclass(frozen=True)
class Allowances:
    """`loss_error_db` is that of the adapters and switches whose loss is subtracted."""

    sources: ErrorSources
    points: int
    vector: bool
    loss_error_db: float = 0.0

    def fixed_load(self, gamma: float) -> float:
        """Of the size of a fixed load's reading."""
        return self._stray + self._read_high(gamma) + self._joints(1)

    def sliding_load(self, gamma: float, pad_gamma: float) -> float:
        """Of the centre of a sliding load's circle."""
        return self._stray + self._in_centre(gamma, pad_gamma) + self._joints(1)

    def short(self) -> float:
        """Of how far the size of a short's reading is from 1. Its wave passes the joint twice."""
        level_db = self._level_db(0.0) + _SHORT_LOSS_DB
        return self._stray + self._match + float(to_amplitude(-level_db)) - 1.0 + self._joints(2)

    def load_match(self, sliding: tuple[float, float] | None) -> float:
        """Of a through's reflection. With the `sliding` load's Γ and pad, less the directivity."""
        if sliding is None:
            return self._stray + self._read_high(self._match) + self._joints(2)
        return self._in_centre(*sliding) + self._read_high(self._match) + self._joints(3)

    def transmission_db(self, loss_db: float, error_db: float, *, attenuator: bool) -> float:
        """Of how far a through or an attenuator reads from its loss, which has this error."""
        sources = self.sources
        source = detector = self._match + self._joints(1)
        if not self.vector:
            source = sources.coupler_gamma + sources.adapter_gamma
            detector = sources.detector_gamma + sources.outside_gamma
        echo = source * detector + (_ATTENUATOR_GAMMA * (source + detector) if attenuator else 0.0)
        return self._level_db(loss_db) + float(np.hypot(error_db, DB_PER_NEPER * echo))

    @property
    def _stray(self) -> float:
        return self.sources.directivity + self.sources.outside_gamma

    @property
    def _match(self) -> float:
        return self.sources.port_match + self.sources.outside_gamma

    def _joints(self, count: int) -> float:
        return float(_JOINT * self.sources.flange_gamma * np.sqrt(count))

    def _in_centre(self, gamma: float, pad_gamma: float) -> float:
        return self._read_high(gamma) * (max(pad_gamma, _LEAST_PAD) / gamma + _UNEVEN)

    def _read_high(self, gamma: float) -> float:
        return gamma * float(to_amplitude(-self._level_db(float(to_attenuation_db(gamma)))))

    def _level_db(self, loss_db: float) -> float:
        """The analyser's error, with the largest noise that so many points are likely to have."""
        sources = self.sources
        noise_db = sources.noise_db * (np.sqrt(2.0 * np.log(self.points)) + 0.5)
        # A scalar reading is the ratio of two sweeps.
        noise_db *= 1.0 if self.vector else np.sqrt(2.0)
        error_db = sources.analyser_error_db(loss_db + sources.adapter_loss_db)
        return float(error_db + noise_db + self.loss_error_db)
