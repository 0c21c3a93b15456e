"""The certificate of conformity, as bytes or as files."""

import io
import os
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from circiso.app.authority.rights import as_user, require
from circiso.app.output import require_writable, write_file
from circiso.app.papers.eligible import eligibility, refusals
from circiso.app.papers.order import changed_order
from circiso.app.serial_lists import listed_serials
from circiso.app.station import FilePath
from circiso.core.text import joined, msg
from circiso.engine.lots.lot import Lot
from circiso.engine.session import label
from circiso.errors import InputError
from circiso.files.devices.exported import safe_name
from circiso.files.devices.plain import device_files
from circiso.i18n import Language, system_language
from circiso.record.document import summary_document
from circiso.record.document_types import CertificateDocument
from circiso.record.lot import lot_altered
from circiso.record.run import Run
from circiso.reports.formats.pdf import pdf_bytes
from circiso.reports.formats.workbook import xlsx_bytes
from circiso.reports.papers.certificate import Certificate, certificate_report
from circiso.reports.papers.example import example_form
from circiso.reports.papers.form import MAX_BYTES, filled_form
from circiso.reports.wording import Wording
from circiso.specs.decoding import read_bytes
from circiso.store.store import DEFAULT_LOCATION, Location, Store

EXTENSIONS = ("pdf", "docx", "xlsx", "zip")


@dataclass(frozen=True)
class Form:
    """A plant's .docx form."""

    name: str
    content: bytes


@dataclass(frozen=True)
class Papers:
    """A certificate, and by their names the Touchstone files that go with it."""

    certificate: Certificate
    files: dict[str, bytes]

    def name(self, extension: str, language: Language) -> str:
        number = safe_name(self.certificate.lot) + self.certificate.number[-7:]
        return f"certificate_{number}_{language}.{extension}"

    def content(self, extension: str, language: Language, form: Form | None = None) -> bytes:
        """A .zip holds the files, and the filled form or else the PDF."""
        say = Wording(language)
        if extension == "zip":
            inner = "pdf" if form is None else "docx"
            paper = {self.name(inner, language): self.content(inner, language, form)}
            return _zipped(paper | self.files)
        if extension == "docx":
            form = form or Form("example", example_form(say))
            return filled_form(form.content, form.name, self.certificate, say)
        report = certificate_report(self.certificate, say)
        return (
            pdf_bytes(report) if extension == "pdf" else xlsx_bytes(report, say(msg("Report")), [])
        )


def certify(
    store: Store,
    lot: str,
    serials: Sequence[str],
    *,
    files: bool = False,
    customer: str | None = None,
    order: str | None = None,
) -> Papers:
    """Raises InputError, naming each device that has no pass that stands, unless all have one."""
    require(store, "certificate")
    listed = list(dict.fromkeys(label(each, "serial") for each in serials))
    if not listed:
        raise InputError(msg("Give the serials of the devices to certify."))
    record = store.lot(lot, deep=True)
    # What was taken out of the lot's record may have been a drift.
    if (damage := lot_altered(record.id)) in record.findings:
        raise InputError(damage.text)
    passes, refused = eligibility(store, record)
    if reasons := refusals(listed, passes, refused):
        named = [msg("{serial} ({why})", serial=each, why=why) for each, why in reasons.items()]
        text = msg(
            "No certificate was made. These devices have no pass that stands: {devices}.",
            devices=joined(named, "; "),
        )
        raise InputError(text)
    papers = Papers(Certificate(record.id, changed_order(record.order, customer, order)), {})
    for serial in listed:
        papers.certificate.add(run := store.load(passes[serial].id))
        if files:
            _add_files(papers.files, run)
    papers.certificate.logo = store.logo(papers.certificate.laboratory.logo)
    return papers


def _add_files(files: dict[str, bytes], run: Run) -> None:
    stem, own = safe_name(run.serial or ""), device_files(run)
    if not own:
        raise InputError(msg("Run {run} has no traces to export.", run=run.id))
    # Two serials may differ only in what a file name cannot hold, or in capitals.
    if not {name.casefold() for name in files}.isdisjoint(name.casefold() for name in own):
        own = {f"{stem}({run.id}){name.removeprefix(stem)}": data for name, data in own.items()}
    files |= own


def _zipped(files: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def _form(template: FilePath | None, out: Path) -> Form | None:
    if out.suffix[1:].lower() not in EXTENSIONS:
        text = msg("{file}: a certificate is a .pdf, .docx, .xlsx or .zip file.", file=out)
        raise InputError(text)
    if template is None:
        return None
    if out.suffix.lower() not in (".docx", ".zip"):
        raise InputError(msg("{file}: with --template, --out is a .docx or .zip file.", file=out))
    form = Form(os.fspath(template), read_bytes(Path(template), MAX_BYTES))
    if out.exists() and out.samefile(template):
        raise InputError(msg("{file} is the form itself. Choose another name.", file=out))
    return form


def certificate(
    *,
    lot: str,
    serials: Iterable[str] | FilePath,
    out: FilePath,
    template: FilePath | None = None,
    files: bool | FilePath = False,
    customer: str | None = None,
    order: str | None = None,
    lang: Language | None = None,
    store: Location = DEFAULT_LOCATION,
    user: str | None = None,
) -> CertificateDocument:
    """Write a certificate of conformity for devices whose pass stands.

    Args:
        lot: The lot's name.
        serials: A list of them, or what `--serials` takes: a file, or `005,A001..A100`.
        out: The file; its extension is the format: .pdf, .docx, .xlsx or .zip.
        template: The plant's own .docx form.
        files: Add each device's plain Touchstone files: beside `out`, or in this folder.
        customer: For this certificate, in place of the lot's.
        order: For this certificate, in place of the lot's order number.
        lang: `en` or `ru`; by default the system's.
        store: An SQLite file or a PostgreSQL URL.
        user: Who signs in. The password is in CIRCISO_PASSWORD, or is asked for.

    Returns:
        What `circiso certificate --json` prints.

    Raises:
        InputError: A device has no pass that stands, or a file cannot be used. Nothing is written.
        StoreError: The store cannot be opened, read or written.
    """
    path, language = Path(out), lang or system_language()
    extension, form = path.suffix[1:].lower(), _form(template, path)
    if language not in ("en", "ru"):
        raise InputError(msg("The language is en or ru, not “{value}”.", value=language))
    with as_user(user), Store(store, create=False) as opened:
        record = Lot(opened, label(lot, "lot")).found()
        if isinstance(serials, str | os.PathLike):
            serials = listed_serials(os.fspath(serials), {run.serial or "" for run in record.runs})
        listed = list(serials)
        if not all(isinstance(serial, str) for serial in listed):
            raise InputError(msg("serials must be a list of strings, such as [“0012”, “0013”]."))
        papers = certify(
            opened, record.id, listed, files=bool(files), customer=customer, order=order
        )
    content = papers.content(extension, language, form)
    folder = path.parent if isinstance(files, bool) else Path(files)
    beside = {} if extension == "zip" else {folder / name: d for name, d in papers.files.items()}
    require_writable(path)
    # The certificate comes last, so that it is never there without its files.
    for each, data in (beside | {path: content}).items():
        write_file(each, data)
    made = papers.certificate
    document = {
        "number": made.number,
        "lot": made.lot,
        "customer": made.customer,
        "order": made.order.number,
        "simulated": made.simulated,
        "serials": [device.serial for device in made.devices],
        "runs": [summary_document(device.run) for device in made.devices],
        "file": str(path),
        "files": [str(each) for each in beside],
    }
    return cast("CertificateDocument", document)
