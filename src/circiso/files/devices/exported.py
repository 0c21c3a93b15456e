"""A run's raw traces as Touchstone files, and the run again from those files.

Any program reads the numbers. A comment in each file says which sweep it is, and one in each
pair's first file holds the rest of the record, so that no fault or “simulated” is lost on the way.
"""

import base64
import re
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from circiso.core.arrays import Wave, real
from circiso.core.text import Text, joined, msg
from circiso.core.traces import PairTraces
from circiso.errors import InputError, newer_release
from circiso.files.formats.touchstone import Network, touchstone_bytes
from circiso.files.source import SIMULATED
from circiso.files.trace import Source
from circiso.record import stored_types
from circiso.record.codec import NewerError, pack, unpack
from circiso.record.run import Measurement, Run
from circiso.record.stored import Stored, stores

_PREFIX = "circiso 1 "
_LINE = 100
_MAX_MARK_BYTES = 100_000_000
_DEVICE_NAMES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)\b", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class _Head:
    """The run without its pairs, and this pair with arrays that have rows but no points."""

    run: Run
    pair_count: int
    measurement: Measurement
    points: int


@dataclass(frozen=True, eq=False)
class Mark:
    """The comment that says which sweep of which pair of which run a file is."""

    run: str
    sequence: int
    index: int
    head: _Head | None = None


@stores(_Head)
class _StoredHead(Stored):
    run: stored_types.Run
    pair_count: int
    measurement: stored_types.Measurement
    points: int


@stores(Mark)
class _StoredMark(Stored):
    run: str
    sequence: int
    index: int
    head: _StoredHead | None


@dataclass(frozen=True, eq=False)
class Exported:
    """`whole` is unset if the files of some of the run's pairs were not given."""

    run: Run
    whole: bool


def safe_name(text: str) -> str:
    """Part of a file name that no system reads as a path, a device or an option."""
    name = re.sub(r"[^\w-]+", "-", text)[:40].strip("-_") or "device"
    return f"_{name}" if _DEVICE_NAMES.match(name) else name


def _sweep_count(traces: PairTraces) -> int:
    return max(len(traces.transmission), 0 if traces.forward is None else len(traces.forward))


def _single_sweeps(traces: PairTraces) -> dict[str, Wave]:
    """Those that follow the pair's own sweeps, each in a file, by their names in the traces."""
    named = {"floor": traces.floor, "shorted": traces.shorted, "conducting": traces.conducting}
    return {name: wave for name, wave in named.items() if wave is not None}


def _forward_files(traces: PairTraces) -> list[int]:
    """Forward sweeps are taken at the first and the last position."""
    count = 0 if traces.forward is None else len(traces.forward)
    return [round(at) for at in np.linspace(0, _sweep_count(traces) - 1, count)]


def moving_port(traces: PairTraces) -> int | None:
    """Of a derived pair: which of the file's ports, from 0, has the reflection that gives it."""
    direct = traces.direct_pair
    return None if direct is None else int(traces.pair.target != direct.source)


def title(run: Run) -> str:
    """The first comment of a file."""
    method = run.conditions.method
    return f"circiso {run.software_version}, run {run.id}, serial {run.serial}, method {method}"


def degrees(temperature_c: float | None) -> str:
    """What tells the files of two temperatures apart."""
    return "" if temperature_c is None else f"_{temperature_c:+g}C"


def trace_files(run: Run) -> Iterator[tuple[str, bytes]]:
    """The name and content of a file for each sweep of each pair."""
    bare = replace(run, measurements=(), result=None, finished_at=None, sources=())
    states = list(dict.fromkeys(each.traces.pair.state for each in run.measurements))
    for sequence, measured in enumerate(run.measurements):
        traces = measured.traces.at_device(slice(None), 0.0)
        pair, points = traces.pair, len(traces.frequency_hz)
        ends = traces.direct_pair or pair
        # Numbered, since two states may differ only in signs that a file name cannot hold.
        state = f"_{states.index(pair.state) + 1}-{safe_name(pair.state)}" if pair.state else ""
        state += degrees(pair.temperature_c)
        stem = f"{safe_name(run.serial or '')}_{safe_name(run.id)}{state}"
        shapes = replace(measured, traces=traces.at_device(slice(0), 0.0))
        head = _Head(bare, len(run.measurements), shapes, points)
        for index, (suffix, words, s) in enumerate(sweep_files(traces)):
            mark = Mark(run.id, sequence, index, None if index else head)
            coded = base64.b64encode(pack(mark)).decode()
            comments = [
                title(run),
                *([SIMULATED] if run.simulated else []),
                f"This file's port 1 is device port {ends.source}, its port 2 is {ends.target}.",
                words,
                "A parameter that is zero throughout was not measured.",
                *(_PREFIX + coded[at : at + _LINE] for at in range(0, len(coded), _LINE)),
            ]
            name = f"{stem}_{pair.source}-{pair.target}{suffix}.s2p"
            yield name, touchstone_bytes(traces.frequency_hz, s, comments)


def sweep_files(traces: PairTraces) -> Iterator[tuple[str, str, Wave]]:
    """The end of each file's name, what it holds in words, and its two-port."""
    count, forward_files = _sweep_count(traces), _forward_files(traces)
    kind = "S21 is the isolated direction" + ("." if traces.is_complex else "; it has no phase.")
    if (port := moving_port(traces)) is not None:
        kind += f" The pair is derived from it and from S{port + 1}{port + 1}."
    for index in range(count):
        s = np.zeros((len(traces.frequency_hz), 2, 2), dtype=np.complex128)
        suffix = f"_pos{index + 1:03d}" if count > 1 else ""
        if index < len(traces.transmission):
            s[:, 1, 0] = traces.transmission[index]
            if traces.extremes:
                suffix = ("_min", "_max")[index]
            elif traces.position_mm is not None:
                suffix += f"_{traces.position_mm[index]:.4f}mm"
        if traces.forward is not None and index in forward_files:
            s[:, 0, 1] = traces.forward[forward_files.index(index)]
        if traces.reflection is not None and index == count - 1:
            s[:, 0, 0], s[:, 1, 1] = traces.reflection
        if traces.direct is not None:
            s[:, 1, 0], s[:, port, port] = traces.direct[index], traces.transmission[index]
        yield suffix, kind, s
    others = (
        ("_floor", "S21 is the reading with no signal, not the device.", traces.floor),
        ("_shorted", "S21 is the reading with a short on the free port.", traces.shorted),
        (
            "_forward",
            "S21 is the forward direction, in a connection of its own.",
            traces.conducting,
        ),
    )
    for suffix, words, magnitudes in others:
        if magnitudes is not None:
            s = np.zeros((len(traces.frequency_hz), 2, 2), dtype=np.complex128)
            s[:, 1, 0] = magnitudes
            yield suffix, words, s


def mark_of(source: Source) -> Mark | None:
    """The mark of a file that circiso exported, or None for any other file."""
    comments = source.network.header.comments if source.network else []
    parts = [line.removeprefix(_PREFIX) for line in comments if line.startswith(_PREFIX)]
    if not parts:
        return None
    try:
        data = base64.b64decode("".join(parts))
        inflater = zlib.decompressobj()
        inflater.decompress(data, _MAX_MARK_BYTES)
        return unpack(data if inflater.eof else b"", Mark)
    except NewerError as error:
        raise InputError(newer_release(source.name, error)) from None
    except (ValueError, zlib.error):
        text = msg(
            "{file}: circiso's comments in it are damaged. Export it again.", file=source.name
        )
        raise InputError(text) from None


def exported_runs(marked: Sequence[tuple[Mark, Source]]) -> list[Exported]:
    """The runs that these files were exported from, with their raw traces."""
    runs: dict[str, dict[int, list[tuple[Mark, Source]]]] = {}
    for mark, source in marked:
        runs.setdefault(mark.run, {}).setdefault(mark.sequence, []).append((mark, source))
    found = []
    for pairs in runs.values():
        rebuilt = [_rebuilt(files) for _, files in sorted(pairs.items())]
        head = rebuilt[0][0]
        run = replace(
            head.run,
            measurements=tuple(measured for _, measured, _ in rebuilt),
            sources=tuple(words for *_, words in rebuilt),
        )
        found.append(Exported(run, len(pairs) >= head.pair_count))
    return found


def _rebuilt(files: list[tuple[Mark, Source]]) -> tuple[_Head, Measurement, Text]:
    files = sorted(files, key=lambda file: file[0].index)
    first, head = files[0][1], files[0][0].head
    networks: list[Network] = [source.network for _, source in files if source.network]
    shapes = head.measurement.traces if head else None
    count = 0
    if shapes is not None:
        count = _sweep_count(shapes) + len(_single_sweeps(shapes))
    frequency_hz = networks[0].frequency_hz
    alike = all(
        n.header.ports == 2 and np.array_equal(n.frequency_hz, frequency_hz) for n in networks
    )
    complete = [mark.index for mark, _ in files] == list(range(count))
    if not (head and shapes and alike and complete and len(frequency_hz) == head.points):
        text = msg(
            "{file} is one of a pair's exported files, and some of them are missing, repeated or "
            "cut short. Give the whole folder, or export it again.",
            file=first.name,
        )
        raise InputError(text)
    s = np.stack([network.s for network in networks])

    def like(shape: Wave, waves: Wave) -> Wave:
        return waves if np.iscomplexobj(shape) else real(waves.real)

    last, forward = s[_sweep_count(shapes) - 1], shapes.forward
    traces = replace(
        shapes,
        frequency_hz=frequency_hz,
        transmission=like(shapes.transmission, s[: len(shapes.transmission), :, 1, 0]),
        forward=None if forward is None else like(forward, s[_forward_files(shapes), :, 0, 1]),
        reflection=None if shapes.reflection is None else np.stack([last[:, 0, 0], last[:, 1, 1]]),
    )
    singles = zip(_single_sweeps(shapes).items(), s[_sweep_count(shapes) :, :, 1, 0], strict=True)
    traces = replace(traces, **{name: like(shape, wave) for (name, shape), wave in singles})  # type: ignore[arg-type]
    if (port := moving_port(shapes)) is not None:
        traces = replace(traces, transmission=s[:, :, port, port], direct=s[:, :, 1, 0])
    words = msg(
        "S21 is pair {pair} of run {run}, as circiso exported it (files: {count}).",
        pair=(traces.direct_pair or traces.pair).label,
        run=head.run.id,
        count=len(files),
    )
    return head, replace(head.measurement, traces=traces), joined([first.summary, words], " ")
