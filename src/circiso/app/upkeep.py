"""Checking the record against its seals, and backing the store up."""

import os
from dataclasses import replace
from pathlib import Path
from typing import cast

from circiso.app.station import FilePath
from circiso.app.stored import is_exported
from circiso.core.findings import Finding, Severity
from circiso.core.text import msg
from circiso.engine.lots.lot import Lot
from circiso.engine.session import label
from circiso.errors import AlteredError, CircisoError, InputError, StoreError
from circiso.i18n import Language
from circiso.record.document import Document, findings_document
from circiso.record.document_types import BackupDocument, VerificationDocument
from circiso.store.audit import Audit, audit, sealed_at_upgrade
from circiso.store.backup import copy_store
from circiso.store.bundle import Bundle, read_bundle
from circiso.store.database import is_url
from circiso.store.store import DEFAULT_LOCATION, Location, Store

_SQLITE = b"SQLite format 3\x00"


def verify_record(file: FilePath | None, lot: str | None, store: Location) -> Audit:
    """What cannot even be read is not whole either: that is a finding, and no error."""
    name = None if file is None else os.fspath(file)
    if name is not None and _is_store(name):
        store, name = name, None
    if name is not None and lot is not None:
        raise InputError(msg("Give either a file or --lot."))
    if name is not None and is_exported(name):
        try:
            return _of_bundle(read_bundle(Path(name)))
        except CircisoError as error:
            return Audit(0, {}, None, error.findings)
    try:
        with Store(store, create=False) as opened:
            if name is not None:
                return _of_bundle(opened.bundle(name))
            found = audit(opened.database, lot and label(lot, "lot"))
            if lot is not None and not found.runs:
                Lot(opened, lot).found()
            return found
    except StoreError as error:
        return Audit(int(isinstance(error, AlteredError)), {}, None, error.findings)


def _is_store(name: str) -> bool:
    try:
        with open(name, "rb") as file:
            return file.read(len(_SQLITE)) == _SQLITE
    except (OSError, ValueError):
        return False


def _of_bundle(bundle: Bundle) -> Audit:
    run = bundle.run
    if bundle.sealed is None or bundle.digest is None:
        return Audit(1, {}, None, (Finding.of("not_sealed", run=run.id),))
    # A void run is whole, but whoever checks it needs to know.
    added = [replace(f, severity=Severity.WARNING) for f in bundle.sealed.added]
    added += [sealed_at_upgrade(1)] * bundle.sealed.at_upgrade
    return Audit(1, {run.id: bundle.digest}, None, tuple(added))


def verification_document(found: Audit, language: Language = "en") -> Document:
    """The JSON of `verify`."""
    return {
        "ok": found.ok,
        "runs": found.runs,
        "digests": found.digests,
        "chain": found.chain,
        "findings": findings_document(found.findings, language),
    }


def verify(
    file: FilePath | None = None, *, lot: str | None = None, store: Location = DEFAULT_LOCATION
) -> VerificationDocument:
    """Check that nothing was changed, removed or slipped in since it was recorded.

    Args:
        file: A .circiso file, a backup or a run's id; by default the whole store.
        lot: Only this lot's runs.
        store: An SQLite file or a PostgreSQL URL.

    Returns:
        What `circiso verify --json` prints. `ok` is false for a store or file that is changed,
        damaged or cannot be read.

    Raises:
        InputError: There is no such lot or run.
    """
    return cast("VerificationDocument", verification_document(verify_record(file, lot, store)))


def backup(*, out: FilePath, store: Location = DEFAULT_LOCATION) -> BackupDocument:
    """Copy the store into one SQLite file, which `store` then opens. Lots may be running.

    Args:
        out: A new file, or an earlier backup of this store.
        store: An SQLite file or a PostgreSQL URL.

    Returns:
        What `circiso backup --json` prints.

    Raises:
        InputError: `out` is some other file.
        StoreError: The store cannot be read, or the copy cannot be written.
    """
    if is_url(os.fspath(out)):
        raise InputError(msg("A backup is a file, not a URL."))
    with Store(store, create=False) as opened:
        return {"file": os.fspath(out), "runs": copy_store(opened.database, Path(out))}
