"""Checking a bench and measuring a device, and the Python functions that measure."""

import os
from collections.abc import Callable, Iterable

from circiso.app import values
from circiso.app.handler import Handler, command_handler
from circiso.app.lot import LotOrder, lot_document, measure_lot
from circiso.app.station import Asked, FilePath, open_station, require_unattended
from circiso.app.values import Value
from circiso.core.text import msg
from circiso.engine.events import Observer, ignore
from circiso.engine.lot import Lot, Reference
from circiso.engine.session import Check, Shift, label
from circiso.errors import InputError, refuse_if_forbidden
from circiso.i18n import Language
from circiso.instruments.operator import Operator
from circiso.record.document import Document, findings_document, instruments_document, run_document
from circiso.record.run import Run, now
from circiso.specs.setup import Setup, load_setup
from circiso.store.store import DEFAULT_LOCATION, Location, Store


def check_bench(setup: Setup, shift: Shift) -> Check:
    with open_station(setup, None) as station:
        return station.session.check(shift.climate)


def measure_device(
    setup: Setup,
    serial: str,
    shift: Shift,
    store: Location,
    person: Operator | None,
    observe: Observer = ignore,
    dut: FilePath | None = None,
) -> Run:
    """A run for a lot that has the serial already is its retest."""
    serial = label(serial, "serial")
    with open_station(setup, person, observe, dut) as station:
        session = station.session
        refuse_if_forbidden(session.plan.check(shift.climate, now().date()))
        if person is None:
            require_unattended(session.plan)
        with Store(store) as opened:
            if shift.lot is None:
                return session.measure(serial, opened, shift)
            run = Lot(session, opened, shift).measure(serial, retest=True)
    if run is None:
        raise InputError(msg("{serial} is being measured at another station.", serial=serial))
    return run


def check_document(checked: Check, language: Language = "en") -> Document:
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
) -> Document:
    """Reach the instruments and hold the set-up against the standard; measure nothing."""
    shift = Shift(climate=values.climate(temperature, humidity, pressure))
    return check_document(check_bench(load_setup(procedure, bench, product), shift))


def run(
    procedure: FilePath,
    *,
    bench: FilePath,
    product: FilePath,
    serial: str,
    store: Location = DEFAULT_LOCATION,
    lot: str | None = None,
    operator: str | None = None,
    temperature: Value | None = None,
    humidity: Value | None = None,
    pressure: Value | None = None,
    dut: FilePath | None = None,
    ask: Callable[[str], str | None] | None = None,
) -> Document:
    """Measure one device and return what `circiso run --json` prints.

    `ask` shows a prompt and returns once it is done; `input` will do.
    """
    shift = Shift(operator, values.climate(temperature, humidity, pressure), lot)
    setup, person = load_setup(procedure, bench, product), ask and Asked(ask)
    return run_document(measure_device(setup, serial, shift, store, person, dut=dut))


def lot(
    procedure: FilePath,
    *,
    bench: FilePath,
    product: FilePath,
    lot: str,
    serials: Iterable[str],
    store: Location = DEFAULT_LOCATION,
    retest: bool = False,
    recalibrate: bool = False,
    handler: Handler | str | None = None,
    reference: str | None = None,
    reference_every: int = Reference.every,
    max_drift_db: Value = Reference.max_drift_db,
    operator: str | None = None,
    temperature: Value | None = None,
    humidity: Value | None = None,
    pressure: Value | None = None,
    dut: FilePath | None = None,
    ask: Callable[[str], str | None] | None = None,
) -> Document:
    """Measure or resume a lot and return what `circiso lot --json` prints."""
    listed = [] if isinstance(serials, str | os.PathLike) else list(serials)
    if not listed or not all(isinstance(serial, str) for serial in listed):
        raise InputError(msg("serials must be a list of strings, such as [“0012”, “0013”]."))
    drift_db = values.decibels("max_drift_db", max_drift_db)
    order = LotOrder(
        listed,
        retest,
        recalibrate,
        None if reference is None else Reference(reference, reference_every, drift_db),
        command_handler(handler) if isinstance(handler, str) else handler,
    )
    shift = Shift(operator, values.climate(temperature, humidity, pressure), lot)
    setup, person = load_setup(procedure, bench, product), ask and Asked(ask)
    return lot_document(*measure_lot(setup, order, shift, store, person, dut=dut))
