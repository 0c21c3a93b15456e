"""Checking a bench without measuring."""

from pathlib import Path
from typing import cast

from circiso.app import values
from circiso.app.diagnosis import diagnose_bench, diagnose_input, require_diagnosis_file
from circiso.app.output import write_file
from circiso.app.station import FilePath, open_station
from circiso.app.values import Value
from circiso.engine.session import CheckResult, Shift
from circiso.errors import InputError
from circiso.i18n import Language
from circiso.record.document import Document, findings_document, instruments_document
from circiso.record.document_types import CheckDocument
from circiso.specs.setup import Setup, load_setup


def check_bench(setup: Setup, shift: Shift) -> CheckResult:
    """Open the bench, check it and close it again."""
    with open_station(setup, None) as station:
        return station.session.check(shift.climate)


def check_files(
    files: tuple[FilePath, FilePath, FilePath],
    shift: Shift,
    diagnose: FilePath | None = None,
    language: Language = "en",
) -> CheckResult:
    """Check a procedure, a bench and a product, and write their diagnosis if a file is named."""
    if diagnose is None:
        return check_bench(load_setup(*files), shift)
    path = Path(diagnose)
    require_diagnosis_file(path)
    try:
        checked, text = diagnose_bench(load_setup(*files), shift, language)
    except InputError as error:
        write_file(path, diagnose_input(error, language).encode(errors="replace"))
        raise
    write_file(path, text.encode(errors="replace"))
    return checked


def check_document(checked: CheckResult, language: Language = "en") -> Document:
    """The JSON of a check."""
    return {
        "ok": checked.exit_status == 0,
        "instruments": instruments_document(checked.instruments),
        "findings": findings_document(checked.findings, language),
    }


def check(
    procedure: FilePath,
    *,
    bench: FilePath,
    product: FilePath,
    temperature: Value | None = None,
    humidity: Value | None = None,
    pressure: Value | None = None,
    diagnose: FilePath | None = None,
) -> CheckDocument:
    """Reach the instruments and hold the set-up against the standard; measure nothing.

    Args:
        procedure: A procedure file, or `method1`, `method2`, `method2-step`.
        bench: A bench file, or a bundled name such as `sim-vector`.
        product: A product file, or a bundled name such as `x-band`.
        temperature: Of the air, in °C.
        humidity: Relative, in %.
        pressure: In kPa, or as text with a unit: `750 mmHg`.
        diagnose: A text file to write, with versions and each step's traffic and outcome.

    Returns:
        What `circiso check --json` prints. Refusals and faults are among its findings.

    Raises:
        InputError: A file or a value cannot be used.
    """
    shift = Shift(climate=values.climate(temperature, humidity, pressure))
    checked = check_files((procedure, bench, product), shift, diagnose)
    return cast("CheckDocument", check_document(checked))
