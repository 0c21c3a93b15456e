"""Saved traces that a lot has seen before are no new test of their device."""

from collections.abc import Iterator
from dataclasses import replace

from circiso.core.findings import Finding
from circiso.core.text import Text
from circiso.record.codec import pack
from circiso.record.lot import LotRecord, run_with
from circiso.record.run import Run, RunSummary
from circiso.record.standing import own_runs
from circiso.store.store import Store


def add_from_files(run: Run, store: Store, lot: LotRecord | None) -> Run:
    """Store the run, as a recomputed one if it only repeats a run of the store, and return it.

    It then shares that run's fate, and cannot bring back a verdict that was superseded or voided.
    """
    source = _exported_from(run, store) or (lot and _analysed_before(run, store, lot))
    if not source:
        store.add(run)
        return run
    serial = source.serial if source.lot == run.lot else run.serial
    again = replace(run, origin="recomputed", parent=source.id, serial=serial)
    store.add(run_with([Finding.of("traces_repeated", run=source.id)], again))
    return store.load(run.id)


def _exported_from(run: Run, store: Store) -> RunSummary | None:
    for run_id in {each for source in run.sources for each in _runs_named(source)}:
        source = store.summary(run_id)
        if source and (source.withdrawn or (run.lot is not None and source.lot == run.lot)):
            return source
    return None


def _runs_named(source: Text) -> Iterator[str]:
    """How a file was understood names the run that circiso exported it from."""
    for name, value in source.values.items():
        if isinstance(value, Text):
            yield from _runs_named(value)
        elif name == "run":
            yield str(value)


def _analysed_before(run: Run, store: Store, lot: LotRecord) -> RunSummary | None:
    renamed = {each.run for each in lot.amendments if each.new_serial and each.serial == run.serial}
    earlier = [each for each in lot.runs if each.serial == run.serial or each.id in renamed]
    latest = own_runs([each for each in earlier if each.serial == run.serial])[-1:]
    candidates = [each for each in earlier if each.origin == "files" and not each.altered]
    if candidates == latest:
        return None
    for each in reversed(candidates):
        before = store.load(each.id)
        if _traces(before) != _traces(run):
            continue
        if each in latest:
            return None
        # Voiding a run and analysing its files with the right options is how that slip is mended.
        if not each.voided or _options(before) == _options(run):
            return each
    return None


def _traces(run: Run) -> list[bytes]:
    return [pack(each.traces) for each in run.measurements]


def _options(run: Run) -> tuple[object, ...]:
    return pack(run.conditions), run.product, run.bench, run.operator, run.climate
