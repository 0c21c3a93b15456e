"""What tells one measurement from another: its readings, whatever name or file they come under."""

import hashlib
from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import Real, Wave, to_amplitude
from circiso.core.traces import PairTraces
from circiso.record.run import Run

_STEP_DB = 1e-4
# So that no number of a table lies on the edge between two steps.
_OFFSET = 0.318309886
_LEAST_POINTS = 9
# The sixth difference of white noise is 30 times the noise; this is 0.0004 dB of it.
_LEAST_ROUGHNESS = 3e-3


@dataclass(frozen=True)
class Reading:
    """One pair's fingerprints: of its raw sweeps, and of what an exported three-port has for it."""

    fingerprints: frozenset[int]
    temperature_c: float | None


def fingerprint(frequency_hz: Real, waves: Wave) -> int:
    """63 bits for these sweeps' magnitudes, in any order. Stores keep it, so it never changes."""
    level_db = 20.0 * np.log10(np.fmax(np.abs(np.atleast_2d(waves)), 1e-15))
    steps = np.floor(np.fmin(level_db, 300.0) / _STEP_DB + _OFFSET).astype("<i4")
    parts = [frequency_hz.astype("<f4").tobytes(), *sorted(row.tobytes() for row in steps)]
    return int.from_bytes(hashlib.sha256(b"".join(parts)).digest()[:8], "big") >> 1


def isolated_path(run: Run, raw: PairTraces) -> tuple[Real, Wave] | None:
    """The frequencies and the one sweep that an exported matrix has for a vector pair's isolation.

    By method 2 these are the result's magnitudes.
    """
    if not raw.is_complex or raw.direct is not None:
        return None
    if run.conditions.method == 1:
        traces = raw.at_device(slice(None), run.conditions.sources.adapter_loss_db)
        return traces.frequency_hz, traces.transmission[0]
    own = (each for each in run.pairs if each.pair == raw.pair)
    return next(((each.frequency_hz, to_amplitude(each.value)) for each in own), None)


def readings_of(run: Run) -> list[Reading]:
    """One for each of the run's measurements."""
    three_ports = () if run.result is None else run.result.three_ports
    found = []
    for measured in run.measurements:
        traces = measured.traces.at_device(slice(None), 0.0)
        pair, own = traces.pair, {fingerprint(traces.frequency_hz, traces.transmission)}
        if exported := isolated_path(run, measured.traces):
            own.add(fingerprint(*exported))
        for each in three_ports:
            if (each.state, each.temperature_c) == pair.setting:
                path = each.s[:, pair.target - 1, pair.source - 1]
                own.add(fingerprint(each.frequency_hz, path))
        found.append(Reading(frozenset(own), pair.temperature_c))
    return found


def has_noise(waves: Wave) -> bool:
    """Whether these sweeps carry an analyser's noise, which no second measurement repeats.

    Differences of a smooth curve, such as a model's, shrink with their order. Those of noise grow.
    """
    power = np.abs(np.atleast_2d(waves)) ** 2
    points = power.shape[1]
    # A pattern that repeats a few values is rough too.
    if points < _LEAST_POINTS or len(np.unique(power)) < min(0.7 * points, 30):
        return False
    fourth, sixth = (float(np.median(np.abs(np.diff(power, order)))) for order in (4, 6))
    return sixth > max(1.5 * fourth, _LEAST_ROUGHNESS * float(np.median(power)))
