"""From the terms of an uncertainty budget to the interval that holds the truth."""

import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from circiso.core.arrays import Mask, Real, real
from circiso.core.result import Term
from circiso.core.uncertainty.coverage import arcsine_factor

# The source whose error is a factor, and so is symmetric in decibels.
GAIN = "analyser"
NOISE = "noise"
_EXCESS_KURTOSIS = {"normal": 0.0, "disc": -1.0, "uniform": -1.2, "arcsine": -1.5}
# Independent values that a rippling error takes near the worst point: at the edges of a band, over
# all of a flat trace, and there between a scalar bench's far ends.
_TRIES, _TRIES_IF_FLAT, _TRIES_OF_MISMATCH = 1.5, 3.0, 12.0
_TINY = 1e-150


def expanded(terms: Sequence[Term], probability: float) -> Real:
    """The half-width of the interval of the terms' sum.

    Its coverage factor is that of a normal error and a wave with the same kurtosis together.
    """
    variance = real(sum(term.sigma**2 for term in terms)) + _TINY
    excess = sum(_EXCESS_KURTOSIS[term.law] * term.sigma**4 for term in terms) / variance**2
    share = np.sqrt(excess / _EXCESS_KURTOSIS["arcsine"])
    return real(arcsine_factor(probability, share) * np.sqrt(variance))


def amplitude_interval(size: Real, terms: Sequence[Term], probability: float) -> tuple[Real, Real]:
    """The least and the most that the true amplitude can be. The terms are of the amplitude."""
    gain = sum(term.sigma**2 for term in terms if term.source == GAIN)
    share = real(gain / (sum(term.sigma**2 for term in terms) + _TINY))
    down, up = log_reach(expanded(terms, probability) / size, share)
    return real(np.where(np.isnan(down), 0.0, size * np.exp(-down))), real(size * np.exp(up))


def log_reach(half_width: Real, gain_share: Real) -> tuple[Real, Real]:
    """A relative half-width as nepers down and up; NaN where the amplitude may be zero.

    An error of gain is symmetric in nepers, and a stray wave in amplitude. The interval bends
    from one to the other with the gain's share of the variance.
    """
    bend = np.maximum(1.0 - gain_share, 1e-6)
    reach = bend * half_width
    return real(-np.log1p(np.where(reach < 1.0, -reach, np.nan)) / bend), np.log1p(reach) / bend


def selection(
    badness: Real, inside: Mask, terms: Sequence[Term], probability: float
) -> tuple[float, float]:
    """What it takes for an interval to hold at the worst of the points that are about as bad.

    Errors that ripple have had several tries there, which a higher probability allows for. Noise
    has had one at each point, and its bias is their expected largest, by Blom's formula.
    """
    worst = int(np.where(inside, badness, -np.inf).argmax())
    sigmas = {term.source: float(real(term.sigma)[worst]) for term in terms}

    def near(reach: float) -> int:
        return max(int((inside & (badness >= badness[worst] - reach)).sum()), 1)

    share = near(3.0 * math.hypot(*sigmas.values())) / max(int(inside.sum()), 1)
    # An error that ripples shows in the trace.
    ripples = (
        np.ptp(badness[inside]) > 1.5 * math.hypot(*sigmas.values()) if inside.any() else False
    )
    tries = _TRIES if ripples else 1.0
    if share > 0.5 and ripples:
        mismatched = max(sigmas, key=sigmas.__getitem__) == "mismatch"
        tries = _TRIES_OF_MISMATCH if mismatched else _TRIES_IF_FLAT
    count = near(5.0 * (noise := sigmas.get(NOISE, 0.0)))
    bias = noise * NormalDist().inv_cdf((count - 0.375) / (count + 0.25))
    return 2.0 * ((1.0 + probability) / 2.0) ** (1.0 / tries) - 1.0, bias
