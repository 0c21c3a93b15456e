"""Which of a device's traces are its isolation. A guess is always told, and never beats a word."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from circiso.core.arrays import to_attenuation_db
from circiso.core.findings import Finding, Severity
from circiso.core.limits import within
from circiso.core.standard import Method
from circiso.core.text import joined, msg
from circiso.core.topology import Topology
from circiso.core.traces import Pair
from circiso.errors import InputError
from circiso.files.devices.sorting import DeviceFiles
from circiso.files.devices.unrecognised import (
    is_under_formula_2,
    require_no_worse,
    unrecognised_findings,
)
from circiso.files.marks import Ports, pair_in, parameter_in
from circiso.files.trace import NAME_THE_COLUMNS, Trace, listing

# The least difference between two directions that tells them apart.
_CONTRAST_DB = 3.0
_SENSES = {
    "1→2→3→1": Topology().isolated_pairs(),
    "1→3→2→1": (Pair(1, 2), Pair(2, 3), Pair(3, 1)),
}


@dataclass(frozen=True)
class TraceRequest:
    """`pairs` are the isolated ones by the product or --circulation; empty if nobody said."""

    method: Method
    trace: str | None = None
    pairs: tuple[Pair, ...] = ()
    band_hz: tuple[float, float] | None = None
    judged: bool = False
    limits_db: tuple[float, ...] = ()


@dataclass
class Selection:
    """The traces by pair, and the pairs among them that are isolation."""

    traces: dict[Pair, list[Trace]]
    pairs: list[Pair] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def measured(self, pair: Pair) -> list[Trace]:
        return [t for t in self.traces.get(pair, []) if t.problem is None and t.is_measured]


def opposite(pair: Pair) -> Pair:
    """The same two ports, the other way."""
    return Pair(pair.target, pair.source, pair.state)


def select(device: DeviceFiles, request: TraceRequest) -> Selection:
    """Choose the traces that are the device's isolation."""
    unrecognised = [trace for trace in device.traces if trace.is_unrecognised]
    traces = _for_method([t for t in device.traces if not t.is_unrecognised], request.method)
    chosen = traces if request.trace is None else _asked_for(traces + unrecognised, request.trace)
    if not chosen:
        text = msg(
            "Nothing marks these as isolation: {spare}. Head them as isolation, or choose with "
            "--trace.",
            spare=listing(unrecognised),
        )
        raise InputError(joined([text, NAME_THE_COLUMNS], " "))
    default = _default_ports(request)
    # Of two traces for one pair, --trace keeps the one that it names.
    taken = {trace.ports for trace in chosen}
    others = [trace for trace in traces if trace.ports and trace.ports not in taken]
    selection = Selection({})
    for trace in [*chosen, *others]:
        pair = Pair(*(trace.ports or default), trace.state)
        selection.traces.setdefault(pair, []).append(trace)
    held = list(dict.fromkeys(Pair(*(t.ports or default), t.state) for t in chosen))
    transmissions = [pair for pair in held if pair.source != pair.target]
    if 4 not in _ports_of(list(request.pairs)):
        _require_device_ports(transmissions, device.sources[0].name)
    if not transmissions:
        selection.pairs = held
        selection.findings.append(_reflection(chosen[0], request))
    elif request.pairs:
        selection.pairs = [pair for pair in request.pairs if pair in held]
    elif request.trace is not None and not any(opposite(pair) in held for pair in transmissions):
        selection.pairs = transmissions
    else:
        _recognise(selection, transmissions, request)
    if not selection.pairs:
        text = msg(
            "{serial}: the files give {held}, but with this circulation the isolated pairs are "
            "{wanted}. Say with --ports which device ports the analyser's ports 1 and 2 were on.",
            serial=device.serial,
            held=labels(held),
            wanted=labels(request.pairs),
        )
        raise InputError(text)
    for pair in selection.pairs:
        for trace in selection.traces[pair]:
            _require_usable(trace)
    if request.trace is None:
        _account_for_the_rest(selection, device, set(traces), request)
    return selection


def _account_for_the_rest(
    selection: Selection, device: DeviceFiles, kept: set[Trace], request: TraceRequest
) -> None:
    used = [trace for pair in selection.pairs for trace in selection.traces[pair]]
    rest = [trace for trace in device.traces if trace not in kept and trace.problem is None]
    unrecognised = [trace for trace in device.traces if trace.is_unrecognised]
    top_db = max(request.limits_db) if len(set(request.limits_db)) > 1 else 0.0
    require_no_worse(unrecognised, used, request.band_hz, top_db)
    # What someone computed from the extremes cannot lie under α_min.
    computed = [trace for trace in rest if not trace.is_unrecognised and not trace.extreme]
    require_no_worse(computed, used, request.band_hz, 0.0)
    for trace in computed:
        extremes = [each for each in used if each.extreme and _place(each) == _place(trace)]
        unrecognised += [trace] * is_under_formula_2(trace, extremes)
    selection.findings += unrecognised_findings(unrecognised)


def labels(pairs: Sequence[Pair]) -> str:
    """The pairs as a list for a message."""
    return ", ".join(pair.label for pair in pairs)


def _place(trace: Trace) -> tuple[object, ...]:
    return trace.file, trace.sheet, trace.ports, trace.temperature_c, trace.climate


def _for_method(traces: list[Trace], method: Method) -> list[Trace]:
    """A table of extremes often has the isolation that someone computed beside them."""
    if method == 2:
        turned = {_place(trace) for trace in traces if trace.extreme}
        return [trace for trace in traces if trace.extreme or _place(trace) not in turned]
    if traces and all(trace.extreme for trace in traces):
        text = msg("{file}: α_min and α_max belong to --method 2.", file=traces[0].file)
        raise InputError(text)
    return [trace for trace in traces if not trace.extreme]


def _default_ports(request: TraceRequest) -> Ports:
    """Of a trace that has no name."""
    named = request.trace and (parameter_in(request.trace) or pair_in(request.trace))
    return named or (
        (request.pairs[0].source, request.pairs[0].target) if request.pairs else (2, 1)
    )


def _asked_for(traces: list[Trace], asked: str) -> list[Trace]:
    asked = " ".join(asked.split())
    listed = re.fullmatch(r"(?:trace ?)?([0-9]{1,6}(?:[,;] ?[0-9]{1,6})*)", asked, re.IGNORECASE)
    numbers = set(map(int, re.findall(r"\d+", asked))) - {0} if listed else set()
    words = re.compile(rf"(?<![^\W_]){re.escape(asked)}(?![^\W_]|[.,]\d)", re.IGNORECASE)
    parameter = parameter_in(asked) if len(asked) <= 4 else None
    pair = pair_in(asked) if len(asked) <= 6 else None
    tests = (
        lambda trace: asked.casefold() in (trace.name.casefold(), trace.title.casefold()),
        lambda trace: trace.number in numbers,
        lambda trace: parameter and trace.file_ports == parameter and not trace.is_unrecognised,
        lambda trace: pair and trace.ports == pair and not trace.is_unrecognised,
        lambda trace: (parameter or pair) and trace.ports is None and not trace.is_unrecognised,
        lambda trace: asked and not (listed or parameter or pair) and words.search(trace.title),
    )
    for test in tests:
        if found := list(filter(test, traces)):
            return found
    text = msg(
        "There is no trace “{trace}”. The traces are {traces}.", trace=asked, traces=listing(traces)
    )
    raise InputError(text)


def _reflection(trace: Trace, request: TraceRequest) -> Finding:
    finding = Finding.of("not_isolation.reflection", file=trace.file, trace=trace.name)
    if request.judged or request.method == 2:
        raise InputError(finding.text)
    return finding


def _require_usable(trace: Trace) -> None:
    if trace.problem is not None:
        raise InputError(trace.problem)
    if not trace.is_measured and trace.one_path:
        text = msg(
            "{file}: {trace} was not measured: a one-path analyser writes zeros or meaningless "
            "numbers for it. Turn the device round, measure that direction, and name the files "
            "by their ports (A001_12, A001_21) or give --ports for each.",
            file=trace.file,
            trace=trace.name,
        )
        raise InputError(text)
    if not trace.is_measured:
        text = msg(
            "{file}: {trace} was not measured: the file holds only zeros for it, which are not "
            "perfect isolation. Turn the device round and measure that direction.",
            file=trace.file,
            trace=trace.name,
        )
        raise InputError(text)


def _level_db(selection: Selection, pair: Pair, request: TraceRequest) -> float | None:
    levels_db = []
    for trace in selection.measured(pair):
        inside = within(trace.frequency_hz, *(request.band_hz or (0.0, np.inf)))
        levels_db.append(
            to_attenuation_db(trace.wave[inside] if inside.any() else trace.wave).mean()
        )
    return float(np.mean(levels_db)) if levels_db else None


def _ports_of(pairs: list[Pair]) -> list[int]:
    return sorted({port for pair in pairs for port in (pair.source, pair.target)})


def _require_device_ports(held: list[Pair], file: str) -> None:
    ports = _ports_of(held)
    if len(ports) > 2 and ports != [1, 2, 3]:
        text = msg(
            "{file} has ports {ports}. Choose a trace with --trace, or say with --ports which "
            "are the device's, as in --ports 1-2-3-0.",
            file=file,
            ports=", ".join(map(str, ports)),
        )
        raise InputError(text)


def _recognise(selection: Selection, held: list[Pair], request: TraceRequest) -> None:
    ports = _ports_of(held)
    for trace in (trace for pair in held for trace in selection.traces[pair] if trace.problem):
        _require_usable(trace)
    low, high = ports[0], ports[-1]
    two: dict[str, tuple[Pair, ...]] = {
        f"{low}→{high}": (Pair(high, low),),
        f"{high}→{low}": (Pair(low, high),),
    }
    senses = _SENSES if len(ports) == 3 else two
    levels = {pair: db for pair in held if (db := _level_db(selection, pair, request)) is not None}
    (usual, pairs), (other, _) = senses.items()
    contrasts = [levels[p] - levels[opposite(p)] for p in pairs if {p, opposite(p)} <= set(levels)]
    if not contrasts:
        # Traces that conduct, beside zeros: it is the zeros that stand for the isolation.
        conducting = [opposite(pair) for pair, db in levels.items() if db < _CONTRAST_DB]
        selection.pairs = [pair for pair in conducting if pair in held] or list(levels) or held
        for isolated in senses.values():
            if set(selection.pairs) <= set(isolated):
                selection.pairs.sort(key=isolated.index)
        selection.findings += _one_way_findings(selection.pairs, senses)
        return
    clear = min(contrasts) >= _CONTRAST_DB or max(contrasts) <= -_CONTRAST_DB
    sense = other if sum(contrasts) <= -_CONTRAST_DB * len(contrasts) else usual
    selection.pairs = [pair for pair in senses[sense] if pair in held]
    selection.findings.append(_direction(sense, clear, request.judged))


def _one_way_findings(pairs: list[Pair], senses: dict[str, tuple[Pair, ...]]) -> list[Finding]:
    if any(set(pairs) <= set(isolated) for isolated in senses.values()):
        return []
    return [Finding.of("pairs_inconsistent", pairs=labels(pairs))]


def _direction(sense: str, clear: bool, judged: bool) -> Finding:
    if not clear:
        return Finding.of("direction_unclear", sense=sense)
    return Finding.of("circulation_recognised", Severity.WARNING if judged else None, sense=sense)
