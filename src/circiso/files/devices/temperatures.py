"""One pair measured at several temperatures."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from circiso.core.text import Text, joined, msg, verbatim
from circiso.core.traces import PairTraces
from circiso.errors import InputError
from circiso.files import marks
from circiso.files.trace import NOTHING, Trace

# What the title of readings in normal conditions may hold.
_PLAIN = re.compile(
    rf"(?:{marks.ISOLATION_WORD}|{marks.PORT_WORD}|s\d\d|db|дб|min|max|мин|макс|meas\w*|изм\w*"
    r"|(?:sheet|лист) ?\d*|pair|пара|\d+(?:[.,]\d+)? ?(?:mm|мм))(?![^\W_])|^#\d+$",
    re.IGNORECASE,
)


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


def require_stated(traces: Sequence[Trace]) -> None:
    """Beside traces with temperatures, one with other words in their place is not the room's."""

    def words(trace: Trace) -> set[str]:
        titles = (marks.without_marks(each) for each in (trace.name, trace.sheet or ""))
        rest = " ".join(_PLAIN.sub(" ", each) for each in titles)
        return set(re.findall(r"[^\W_]+", rest.casefold()))

    stated = [words(trace) for trace in traces if temperature_text(trace)]
    for trace in traces if stated else ():
        if not temperature_text(trace) and words(trace).difference(*stated):
            text = msg(
                "{file}: “{words}” does not say which of the product's temperatures is meant. "
                "Write it in °C.",
                file=trace.file,
                words=trace.title,
            )
            raise InputError(text)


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
