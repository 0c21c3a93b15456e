"""Parts and forms of one trace, brought together."""

from dataclasses import replace

import numpy as np

from circiso.files.tables import headers
from circiso.files.tables.kinds import Kind
from circiso.files.trace import Trace


def _whose(trace: Trace) -> tuple[object, ...]:
    return trace.ports, trace.serial, trace.position_mm, trace.temperature_c, trace.climate


def continued(traces: list[Trace]) -> list[Trace]:
    """Joins a table that goes on under a repeated header, as on the next page."""
    chains: list[list[Trace]] = []
    last: dict[object, list[Trace]] = {}
    for trace in traces:
        key = trace.name, trace.is_unrecognised, _whose(trace)
        chain = last.get(key)
        if chain is None or not chain[-1].frequency_hz[-1] < trace.frequency_hz[0]:
            chain = last[key] = []
            chains.append(chain)
        chain.append(trace)
    return [chain[0] if len(chain) == 1 else _joined(chain) for chain in chains]


def _joined(chain: list[Trace]) -> Trace:
    unrecognised_db = [part.unrecognised_db for part in chain if part.unrecognised_db is not None]
    return replace(
        chain[0],
        frequency_hz=np.concatenate([part.frequency_hz for part in chain]),
        wave=np.concatenate([part.wave for part in chain]),
        unrecognised_db=np.concatenate(unrecognised_db) if unrecognised_db else None,
        problem=next(filter(None, (part.problem for part in chain)), None),
    )


def in_one_form(traces: list[Trace], left_out: dict[str, Kind]) -> list[Trace]:
    """Keeps one of a trace's forms, such as dB and linear, if they agree: that with a phase."""
    kept: list[Trace] = []
    places: dict[object, int] = {}
    for trace in traces:
        at = places.setdefault((headers.stem(trace.name), trace.sheet, _whose(trace)), len(kept))
        if at == len(kept) or not _same(kept[at], trace):
            kept.append(trace)
            continue
        if np.iscomplexobj(trace.wave) > np.iscomplexobj(kept[at].wave):
            kept[at], trace = trace, kept[at]
        left_out[trace.name] = "repeat"
    return kept


def _same(one: Trace, other: Trace) -> bool:
    if (
        one.name == other.name
        or one.problem
        or other.problem
        or one.is_unrecognised
        or other.is_unrecognised
    ):
        return False
    # To 0.05 dB, or to the fourth place of a linear magnitude.
    return np.array_equal(one.frequency_hz, other.frequency_hz) and np.allclose(
        np.abs(one.wave), np.abs(other.wave), 0.006, 1e-4
    )
