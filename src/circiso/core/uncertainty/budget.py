"""From the terms of an uncertainty budget to the interval that holds the truth."""

from collections.abc import Sequence

import numpy as np

from circiso.core.arrays import Real, real
from circiso.core.result import Term
from circiso.core.uncertainty.coverage import any_arcsine_factor

# The source whose error is a factor, and so is symmetric in decibels.
GAIN = "analyser"
NOISE, MISMATCH = "noise", "mismatch"
_EXCESS_KURTOSIS = {"normal": 0.0, "disc": -1.0, "uniform": -1.2, "arcsine": -1.5}
_TINY = 1e-150
_STEEPEST = 0.5


def expanded(terms: Sequence[Term], probability: float) -> Real:
    """The half-width of the interval of the terms' sum.

    Its coverage factor is that of a normal error and a wave with the same kurtosis together.
    """
    variance = real(sum(term.sigma**2 for term in terms)) + _TINY
    excess = sum(_EXCESS_KURTOSIS[term.law] * term.sigma**4 for term in terms) / variance**2
    share = np.sqrt(excess / _EXCESS_KURTOSIS["arcsine"])
    return real(any_arcsine_factor(probability, share) * np.sqrt(variance))


def amplitude_interval(
    size: Real, terms: Sequence[Term], probability: float, gain_slope: float
) -> tuple[Real, Real]:
    """The least and the most that the true amplitude can be. The terms are of the amplitude.

    The gain's error grows by `gain_slope` of the attenuation, and counts at the interval's end.
    """
    gain = sum(term.sigma**2 for term in terms if term.source == GAIN)
    share = real(gain / (sum(term.sigma**2 for term in terms) + _TINY))
    down, up = log_reach(expanded(terms, probability) / size, share)
    growth = np.minimum(gain_slope, _STEEPEST) * share
    down, up = down / (1.0 - growth), up / (1.0 + growth)
    return real(np.where(np.isnan(down), 0.0, size * np.exp(-down))), real(size * np.exp(up))


def log_reach(half_width: Real, gain_share: Real) -> tuple[Real, Real]:
    """A relative half-width as nepers down and up; NaN where the amplitude may be zero.

    An error of gain is symmetric in nepers, and a stray wave in amplitude. The interval bends
    from one to the other with the gain's share of the variance.
    """
    bend = np.maximum(1.0 - gain_share, 1e-6)
    reach = bend * half_width
    return real(-np.log1p(np.where(reach < 1.0, -reach, np.nan)) / bend), np.log1p(reach) / bend
