"""The worst point is picked for reading badly, so the truth there is more often better."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from circiso.core.arrays import Mask, Real, real
from circiso.core.estimate import Reading
from circiso.core.result import Term
from circiso.core.uncertainty.budget import MISMATCH, NOISE
from circiso.core.uncertainty.coverage import normal_factor

# For each standard uncertainty of a ripple's height. Chosen on `benchmarks.intervals`.
_TRIES_OF_RIPPLE = 9.0
_HIGHEST = 4.0


@dataclass(frozen=True)
class Selection:
    """The errors have had several `tries` at the worst point, and the noise one at each point.

    The largest noise lies `bias` out, which is `shift` standard uncertainties, and scatters by a
    share of the noise: `noise_left`.
    """

    tries: float = 1.0
    bias: float = 0.0
    shift: float = 0.0
    noise_left: float = 1.0

    def of(self, reading: Reading) -> Reading:
        """The reading whose interval has the better side of this one's at its worst point.

        That side takes the part of 1 − P that the other no longer uses.
        """
        missed = NormalDist().cdf(-normal_factor(reading.probability) - self.shift) ** self.tries
        below = (reading.probability + missed) ** (1.0 / self.tries)
        terms = tuple(
            replace(term, sigma=term.sigma * self.noise_left) if term.source == NOISE else term
            for term in reading.terms
        )
        return replace(reading, terms=terms, probability=2.0 * below - 1.0)


def selection(badness: Real, inside: Mask, terms: Sequence[Term]) -> Selection:
    """From the trace inside the band. The terms have its unit."""
    if not inside.any():
        return Selection()
    badness, sigmas = badness[inside], {term.source: real(term.sigma)[inside] for term in terms}
    worst = int(badness.argmax())
    gap, sigma = badness[worst] - badness, math.hypot(*(each[worst] for each in sigmas.values()))
    # The points that noise alone could have made the worst.
    rivals = sigmas[NOISE][gap <= max(3.0, _largest_of(len(gap)) + 0.8) * sigmas[NOISE]]
    if not (sigma > 0.0 and rivals.size):
        return Selection()
    largest = _largest_of(rivals.size)
    bias = largest * math.sqrt(rivals @ rivals / rivals.size)
    # A low peak inside the band is most likely an error's.
    ripple = (peaks(badness)[gap <= 2.0 * sigma].max() - 2.0 * bias) / sigma
    # One that is higher than the errors can make is more and more surely the device's own.
    ripple = ripple if ripple < _HIGHEST else _HIGHEST * (_HIGHEST / ripple) ** 4
    # A scalar bench's mismatch ripples, whether or not the points are close enough to show it.
    known = (sigmas[MISMATCH][worst] / sigma) ** 2 if MISMATCH in sigmas else 0.0
    tries = min(1.0 + _TRIES_OF_RIPPLE * max(ripple, known), len(badness))
    return Selection(float(tries), bias, bias / sigma, (1.0 + 0.75 * largest**2) ** -0.5)


def _largest_of(count: int) -> float:
    """The expected largest of so many standard normal values, by Blom's formula."""
    return NormalDist().inv_cdf((count - 0.375) / (count + 0.25))


def peaks(trace: Real) -> Real:
    """How far each point stands over the trace on both of its sides. Zero on a slope or a bowl."""
    before, after = np.minimum.accumulate(trace), np.minimum.accumulate(trace[::-1])[::-1]
    return real(trace - np.maximum(before, after))
