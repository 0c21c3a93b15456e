"""A trace against its limits: the worst point and the decision rule."""

from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import Mask, Real, real
from circiso.core.conditions import Conditions, within
from circiso.core.result import Verdict


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict | None
    marginal: bool
    frequency_hz: float
    isolation_db: float


def judge(
    frequency_hz: Real,
    isolation_db: Real,
    in_band: Mask,
    conditions: Conditions,
    zone_db: tuple[Real, Real] | None = None,
) -> Judgement:
    """Judge the points in band, and each limit's edges where they fall between two points.

    `zone_db` is the (minus, plus) error at each point; by default Annex A's, at the limit.
    """
    edges_hz = real(
        [
            edge_hz
            for limit in conditions.limits
            for edge_hz in (limit.start_hz, limit.stop_hz)
            if frequency_hz[0] < edge_hz < frequency_hz[-1]
            and not within(frequency_hz, edge_hz, edge_hz).any()
        ]
    )

    def at(points_hz: Real) -> Judgement:
        zone = None
        if zone_db is not None:
            minus_db, plus_db = (np.interp(points_hz, frequency_hz, side) for side in zone_db)
            zone = real(minus_db), real(plus_db)
        values_db = real(np.interp(points_hz, frequency_hz, isolation_db))
        return _judge_points(points_hz, values_db, conditions, zone)

    measured = at(frequency_hz[in_band])
    if not edges_hz.size:
        return measured
    with_edges = at(np.concatenate([frequency_hz[in_band], edges_hz]))
    agree = (with_edges.verdict, with_edges.marginal) == (measured.verdict, measured.marginal)
    return measured if agree else with_edges


def _judge_points(
    frequency_hz: Real,
    isolation_db: Real,
    conditions: Conditions,
    zone_db: tuple[Real, Real] | None,
) -> Judgement:
    limit_db = conditions.limit_db(frequency_hz)
    margin_db = isolation_db - limit_db
    limited = ~np.isnan(limit_db)
    if not limited.any():
        lowest = isolation_db.argmin()
        return Judgement(None, False, float(frequency_hz[lowest]), float(isolation_db[lowest]))
    if zone_db is None:
        levels_db, level = np.unique(limit_db[limited], return_inverse=True)
        minus_db, plus_db = (side[level] for side in conditions.error_db(levels_db))
    else:
        minus_db, plus_db = (side[limited] for side in zone_db)
    worst = np.nanargmin(margin_db)
    # Written so that an error that does not exist leaves the point in doubt.
    surely_fails = (margin_db[limited] < -minus_db).any()
    surely_passes = (margin_db[limited] > plus_db).all()
    marginal = not (surely_fails or surely_passes)
    verdict = Verdict.PASS if margin_db[worst] >= 0.0 else Verdict.FAIL
    if marginal and conditions.decision == "guarded":
        verdict = Verdict.INDETERMINATE
    return Judgement(verdict, marginal, float(frequency_hz[worst]), float(isolation_db[worst]))
