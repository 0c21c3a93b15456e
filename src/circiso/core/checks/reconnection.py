"""Whether the device was reconnected between its pairs (4.3.6).

The pairs of a good device look alike, but no two joints do: a flange adds a reflection that is
smooth over frequency and new at each connection. Two traces of one connection differ only by
noise and a little drift.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from circiso.core.arrays import Wave
from circiso.core.conditions import Conditions
from circiso.core.findings import Finding, Severity
from circiso.core.traces import PairTraces

# Fewer points cannot tell noise from a smooth difference.
_MIN_POINTS = 11
_PARTS = 6
# The most by which two sound joints differ.
_JOINT_GAMMA = 0.008
# As shares of the trace: the analyser's drift of gain between two pairs, its drift in any other
# way, and the most that noise can be.
_DRIFT = 0.01
_WANDER = 0.001
_MOST_NOISE = 0.03
# A measured trace has at least this much noise; a model's has only the rounding of its digits.
_LEAST_NOISE = 6e-4


def repeated_pairs(traces: Sequence[PairTraces], conditions: Conditions) -> list[Finding]:
    """A fault if two pairs are one connection; a warning if a model could have given both."""
    compared = [
        (one, other, _within_noise(_mean(one), _mean(other)))
        for one, other in combinations(traces, 2)
        if one.pair.setting == other.pair.setting
        and one.transmission.shape == other.transmission.shape
        and len(one.frequency_hz) >= _MIN_POINTS
    ]
    symmetric = any(not same and _within_joints(_mean(a), _mean(b)) for a, b, same in compared)
    for one, other, same in compared:
        if same:
            # A copy of a measured trace differs by nothing, but has noise of its own.
            a, b = one.transmission[0], other.transmission[0]
            noisy = _rms(a - b) > _LEAST_NOISE * _rms(a) or _is_noisy(a)
            certain = conditions.real_bench or (conditions.reconnected and noisy)
            # Magnitudes show only a part of a joint's reflection, so two of the three pairs of
            # a symmetric device may agree by chance.
            certain &= one.is_complex or not symmetric
            severity = Severity.FAULT if certain else Severity.WARNING
            return [
                Finding.of(
                    "pairs_identical", one=one.pair.label, other=other.pair.label, severity=severity
                )
            ]
    return []


def _mean(traces: PairTraces) -> Wave:
    mean = traces.transmission.mean(axis=0)
    return np.asarray(mean if traces.through is None else mean / traces.through)


def _within_joints(a: Wave, b: Wave) -> bool:
    return _rms(a - b) < min(_JOINT_GAMMA, 0.25 * _rms(a))


def _rms(values: Wave) -> float:
    return float(np.sqrt((np.abs(values) ** 2).mean()))


def _within_noise(a: Wave, b: Wave) -> bool:
    size = _rms(a) + 1e-30
    drift = np.vdot(a, b - a) / (len(a) * size**2)
    difference = b - a - a * drift / max(abs(drift) / _DRIFT, 1.0)
    # White noise has √6 times its own size in its second differences; a smooth trace has none.
    noise = _rms(np.diff(difference, 2)) / np.sqrt(6.0)
    white = _rms(difference) <= (1.2 + 4.0 / np.sqrt(len(a))) * noise + _WANDER * size
    # Averaging over a part of the band lowers noise, and leaves a joint's reflection.
    means = np.array([part.mean() for part in np.array_split(difference, _PARTS)])
    flat = _rms(means) <= 2.2 * noise * np.sqrt(_PARTS / len(a)) + _WANDER * size
    return bool(white and flat and _rms(difference) <= _MOST_NOISE * size)


def _is_noisy(trace: Wave) -> bool:
    """Differences of any order keep noise at its size, scaled; a smooth trace's shrink."""
    fourth, sixth = (float(np.median(np.abs(np.diff(trace, order)))) for order in (4, 6))
    noise = sixth / np.sqrt(924.0) / 0.6745
    return bool(noise > _LEAST_NOISE * np.median(np.abs(trace)) and sixth > 2.0 * fourth)
