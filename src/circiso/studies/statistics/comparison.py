"""The same devices by two methods or on two benches: differences and normalised errors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import real
from circiso.core.uncertainty.distributions import f_tail
from circiso.studies.statistics.gauge import around
from circiso.studies.statistics.variance import Estimate

# The (minus, plus) bounds of measured less true, at P = 0.95. Infinity is a side with no bound.
Error = tuple[float, float]

# About four standard deviations.
_SURELY_BEYOND = 2.0


@dataclass(frozen=True)
class Compared:
    """One device's mean by each side, with its error."""

    first_db: float
    second_db: float
    first_error_db: Error
    second_error_db: Error

    @property
    def difference_db(self) -> float:
        return self.second_db - self.first_db

    @property
    def en(self) -> float | None:
        """With the higher reading's upper bound and the lower one's lower; None if unbounded."""
        higher = self.difference_db > 0.0
        allowed_db = math.hypot(self.second_error_db[higher], self.first_error_db[not higher])
        return self.difference_db / allowed_db if 0.0 < allowed_db < math.inf else None


@dataclass(frozen=True)
class Comparison:
    """Second less first, in dB. `spread` is where the next device's difference will lie."""

    devices: tuple[Compared, ...]
    mean: Estimate
    deviation_db: float
    spread: Estimate

    @property
    def beyond(self) -> int:
        """How many devices have |E_n| above 1."""
        return sum(abs(each.en or 0.0) > 1.0 for each in self.devices)

    @property
    def agrees(self) -> bool:
        """Errors at P = 0.95 allow one device in twenty beyond them."""
        return self.beyond <= len(self.devices) // 20

    @property
    def disagrees(self) -> bool:
        """Whether chance cannot explain how many devices are beyond their errors, or how far."""
        count, beyond = len(self.devices), self.beyond
        # The binomial law's tail, by its tie to Fisher's.
        odds = 19.0 * beyond / (count - beyond + 1)
        chance = f_tail(odds, 2.0 * (count - beyond + 1), 2.0 * beyond) if beyond else 1.0
        return chance < 0.05 or any(abs(each.en or 0.0) > _SURELY_BEYOND for each in self.devices)


def compare(devices: Sequence[Compared]) -> Comparison:
    """Of at least two devices."""
    differences_db, count = real([each.difference_db for each in devices]), len(devices)
    mean_db, sigma_db = float(differences_db.mean()), float(np.std(differences_db, ddof=1))
    return Comparison(
        tuple(devices),
        around(mean_db, sigma_db / math.sqrt(count), count - 1),
        sigma_db,
        around(mean_db, sigma_db * math.sqrt(1.0 + 1.0 / count), count - 1),
    )
