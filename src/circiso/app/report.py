"""The report of a run or a lot, as bytes or as a file."""

import json
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from circiso.app.output import write_file
from circiso.app.station import FilePath
from circiso.app.stored import find_run, is_exported
from circiso.core.text import msg
from circiso.engine.session import label
from circiso.errors import AlteredError, InputError
from circiso.files.devices.exported import safe_name
from circiso.i18n import Language, system_language
from circiso.record.document import Document, run_document
from circiso.record.lot import LotRecord, run_with
from circiso.record.order import NO_ORDER
from circiso.record.run import Run
from circiso.record.standing import standing
from circiso.reports import sheets
from circiso.reports.attestation import laboratory_of
from circiso.reports.device import History, device_report
from circiso.reports.formats.csv_file import csv_bytes
from circiso.reports.formats.pdf import pdf_bytes
from circiso.reports.formats.workbook import xlsx_bytes
from circiso.reports.layout import Report
from circiso.reports.lots.details import LotDetails
from circiso.reports.lots.report import lot_report
from circiso.reports.wording import Wording
from circiso.store.facts import ORDER
from circiso.store.store import DEFAULT_LOCATION, Location, Store

EXTENSIONS = ("pdf", "xlsx", "csv", "json")

Subject = Run | LotRecord


def report_name(subject: Subject, extension: str, language: Language = "en") -> str:
    """A file name that is safe on any system, whatever the serial or the lot is called."""
    if isinstance(subject, Run):
        return f"{safe_name(subject.serial or '')}_{safe_name(subject.id)}_{language}.{extension}"
    return f"lot_{safe_name(subject.id)}_{language}.{extension}"


def report_bytes(
    subject: Subject,
    extension: str,
    language: Language,
    store: Store | None = None,
    digest: str | None = None,
) -> bytes:
    """The report in the format of `extension`. `store` adds what it knows of other runs.

    `digest` is that of a run which comes from a file and not from `store`.
    """
    say = Wording(language)
    if isinstance(subject, Run):
        return _of_run(subject, extension, say, store, digest)
    return _of_lot(subject, extension, say, store)


def _of_run(
    run: Run, extension: str, say: Wording, store: Store | None, digest: str | None
) -> bytes:
    history = History(digest=digest)
    if store is not None:
        listed = store.summary(run.id)
        history = History(
            store.history(listed or run.summary()),
            store.digest(run.id) if listed else digest,
            (run.lot and store.fact(run.lot, ORDER)) or NO_ORDER,
        )
        # It may have been loaded, or exported, before a drift or a void came to light.
        source = listed or (store.summary(run.parent) if run.parent else None)
        if source is not None and not run.withdrawn:
            run = run_with(standing(source).findings, run)
    if extension == "json":
        return _json_bytes(run_document(run, say.language))
    if extension == "csv":
        return csv_bytes(sheets.trace_sheet(run, say), say.language)
    made = with_logo(device_report(run, history, say), [run], store)
    if extension == "pdf":
        return pdf_bytes(made)
    from circiso.reports.temperature import log_sheets

    return xlsx_bytes(
        made,
        say(msg("Report")),
        [*sheets.pair_sheets(run, say), *log_sheets(run, say), *sheets.outcome_sheets(run, say)],
    )


def _of_lot(
    lot: LotRecord,
    extension: str,
    say: Wording,
    store: Store | None,
    details: LotDetails | None = None,
) -> bytes:
    if extension == "json":
        return _json_bytes(lot.document(say.language))
    if extension == "csv":
        return csv_bytes(sheets.devices_sheet(lot, say), say.language)
    if details is None:
        details = LotDetails()
        # An altered run is not read; the lot's findings name it.
        whole = [run.id for run in lot.runs if not run.altered]
        for run in store.outlined(whole, details.add) if store else ():
            if run.altered:
                raise AlteredError(run.remarks[0].text)
    made = with_logo(lot_report(lot, details, say, annex=extension == "pdf"), details.setups, store)
    if extension == "pdf":
        return pdf_bytes(made)
    data = [sheets.devices_sheet(lot, say), sheets.runs_sheet(lot, say)]
    return xlsx_bytes(made, say(msg("Report")), data)


def with_logo(made: Report, runs: Sequence[Run], store: Store | None) -> Report:
    """With the logo that the latest of these runs' benches named."""
    return made if store is None else replace(made, logo=store.logo(laboratory_of(runs).logo))


def _json_bytes(document: Document) -> bytes:
    """ASCII, as on the command line, so that no code page can damage it."""
    return json.dumps(document, allow_nan=False).encode() + b"\n"


def report(
    run: FilePath | None = None,
    *,
    lot: str | None = None,
    out: FilePath,
    lang: Language | None = None,
    store: Location = DEFAULT_LOCATION,
) -> Path:
    """Write the report of a run or of a lot.

    Args:
        run: A run's id, or a .circiso file.
        lot: A lot's name, in place of `run`.
        out: The file; its extension is the format: .pdf, .xlsx, .csv or .json.
        lang: `en` or `ru`; by default the system's.
        store: An SQLite file or a PostgreSQL URL.

    Returns:
        The path that was written.

    Raises:
        InputError: There is no such run or lot, or the file cannot be written.
        StoreError: The store cannot be opened, read or written.
    """
    path, language = Path(out), lang or system_language()
    extension = path.suffix[1:].lower()
    if (run is None) == (lot is None):
        raise InputError(msg("Give either a run or --lot. List both with: circiso results"))
    if extension not in EXTENSIONS:
        raise InputError(msg("{file}: a report is a .pdf, .xlsx, .csv or .json file.", file=path))
    if language not in ("en", "ru"):
        raise InputError(msg("The language is en or ru, not “{value}”.", value=language))
    name = os.fspath(run or "")
    if is_exported(name):
        bundle = find_run(name, store)
        content = report_bytes(bundle.run, extension, language, digest=bundle.digest)
    else:
        with Store(store, create=False) as opened:
            if lot is None:
                content = report_bytes(opened.load(name), extension, language, opened)
            else:
                details = LotDetails() if extension in ("pdf", "xlsx") else None
                record = _find_lot(lot, opened, details)
                content = _of_lot(record, extension, Wording(language), opened, details)
    write_file(path, content)
    return path


def _find_lot(name: str, store: Store, details: LotDetails | None) -> LotRecord:
    record = store.lot(label(name, "lot"), deep=True, visit=details.add if details else None)
    if not record.runs:
        text = msg(
            "{store} has no lot “{lot}”. Its newest lots: {lots}.",
            store=store.name,
            lot=name,
            lots=", ".join(store.lots()[:10]) or "—",
        )
        raise InputError(text)
    return record
