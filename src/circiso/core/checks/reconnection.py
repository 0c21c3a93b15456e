"""Whether the device was reconnected between its pairs (4.3.6).

The pairs of a good device look alike, but no two joints do: a flange adds a reflection that is
smooth over frequency and new at each connection. Two traces of one connection differ only by
noise and a little drift. Where the ports' reflections were read, each of the three joints shows in
a trace of its own, so that a wandering analyser cannot pass for a new connection either.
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
# The rms difference of the traces that show a joint, in units of a joint's own reflection. New
# joints give √2. Three connections come under the first figure once in a thousand times, and two
# under the second; only a device that is not symmetric exceeds the third.
_ALL_UNMOVED, _TWO_UNMOVED, _ASYMMETRIC = 0.6, 0.35, 4.0
_USUAL_FLANGE_GAMMA = 0.004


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
    unmoved = _unmoved([(one, other) for one, other, _ in compared], conditions)
    for one, other, same in compared:
        if same or (one, other) in unmoved:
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


def _unmoved(
    compared: Sequence[tuple[PairTraces, PairTraces]], conditions: Conditions
) -> list[tuple[PairTraces, PairTraces]]:
    """Those whose four traces together differ by less than new joints make them."""
    flange = min(conditions.sources.flange_gamma, _USUAL_FLANGE_GAMMA)
    found: list[tuple[PairTraces, PairTraces]] = []
    if not (conditions.real_bench or conditions.reconnected):
        return found
    for setting in dict.fromkeys(one.pair.setting for one, _ in compared):
        own = (both for both in compared if both[0].pair.setting == setting)
        apart = {both: size for both in own if (size := _apart(*both)) is not None}
        sizes = np.array(list(apart.values()))
        # Look-alike pairs may agree by chance, but hardly all of them, or two of an uneven device.
        if len(sizes) > 1 and _ALL_UNMOVED * flange < _rms(sizes) < _ASYMMETRIC * flange:
            continue
        least = flange * (_ALL_UNMOVED if len(sizes) > 1 else _TWO_UNMOVED)
        found += [both for both, size in apart.items() if size < least]
    return found


def _apart(one: PairTraces, other: PairTraces) -> float | None:
    """Of the leakage and the two reflections, rms. None if a trace is missing, and infinite if the
    forward one shows another path."""
    if one.forward is None or other.forward is None:
        return None
    if one.reflection is None or other.reflection is None:
        return None
    a, b = np.vstack([_mean(one), one.reflection]), np.vstack([_mean(other), other.reflection])
    if not (a.any(axis=1).all() and b.any(axis=1).all()):
        return None
    forward = _rms(one.forward.mean(axis=0) - other.forward.mean(axis=0))
    return _rms(a - b) if forward < _MOST_NOISE else np.inf


def is_one_connection(a: Wave, b: Wave) -> bool:
    """Whether two sweeps differ by no more than noise and a little drift."""
    if a.shape != b.shape:
        return False
    return _within_noise(a, b) if len(a) >= _MIN_POINTS else _rms(a - b) <= _DRIFT * _rms(a)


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
