"""Putting the record right by adding to it: voiding a run, correcting a serial, closing a lot.

The functions that take an open Store raise InputError, with words for the user, when they refuse.
"""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import cast

from circiso.app.authority.rights import as_user, require
from circiso.app.values import reason_given
from circiso.core.text import msg
from circiso.engine.lots.lot import Lot, claimed_text
from circiso.engine.lots.reference import unconfirmed_passes
from circiso.engine.serials import require_serial
from circiso.engine.session import label
from circiso.errors import InputError
from circiso.record.amendment import Amendment, Kind
from circiso.record.document import summary_document
from circiso.record.document_types import LotDocument, RunSummaryDocument
from circiso.record.lot import LotRecord, lot_closed_text
from circiso.record.run import RunSummary
from circiso.specs.base import validate
from circiso.specs.product import Product
from circiso.specs.yaml_document import Document
from circiso.store.store import DEFAULT_LOCATION, Location, Store


def void_run(store: Store, run_id: str, reason: str, operator: str | None = None) -> RunSummary:
    """Take a run out of every count, for good. `operator` counts only in a store without users."""
    operator = require(store, "void") or operator
    with _amendable(store, run_id) as run:
        store.amend([_of_run("void", run, reason, operator)])
    return _found(store, run_id)


def correct_serial(
    store: Store, run_id: str, serial: str, reason: str, operator: str | None = None
) -> RunSummary:
    """Give a finished run, and those recomputed from it, to the device with this serial."""
    operator = require(store, "correct") or operator
    serial = label(serial, "serial")
    with _amendable(store, run_id) as run, _held(store, run.lot, serial, run.serial != serial):
        if (product := store.load(run_id).specs.get("product")) is not None:
            require_serial(serial, validate(Product, product, Document(store.name)))
        if run.serial == serial:
            raise InputError(msg("Run {run} has the serial {serial}.", run=run_id, serial=serial))
        if run.finished_at is None or run.origin == "recomputed":
            text = msg(
                "Run {run} was interrupted or recomputed, and its serial cannot be corrected. Void "
                "it, or correct the run that it came from.",
                run=run_id,
            )
            raise InputError(text)
        family = {run.id: run}
        for other in store.summaries(run.lot, run.serial) if run.serial else ():
            if other.parent in family:
                family[other.id] = other
        added = (_of_run("correct", each, reason, operator) for each in family.values())
        store.amend([replace(each, new_serial=serial) for each in added])
    return _found(store, run_id)


def close_lot(
    store: Store,
    lot: str,
    reason: str | None = None,
    operator: str | None = None,
    *,
    reopen: bool = False,
) -> LotRecord:
    """A closed lot takes no more runs, but can still be amended. Reopening needs a reason."""
    operator = require(store, "close") or operator
    record = Lot(store, label(lot, "lot")).found()
    if record.closed and not reopen:
        raise InputError(lot_closed_text(record.id))
    if reopen and not record.closed:
        raise InputError(msg("Lot {lot} is not closed.", lot=record.id))
    for serial in () if reopen else Lot(store, record.id).serials_under_way(record):
        raise InputError(claimed_text(serial))
    if not reopen and record.clashes:
        raise InputError(record.clashes[0].text)
    if not reopen and (waiting := unconfirmed_passes(store, record)):
        text = msg(
            "The reference has not confirmed these devices yet: {serials}. Run the lot again to "
            "measure it, and then close the lot.",
            serials=", ".join(dict.fromkeys(run.serial or run.id for run in waiting)),
        )
        raise InputError(text)
    why = reason_given(reason or "") if reason or reopen else "—"
    store.amend([Amendment("reopen" if reopen else "close", _who(operator), why, record.id)])
    return store.lot(record.id)


def _found(store: Store, run_id: str) -> RunSummary:
    # Loading words the error for a run that is not there.
    return store.summary(run_id) or store.load(run_id).summary()


@contextmanager
def _held(store: Store, lot: str | None, serial: str | None, wanted: bool = True) -> Iterator[None]:
    if lot is None or serial is None or not wanted:
        yield
        return
    with store.claim(lot, serial) as mine:
        if not mine:
            raise InputError(claimed_text(serial))
        yield


@contextmanager
def _amendable(store: Store, run_id: str) -> Iterator[RunSummary]:
    first = _found(store, run_id)
    with _held(store, first.lot, first.serial):
        run = _found(store, run_id)
        if run.voided:
            raise InputError(msg("Run {run} is void already.", run=run_id))
        if run.is_reference and not run.is_trial:
            text = msg(
                "Run {run} is the reference's. It shows the bench's drift, and cannot be amended.",
                run=run_id,
            )
            raise InputError(text)
        yield run


def _of_run(kind: Kind, run: RunSummary, reason: str, operator: str | None) -> Amendment:
    who, why = _who(operator), reason_given(reason)
    return Amendment(kind, who, why, run.lot, run.id, run.serial, of_failure=run.shows_failure)


def _who(operator: str | None) -> str:
    try:
        return label(operator or getpass.getuser(), "operator")
    except (OSError, KeyError, ImportError):
        raise InputError(msg("{name} must be given.", name="--operator")) from None


def void(
    run: str,
    *,
    reason: str,
    operator: str | None = None,
    store: Location = DEFAULT_LOCATION,
    user: str | None = None,
) -> RunSummaryDocument:
    """Take a run out of every count. It stays in the record, with who voided it and why.

    Args:
        run: A run's id.
        reason: Why it is void.
        operator: Who voids it; by default the system's user.
        store: An SQLite file or a PostgreSQL URL.
        user: Who signs in. The password is in CIRCISO_PASSWORD, or is asked for.

    Returns:
        What `circiso void --json` prints: the run as `results` now lists it.

    Raises:
        InputError: There is no such run, or it is void, a reference's or being measured.
        StoreError: The store cannot be opened, read or written.
    """
    with as_user(user), Store(store, create=False) as opened:
        return cast("RunSummaryDocument", summary_document(void_run(opened, run, reason, operator)))


def correct(
    run: str,
    *,
    serial: str,
    reason: str,
    operator: str | None = None,
    store: Location = DEFAULT_LOCATION,
    user: str | None = None,
) -> RunSummaryDocument:
    """Correct a run's serial. The old one stays in the record, with who corrected it and why.

    Args:
        run: A run's id.
        serial: The device that was really measured.
        reason: Why it is corrected.
        operator: Who corrects it; by default the system's user.
        store: An SQLite file or a PostgreSQL URL.
        user: Who signs in. The password is in CIRCISO_PASSWORD, or is asked for.

    Returns:
        What `circiso correct --json` prints: the run as `results` now lists it.

    Raises:
        InputError: There is no such run, or it is void, interrupted, recomputed or a reference's.
        StoreError: The store cannot be opened, read or written.
    """
    with as_user(user), Store(store, create=False) as opened:
        done = correct_serial(opened, run, serial, reason, operator)
    return cast("RunSummaryDocument", summary_document(done))


def close(
    *,
    lot: str,
    reason: str | None = None,
    reopen: bool = False,
    operator: str | None = None,
    store: Location = DEFAULT_LOCATION,
    user: str | None = None,
) -> LotDocument:
    """Close a lot, so that it takes no more runs.

    Args:
        lot: The lot's name.
        reason: For the record; needed to reopen.
        reopen: Open a closed lot again.
        operator: Who does it; by default the system's user.
        store: An SQLite file or a PostgreSQL URL.
        user: Who signs in. The password is in CIRCISO_PASSWORD, or is asked for.

    Returns:
        What `circiso close --json` prints: the lot as it stands.

    Raises:
        InputError: There is no such lot, or it is being measured, waits for its reference or has
            a disputed correction.
        StoreError: The store cannot be opened, read or written.
    """
    with as_user(user), Store(store, create=False) as opened:
        record = close_lot(opened, lot, reason, operator, reopen=reopen)
    return cast("LotDocument", record.document() | {"stopped": False})
