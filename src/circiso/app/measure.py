"""Measuring a device, and the Python functions that measure."""

import os
from collections.abc import Callable, Iterable
from typing import cast

from circiso.app import values
from circiso.app.authority.rights import as_user
from circiso.app.authority.shifts import retest_reason, signed_shift
from circiso.app.handler import Handler, command_handler
from circiso.app.lab.open_lots import named_setup
from circiso.app.lot import LotOrder, lot_document, measure_lot, open_lot
from circiso.app.station import CallbackOperator, FilePath, open_station, require_unattended
from circiso.app.values import Value
from circiso.core.text import msg
from circiso.engine.events import Notice, Observer, ignore
from circiso.engine.lots.lot import claimed_text
from circiso.engine.lots.reference import ReferenceOptions
from circiso.engine.lots.resuming import resumable
from circiso.engine.session import Shift, label
from circiso.errors import InputError, refuse_if_forbidden
from circiso.instruments.operator import Operator
from circiso.record.document import run_document
from circiso.record.document_types import LotDocument, RunDocument
from circiso.record.run import Run, now
from circiso.specs.setup import Setup
from circiso.store.store import DEFAULT_LOCATION, Location, Store


def measure_device(
    setup: Setup,
    serial: str,
    shift: Shift,
    store: Location,
    person: Operator | None,
    observe: Observer = ignore,
    dut: FilePath | None = None,
) -> Run:
    """Measure and store one device. In a lot that has the serial already, this is its retest."""
    serial = label(serial, "serial")
    if shift.lot is not None:
        order = LotOrder(scan_confirms=True)
        with open_lot(setup, order, shift, store, person, observe, dut) as work:
            serial = _required(work.settled(serial), serial)
            if (run := work.measure(serial, retest=True)) is None:
                raise InputError(claimed_text(serial))
            work.finish()
            return run
    shift = signed_shift(store, setup.product, person, shift)
    with open_station(setup, person, observe, dut) as station:
        session = station.session
        refuse_if_forbidden(session.plan.check(shift.climate, now().date()))
        if person is None:
            require_unattended(session.plan)
        # Told now: after hours in the chamber it would be too late.
        for finding in session.plan.findings if setup.product.temperatures else ():
            observe(Notice(finding))
        with Store(store) as opened:
            serial = _required(session.settled_serial(serial, opened, None), serial)
            # Outside a lot, only a run that takes hours is worth resuming.
            earlier = opened.summaries(serial=serial) if setup.product.temperatures else []
            own = [each for each in earlier if each.lot is None and each.origin == "measured"]
            resume = resumable(own, opened, session, shift)
            return session.measure(serial, opened, shift, resume=resume)


def _required(settled: str | None, typed: str) -> str:
    if settled is None:
        raise InputError(msg("“{text}” was not taken.", text=typed))
    return settled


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
    reason: str | None = None,
    user: str | None = None,
) -> RunDocument:
    """Measure one device, and store the run.

    Args:
        procedure: A procedure file, or `method1`, `method2`, `method2-step`.
        bench: A bench file, or a bundled name such as `sim-vector`.
        product: A product file, or a bundled name such as `x-band`.
        serial: The device's serial number.
        store: An SQLite file or a PostgreSQL URL.
        lot: The lot to add it to. If that has the serial already, this is a retest.
        operator: The operator's name, for the record.
        temperature: Of the air, in °C.
        humidity: Relative, in %.
        pressure: In kPa, or as text with a unit: `750 mmHg`.
        dut: An .s3p file that a simulated bench takes as the device.
        ask: Shows a prompt and returns once it is done, with any typed answer; `input` will
            do. A real bench needs it.
        reason: Why devices that have failed are measured again.
        user: Who signs in. The password is in CIRCISO_PASSWORD, or is asked for.

    Returns:
        What `circiso run --json` prints. A fault of the bench gives the verdict `error`.

    Raises:
        InputError: A file or a value cannot be used.
        SetupError: The standard forbids the set-up; nothing was measured.
        StoreError: The store cannot be opened, read or written.
    """
    shift = Shift(
        operator, values.climate(temperature, humidity, pressure), lot, retest_reason(reason)
    )
    setup = named_setup(procedure, bench, product, store, lot)
    person = ask and CallbackOperator(ask)
    with as_user(user):
        done = measure_device(setup, serial, shift, store, person, dut=dut)
    return cast("RunDocument", run_document(done))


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
    reference_every: int | None = None,
    max_drift_db: Value | None = None,
    customer: str | None = None,
    order: str | None = None,
    operator: str | None = None,
    temperature: Value | None = None,
    humidity: Value | None = None,
    pressure: Value | None = None,
    dut: FilePath | None = None,
    ask: Callable[[str], str | None] | None = None,
    reason: str | None = None,
    user: str | None = None,
) -> LotDocument:
    """Measure a lot. The same call again resumes it.

    Args:
        procedure: A procedure file, or `method1`, `method2`, `method2-step`.
        bench: A bench file, or a bundled name such as `sim-vector`.
        product: A product file, or a bundled name such as `x-band`. With `as-begun` the lot goes
            on by its own copies of its product and procedure.
        lot: The lot's name.
        serials: The devices, in order.
        store: An SQLite file or a PostgreSQL URL.
        retest: Measure finished serials again.
        recalibrate: Start with a new through calibration.
        handler: Puts each device in place: a function of the serial, or a command.
        reference: The serial of a device that shows the bench's drift; by default the lot's.
        reference_every: Devices between two references; by default the lot's, or 20.
        max_drift_db: Allowed for the reference; by default the lot's, or by its budget.
        customer: Whom the lot is made for; by default the lot's.
        order: The number of the order; by default the lot's.
        operator: The operator's name, for the record.
        temperature: Of the air, in °C.
        humidity: Relative, in %.
        pressure: In kPa, or as text with a unit: `750 mmHg`.
        dut: An .s3p file that a simulated bench takes as the device.
        ask: Shows a prompt and returns once it is done, with any typed answer; `input` will
            do. A real bench needs it.
        reason: Why devices that have failed are measured again.
        user: Who signs in. The password is in CIRCISO_PASSWORD, or is asked for.

    Returns:
        What `circiso lot --json` prints. A fault of the bench sets `stopped`.

    Raises:
        InputError: A file or a value cannot be used.
        SetupError: The standard forbids the set-up; nothing was measured.
        StoreError: The store cannot be opened, read or written.
    """
    listed = [] if isinstance(serials, str | os.PathLike) else list(serials)
    if not listed or not all(isinstance(serial, str) for serial in listed):
        raise InputError(msg("serials must be a list of strings, such as [“0012”, “0013”]."))
    drift_db = None if max_drift_db is None else values.decibels("max_drift_db", max_drift_db)
    asked = LotOrder(
        listed,
        retest,
        recalibrate,
        ReferenceOptions(reference, reference_every, drift_db),
        command_handler(handler) if isinstance(handler, str) else handler,
        customer=customer,
        order_number=order,
    )
    shift = Shift(
        operator, values.climate(temperature, humidity, pressure), lot, retest_reason(reason)
    )
    setup = named_setup(procedure, bench, product, store, lot)
    person = ask and CallbackOperator(ask)
    with as_user(user):
        record, stopped = measure_lot(setup, asked, shift, store, person, dut=dut)
    return cast("LotDocument", lot_document(record, stopped))
