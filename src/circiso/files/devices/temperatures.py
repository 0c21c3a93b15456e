"""One pair measured at several temperatures."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from circiso.core.text import Text, joined, msg, verbatim
from circiso.core.traces import PairTraces
from circiso.files.trace import NOTHING, Trace


def by_temperature(traces: Iterable[Trace]) -> list[list[Trace]]:
    """The traces of each temperature, in the file's order. Those that state none are one group."""
    groups: dict[tuple[float | None, str | None], list[Trace]] = {}
    for trace in traces:
        groups.setdefault((trace.temperature_c, trace.climate), []).append(trace)
    return list(groups.values())


def temperature_text(trace: Trace) -> Text | None:
    """The trace's temperature, or the words that stand for it."""
    if trace.temperature_c is not None:
        return msg("{value:+g} °C", value=trace.temperature_c)
    return None if trace.climate is None else verbatim(trace.climate)


def temperatures_text(traces: Iterable[Trace]) -> Text:
    """The traces' temperatures as a list for a message."""
    named = [temperature_text(group[0]) or msg("not stated") for group in by_temperature(traces)]
    return joined(named, "; ")


def worst_of(sweeps: Sequence[PairTraces]) -> PairTraces:
    """At each frequency, the magnitudes of the temperature that isolates least there.

    The mean of the rows orders single sweeps, and by formula (2) pairs of extremes too.
    """
    frequency_hz = np.unique(np.concatenate([each.frequency_hz for each in sweeps]))
    worst = np.zeros((len(sweeps[0].transmission), len(frequency_hz)))
    unmeasured = np.zeros(len(frequency_hz), dtype=bool)
    for each in sweeps:
        at, sizes = np.searchsorted(frequency_hz, each.frequency_hz), np.abs(each.transmission)
        worse = sizes.mean(axis=0) > worst[:, at].mean(axis=0)
        worst[:, at[worse]] = sizes[:, worse]
        unmeasured[at] |= (sizes <= NOTHING).any(axis=0)
    worst[:, unmeasured] = 0.0
    return replace(sweeps[0], frequency_hz=frequency_hz, transmission=worst)
