"""`run` and `lot`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

from typer import Option

from circiso.cli import options as o
from circiso.cli.keyboard import at_keyboard, drop_typed_ahead
from circiso.cli.terminal import Terminal, command
from circiso.core.text import msg
from circiso.errors import InputError


def run(
    procedure: o.Procedure,
    bench: o.Bench,
    product: o.Product,
    serial: Annotated[str, Option("--serial", help="The device's serial number.")],
    lot: o.MaybeLot = None,
    store: o.Store = o.DEFAULT_STORE,
    operator: o.Operator = None,
    temperature: o.Temperature = None,
    humidity: o.Humidity = None,
    pressure: o.Pressure = None,
    dut: o.Dut = None,
    plot: o.Plot = None,
    reason: o.RetestReason = None,
    yes: o.Yes = False,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Measure one device."""
    with command(lang, as_json) as terminal:
        from circiso.app import measure, values
        from circiso.app.authority.shifts import retest_reason
        from circiso.app.lab.open_lots import named_setup
        from circiso.cli import tables
        from circiso.cli.progress import Display
        from circiso.engine.session import Shift

        tables.require_plot_format(plot)
        setup = named_setup(procedure, bench, product, store, lot)
        shift = Shift(operator, values.climate(temperature, humidity, pressure), lot)
        with Display(terminal) as display:
            person = None if yes or setup.bench.simulated else display
            asked = display if at_keyboard() and not yes else None
            shift = replace(shift, retest=retest_reason(reason, asked))
            done = measure.measure_device(setup, serial, shift, store, person, display.observe, dut)
        tables.finish_with_run(terminal, done, plot)


def lot(
    procedure: o.Procedure,
    bench: o.Bench,
    product: o.Product,
    lot: Annotated[str, Option("--lot", help="The lot's name.")],
    serials: Annotated[
        str,
        Option("--serials", help="A text, CSV or xlsx list; A001..A100; or - for a scanner."),
    ],
    retest: Annotated[
        bool, Option("--retest", help="Measure finished serials again, each from its first pair.")
    ] = False,
    recalibrate: Annotated[
        bool,
        Option(
            "--recalibrate",
            help="Start with a new through calibration. A scalar bench otherwise keeps the lot's "
            "for its calibration_life, across restarts.",
        ),
    ] = False,
    handler: o.Handler = None,
    reference: Annotated[
        str | None, Option("--reference", help="The serial of a device that shows drift.")
    ] = None,
    reference_every: Annotated[
        int | None,
        Option(
            "--reference-every",
            min=1,
            help="Devices between two references; by default the lot's, or 20.",
        ),
    ] = None,
    max_drift: Annotated[
        str | None,
        Option(
            "--max-drift", help="Allowed for the reference, dB; by default the lot's, or by budget."
        ),
    ] = None,
    customer: o.Customer = None,
    order_number: o.Order = None,
    store: o.Store = o.DEFAULT_STORE,
    operator: o.Operator = None,
    temperature: o.Temperature = None,
    humidity: o.Humidity = None,
    pressure: o.Pressure = None,
    dut: o.Dut = None,
    reason: o.RetestReason = None,
    yes: o.Yes = False,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Measure a lot. The same command again resumes it."""
    with command(lang, as_json) as terminal:
        from circiso.app import values
        from circiso.app.authority.shifts import retest_reason
        from circiso.app.handler import command_handler
        from circiso.app.lab.open_lots import named_setup
        from circiso.app.lot import LotOrder, lot_document, measure_lot
        from circiso.app.serial_lists import listed_serials
        from circiso.cli import tables
        from circiso.cli.progress import Display
        from circiso.engine.lots.reference import ReferenceOptions
        from circiso.engine.session import Shift

        setup = named_setup(procedure, bench, product, store, lot)
        shift = Shift(operator, values.climate(temperature, humidity, pressure), lot)
        drift_db = None if max_drift is None else values.decibels("--max-drift", max_drift)
        # Where nothing but the scan says that the device is in place, an early one must not count.
        scan_confirms = serials == "-" and yes and not handler and not setup.bench.simulated
        order = LotOrder(
            _scanned(terminal, scan_confirms) if serials == "-" else listed_serials(serials),
            retest,
            recalibrate,
            ReferenceOptions(reference, reference_every, drift_db),
            None if handler is None else command_handler(handler),
            scan_confirms and at_keyboard(),
            customer=customer,
            order_number=order_number,
        )
        with Display(terminal, each_run=True) as display:
            person = None if yes or setup.bench.simulated else display
            asked = display if at_keyboard() and not yes else None
            shift = replace(shift, retest=retest_reason(reason, asked))
            record, stopped = measure_lot(setup, order, shift, store, person, display.observe, dut)
        tables.show_lot(terminal, record)
        if stopped is not None:
            terminal.findings(f for f in stopped.findings if f not in record.findings)
        terminal.document(lot_document(record, stopped, terminal.language))
        terminal.status = record.exit_status if stopped is None else stopped.exit_status


def _scanned(terminal: Terminal, fresh_only: bool) -> Iterator[str]:
    from circiso.engine.session import label

    prompt = msg("Scan a serial number (Ctrl-D, or Ctrl-Z on Windows, ends the lot):")
    while True:
        if fresh_only:
            drop_typed_ahead(terminal)
        try:
            line = terminal.read_line(prompt)
            if line is None:
                terminal.err.print()
                return
            if line:
                yield label(line, "serial")
        except InputError as error:
            # A misread barcode is no reason to end the shift.
            terminal.findings(error.findings, terminal.err)
