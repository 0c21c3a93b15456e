"""The files of one connection: a two-port for each position of the short."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from circiso.core.arrays import Complex
from circiso.core.estimators.one_connection import traces_of_connection
from circiso.core.text import msg
from circiso.core.topology import Topology
from circiso.core.traces import Pair, PairTraces
from circiso.errors import InputError
from circiso.files.devices.selection import Selection, opposite
from circiso.files.trace import Trace


def connection_traces(
    selection: Selection, direct: PairTraces, wanted: Sequence[Pair], serial: str
) -> list[PairTraces]:
    """The `direct` pair and those derived from its files. With none `wanted`, all three."""
    pair, files = direct.pair, [trace.file for trace in selection.traces[direct.pair]]
    assert pair.load is not None
    ports = pair.source, pair.target

    def sweeps(source: int, target: int) -> list[Trace]:
        traces = selection.measured(replace(pair, source=source, target=target))
        phased = all(np.iscomplex(trace.wave).any() for trace in traces)
        if [trace.file for trace in traces] != files or len(set(files)) < len(files) or not phased:
            text = msg(
                "{file}: one connection needs a two-port file for each position of the short, "
                "with the phases of all four S-parameters.",
                file=next((f for f in files if f not in {t.file for t in traces}), files[0]),
            )
            raise InputError(text)
        return traces

    waves = [[[t.wave for t in sweeps(source, target)] for source in ports] for target in ports]
    others = [each for each in selection.pairs if each.setting == pair.setting]
    if not set(others) <= {pair, opposite(pair)}:
        text = msg(
            "{serial}: the files are of more than one connection. Leave out --connections one.",
            serial=serial,
        )
        raise InputError(text)
    turn = (pair.source, pair.target, pair.load, pair.source)
    three = [replace(pair, source=turn[at], target=turn[at + 1]) for at in range(3)]
    wanted = [each.at(pair.temperature_c) for each in wanted]
    pairs = [each for each in wanted or three if each in three]
    s: Complex = np.moveaxis(np.array(waves), (0, 1), (2, 3))
    return traces_of_connection(
        pairs, ports, direct.frequency_hz, s, direct.position_mm, Topology()
    )
