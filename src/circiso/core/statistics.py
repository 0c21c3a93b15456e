"""Process capability and the individuals chart, for margins in the order of measurement."""

import math
from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import Mask, Real, real

_D2 = 1.128  # the mean range of two normal values, in standard deviations
_Z95 = 1.959964
_NO_SPREAD_DB = 1e-9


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

    def beyond_control(self, margin_db: Real) -> Mask:
        low_db, high_db = (
            self.lower_control_db - _NO_SPREAD_DB,
            self.upper_control_db + _NO_SPREAD_DB,
        )
        return np.asarray((margin_db < low_db) | (margin_db > high_db))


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
    if sigma_db < _NO_SPREAD_DB:
        return None
    value = mean_db / (3.0 * sigma_db)
    half_width = _Z95 * math.sqrt(1.0 / (9.0 * count) + value**2 / (2.0 * freedom))
    return Index(value, value - half_width, value + half_width)


def histogram_of(margin_db: Real) -> tuple[np.ndarray, Real]:
    """The counts and the edges of their bins, for every front."""
    edges_db = histogram_edges_db(margin_db)
    return np.histogram(margin_db, edges_db)[0], edges_db


def histogram_edges_db(margin_db: Real) -> Real:
    """Round bins, one edge of which is zero, so that no bar mixes good devices with bad."""
    least_db = max(float(np.ptp(margin_db)) / min(math.sqrt(len(margin_db)) + 6.0, 30.0), 0.001)
    decade_db = 10.0 ** math.floor(math.log10(least_db))
    width_db = next(decade_db * k for k in (1, 2, 5, 10) if decade_db * k >= least_db)
    first, last = (math.floor(end / width_db) for end in (margin_db.min(), margin_db.max()))
    edges_db = real(np.arange(first, last + 2) * width_db)
    # Rounding must not leave an end outside.
    edges_db[[0, -1]] = min(edges_db[0], margin_db.min()), max(edges_db[-1], margin_db.max())
    return edges_db
