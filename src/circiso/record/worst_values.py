"""A device's worst value against each of its limits."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from circiso.core.arrays import finite_or_none
from circiso.core.limits import Limit, within
from circiso.core.result import Outcome, OutcomeSummary, Point
from circiso.record.run import Run


def worst_values(run: Run) -> dict[Limit, OutcomeSummary | None]:
    """Over all the paths, states and temperatures that a limit holds for; None if unmeasured.

    An outcome's own worst point would not do: it speaks for only one of its limits.
    """
    found: dict[Limit, list[OutcomeSummary]] = {}
    applied: set[Limit] = set()
    for line in run.lines:
        limits = run.conditions.limits_of(line.quantity, line.pair)
        applied.update(limits)
        for limit in limits:
            points = [
                replace(p, min=limit.min, max=limit.max) for p in _points(line, limit, limits)
            ]
            if points:
                worst = min(points, key=lambda point: point.margin or 0.0)
                found.setdefault(limit, []).append(replace(line.summary(), worst=worst))
    values: dict[Limit, OutcomeSummary | None] = {
        limit: min(own, key=lambda each: each.worst.margin or 0.0) for limit, own in found.items()
    }
    return values | dict.fromkeys(each for each in run.conditions.limits if each not in applied)


def _points(line: Outcome, limit: Limit, limits: Sequence[Limit]) -> Iterator[Point]:
    """Those of the line that may be the worst against this limit."""
    replacing = [each for each in limits if each.replaces(limit)]
    holds = within(line.frequency_hz, *limit.band_hz)
    if not holds.any() and not any(each.covers(limit) for each in replacing):
        yield from _edges(line, limit)
    # A flatness over a wider band is another line, with a looser limit.
    if limit.min is not None:
        holds &= line.min >= limit.min
    if limit.max is not None:
        holds &= line.max <= limit.max
    for other in replacing:
        holds &= ~within(line.frequency_hz, *other.band_hz)
    if (at := np.flatnonzero(holds)).size:
        yield line.point(int(at[line.value[at].argmin()]))
        yield line.point(int(at[line.value[at].argmax()]))
        own = (line.worst.min, line.worst.max) == (limit.min, limit.max)
        if own and within(line.worst.frequency_hz, *limit.band_hz):
            yield line.worst


def _edges(line: Outcome, limit: Limit) -> Iterator[Point]:
    """A band that lies between two points was judged at its edges."""
    for edge_hz in limit.band_hz:
        if line.frequency_hz[0] < edge_hz < line.frequency_hz[-1]:
            sides = line.value, line.lower, line.upper
            value, lower, upper = (float(np.interp(edge_hz, line.frequency_hz, s)) for s in sides)
            yield Point(edge_hz, value, finite_or_none(lower), finite_or_none(upper))
