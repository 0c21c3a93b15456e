"""Saved traces sorted to the temperatures of a product, so that each gets its own limit."""

import re
from collections.abc import Sequence
from dataclasses import replace

from circiso.core.arrays import Real
from circiso.core.checks.temperature import celsius_text, is_normal
from circiso.core.findings import Finding
from circiso.core.standard import Method
from circiso.core.text import joined, msg
from circiso.core.traces import Pair, PairTraces
from circiso.errors import InputError
from circiso.files.devices.assembly import pair_traces
from circiso.files.devices.selection import Selection
from circiso.files.devices.temperatures import by_temperature, require_stated, temperature_text
from circiso.files.trace import Source, Trace
from circiso.record.fingerprint import fingerprint, has_noise
from circiso.specs.product import Temperature

_COLD = re.compile("холод|мороз|пониж|cold|low", re.IGNORECASE)
_HOT = re.compile("тепл|повыш|hot|high", re.IGNORECASE)
_ROOM_C = 25.0


def at_temperatures(selection: Selection, steps: Sequence[Temperature]) -> Selection:
    """The same traces, with each pair once for each temperature at which the files hold it.

    A temperature within a step's tolerance is that step's. Any other stands for itself.
    """
    if not steps:
        return selection
    require_stated([trace for pair in selection.pairs for trace in selection.traces[pair]])
    traces: dict[Pair, list[Trace]] = {}
    for pair, held in selection.traces.items():
        for trace in held:
            traces.setdefault(pair.at(_temperature_c(trace, steps)), []).append(trace)
    own_c = [step.temperature_c for step in steps]
    every_c = list(dict.fromkeys([*own_c, *(pair.temperature_c for pair in traces)]))
    pairs = [pair.at(at_c) for at_c in every_c for pair in selection.pairs]
    findings = list(selection.findings)
    if others := [p.temperature_c for p in pairs if p in traces and p.temperature_c not in own_c]:
        names = [msg("not stated") if c is None else celsius_text(c) for c in dict.fromkeys(others)]
        findings.append(Finding.of("other_temperatures", temperatures=joined(names, "; ")))
    held_pairs = [pair for pair in pairs if pair in traces]
    return replace(selection, traces=selection.traces | traces, pairs=held_pairs, findings=findings)


def traces_at(
    selection: Selection, pair: Pair, method: Method, position_mm: Real | None
) -> PairTraces:
    """As `pair_traces`, with the forward trace and reflections of the pair's temperature."""
    traces = selection.traces.items()
    own = {each.at(None): held for each, held in traces if each.temperature_c == pair.temperature_c}
    raw = pair_traces(replace(selection, traces=own), pair.at(None), method, position_mm)
    return replace(raw, pair=pair)


def copies(selection: Selection, sources: Sequence[Source]) -> list[Finding]:
    """One sweep that stands for two temperatures. Readings by eye may well be equal."""
    swept = {source.name for source in sources if source.swept}
    seen: dict[object, Trace] = {}
    for pair, trace in ((p, trace) for p in selection.pairs for trace in selection.traces[p]):
        if not (noisy := has_noise(trace.wave)) and trace.file not in swept:
            continue
        # Two pairs of a model may meet by chance.
        key = fingerprint(trace.frequency_hz, trace.wave), None if noisy else pair.at(None)
        first = seen.setdefault(key, trace)
        if len(by_temperature([first, trace])) > 1:
            one, other = (temperature_text(each) or msg("not stated") for each in (first, trace))
            files = ", ".join(dict.fromkeys([first.file, trace.file]))
            return [Finding.of("readings_copied.temperatures", one=one, other=other, files=files)]
    return []


def _temperature_c(trace: Trace, steps: Sequence[Temperature]) -> float | None:
    if (stated_c := trace.temperature_c) is not None:
        near = [s.temperature_c for s in steps if s.range_c[0] <= stated_c <= s.range_c[1]]
        return min(near, key=lambda each_c: abs(each_c - stated_c), default=stated_c)
    # A trace that states nothing was taken in normal conditions.
    words, steps_c = trace.climate or "", [step.temperature_c for step in steps]
    side = -1 if _COLD.search(words) else 1 if _HOT.search(words) else 0
    if not side:
        normal_c = filter(is_normal, steps_c)
        return min(normal_c, key=lambda each_c: abs(each_c - _ROOM_C), default=None)
    meant_c = [c for c in steps_c if not is_normal(c) and side * (c - _ROOM_C) > 0.0]
    if len(meant_c) != 1:
        text = msg(
            "{file}: “{words}” does not say which of the product's temperatures is meant. Write "
            "it in °C.",
            file=trace.file,
            words=words,
        )
        raise InputError(text)
    return meant_c[0]
