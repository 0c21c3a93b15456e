"""A device that conducts at its first pair may only be connected backwards: one more try."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from circiso.core.arrays import to_attenuation_db
from circiso.core.checks.evidence import path_finding
from circiso.core.conditions import Conditions
from circiso.core.estimators.one_connection import direct_traces
from circiso.core.evaluate import in_band_traces
from circiso.core.findings import Finding
from circiso.core.text import joined, msg
from circiso.core.traces import Pair, PairTraces
from circiso.engine.measuring.rig import Rig
from circiso.instruments.operator import Prompt
from circiso.record.run import Measurement


def with_second_try(
    rig: Rig, first: list[Measurement], connect: Prompt, read: Callable[[], list[Measurement]]
) -> list[Measurement]:
    """The measurements that count. There is one more try and no third, whoever answers."""
    conditions, traces = rig.plan.conditions, direct_traces(first[0].traces)
    if not _looks_backwards(traces, conditions):
        return first
    rig.ask(_told_backwards(connect, traces.pair))
    second = read()
    if not _looks_backwards(direct_traces(second[0].traces), conditions):
        rig.notes.append(_reconnected(traces, conditions))
    return second


def _looks_backwards(raw: PairTraces, conditions: Conditions) -> bool:
    """Never for a run of edition 1, whose transcript has no second try to replay."""
    found = path_finding(in_band_traces(raw, conditions)[0], conditions)
    return conditions.edition > 1 and found is not None and found.code == "looks_reversed"


def _told_backwards(prompt: Prompt, pair: Pair) -> Prompt:
    """The pair's usual prompt, after the reason for asking again."""
    why = msg(
        "The device looks connected backwards: pair {pair} conducts. Check its port numbers and "
        "connect it again. If it was right, leave it: the next reading counts.",
        pair=pair.label,
    )
    # With no serial, a handler is not called a second time for a device that it has placed.
    return replace(prompt, text=joined([why, prompt.text], " "), serial=None)


def _reconnected(first: PairTraces, conditions: Conditions) -> Finding:
    """For the record, since a device whose ports are marked wrongly would do the same."""
    waves = in_band_traces(first, conditions)[0].transmission
    return Finding.of(
        "reconnected",
        pair=first.pair.label,
        reading_db=float(to_attenuation_db(np.median(np.abs(waves)))),
    )
