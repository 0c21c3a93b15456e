"""Process capability and the individuals chart, for margins in the order of measurement."""

import math
from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import Real

_D2 = 1.128  # the mean range of two normal values, in standard deviations
_Z95 = 1.959964


@dataclass(frozen=True)
class Index:
    """A one-sided capability index with its 95 % confidence interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Capability:
    """`cpk` uses the moving range, `ppk` the overall spread; None without any spread."""

    count: int
    mean_db: float
    deviation_db: float
    lower_control_db: float
    upper_control_db: float
    cpk: Index | None
    ppk: Index | None


def capability(margin_db: Real) -> Capability | None:
    """Against a lower limit of zero margin. None for fewer than two devices."""
    count = len(margin_db)
    if count < 2:
        return None
    mean_db, overall_db = float(margin_db.mean()), float(margin_db.std(ddof=1))
    within_db = float(np.abs(np.diff(margin_db)).mean()) / _D2
    return Capability(
        count,
        mean_db,
        overall_db,
        mean_db - 3.0 * within_db,
        mean_db + 3.0 * within_db,
        # Neighbouring ranges overlap, which leaves about 0.62 degrees of freedom to each.
        cpk=_index(mean_db, within_db, count, 0.62 * (count - 1)),
        ppk=_index(mean_db, overall_db, count, count - 1),
    )


def _index(mean_db: float, sigma_db: float, count: int, freedom: float) -> Index | None:
    """Bissell's normal approximation."""
    if sigma_db < 1e-9:
        return None
    value = mean_db / (3.0 * sigma_db)
    half_width = _Z95 * math.sqrt(1.0 / (9.0 * count) + value**2 / (2.0 * freedom))
    return Index(value, value - half_width, value + half_width)
