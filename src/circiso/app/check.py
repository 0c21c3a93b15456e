"""Checking a bench without measuring."""

from typing import cast

from circiso.app import values
from circiso.app.station import FilePath, open_station
from circiso.app.values import Value
from circiso.engine.session import CheckResult, Shift
from circiso.i18n import Language
from circiso.record.document import Document, findings_document, instruments_document
from circiso.record.document_types import CheckDocument
from circiso.specs.setup import Setup, load_setup


def check_bench(setup: Setup, shift: Shift) -> CheckResult:
    """Open the bench, check it and close it again."""
    with open_station(setup, None) as station:
        return station.session.check(shift.climate)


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
) -> CheckDocument:
    """Reach the instruments and hold the set-up against the standard; measure nothing.

    Args:
        procedure: A procedure file, or `method1`, `method2`, `method2-step`.
        bench: A bench file, or a bundled name such as `sim-vector`.
        product: A product file, or a bundled name such as `x-band`.
        temperature: Of the air, in °C.
        humidity: Relative, in %.
        pressure: In kPa, or as text with a unit: `750 mmHg`.

    Returns:
        What `circiso check --json` prints. Refusals and faults are among its findings.

    Raises:
        InputError: A file or a value cannot be used.
    """
    shift = Shift(climate=values.climate(temperature, humidity, pressure))
    checked = check_bench(load_setup(procedure, bench, product), shift)
    return cast("CheckDocument", check_document(checked))
