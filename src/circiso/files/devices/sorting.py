"""Files sorted into devices, with their ports mapped to the device's."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from circiso.core.standard import Method
from circiso.core.text import msg
from circiso.errors import InputError
from circiso.files.devices.folders import FoundFile
from circiso.files.devices.names import OWN_PORTS, Name, take_common_ports, take_ports
from circiso.files.devices.temperatures import temperature_text
from circiso.files.marks import Ports
from circiso.files.trace import Source, Trace

Mapping = tuple[int, ...]


@dataclass
class DeviceFiles:
    """The files and traces that belong to one serial."""

    serial: str
    sources: list[Source] = field(default_factory=list)
    traces: list[Trace] = field(default_factory=list)
    # By file: the device ports that the file's ports were on, where that was given.
    mappings: dict[str, Mapping] = field(default_factory=dict)


@dataclass(frozen=True)
class SortOptions:
    """What the user said. `ports` has one mapping for all the files, or one for each."""

    method: Method | None = None
    ports: Sequence[Mapping] = ()
    states: Sequence[str] = ()
    one_device: bool = False
    is_lot: bool = False
    # The direction of circulation is given, so that it matters which way a file is read.
    directed: bool = False
    # The product's temperatures with their tolerances. Only with them do names give temperatures.
    ranges_c: Sequence[tuple[float, float]] = ()


def sort_files(
    root: str, files: Sequence[tuple[FoundFile, Source]], sorting: SortOptions
) -> tuple[Method, list[DeviceFiles]]:
    """The method that the files show, and the devices that they are of."""
    if len(sorting.ports) not in (0, 1, len(files)):
        text = msg(
            "--ports is given {given} times for {count} files. Give it once, or once for each.",
            given=len(sorting.ports),
            count=len(files),
        )
        raise InputError(text)
    method = sorting.method or _method(files)
    names = _names(files, sorting, method)
    keys = _keys(files, names, sorting, method)
    devices: dict[str, DeviceFiles] = {}
    for index, ((_, source), name, key) in enumerate(zip(files, names, keys, strict=True)):
        mapping = sorting.ports[index % len(sorting.ports)] if sorting.ports else name.ports
        placed = _placed(source, name, mapping, sorting)
        serials = dict.fromkeys(t.serial or key or root for t in placed if not t.is_unrecognised)
        for trace in placed:
            own = trace.serial or key or root
            # Unrecognised numbers that are of no device in particular may be of any.
            for serial in [own] if own in serials or not serials else serials:
                device = devices.setdefault(serial, DeviceFiles(serial))
                device.traces.append(trace)
                if not device.sources or device.sources[-1] is not source:
                    device.sources.append(source)
                if mapping and not trace.on_device:
                    device.mappings[source.name] = mapping
    for device in devices.values():
        device.traces = _without_second_path(device.traces)
    return method, list(devices.values())


def _without_second_path(traces: list[Trace]) -> list[Trace]:
    """A one-path analyser's S12 and S22 yield to the files of the device turned round."""
    if not any(trace.one_path for trace in traces):
        return traces

    def path(trace: Trace) -> tuple[object, ...]:
        return trace.ports, trace.state, trace.temperature_c, trace.climate

    fed = {path(t) for t in traces if t.file_ports in ((1, 1), (1, 2))}
    second = ((2, 1), (2, 2))
    return [t for t in traces if t.file_ports not in second or path(t) not in fed]


def _method(files: Sequence[tuple[FoundFile, Source]]) -> Method:
    if any(
        trace.extreme and not trace.is_unrecognised
        for _, source in files
        for trace in source.traces
    ):
        return 2
    names = [Name(found.label) for found, _ in files]
    for name in names:
        name.take_position()
    if sum(name.is_position for name in names) > 1:
        text = msg(
            "The files are named like positions of a sliding short. Give --method 2, or "
            "--method 1 to take each by itself."
        )
        raise InputError(text)
    return 1


def _highest_port(source: Source) -> int:
    return max((max(trace.ports) for trace in source.traces if trace.ports), default=2)


def _is_one_sweep(source: Source) -> bool:
    """As opposed to a table with all of a pair's positions, or with both its extremes."""
    counts = Counter(
        (trace.serial, trace.ports) for trace in source.traces if not trace.is_unrecognised
    )
    return max(counts.values(), default=1) == 1


def _names(
    files: Sequence[tuple[FoundFile, Source]], sorting: SortOptions, method: Method
) -> list[Name]:
    names = [Name(found.label) for found, _ in files]
    for name, (_, source) in zip(names, files, strict=True):
        name.one_path = source.traces[0].one_path
        name.take_state(sorting.states)
        if sorting.ranges_c and not any(map(temperature_text, source.traces)):
            name.take_temperature(sorting.ranges_c)
        if source.network is None:
            name.take_parameter()
        if method == 2 and _is_one_sweep(source):
            name.take_position()
    two_ports = [n for n, (_, s) in zip(names, files, strict=True) if len(s.traces) < 9]
    _settle_own_ports(files, names, sorting)
    take_ports(two_ports)
    if method == 2 and not sorting.ports:
        doubtful = take_common_ports([name for name in two_ports if name.ports is None])
        if doubtful and sorting.directed:
            text = msg(
                "In the names of these files “{digits}” may be the ports or the serial. Give "
                "--ports {ports} if it is the ports, or --ports 1-2 if it is the serial.",
                digits=doubtful,
                ports="-".join(doubtful),
            )
            raise InputError(text)
    beyond = {n.serial for n, (_, s) in zip(names, files, strict=True) if _highest_port(s) > 2}
    for name, (_, source) in zip(names, files, strict=True):
        # Traces that are called S31 or S32 have the device's numbers already.
        name.ports = None if name.serial in beyond else name.ports
        if method == 2 and _is_one_sweep(source) and not name.is_position:
            name.take_count()
    return names


def _settle_own_ports(
    files: Sequence[tuple[FoundFile, Source]], names: list[Name], sorting: SortOptions
) -> None:
    """Names may give ports in a way of their own. Only --ports says what they mean."""
    small = [(f, n) for (f, s), n in zip(files, names, strict=True) if len(s.traces) < 9]
    doubtful = [(found, name) for found, name in small if OWN_PORTS.search(name.rest)]
    if len(sorting.ports) > 1:
        for _, name in doubtful:
            name.take(OWN_PORTS)
    elif not sorting.ports and len({name.rest for _, name in doubtful}) > 1:
        text = msg(
            "The names of {files} could be pairs of one device, with ports written in a way of "
            "their own. Give --ports for each file, in this order: the device ports that the "
            "analyser's ports 1 and 2 were on, as in --ports 1-2 --ports 1-3.",
            files=", ".join(found.name for found, _ in files[:12]) + "…" * (len(files) > 12),
        )
        raise InputError(text)


def _keys(
    files: Sequence[tuple[FoundFile, Source]],
    names: list[Name],
    sorting: SortOptions,
    method: Method,
) -> list[str]:
    """Each file's device. The empty key stands for the folder's name."""
    keys = [name.serial for name in names]
    counts = Counter(keys)
    if len(counts) == 1:
        return keys
    if sorting.one_device or (len(sorting.ports) > 1 and not sorting.is_lot):
        return [""] * len(keys)
    single = [_is_one_sweep(source) for _, source in files]
    if method == 2 and all(single) and max(counts.values()) == 1:
        return [key.rpartition("/")[0] for key in keys]
    listed = not (sorting.is_lot or any(found.in_folder for found, _ in files))
    if not listed or method == 2 or any(name.ports or name.parameter for name in names):
        return keys
    held = [{t.ports for t in source.traces if not t.is_reflection} for _, source in files]
    if sum(map(len, held)) == len(set().union(*held)):
        return [""] * len(keys)  # no trace comes twice
    if all(len({port for ports in each if ports for port in ports}) > 2 for each in held):
        return keys
    text = msg(
        "These files may be the pairs of one device or several devices. For one device, give "
        "--ports for each file in turn (--ports 1-2 --ports 2-3 --ports 1-3), or end their names "
        "with _12, _23 and _13. For several, give --lot."
    )
    raise InputError(text)


def _own_ports(trace: Trace, name: Name) -> Ports | None:
    """A file called S11 is a reflection, whatever pair its title speaks of."""
    reflected = trace.on_device and name.parameter and len(set(name.parameter)) == 1
    return name.parameter if reflected else trace.ports or name.parameter


def _placed(
    source: Source, name: Name, mapping: Mapping | None, sorting: SortOptions
) -> list[Trace]:
    state = name.state or (sorting.states[0] if len(sorting.states) == 1 else None)
    if other := {trace.state for trace in source.traces if name.state} - {None, name.state}:
        text = msg(
            "{file}: its name gives the state {state}, but it has rows of {other}.",
            file=source.name,
            state=name.state,
            other=", ".join(sorted(map(str, other))),
        )
        raise InputError(text)
    if (
        sorting.states
        and state is None
        and not all(t.state or t.is_unrecognised for t in source.traces)
    ):
        text = msg(
            "{file}: the product has states, so the name of each file or of its folder must "
            "hold one of them: {states}.",
            file=source.name,
            states=", ".join(sorting.states),
        )
        raise InputError(text)
    traces = [
        replace(
            trace,
            file=source.name,
            ports=_own_ports(trace, name) or ((1, 2) if mapping else None),
            state=trace.state or state,
            extreme=trace.extreme or name.extreme,
            position_mm=name.position_mm if trace.position_mm is None else trace.position_mm,
        )
        for trace in source.traces
    ]
    traces = [replace(trace, file_ports=trace.ports) for trace in traces]
    if name.temperature_c is not None or name.climate:
        traces = [
            replace(t, temperature_c=name.temperature_c, climate=name.climate) for t in traces
        ]
    used = sorted({p for t in traces if t.ports and not t.on_device for p in t.ports})
    if not mapping or not used:
        return traces
    own = used if len(used) == len(mapping) else list(range(1, len(mapping) + 1))
    if used[-1] > own[-1] or (source.network is not None and own != used):
        text = msg(
            "{file} has {count} ports, and --ports must name a device port for each, 0 for one "
            "that was not used.",
            file=source.name,
            count=len(used),
        )
        raise InputError(text)
    to_device = dict(zip(own, mapping, strict=True))
    traces = [
        replace(t, ports=(to_device[t.ports[0]], to_device[t.ports[1]]))
        if t.ports and not t.on_device
        else t
        for t in traces
    ]
    return [trace for trace in traces if all(trace.ports or ())]
