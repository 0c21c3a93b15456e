"""Any estimate against any limits: the worst point, the guard band and the decision rule."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from circiso.core.arrays import Mask, Real, finite_or_none, real
from circiso.core.estimate import Decision, Estimate, Judgement, Part
from circiso.core.findings import Finding
from circiso.core.limits import Limit, bounds, within
from circiso.core.quantities import quantities
from circiso.core.result import (
    GuardBand,
    GuardPart,
    Outcome,
    Point,
    Term,
    Verdict,
    forced_verdict,
)


class _Held(NamedTuple):
    judgement: Judgement
    worst_hz: float
    guard_band: GuardBand | None = None


def judge(
    estimate: Estimate,
    limits: Sequence[Limit],
    band_hz: tuple[float, float] | None,
    decision: Decision,
    *,
    decides: bool = True,
) -> tuple[Outcome, list[Finding]]:
    """The outcome over the band, and the findings that explain its verdict.

    What the traces show overrules the decision rule: a fault is an error, whatever the numbers.
    """
    every_hz = estimate.frequency_hz
    inside = within(every_hz, *(band_hz or every_hz[[0, -1]]))
    frequency_hz, value = every_hz[inside], estimate.value[inside]
    held = _with_edges(estimate, frequency_hz, limits, decision)
    reasons: list[Finding] = []
    if estimate.stated is not None and forced_verdict(estimate.findings) is None:
        reasons = estimate.pair.about(estimate.stated.explain(held.judgement))
    forced = forced_verdict([*estimate.findings, *reasons]) if limits else None
    minus, plus = estimate.stated.error(frequency_hz, value) if estimate.stated else (None, None)
    nearest = int(np.abs(every_hz - held.worst_hz).argmin())
    outcome = Outcome(
        estimate.quantity,
        estimate.pair,
        estimate.basis,
        decides,
        forced or held.judgement.verdict,
        held.judgement.marginal and forced is None and estimate.admitted,
        _point(estimate, limits, held.worst_hz, nearest),
        frequency_hz,
        value,
        estimate.lower[inside],
        estimate.upper[inside],
        *bounds(limits, frequency_hz),
        budget=tuple(_term_at(term, nearest) for term in estimate.terms),
        guard_band=held.guard_band,
        error_minus=minus,
        error_plus=plus,
        flags=None if estimate.flags is None else estimate.flags[inside],
        extremes=None if estimate.extremes is None else estimate.extremes[:, inside],
    )
    return outcome, reasons


def _term_at(term: Term, index: int) -> Term:
    sigma = term.sigma if isinstance(term.sigma, float) else term.sigma[index]
    return Term(term.source, term.law, float(sigma), term.assumed)


def _point(estimate: Estimate, limits: Sequence[Limit], frequency_hz: float, nearest: int) -> Point:
    at_hz = real([frequency_hz])
    value = estimate.at(at_hz, estimate.value)
    errors = estimate.stated.error(at_hz, value) if estimate.stated else np.full((2, 1), np.nan)
    ends = estimate.at(at_hz, estimate.lower), estimate.at(at_hz, estimate.upper)
    sides = (*ends, *bounds(limits, at_hz), *errors)
    lower, upper, least, most, minus, plus = (finite_or_none(side[0]) for side in sides)
    flags = 0 if estimate.flags is None else int(estimate.flags[nearest])
    return Point(frequency_hz, float(value[0]), lower, upper, least, most, minus, plus, flags)


def _with_edges(
    estimate: Estimate, frequency_hz: Real, limits: Sequence[Limit], decision: Decision
) -> _Held:
    """A limit's edge that falls between two points counts where it changes the judgement."""
    every_hz = estimate.frequency_hz
    edges_hz = [
        edge_hz
        for limit in limits
        for edge_hz in limit.band_hz
        if every_hz[0] < edge_hz < every_hz[-1] and not within(every_hz, edge_hz, edge_hz).any()
    ]
    measured = _hold(estimate, frequency_hz, limits, decision)
    if not edges_hz:
        return measured
    whole = _hold(estimate, np.concatenate([frequency_hz, edges_hz]), limits, decision)
    one, other = measured.judgement, whole.judgement
    return measured if (one.verdict, one.marginal) == (other.verdict, other.marginal) else whole


def _hold(
    estimate: Estimate, frequency_hz: Real, limits: Sequence[Limit], decision: Decision
) -> _Held:
    value, both = estimate.at(frequency_hz, estimate.value), np.stack(bounds(limits, frequency_hz))
    # A point with a min and a max is held against each.
    side, index = np.nonzero(~np.isnan(both))
    if not index.size:
        poorest = (
            value.argmin() if quantities()[estimate.quantity].side == "min" else value.argmax()
        )
        return _Held(Judgement(None), float(frequency_hz[poorest]))
    frequency_hz, limit, is_min = frequency_hz[index], both[side, index], side == 0
    margin = np.where(is_min, 1.0, -1.0) * (value[index] - limit)
    parts = estimate.guard_band(frequency_hz, limit)
    minus, plus = _total(parts, "minus"), _total(parts, "plus")
    flattering = np.where(is_min, plus, minus)
    marginal = _is_inside(margin, is_min, minus, plus)
    counted = [np.where(p.counted, np.where(is_min, p.plus, p.minus), 0.0) for p in parts]
    uncovered = (margin >= 0.0) & (margin < sum(counted))
    if marginal and decision == "guarded":
        verdict = Verdict.INDETERMINATE
    elif (margin < 0.0).any():
        verdict = Verdict.FAIL
    else:
        verdict = Verdict.INDETERMINATE if uncovered.any() else Verdict.PASS
    # Each source that has at least its even share in what the margin fails to cover.
    share = margin / np.maximum(sum(each > 0.0 for each in counted), 1)
    withheld = {
        part.source: float(frequency_hz[where.argmax()])
        for part, own in zip(parts, counted, strict=True)
        if verdict is Verdict.INDETERMINATE and (where := uncovered & (own > share)).any()
    }
    worst = int(margin.argmin())
    # Where the guard band has no bound, the margin alone tells the points apart.
    at = worst if verdict is Verdict.FAIL else int((margin - np.minimum(flattering, 1e3)).argmin())
    guard_band = GuardBand(
        float(frequency_hz[at]),
        finite_or_none(minus[at]),
        finite_or_none(plus[at]),
        tuple(_part_at(part, at) for part in parts),
    )
    widened_by = None
    if marginal and not _is_inside(margin, is_min, parts[0].minus, parts[0].plus):
        point = worst if margin[worst] < 0.0 else at
        side_name = "plus" if is_min[point] == (margin[point] >= 0.0) else "minus"
        widened_by = max(parts[1:], key=lambda part: getattr(part, side_name)[point]).source
    judgement = Judgement(verdict, marginal, withheld, widened_by)
    return _Held(judgement, float(frequency_hz[worst]), guard_band)


def _is_inside(margin: Real, is_min: Mask, minus: Real, plus: Real) -> bool:
    """Whether a guard band of this size leaves it open which side of the limit the device is on."""
    # By this much a bad device can read good, and a good one bad.
    flattering, harming = np.where(is_min, plus, minus), np.where(is_min, minus, plus)
    return not ((margin < -harming).any() or (margin > flattering).all())


def _total(parts: list[Part], side: str) -> Real:
    random = sum(getattr(part, side) ** 2 for part in parts if part.random)
    return real(np.sqrt(random) + sum(getattr(part, side) for part in parts if not part.random))


def _part_at(part: Part, index: int) -> GuardPart:
    minus, plus = finite_or_none(part.minus[index]), finite_or_none(part.plus[index])
    counted = np.broadcast_to(part.counted, part.plus.shape)[index]
    return GuardPart(part.source, minus, plus, bool(counted))
