"""What a datasheet may limit. Each module here defines one `QUANTITY`, and needs no other edit."""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

import numpy as np

from circiso.core.arrays import SMALLEST_AMPLITUDE, Real, real, to_attenuation_db
from circiso.core.estimate import Estimate, Reading
from circiso.core.limits import Limit, within
from circiso.core.text import Text
from circiso.core.uncertainty.budget import amplitude_interval, expanded
from circiso.core.uncertainty.selection import selection

# The value, its lower and upper bound, and by how much each term of the reading moves it.
Values = tuple[Real, Real, Real, list[Real]]
_NUDGE = 1e-6


@dataclass(frozen=True)
class Quantity:
    """`values` gets the reading of a path or a port, and the band of a limit.

    A limit lies `above` some value, and has the quantity's `side` unless that is `two_sided`.
    `order` is its place in tables. A quantity that is `of_band` has one figure for each limit's
    band. `finding` is the code that tells of a value beyond the limit. `resolves` says whether
    readings with or without phases, this many hertz apart, can show a limit.
    """

    name: str
    title: Text
    unit: Literal["dB", "ns", ""]
    of: Literal["isolating", "conducting", "port"]
    side: Literal["min", "max"]
    order: int
    values: Callable[[Reading, tuple[float, float]], Values]
    above: float = 0.0
    two_sided: bool = False
    of_band: bool = False
    finding: str | None = None
    resolves: Callable[[Limit, bool, float], bool] = lambda *_: True

    def estimate(self, reading: Reading, band_hz: tuple[float, float] = (0.0, np.inf)) -> Estimate:
        value, lower, upper, sigmas = self.values(reading, band_hz)
        terms = tuple(replace(t, sigma=s) for t, s in zip(reading.terms, sigmas, strict=True))
        badness = -value if self.side == "min" else value
        picked = selection(badness, within(reading.frequency_hz, *band_hz), terms)
        _, least, most, _ = self.values(picked.of(reading), band_hz)
        if self.side == "min":
            upper = most + picked.bias
        else:
            lower = np.maximum(least - picked.bias, np.minimum(self.above, value))
        return Estimate(
            self.name, reading.pair, reading.basis, reading.frequency_hz, value, lower, upper, terms
        )


@cache
def quantities() -> dict[str, Quantity]:
    """By name, in their order."""
    names = (f"{__name__}.{module.name}" for module in pkgutil.iter_modules(__path__))
    found = [importlib.import_module(name).QUANTITY for name in names]
    return {each.name: each for each in sorted(found, key=lambda each: each.order)}


def of_amplitude(reading: Reading, convert: Callable[[Real], Real]) -> Values:
    """For a quantity that rises or falls with the amplitude. `convert` gives NaN for no value."""
    size = np.maximum(np.abs(reading.wave), SMALLEST_AMPLITUDE)
    value = convert(size)
    slope = (convert(size * (1.0 + _NUDGE)) - value) / (size * _NUDGE)
    ends = amplitude_interval(size, reading.terms, reading.probability, reading.gain_slope)
    low, high = map(convert, ends)
    lower, upper = np.where(slope < 0.0, high, low), np.where(slope < 0.0, low, high)
    return value, lower, upper, [np.abs(slope) * term.sigma for term in reading.terms]


def attenuation(reading: Reading, _: tuple[float, float]) -> Values:
    """In decibels. An amplitude that may be zero has no upper bound."""
    return of_amplitude(
        reading, lambda size: real(np.where(size > 0.0, to_attenuation_db(size), np.nan))
    )


def symmetric(reading: Reading, value: Real, sigmas: list[Real]) -> Values:
    """For a quantity that is near enough to linear in its terms, each of which has a `sigma`."""
    terms = [replace(term, sigma=s) for term, s in zip(reading.terms, sigmas, strict=True)]
    half_width = expanded(terms, reading.probability)
    return value, value - half_width, value + half_width, sigmas
