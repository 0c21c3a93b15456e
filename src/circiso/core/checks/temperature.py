"""A device over temperature: the drift of the cables in the chamber, and words for both."""

from collections.abc import Sequence

import numpy as np

from circiso.core.arrays import Real, real, to_attenuation_db
from circiso.core.conditions import Conditions
from circiso.core.estimate import Part
from circiso.core.findings import Finding
from circiso.core.text import Text, msg
from circiso.core.traces import PairTraces

# The normal conditions of 4.1.1, in which the analyser was calibrated.
_NORMAL_C = (15.0, 35.0)
# Points over which the forward loss is averaged, as a share of the band: drift is smooth.
_SMOOTHED = 0.1


def celsius_text(temperature_c: float) -> Text:
    """To a tenth of a degree, with its sign."""
    value = round(temperature_c, 1)
    sign = "−" if value < 0.0 else "+" * (value > 0.0)
    return msg("{sign}{value:g} °C", sign=sign, value=abs(value))


def duration_text(seconds: float) -> Text:
    """In seconds, minutes, or hours and minutes, as suits its size."""
    if 0.0 < seconds < 120.0:
        return msg("{seconds} s", seconds=round(seconds))
    hours, minutes = divmod(int(seconds / 60.0 + 1e-6), 60)
    if hours:
        return msg("{hours} h {minutes} min", hours=hours, minutes=minutes)
    return msg("{minutes} min", minutes=minutes)


def is_normal(temperature_c: float | None) -> bool:
    """Whether a pair was measured in the normal conditions of 4.1.1."""
    return temperature_c is None or _NORMAL_C[0] <= temperature_c <= _NORMAL_C[1]


def cable_drift(
    traces: PairTraces, others: Sequence[PairTraces], conditions: Conditions, frequency_hz: Real
) -> Part | None:
    """How far the cables can have moved these points; None in normal conditions or if unknown.

    Loss that the cables gain reads as isolation. What the forward direction shows of it counts
    against the margin; the bench's figure is a bound, and only widens the zone.
    """
    stated_db, change_db = conditions.cable_drift_db, _change_db(traces, others)
    if is_normal(traces.pair.temperature_c) or (stated_db is None and change_db is None):
        return None
    bound_db = np.full(len(frequency_hz), stated_db or 0.0)
    if change_db is None:
        return Part("cable_drift", bound_db, bound_db, bound_db < 0.0)
    change_db = real(np.interp(frequency_hz, traces.frequency_hz, change_db))
    minus_db, plus_db = np.maximum(-change_db, bound_db), np.maximum(change_db, bound_db)
    return Part("cable_drift", real(minus_db), real(plus_db), change_db > bound_db)


def unknown_drift(traces: Sequence[PairTraces], conditions: Conditions) -> list[Finding]:
    """A warning if a pair outside normal conditions has no account of its cables."""
    away = [each for each in traces if not is_normal(each.pair.temperature_c)]
    stated = conditions.cable_drift_db is not None
    if stated or all(_change_db(each, traces) is not None for each in away):
        return []
    return [Finding.of("cable_drift_unknown")]


def _change_db(traces: PairTraces, others: Sequence[PairTraces]) -> Real | None:
    """Of the forward loss, against the same pair in normal conditions."""
    if traces.forward is None or is_normal(traces.pair.temperature_c):
        return None
    for other in others:
        same = other.pair.at(None) == traces.pair.at(None)
        if same and other.forward is not None and is_normal(other.pair.temperature_c):
            now_db, then_db = (
                to_attenuation_db(np.abs(each).mean(axis=0))
                for each in (traces.forward, other.forward)
            )
            change_db = now_db - np.interp(traces.frequency_hz, other.frequency_hz, then_db)
            window = np.ones(max(round(_SMOOTHED * len(change_db)), 1))
            weight = np.convolve(np.ones(len(change_db)), window, "same")
            return real(np.convolve(change_db, window, "same") / weight)
    return None
