"""A run as Touchstone files that hold numbers and a few words, and nothing of the record."""

from collections.abc import Iterator, Sequence

import numpy as np

from circiso.core.arrays import Complex, Real
from circiso.core.estimators.fits import resolve_rotation
from circiso.core.evaluate import in_band_traces
from circiso.core.result import ThreePort
from circiso.core.traces import Pair, PairTraces
from circiso.files.devices.assembly import UNCORRECTED
from circiso.files.devices.exported import degrees, moving_port, safe_name, sweep_files, title
from circiso.files.formats.touchstone import touchstone_bytes
from circiso.files.source import SIMULATED
from circiso.record.fingerprint import isolated_path
from circiso.record.run import Run


def three_port_files(run: Run, *, plain: bool) -> list[tuple[str, bytes]]:
    """For each state and temperature: what to add to the file's name, and its content.

    There are none unless the run holds every matrix whole.
    """
    corrected = () if run.result is None else run.result.three_ports
    own = {(each.state, each.temperature_c): each for each in corrected}
    files = []
    for setting in dict.fromkeys(each.traces.pair.setting for each in run.measurements):
        found = own.get(setting) or _as_measured(run, setting)
        if found is None:
            return []
        comments = _comments(run, plain=plain)
        if setting in own:
            comments.append("The device's own S-parameters, with the load taken out.")
        elif run.conditions.method == 2:
            comments.append("The isolated paths are by method 2, and the others as measured.")
        else:
            comments.append("As measured: no load is taken out.")
        if found.state:
            comments.append(f"State {found.state}")
        tail = _state(run, found.state, numbered=not plain) + degrees(found.temperature_c)
        files.append((tail, touchstone_bytes(found.frequency_hz, found.s, comments)))
    return files


def plain_files(run: Run) -> Iterator[tuple[str, bytes]]:
    """A two-port for each sweep, named so that `analyze` reads them as any analyser's."""
    pairs = [each.traces.at_device(slice(None), 0.0) for each in run.measurements]
    for traces in (each for each in pairs if each.direct is None):
        pair = traces.pair
        stem = safe_name(run.serial or "") + _state(run, pair.state) + degrees(pair.temperature_c)
        derived = [each for each in pairs if each.direct_pair == pair]
        for index, (suffix, words, s) in enumerate(sweep_files(traces)):
            ends = pair.opposite if suffix == "_forward" else pair
            if suffix in ("_floor", "_shorted"):
                continue
            for each in derived:
                s[:, moving_port(each), moving_port(each)] = each.transmission[index]
            comments = [
                *_comments(run, plain=True),
                f"This file's port 1 is device port {ends.source}, its port 2 is {ends.target}.",
                words,
                "A parameter that is zero throughout was not measured.",
            ]
            name = f"{stem}_{ends.source}-{ends.target}{suffix.removesuffix('_forward')}.s2p"
            yield name, touchstone_bytes(traces.frequency_hz, s, comments)


def device_files(run: Run) -> dict[str, bytes]:
    """By their names. A customer gets the device's whole matrix, where the run has it."""
    stem = safe_name(run.serial or "")
    whole = {f"{stem}{tail}.s3p": data for tail, data in three_port_files(run, plain=True)}
    return whole or _isolator_files(run, stem) or dict(plain_files(run))


def _isolator_files(run: Run, stem: str) -> dict[str, bytes]:
    """With the device's own port numbers, so that S21 conducts."""
    files = {}
    for each in run.measurements if run.conditions.topology.is_isolator else ():
        traces = each.traces.at_device(slice(None), 0.0)
        (_, _, s), *others = sweep_files(traces)
        if not traces.is_complex or any(tail not in ("_floor", "_shorted") for tail, *_ in others):
            return {}
        comments = [*_comments(run, plain=True), "A parameter that is zero was not measured."]
        own = s[:, ::-1, ::-1] if traces.pair.source == 2 else s
        tail = _state(run, traces.pair.state) + degrees(traces.pair.temperature_c)
        files[f"{stem}{tail}.s2p"] = touchstone_bytes(traces.frequency_hz, own, comments)
    return files


def _comments(run: Run, *, plain: bool) -> list[str]:
    """What must never be lost on the way stays in a plain file too."""
    comments = [f"Serial {run.serial}" if plain else title(run)]
    if run.simulated:
        comments.append(SIMULATED)
    if any(finding.code == UNCORRECTED for finding in run.findings):
        comments.append("Correction: Off")
    return comments


def _state(run: Run, state: str | None, *, numbered: bool = False) -> str:
    states = list(dict.fromkeys(each.traces.pair.state for each in run.measurements))
    if state is None or len(states) == 1:
        return ""
    # Two states may differ only in signs that a file name cannot hold.
    if numbered or len({safe_name(each or "").casefold() for each in states}) < len(states):
        return f"_{states.index(state) + 1}-{safe_name(state)}"
    return f"_{safe_name(state)}"


def _as_measured(run: Run, setting: tuple[str | None, float | None]) -> ThreePort | None:
    pairs = [each.traces for each in run.measurements if each.traces.pair.setting == setting]
    paths = [isolated_path(run, raw) for raw in pairs]
    if len(pairs) != 3 or paths[0] is None:
        return None
    frequency_hz = paths[0][0]
    s = np.zeros((len(frequency_hz), 3, 3), dtype=complex)
    for raw, path in zip(pairs, paths, strict=True):
        if path is None or raw.pair.load is None or not np.array_equal(path[0], frequency_hz):
            return None
        wave = path[1] if run.conditions.method == 1 else path[1] * _phase(run, raw)
        s[:, raw.pair.target - 1, raw.pair.source - 1] = wave
    _add_other_paths(s, run, pairs, frequency_hz)
    whole = s.any(axis=0).all() and all(_path(s, raw.pair).imag.any() for raw in pairs)
    return ThreePort(setting[0], frequency_hz, s, setting[1]) if whole else None


def _path(s: Complex, pair: Pair) -> Complex:
    return s[:, pair.target - 1, pair.source - 1]


def _phase(run: Run, raw: PairTraces) -> Complex:
    """That of the centre of the circle which the short's positions draw; zero if there is none."""
    traces, inside = in_band_traces(raw, run.conditions)
    centre = resolve_rotation(traces, run.conditions).centre
    if centre is None:
        return np.zeros(int(inside.sum()), dtype=complex)
    return np.asarray(np.exp(1j * np.angle(centre[inside])))


def _add_other_paths(s: Complex, run: Run, pairs: Sequence[PairTraces], frequency_hz: Real) -> None:
    """The forward paths, and each reflection from the connection that fed its port."""
    loss_db = run.conditions.sources.adapter_loss_db
    for row in (1, 0):
        for raw in pairs:
            traces, pair = raw.at_device(slice(None), loss_db), raw.pair
            at = np.isin(traces.frequency_hz, frequency_hz)
            forward = traces.conducting if traces.forward is None else traces.forward.mean(axis=0)
            if forward is not None and np.iscomplexobj(forward):
                _path(s, pair.opposite)[:] = forward[at]
            if traces.reflection is not None and traces.reflection[row].any():
                port = (pair.source, pair.target)[row] - 1
                s[:, port, port] = traces.reflection[row, at] * 10.0 ** (loss_db / 20.0)
