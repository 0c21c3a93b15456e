"""The laws of estimated variances: χ², Fisher's F and Student's t, for any degrees of freedom."""

import math
from collections.abc import Callable
from functools import lru_cache

_TINY, _CLOSE = 1e-300, 1e-15
_MOST_TERMS = 100_000


def f_tail(ratio: float, upper: float, lower: float) -> float:
    """The probability that F exceeds `ratio`, with these degrees of freedom above and below."""
    if ratio <= 0.0 or math.isinf(ratio):
        return float(ratio <= 0.0)
    return _beta(lower / 2.0, upper / 2.0, upper * ratio / lower)


@lru_cache(maxsize=1024)
def f_quantile(below: float, upper: float, lower: float) -> float:
    """The value that F stays under with the probability `below`."""
    return _root(lambda ratio: 1.0 - below - f_tail(ratio, upper, lower))


@lru_cache(maxsize=1024)
def chi2_quantile(below: float, freedom: float) -> float:
    """The value that χ² stays under with the probability `below`."""
    return _root(lambda value: _gamma(freedom / 2.0, value / 2.0) - below, 20.0 * freedom + 100.0)


def student_factor(probability: float, freedom: float) -> float:
    """Student's two-sided t, for a standard deviation that was estimated from a few readings."""
    return math.sqrt(f_quantile(probability, 1.0, freedom))


def _root(rising: Callable[[float], float], high: float = 1e30) -> float:
    low = 1e-30
    for _ in range(56):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if rising(middle) < 0.0 else (low, middle)
    return high


def _gamma(a: float, x: float) -> float:
    """The regularised lower incomplete gamma function, by its series (DLMF 8.7.1)."""
    scale = a * math.log(x) - x - math.lgamma(a + 1.0)
    if scale < -600.0:
        return float(x > a)
    term = total = 1.0
    while term > _CLOSE * total:
        a += 1.0
        term *= x / a
        total += term
    return total * math.exp(scale)


def _beta(a: float, b: float, odds: float) -> float:
    """The regularised incomplete beta function at x = 1 / (1 + odds), by DLMF 8.17.22."""
    x = 1.0 / (1.0 + odds)
    if x > (a + 1.0) / (a + b + 2.0) + 1e-12:
        return 1.0 - _beta(b, a, 1.0 / odds)
    scale = math.lgamma(a + b) - math.lgamma(a + 1.0) - math.lgamma(b)
    scale -= a * math.log1p(odds) + b * math.log1p(1.0 / odds)
    # Lentz's way to sum a continued fraction from its top.
    fraction, above, below = 1.0, 1.0, 0.0
    for step in range(1, _MOST_TERMS):
        m = step // 2
        top = -(a + m) * (a + b + m) if step % 2 else m * (b - m)
        term = top * x / ((a + step - 1.0) * (a + step))
        below = 1.0 / ((1.0 + term * below) or _TINY)
        above = (1.0 + term / above) or _TINY
        fraction *= above * below
        if abs(above * below - 1.0) < _CLOSE:
            break
    return math.exp(scale) / fraction
