"""Confidence intervals of variances that are sums and differences of mean squares.

This is the modified large-sample method (Graybill and Wang 1980; Ting and others 1990). Unlike
Satterthwaite's, it keeps its level when one mean square has only one or two degrees of freedom,
as that of the operators does.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product

from circiso.core.uncertainty.distributions import chi2_quantile, f_quantile

CONFIDENCE = 0.95
# How often the truth may lie below an interval; the rest of the 5 % lies above it.
EVEN = 0.025

# A mean square times its coefficient, which may be negative, and its degrees of freedom.
Term = tuple[float, int]


@dataclass(frozen=True)
class Estimate:
    """A value with its 95 % confidence interval."""

    value: float
    low: float
    high: float


def deviation(variance: float, terms: Sequence[Term], below: float = EVEN) -> Estimate:
    """The root of `variance`, with the interval of the sum of `terms`, which estimate it too."""
    low, high = bounds(terms, below)
    ends = (variance, min(low, variance), max(high, variance))
    return Estimate(*(math.sqrt(max(each, 0.0)) for each in ends))


def bounds(terms: Sequence[Term], below: float = EVEN) -> tuple[float, float]:
    """Of the variance that the sum of the terms estimates. Either may be negative."""
    total = sum(value for value, _ in terms)
    added = [(value, freedom) for value, freedom in terms if value > 0.0]
    taken = [(-value, freedom) for value, freedom in terms if value < 0.0]
    above = 1.0 - CONFIDENCE - below
    return total - _reach(added, taken, below), total + _reach(taken, added, above)


def effective_freedom(terms: Sequence[Term]) -> float:
    """Of a sum of positive terms, by Welch and Satterthwaite (GUM G.4)."""
    spread = sum(value**2 / freedom for value, freedom in terms)
    most = float(sum(freedom for _, freedom in terms))
    return sum(value for value, _ in terms) ** 2 / spread if spread else most


def _reach(falling: Sequence[Term], rising: Sequence[Term], tail: float) -> float:
    """How far a difference can move when the first terms are smaller and the others larger."""

    def fall(freedom: int) -> float:
        return 1.0 - freedom / chi2_quantile(1.0 - tail, freedom)

    def rise(freedom: int) -> float:
        return freedom / chi2_quantile(tail, freedom) - 1.0

    square = sum((value * fall(freedom)) ** 2 for value, freedom in falling)
    square += sum((value * rise(freedom)) ** 2 for value, freedom in rising)
    for (a, m), (b, n) in product(falling, rising):
        f = f_quantile(1.0 - tail, m, n)
        square += a * b * ((f - 1.0) ** 2 - (fall(m) * f) ** 2 - rise(n) ** 2) / f
    for (a, m), (b, n) in combinations(falling, 2):
        joint = (fall(m + n) * (m + n)) ** 2 - (fall(m) * m) ** 2 - (fall(n) * n) ** 2
        square += a * b * joint / (m * n * (len(falling) - 1))
    return math.sqrt(max(square, 0.0))
