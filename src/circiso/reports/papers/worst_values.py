"""A device's worst value against each of its limits."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from circiso.core.arrays import finite_or_none
from circiso.core.limits import Limit, within
from circiso.core.quantities import quantities
from circiso.core.result import Outcome, OutcomeSummary, Point
from circiso.record.conclude import concluded
from circiso.record.rows import by_quantity
from circiso.record.run import Run


def worst_values(run: Run) -> dict[Limit, OutcomeSummary | None]:
    """Over all the paths, states and temperatures that a limit holds for; None if unmeasured.

    An outcome's own worst point would not do: it speaks for only one of its limits.
    """
    found: dict[Limit, list[OutcomeSummary]] = {}
    applied: set[Limit] = set()
    for line, band_hz in _lines(run):
        limits = run.conditions.limits_of(line.quantity, line.pair)
        applied.update(limits)
        for limit in (each for each in limits if band_hz in (None, each.band_hz)):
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


def _lines(run: Run) -> Iterator[tuple[Outcome, tuple[float, float] | None]]:
    """Each line, with the band that its figure is of, if it has one for each band.

    Of those, as of a flatness, a run keeps only the worst. The others come from its traces again.
    """
    every = run.conditions.limits
    for name, lines in by_quantity(run.lines).items():
        bands_hz = dict.fromkeys(each.band_hz for each in every if each.quantity == name)
        if len(bands_hz) < 2 or not quantities()[name].of_band:
            yield from ((line, None) for line in lines)
            continue
        for band_hz in bands_hz:
            limits = tuple(e for e in every if e.quantity != name or e.band_hz == band_hz)
            again = concluded(replace(run, conditions=replace(run.conditions, limits=limits)))
            yield from ((line, band_hz) for line in again.lines if line.quantity == name)


def _points(line: Outcome, limit: Limit, limits: Sequence[Limit]) -> Iterator[Point]:
    """Those of the line that may be the worst against this limit."""
    replacing = [each for each in limits if each.replaces(limit)]
    holds = within(line.frequency_hz, *limit.band_hz)
    if not holds.any() and not any(each.covers(limit) for each in replacing):
        yield from _edges(line, limit)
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
