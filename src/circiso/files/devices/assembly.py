"""The chosen traces as the raw data of each pair, in the shape that an instrument delivers."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from circiso.core.arrays import Real, Wave, real, to_attenuation_db
from circiso.core.findings import Finding
from circiso.core.limits import FREQUENCY_TOLERANCE, within
from circiso.core.standard import Method
from circiso.core.text import Text, frequency_text, joined, msg
from circiso.core.topology import Topology
from circiso.core.traces import Pair, PairTraces
from circiso.errors import InputError
from circiso.files.devices.selection import Selection, opposite
from circiso.files.devices.sorting import DeviceFiles
from circiso.files.devices.temperatures import (
    by_temperature,
    temperature_text,
    temperatures_text,
    worst_of,
)
from circiso.files.lines import quoted
from circiso.files.trace import Trace, listing

UNCORRECTED = "uncorrected"


def pair_traces(
    selection: Selection, pair: Pair, method: Method, position_mm: Real | None
) -> PairTraces:
    """One pair's raw data, with its forward trace and reflections where the files have them.

    Of several temperatures the worst counts at each frequency.
    """
    groups = by_temperature(selection.traces[pair])
    sweeps = [sweep_of(traces, pair, method, position_mm) for traces in groups]
    if len(sweeps) > 1 and method == 2 and not all(each.extremes for each in sweeps):
        text = msg(
            "Pair {pair} has positions of the short at several temperatures. Choose one's traces "
            "with --trace: {traces}.",
            pair=pair.label,
            traces=listing(selection.traces[pair]),
        )
        raise InputError(text)
    raw = sweeps[0] if len(sweeps) == 1 else worst_of(sweeps)
    back = [] if pair.source == pair.target else selection.measured(opposite(pair))
    forward = [wave for trace in back if (wave := _at(trace, raw.frequency_hz)) is not None]
    own = selection.traces[pair]
    apart = {trace.file for trace in back}.isdisjoint(trace.file for trace in own)
    if forward and apart and any(trace.one_path for trace in [*back, *own]):
        # The device was turned round in between, so this says nothing of the isolation's joints.
        least = forward[0] if len(forward) == 1 else np.abs(forward).min(axis=0)
        raw, forward = replace(raw, conducting=least), []
    return replace(
        raw,
        forward=_stacked(forward) if forward else None,
        reflection=_reflection(selection, pair, raw.frequency_hz) if len(sweeps) == 1 else None,
    )


def across_its_ports(selection: Selection, raw: PairTraces, topology: Topology) -> PairTraces:
    """Across a four-port nothing conducts. In one file, two paths in turn show the joints."""
    pair = raw.pair
    if not topology.is_across(pair):
        return raw
    files, ways = {trace.file for trace in selection.traces[pair]}, []
    for port in topology.free_ports(pair):
        legs = replace(pair, target=port), replace(pair, source=port)
        own = [next((t for t in selection.measured(leg) if t.file in files), None) for leg in legs]
        waves = [_at(trace, raw.frequency_hz) for trace in own if trace is not None]
        if len(waves) == 2 and waves[0] is not None and waves[1] is not None:
            ways.append(np.abs(waves[0] * waves[1]))
    return replace(
        raw, forward=None, conducting=None, shorted=real(np.max(ways, axis=0)) if ways else None
    )


def sweep_of(
    traces: list[Trace], pair: Pair, method: Method, position_mm: Real | None
) -> PairTraces:
    """The pair's transmission at one temperature."""
    frequency_hz = traces[0].frequency_hz
    extremes = any(trace.extreme for trace in traces)
    _require_count(traces, pair, method, extremes)
    for trace in traces:
        if not _same_points(trace, frequency_hz):
            text = msg(
                "{file} has other frequencies than {first}. Save every position with one sweep.",
                file=trace.file,
                first=traces[0].file,
            )
            raise InputError(text)
    transmission = _ordered(traces) if extremes else _stacked([trace.wave for trace in traces])
    return PairTraces(
        pair,
        frequency_hz,
        transmission,
        position_mm=None if method == 1 or extremes else _positions(traces, pair, position_mm),
        extremes=extremes,
    )


def temperature_findings(selection: Selection) -> list[Finding]:
    """A temperature at which a pair or a frequency is missing was not tested in full."""
    groups = [by_temperature(selection.traces[pair]) for pair in selection.pairs]
    traces = [group[0] for of_pair in groups for group in of_pair]
    count = len(by_temperature(traces))
    even = all(
        len(of_pair) == count
        and all(_same_points(group[0], of_pair[0][0].frequency_hz) for group in of_pair)
        for of_pair in groups
    )
    if even or max(map(len, groups)) == 1:
        return []
    return [Finding.of("temperatures_uneven", temperatures=temperatures_text(traces))]


def correction_findings(selection: Selection, *, allowed: bool) -> list[Finding]:
    """Of the traces that the result rests on. Unless `allowed`, an uncorrected one is refused."""
    lines: dict[str, str] = {}
    for pair in selection.pairs:
        ports = pair.source, pair.target
        for source, target in (ports, *product(ports, ports)):
            for trace in selection.measured(replace(pair, source=source, target=target)):
                if trace.uncorrected is not None:
                    lines.setdefault(trace.file, trace.uncorrected)
    if not lines:
        return []
    file, line = next(iter(lines.items()))
    if not allowed:
        text = msg(
            "{file}: its header says that the analyser's error correction was off: “{line}”. "
            "Calibrate and measure again, or give --uncorrected to judge it as it is.",
            file=file,
            line=line,
        )
        raise InputError(text)
    return [Finding.of(UNCORRECTED, files=quoted(", ".join(lines)), line=line)]


def _reflection(selection: Selection, pair: Pair, frequency_hz: Real) -> Wave | None:
    """Of the pair's two ports, as far as the files hold them on the pair's own points."""
    rows = np.zeros((2, len(frequency_hz)), dtype=complex)
    for row, port in enumerate((pair.source, pair.target)):
        traces = selection.measured(Pair(port, port, pair.state))
        own = [each for each in traces if _same_points(each, frequency_hz)]
        # The file of this pair comes first: in another the port may have had other joints.
        own.sort(key=lambda each: each.file != selection.traces[pair][0].file)
        rows[row] = own[0].wave if own else 0.0
    return rows if rows.any() else None


def _require_count(traces: list[Trace], pair: Pair, method: Method, extremes: bool) -> None:
    if extremes and sorted(trace.extreme or "" for trace in traces) != ["max", "min"]:
        text = msg(
            "Pair {pair} needs one α_min and one α_max, but has {traces}.",
            pair=pair.label,
            traces=listing(traces),
        )
    elif method == 1 and len(traces) > 1:
        text = msg(
            "Several traces could be pair {pair}: {traces}. Choose one with --trace, map the "
            "files with --ports, or give --method 2 if they are positions of the short.",
            pair=pair.label,
            traces=listing(traces),
        )
    elif method == 2 and not extremes and len(traces) < 3 and traces[0].file == traces[-1].file:
        text = msg(
            "Method 2 needs a file for each position of the short, or columns headed α_min and "
            "α_max. Pair {pair} has only {traces}.",
            pair=pair.label,
            traces=listing(traces),
        )
    else:
        return
    raise InputError(text)


def _same_points(trace: Trace, frequency_hz: Real) -> bool:
    alike = trace.frequency_hz.shape == frequency_hz.shape
    return alike and np.allclose(trace.frequency_hz, frequency_hz, FREQUENCY_TOLERANCE, 0.0)


def _stacked(waves: Sequence[Wave]) -> Wave:
    """Phases count only if every sweep has them: some programs save zeros in their place."""
    phased = all(
        np.iscomplexobj(wave) and (wave.imag.any() or wave.real.min() < 0) for wave in waves
    )
    return np.stack(waves) if phased or len(waves) == 1 else np.abs(np.stack(waves))


def _at(trace: Trace, frequency_hz: Real) -> Wave | None:
    """A forward trace is only evidence, so it may come from another sweep."""
    if _same_points(trace, frequency_hz):
        return trace.wave
    if not within(frequency_hz, trace.frequency_hz[0], trace.frequency_hz[-1]).all():
        return None
    return real(np.interp(frequency_hz, trace.frequency_hz, np.abs(trace.wave)))


def _ordered(traces: list[Trace]) -> Wave:
    """α_min first. Gain has them the other way round, but never in only some rows."""
    one, other = (np.abs(trace.wave) for trace in traces)
    larger, smaller = one > other, one < other
    if larger.any() and smaller.any():
        odd = smaller if larger.sum() >= smaller.sum() else larger
        at = int(odd.argmax())
        text = msg(
            "{file}: at {frequency} α_min and α_max ({one:g} and {other:g} dB) are the other way "
            "round than elsewhere. Check that row.",
            file=traces[0].file,
            frequency=frequency_text(float(traces[0].frequency_hz[at])),
            one=float(to_attenuation_db(one[at])),
            other=float(to_attenuation_db(other[at])),
        )
        raise InputError(text)
    return np.stack([np.maximum(one, other), np.minimum(one, other)])


def _positions(traces: list[Trace], pair: Pair, given_mm: Real | None) -> Real | None:
    if given_mm is None:
        own_mm = [trace.position_mm for trace in traces if trace.position_mm is not None]
        return real(own_mm) if len(own_mm) == len(traces) else None
    if len(given_mm) != len(traces):
        text = msg(
            "--positions has {given} values, but pair {pair} has {count} sweeps.",
            given=len(given_mm),
            pair=pair.label,
            count=len(traces),
        )
        raise InputError(text)
    return given_mm


def understanding(
    device: DeviceFiles, selection: Selection, pairs: Sequence[PairTraces]
) -> list[Text]:
    """For each file: how it was read, and what became of each trace that was used."""
    uses: dict[str, list[Text]] = {source.name: [] for source in device.sources}
    for file, mapping in device.mappings.items():
        ports = ", ".join(str(port or "—") for port in mapping)
        uses[file].append(msg("Its ports are the device's {ports}.", ports=ports))
    used: set[Trace] = set()
    for raw in pairs:
        used.update(selection.traces[raw.pair])
        for index, trace in enumerate(selection.traces[raw.pair]):
            use = msg("pair {pair}", pair=raw.pair.label)
            if raw.position_mm is not None:
                use = msg("{use} at {mm:g} mm", use=use, mm=float(raw.position_mm[index]))
            if temperature := temperature_text(trace):
                use = msg("{use} at {temperature}", use=use, temperature=temperature)
            uses[trace.file].append(_use(trace, use))
        if len(by_temperature(traces := selection.traces[raw.pair])) > 1:
            text = msg(
                "Pair {pair} is judged by one limit at all its temperatures ({temperatures}): at "
                "each frequency the worst counts.",
                pair=raw.pair.label,
                temperatures=temperatures_text(traces),
            )
            uses[traces[-1].file].append(text)
        conducts = raw.forward is not None or raw.conducting is not None
        for trace in selection.measured(opposite(raw.pair)) if conducts else []:
            use = msg("the forward direction of pair {pair}", pair=raw.pair.label)
            uses[trace.file].append(_use(trace, use))
            used.add(trace)
    for source in (each for each in device.sources if each.network is None and uses[each.name]):
        rest = [t for t in device.traces if t.file == source.name and t not in used]
        if rest:
            titles = "; ".join(f"“{trace.title}”" for trace in rest[:30]) + "…" * (len(rest) > 30)
            uses[source.name].append(msg("Not judged: {titles}.", titles=titles))
    unused = [msg("Not needed.")]
    return [joined([each.summary, *(uses[each.name] or unused)], " ") for each in device.sources]


def _use(trace: Trace, use: Text) -> Text:
    if trace.reading is None:
        return msg("{trace} is {use}.", trace=trace.title, use=use)
    return msg("“{trace}” ({reading}) is {use}.", trace=trace.title, reading=trace.reading, use=use)
