"""A trace against its limits: the worst point, the zone of doubt and the decision rule."""

from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import Mask, Real, finite_or_none, real
from circiso.core.conditions import within
from circiso.core.doubt import Account, Part, total_db
from circiso.core.result import Doubt, Verdict, Zone


@dataclass(frozen=True)
class Judgement:
    """The verdict on one trace, and its worst point.

    `withheld` has the counted sources that keep a reading above its limit from passing, each
    with a frequency at which it does.
    """

    verdict: Verdict | None
    marginal: bool
    frequency_hz: float
    isolation_db: float
    zone: Zone | None = None
    withheld: tuple[tuple[str, float], ...] = ()


def judge(isolation_db: Real, in_band: Mask, account: Account) -> Judgement:
    """Judge the points in band, and each limit's edges where they fall between two points."""
    frequency_hz = account.traces.frequency_hz
    edges_hz = real(
        [
            edge_hz
            for limit in account.conditions.limits
            for edge_hz in (limit.start_hz, limit.stop_hz)
            if frequency_hz[0] < edge_hz < frequency_hz[-1]
            and not within(frequency_hz, edge_hz, edge_hz).any()
        ]
    )

    def at(points_hz: Real) -> Judgement:
        values_db = real(np.interp(points_hz, frequency_hz, isolation_db))
        return _judge_points(points_hz, values_db, account)

    measured = at(frequency_hz[in_band])
    if not edges_hz.size:
        return measured
    with_edges = at(np.concatenate([frequency_hz[in_band], edges_hz]))
    agree = (with_edges.verdict, with_edges.marginal) == (measured.verdict, measured.marginal)
    return measured if agree else with_edges


def _judge_points(frequency_hz: Real, isolation_db: Real, account: Account) -> Judgement:
    limit_db = account.conditions.limit_db(frequency_hz)
    limited = ~np.isnan(limit_db)
    if not limited.any():
        lowest = isolation_db.argmin()
        return Judgement(None, False, float(frequency_hz[lowest]), float(isolation_db[lowest]))
    frequency_hz, isolation_db = frequency_hz[limited], isolation_db[limited]
    margin_db = isolation_db - limit_db[limited]
    parts = account.parts(frequency_hz, limit_db[limited])
    minus_db, plus_db = total_db(parts)
    marginal = not ((margin_db < -minus_db).any() or (margin_db > plus_db).all())
    counted_db = [np.where(part.counted, part.plus_db, 0.0) for part in parts]
    uncovered = (margin_db >= 0.0) & (margin_db < sum(counted_db))
    if marginal and account.conditions.decision == "guarded":
        verdict = Verdict.INDETERMINATE
    elif (margin_db < 0.0).any():
        verdict = Verdict.FAIL
    else:
        verdict = Verdict.INDETERMINATE if uncovered.any() else Verdict.PASS
    # Each source that has at least its even share in what the margin fails to cover.
    share_db = margin_db / np.maximum(sum(each > 0.0 for each in counted_db), 1)
    withheld = tuple(
        (part.source, float(frequency_hz[where.argmax()]))
        for part, own_db in zip(parts, counted_db, strict=True)
        if verdict is Verdict.INDETERMINATE and (where := uncovered & (own_db > share_db)).any()
    )
    worst = int(margin_db.argmin())
    # Where the zone has no bound, the margin alone tells the points apart.
    doubtful = int((margin_db - np.minimum(plus_db, 1e3)).argmin())
    doubtful = worst if verdict is Verdict.FAIL else doubtful
    zone = Zone(
        float(frequency_hz[doubtful]),
        finite_or_none(minus_db[doubtful]),
        finite_or_none(plus_db[doubtful]),
        tuple(_doubt(part, doubtful) for part in parts),
    )
    worst_hz, worst_db = float(frequency_hz[worst]), float(isolation_db[worst])
    return Judgement(verdict, marginal, worst_hz, worst_db, zone, withheld)


def _doubt(part: Part, index: int) -> Doubt:
    minus_db, plus_db = finite_or_none(part.minus_db[index]), finite_or_none(part.plus_db[index])
    counted = np.broadcast_to(part.counted, part.plus_db.shape)[index]
    return Doubt(part.source, minus_db, plus_db, bool(counted))
