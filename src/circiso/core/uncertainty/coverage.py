"""Coverage factors: the half-width of an interval over its standard deviation (GUM annex G).

The normal law's factor would overstate an interval that one bounded error dominates.
"""

from functools import cache, lru_cache
from statistics import NormalDist

import numpy as np

from circiso.core.arrays import Real, real

_NODES = 17
_CELLS = 1024
# In standard deviations: wide enough for a normal law at P = 0.9999.
_HALF_SPAN = 5.5
_SHARES, _STEP = np.linspace(0.0, 1.0, 41), 0.1


def normal_factor(probability: float) -> float:
    """Of the normal law."""
    return NormalDist().inv_cdf((1.0 + probability) / 2.0)


def arcsine_factor(probability: float, share: Real) -> Real:
    """Of a normal error plus a wave of random phase that has this share of the variance.

    This is the law behind table A.1. Stored errors are replayed to 1e-6 dB, so its table stays.
    """
    return real(np.interp(share, *_arcsine_table(probability)))


def any_arcsine_factor(probability: float, share: Real) -> Real:
    """The same to 0.3 %, with no new table for each probability."""
    place = np.clip(normal_factor(probability) / _STEP, 0.0, len(_arcsine_rows()) - 1.001)
    low, high = _arcsine_rows()[int(place) :][:2]
    return real(np.interp(share, _SHARES, low + (high - low) * (place % 1.0)))


@cache
def _arcsine_rows() -> Real:
    """For normal factors a `_STEP` apart."""
    x = np.linspace(-_HALF_SPAN, _HALF_SPAN, 1101)
    normal = real([NormalDist().cdf(each) for each in x])
    wanted = np.interp(np.arange(0.0, 5.0, _STEP), x, normal)
    reach, columns = x[550:], []
    for share in _SHARES:
        wave = np.sqrt(2.0 * share) * np.cos(np.linspace(0.0, np.pi, 65)[1::2])
        below = np.interp((reach - wave[:, None]) / np.sqrt(max(1.0 - share, 1e-6)), x, normal)
        columns.append(np.interp(wanted, below.mean(axis=0), reach))
    return real(columns).T


@lru_cache(maxsize=32)
def _arcsine_table(probability: float) -> tuple[Real, Real]:
    share = np.linspace(0.0, 1.0, 41)
    wave = np.sqrt(2.0 * share)[:, None] * np.cos(np.linspace(0.0, np.pi, 129)[1::2])
    spread = np.sqrt(np.maximum(1.0 - share, 1e-6))[:, None]
    below = np.vectorize(NormalDist().cdf)
    low, high = np.zeros_like(share), np.full_like(share, _HALF_SPAN)
    for _ in range(16):
        middle = (low + high) / 2.0
        short = below((middle[:, None] - wave) / spread).mean(axis=1) < (1.0 + probability) / 2.0
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return real(share), real(high)


def coverage_factor(probability: float, uniform: Real, disc: Real, normal: Real) -> Real:
    """Of a sum of uniform, disc and normal errors with these standard deviations (G.1.4).

    `disc` is the projection of an error that lies anywhere inside a circle.
    """
    bounded = np.hypot(uniform, disc)
    row, column = (
        np.nan_to_num(angle) * (_NODES - 1) / (np.pi / 2.0)
        for angle in (np.arctan2(normal, bounded), np.arctan2(disc, uniform))
    )
    i, j = (np.minimum(place.astype(int), _NODES - 2) for place in (row, column))
    table, down, across = _table(probability), row - i, column - j
    upper = table[i, j] + across * (table[i, j + 1] - table[i, j])
    lower = table[i + 1, j] + across * (table[i + 1, j + 1] - table[i + 1, j])
    return real(upper + down * (lower - upper))


@lru_cache(maxsize=8)
def _table(probability: float) -> Real:
    """By convolution, over the two angles that share a unit variance among the three parts."""
    angle = np.linspace(0.0, np.pi / 2.0, _NODES)
    normal, bounded = np.sin(angle)[:, None, None], np.cos(angle)[:, None, None]
    step = 2.0 * _HALF_SPAN / _CELLS
    omega = 2.0 * np.pi * np.fft.rfftfreq(_CELLS, step)
    edges = (np.arange(_CELLS + 1) - _CELLS / 2.0 - 0.5) * step

    x = np.clip(edges / (2.0 * bounded * np.sin(angle)[:, None] + 1e-12), -1.0, 1.0)
    disc = np.fft.rfft(np.diff(x * np.sqrt(1.0 - x**2) + np.arcsin(x)) / np.pi)
    uniform = np.sinc(omega * np.sqrt(3.0) * bounded * np.cos(angle)[:, None] / np.pi)
    below = np.fft.irfft(disc * uniform * np.exp(-0.5 * (omega * normal) ** 2)).cumsum(axis=-1)
    # The transform rings a little past a sharp edge.
    below = np.maximum.accumulate(below, axis=-1).reshape(-1, _CELLS)
    quantiles = [np.interp((1.0 + probability) / 2.0, each, edges[1:]) for each in below]
    return real(quantiles).reshape(_NODES, _NODES)
