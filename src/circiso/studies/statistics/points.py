"""From the repeated results of one device to a study's readings.

A device is read at one point throughout: the pair and frequency where its mean margin is least.
The worst point of each run would wander from pair to pair, and hide a part of the scatter.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from circiso.core.arrays import Real, real
from circiso.core.result import Outcome
from circiso.studies.statistics.comparison import Error

# Fewer points cannot tell noise from a smooth difference.
_MIN_POINTS = 31
_ORDER, _MIN_BENDS, _ALIKE_DB = 6, 3, 6.0

Pairs = Sequence[Outcome]


@dataclass(frozen=True)
class StudyPoint:
    """Where a device is read: the label of a pair, and a frequency."""

    label: str
    frequency_hz: float
    limit_db: float | None


def weakest_point(runs: Sequence[Pairs]) -> StudyPoint:
    """Of runs with the same pairs and frequencies."""
    found = []
    for pair in runs[0]:
        mean_db = _traces_db(runs, pair.pair.label, pair.frequency_hz).mean(axis=0)
        # A point without a limit comes after all that have one.
        margin_db = mean_db - np.nan_to_num(pair.min, nan=-1e3)
        at = int(np.nanargmin(margin_db))
        limit_db = None if np.isnan(pair.min[at]) else float(pair.min[at])
        point = StudyPoint(pair.pair.label, float(pair.frequency_hz[at]), limit_db)
        found.append((float(margin_db[at]), point))
    return min(found, key=lambda each: each[0])[1]


def reading_at(run: Pairs, point: StudyPoint) -> tuple[float, Error]:
    """The isolation that decides, and its stated error."""
    pair = _pair(run, point.label)
    assert pair.error_minus is not None
    assert pair.error_plus is not None
    value_db, minus_db, plus_db = (
        float(np.interp(point.frequency_hz, pair.frequency_hz, values))
        for values in (pair.value, pair.error_minus, pair.error_plus)
    )
    return value_db, (_bounded(minus_db), _bounded(plus_db))


def error_at_limit(runs: Sequence[Pairs]) -> Error | None:
    """The method's own error for a device at its limit: the largest of all pairs and runs."""
    own = [pair.guard_band.parts[0] for run in runs for pair in run if pair.guard_band is not None]
    if not own:
        return None
    return max(_bounded(p.minus) for p in own), max(_bounded(p.plus) for p in own)


def noise_db(runs: Sequence[Pairs], point: StudyPoint) -> float | None:
    """The instrument's share of the scatter at the point's level; None if it cannot be told.

    Its noise is new at each frequency, while a joint moves the whole trace smoothly. Differences
    of a high order keep white noise, at a known scale, and lose what is smooth.
    """
    frequency_hz = _pair(runs[0], point.label).frequency_hz
    if len(frequency_hz) < _MIN_POINTS or len(runs) < 2:
        return None
    traces_db = _traces_db(runs, point.label, frequency_hz)
    level_db = traces_db.mean(axis=0)
    # Towards a null a joint moves the decibels sharply, which would pass for noise.
    alike = np.abs(level_db - np.interp(point.frequency_hz, frequency_hz, level_db)) <= _ALIKE_DB
    usable = sliding_window_view(alike, _ORDER + 1).all(axis=1)
    if usable.sum() < _MIN_BENDS:
        return None
    bends = np.diff(traces_db, _ORDER, axis=1)[:, usable]
    return math.sqrt(float(bends.var(axis=0, ddof=1).mean()) / math.comb(2 * _ORDER, _ORDER))


def _pair(run: Pairs, label: str) -> Outcome:
    return next(each for each in run if each.pair.label == label)


def _traces_db(runs: Sequence[Pairs], label: str, frequency_hz: Real) -> Real:
    pairs = (_pair(run, label) for run in runs)
    return real([np.interp(frequency_hz, p.frequency_hz, p.value) for p in pairs])


def _bounded(error_db: float | None) -> float:
    return math.inf if error_db is None or math.isnan(error_db) else error_db
