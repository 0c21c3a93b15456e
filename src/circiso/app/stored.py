"""Listing, exporting, replaying and recomputing stored runs."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import cast

from circiso.app import values
from circiso.app.authority.rights import require
from circiso.app.station import FilePath
from circiso.app.values import Value
from circiso.core.text import Text, msg
from circiso.engine import recompute as recomputing
from circiso.engine import replay as replaying
from circiso.engine.events import Observer, ignore
from circiso.engine.session import label
from circiso.errors import InputError
from circiso.record.document import Document, run_document, summary_document
from circiso.record.document_types import ResultsDocument, RunDocument
from circiso.record.run import Run, RunSummary
from circiso.specs.loading import load
from circiso.specs.product import Product
from circiso.specs.units import InvalidValueError, parse_date
from circiso.store.bundle import SUFFIX, Bundle, read_bundle
from circiso.store.database import is_url
from circiso.store.days import Days
from circiso.store.store import DEFAULT_LOCATION, Location, Store


def is_exported(name: str) -> bool:
    """Whether RUN names a file, and not a run of the store."""
    return name.lower().endswith(SUFFIX) or os.path.isfile(name)


def find_run(run: FilePath, store: Location) -> Bundle:
    """By its id in the store, or from an exported file."""
    name = os.fspath(run)
    if is_exported(name):
        return read_bundle(Path(name))
    with Store(store, create=False) as opened:
        return opened.bundle(name)


def days_of(since: date | str | None, until: date | str | None) -> Days | None:
    """None for no bound at all. Raises InputError for what is no date, or for no day."""

    def day(given: date | str | None) -> date | None:
        try:
            if isinstance(given, datetime):
                return given.date()
            return None if given is None else parse_date(given)
        except InvalidValueError as error:
            raise InputError(Text("{problem}.", {"problem": error.text})) from None

    days = Days(day(since), day(until))
    if days.since and days.until and days.since > days.until:
        raise InputError(msg("The first day of the search is after its last."))
    return None if days == Days() else days


def find_runs(
    store: Location, lot: str | None, serial: str | None, days: Days | None = None
) -> Iterator[RunSummary]:
    """Oldest first. A store that was never written to has none, and is not created by a look."""
    if is_url(os.fspath(store)) or os.path.exists(store):
        lot, serial = lot and label(lot, "lot"), serial and label(serial, "serial")
        with Store(store, create=False) as opened:
            yield from opened.on_days(days, lot, serial) if days else opened.stream(lot, serial)


def corrected_from(store: Location, lot: str | None, serial: str) -> list[RunSummary]:
    """The runs that had this serial before a correction."""
    if not (is_url(os.fspath(store)) or os.path.exists(store)):
        return []
    serial = label(serial, "serial")
    with Store(store, create=False) as opened:
        found = opened.summaries(lot and label(lot, "lot"), serial_contains=serial)
    return [run for run in found if serial in run.serials and serial != run.serial]


def results_document(runs: Iterable[RunSummary]) -> Document:
    """The JSON of a listing."""
    document: Document = {"runs": [], "interrupted": []}
    for run in runs:
        document["runs" if run.finished_at else "interrupted"].append(summary_document(run))
    return document


def replay_run(run: FilePath, store: Location, observe: Observer = ignore) -> Run:
    """Replay a run from the store or from a .circiso file."""
    bundle = find_run(run, store)
    return replaying.replay(bundle.run, bundle.transcript, observe)


def recompute_run(run: str, product: FilePath | None, limit: Value | None, store: Location) -> Run:
    """Judge a stored run by other limits, and store the result as a new run."""
    if product is None and limit is None:
        raise InputError(msg("Give the new limits with --product or --limit."))
    spec = None if product is None else load(Product, product)
    limit_db = None if limit is None else values.decibels("--limit", limit)
    with Store(store, create=False) as opened:
        who = require(opened, "recompute")
        fresh = recomputing.recompute(opened.load(run), spec, limit_db)
        fresh = replace(fresh, operator=who or fresh.operator)
        opened.add(fresh)
    return fresh


def replay(run: FilePath, *, store: Location = DEFAULT_LOCATION) -> RunDocument:
    """Run the drivers and the engine again from a run's recorded traffic. Nothing is stored.

    Args:
        run: A run's id, or a .circiso file.
        store: An SQLite file or a PostgreSQL URL.

    Returns:
        What `circiso replay --json` prints.

    Raises:
        InputError: There is no such run, or it has no whole traffic.
        StoreError: The store cannot be opened, read or written.
        CircisoError: The replay differs from the record.
    """
    return cast("RunDocument", run_document(replay_run(run, store)))


def results(
    *,
    store: Location = DEFAULT_LOCATION,
    lot: str | None = None,
    serial: str | None = None,
    since: date | str | None = None,
    until: date | str | None = None,
) -> ResultsDocument:
    """List stored runs.

    Args:
        store: An SQLite file or a PostgreSQL URL.
        lot: Only this lot's.
        serial: Only this device's.
        since: Only those begun on this day or later: a date, `2030-06-01` or `01.06.2030`.
        until: Only those begun on this day or earlier.

    Returns:
        What `circiso results --json` prints: finished runs, and apart from them the others.

    Raises:
        StoreError: The store cannot be opened, read or written.
    """
    runs = find_runs(store, lot, serial, days_of(since, until))
    return cast("ResultsDocument", results_document(runs))
