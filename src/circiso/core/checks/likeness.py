"""How much a path loses, from how its magnitudes compare with those of proved connections.

The device's wave q and the load's w give a product q·w and a mean power q² + w² + h, with the
harmonics' h. So at each frequency, sound connections lie on one line of power against the product
squared, whichever wave is the larger. A joint multiplies both by the power that it passes, which
moves a connection off that line.
"""

from typing import NamedTuple

import numpy as np

from circiso.core.arrays import SMALLEST_AMPLITUDE, Real, real, to_amplitude, to_attenuation_db
from circiso.core.traces import ProvedLoad
from circiso.core.uncertainty.distributions import student_factor

_LEAST_PROOFS = 4
# The devices' own mismatch moves a power by this share, however well a few of them agree.
_LEAST_SCATTER = 0.026
_LOSSES_DB = np.arange(-10, 300) / 10.0
# How far sound connections differ in loss.
_ALIKE_DB = 0.5
# In half-widths of the line's interval.
_FURTHEST = 1.5
# A loss is ruled out when its mean square is this far over the best one's. That is χ² at
# P = 0.99, if a band holds five independent readings.
_RULED_OUT = 0.3
# Far under the proved connections' product the swing is mostly noise, and the line is a guess.
_WEAKEST_DB = 8.0


class _Line(NamedTuple):
    """Through the mean `square` of the product and the mean `power`. Its slope is 1/w².

    `scatter` is a share of the power. It and `slope_error` are half-widths at P = 0.95.
    """

    square: Real
    power: Real
    slope: Real
    slope_error: Real
    scatter: Real


def line_of(leakage: Real, swing: Real) -> Real | None:
    """The rows of a `_Line`, if there are connections enough. Rows given are connections."""
    if (count := len(leakage)) < _LEAST_PROOFS:
        return None
    square, power = (leakage * swing) ** 2, leakage**2 + swing**2 + SMALLEST_AMPLITUDE**2
    x, y = square - square.mean(axis=0), power - power.mean(axis=0)
    spread = (x**2).sum(axis=0) + SMALLEST_AMPLITUDE**8
    slope = (x * y).sum(axis=0) / spread
    sigma = np.sqrt((((y - slope * x) / power) ** 2).sum(axis=0) / (count - 2))
    scatter = np.maximum(sigma * student_factor(0.95, count - 2), _LEAST_SCATTER)
    error = scatter * np.sqrt((x**2 * power**2).sum(axis=0) + SMALLEST_AMPLITUDE**8) / spread
    # The load's wave lies between the two that were read. Alike devices show no more than that.
    ends = np.maximum([leakage.min(axis=0), swing.max(axis=0)], SMALLEST_AMPLITUDE) ** -2.0
    shown = (slope > error) & (slope + error > ends[0])
    low, high = np.where(shown, np.clip([slope - error, slope + error], *ends), ends)
    slope, error = (low + high) / 2.0, np.maximum((high - low) / 2.0, scatter * low)
    scatter = scatter * np.sqrt(1.0 + 1.0 / count)
    return np.stack(_Line(square.mean(axis=0), power.mean(axis=0), slope, error, scatter))


def largest_wave(line: Real) -> Real:
    """The most that the load's wave can be."""
    fitted = _Line(*line)
    return real(np.maximum(fitted.slope - fitted.slope_error, 1.0) ** -0.5)


def without_harmonics_db(load: ProvedLoad, frequency_hz: Real, reading_db: Real) -> Real:
    """The least isolation of a device that reads this behind sound joints.

    The harmonics' power is at least what the line leaves at q = 0 beside the load's own.
    """
    if (line := _line_at(load, frequency_hz)) is None:
        return reading_db
    slopes = np.maximum([line.slope - line.slope_error, line.slope + line.slope_error], 1.0)
    left = line.power * (1.0 - line.scatter) - slopes * line.square - 1.0 / slopes
    harmonics = np.maximum(left.min(axis=0), 0.0) * to_amplitude(load.loss_db) ** 2
    return to_attenuation_db(np.sqrt(np.maximum(to_amplitude(reading_db) ** 2 - harmonics, 0.0)))


def most_loss_db(load: ProvedLoad, frequency_hz: Real, leakage: Real, swing: Real) -> float:
    """The most that a short could have read, of losses that are level over the band.

    Infinity unless the connection is like the proved ones: not far weaker, and with their loss
    on the line at every point. A larger loss may put it on the line as well.
    """
    line, product = _line_at(load, frequency_hz), leakage * swing
    if line is None or (product**2).mean() < line.square.mean() * to_amplitude(_WEAKEST_DB) ** 2:
        return np.inf
    passed = to_amplitude(_LOSSES_DB)[:, None] ** 2
    beyond = (product / passed) ** 2 - line.square
    power = (leakage**2 + swing**2) / passed
    # The true slope is as likely at either end of its range: the load is one of the two waves.
    missed = np.abs(power - line.power - line.slope * beyond) - line.slope_error * np.abs(beyond)
    off = np.maximum(missed, 0.0) / (line.scatter * power + SMALLEST_AMPLITUDE**2)
    sound = np.abs(_LOSSES_DB - load.loss_db) <= _ALIKE_DB
    if not off[sound].max(axis=1).min(initial=np.inf) <= _FURTHEST:
        return np.inf
    misfit = (off**2).mean(axis=1)
    return float(_LOSSES_DB[misfit <= misfit.min() + _RULED_OUT].max())


def _line_at(load: ProvedLoad, frequency_hz: Real) -> _Line | None:
    if load.line is None:
        return None
    return _Line(*(real(np.interp(frequency_hz, load.frequency_hz, row)) for row in load.line))
