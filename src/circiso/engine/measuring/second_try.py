"""A reading that a wrong or loose connection would explain gets one more try."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from circiso.core.arrays import to_attenuation_db
from circiso.core.checks.evidence import DEAD_FORWARD_DB, path_finding
from circiso.core.checks.temperature import is_normal
from circiso.core.conditions import Conditions
from circiso.core.estimators.deembedding import without_fixture
from circiso.core.estimators.one_connection import direct_traces
from circiso.core.evaluate import in_band_traces
from circiso.core.findings import Finding, Severity
from circiso.core.text import joined, msg
from circiso.core.traces import Pair, PairTraces
from circiso.engine.measuring.rig import Rig
from circiso.errors import BenchError
from circiso.instruments.operator import Prompt
from circiso.record.run import Measurement

T = TypeVar("T")
_REPEATS_WITHIN_DB = 0.5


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


def with_joints_remade(
    rig: Rig,
    earlier: Iterable[Measurement],
    first: T,
    loss_of: Callable[[T], PairTraces],
    connect: Prompt,
    read: Callable[[], T],
) -> T:
    """The reading that counts, where the first loses clearly more than the product's limit.

    `loss_of` gives the traces whose `forward` that is. Once a device's loss has repeated, nobody
    is asked again. Nor is anybody at a temperature, which the same joints reached sound or not.
    """
    conditions, traces = rig.plan.conditions, loss_of(first)
    told = [*rig.notes, *(finding for each in earlier for finding in each.findings)]
    repeated = any(f.code == "joints_remade" and f.severity is Severity.NOTE for f in told)
    first_db = _excessive_loss_db(traces, conditions)
    if first_db is None or repeated or not is_normal(traces.pair.temperature_c):
        return first
    path = traces.pair.opposite.label
    why = msg(
        "Path {path} loses {loss_db:.2f} dB, which is over the limit. Undo its joints and make "
        "them again: the next reading counts.",
        path=path,
        loss_db=first_db,
    )
    rig.ask(replace(connect, text=joined([why, connect.text], " "), serial=None))
    second = read()
    if (second_db := _excessive_loss_db(loss_of(second), conditions)) is None:
        rig.notes.append(Finding.of("joints_remade.cured", path=path, loss_db=first_db))
    elif abs(second_db - first_db) <= _REPEATS_WITHIN_DB:
        rig.notes.append(Finding.of("joints_remade.same", path=path, loss_db=first_db))
    else:
        raise BenchError.of("joints_unsteady", path=path, first_db=first_db, second_db=second_db)
    return second


def _excessive_loss_db(raw: PairTraces, conditions: Conditions) -> float | None:
    """The highest loss, if the analyser's error cannot explain it and the path is not dead."""
    traces = in_band_traces(without_fixture([raw], conditions)[0][0], conditions)[0]
    if traces.forward is None or conditions.edition < 3:
        return None
    loss_db = to_attenuation_db(traces.forward.mean(axis=0))
    least_db = loss_db - conditions.sources.analyser_error_db(loss_db)
    over = (least_db > conditions.max_loss_db(traces.frequency_hz, traces.pair)).any()
    return float(loss_db.max()) if over and np.median(loss_db) <= DEAD_FORWARD_DB else None


def _looks_backwards(raw: PairTraces, conditions: Conditions) -> bool:
    """Never for a run of edition 1, whose transcript has no second try to replay."""
    traces = in_band_traces(without_fixture([raw], conditions)[0][0], conditions)[0]
    found = path_finding(traces, conditions)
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
