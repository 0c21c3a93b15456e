"""Checking a bench, and measuring a device or a lot."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from circiso.app import values
from circiso.app.handler import Handled, Handler, command_handler
from circiso.app.station import FilePath, open_station, require_unattended
from circiso.app.values import Value
from circiso.core.text import msg
from circiso.engine.events import Observer, ignore
from circiso.engine.lot import Lot, Reference
from circiso.engine.session import Check, Shift, label
from circiso.errors import BenchError, InputError, refuse_if_forbidden
from circiso.i18n import Language
from circiso.instruments.operator import Operator, Prompt
from circiso.record.document import Document, findings_document, instruments_document, run_document
from circiso.record.lot import LotRecord
from circiso.record.run import Run, now
from circiso.specs.setup import Setup, load_setup
from circiso.store.store import DEFAULT_LOCATION, Location, Store

MAX_RANGE = 100_000


@dataclass(frozen=True)
class LotOrder:
    """`serials` is a list, or an iterator that waits for a scanner."""

    serials: Iterable[str]
    retest: bool = False
    recalibrate: bool = False
    reference: Reference | None = None
    handler: Handler | None = None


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


def measure_lot(
    setup: Setup,
    order: LotOrder,
    shift: Shift,
    store: Location,
    person: Operator | None,
    observe: Observer = ignore,
    dut: FilePath | None = None,
) -> tuple[LotRecord, BenchError | None]:
    """The lot as it now stands, and the fault that stopped it, if one did."""
    listed = isinstance(order.serials, Sequence)
    operator = person if order.handler is None else Handled(order.handler, person)
    with open_station(setup, operator, observe, dut) as station, Store(store) as opened:
        if person is None:
            require_unattended(station.session.plan)
            # A scan says that its device is in place; nothing says so of a list or a reference.
            if (listed or order.reference) and not (order.handler or setup.bench.simulated):
                text = msg("Nobody would change the devices. Give a --handler, or leave out --yes.")
                raise InputError(text)
        lot = Lot(station.session, opened, shift, order.reference)
        if order.recalibrate:
            station.session.forget_calibration(opened, lot.id)
        try:
            lot.run(order.serials, retest=order.retest, listed=listed)
        except BenchError as error:
            return opened.lot(lot.id), error
        return opened.lot(lot.id), None


def serial_range(text: str) -> list[str] | None:
    """`A001..A100`, keeping the zeros and what stands around the number. None if it is no range."""
    first, dots, last = (part.strip() for part in text.partition(".."))
    parts = [re.split(r"([0-9]{1,18})", end) for end in (first, last)]
    if not dots or len(parts[0]) != len(parts[1]) or len(parts[0]) < 3:
        return None
    differing = [i for i, (a, b) in enumerate(zip(*parts, strict=True)) if a != b]
    if not differing:
        return [first]
    at = differing[0]
    if len(differing) > 1 or at % 2 == 0:
        return None
    low, high = int(parts[0][at]), int(parts[1][at])
    if not 0 < high - low < MAX_RANGE:
        problem = msg(
            "The range {text} must rise, by less than {count} serials.", text=text, count=MAX_RANGE
        )
        raise InputError(problem)
    before, after = "".join(parts[0][:at]), "".join(parts[0][at + 1 :])
    return [f"{before}{number:0{len(parts[0][at])}d}{after}" for number in range(low, high + 1)]


def check_document(checked: Check, language: Language = "en") -> Document:
    return {
        "ok": checked.exit_status == 0,
        "instruments": instruments_document(checked.instruments),
        "findings": findings_document(checked.findings, language),
    }


def lot_document(
    record: LotRecord, stopped: BenchError | None, language: Language = "en"
) -> Document:
    document = record.document(language)
    new = [f for f in (stopped.findings if stopped else ()) if f not in record.findings]
    document["findings"] += findings_document(new, language)
    return document | {"stopped": stopped is not None}


class _Asked:
    def __init__(self, ask: Callable[[str], str | None]) -> None:
        self._ask = ask

    def ask(self, prompt: Prompt) -> str:
        return self._ask(str(prompt.text)) or ""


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
    setup, person = load_setup(procedure, bench, product), ask and _Asked(ask)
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
    handler: Handler | str | None = None,
    reference: str | None = None,
    reference_every: int = Reference.every,
    max_drift_db: float = Reference.max_drift_db,
    operator: str | None = None,
    temperature: Value | None = None,
    humidity: Value | None = None,
    pressure: Value | None = None,
    dut: FilePath | None = None,
    ask: Callable[[str], str | None] | None = None,
) -> Document:
    """Measure or resume a lot and return what `circiso lot --json` prints."""
    if isinstance(serials, str):
        raise InputError(msg("serials must be a list of serial numbers, not one string."))
    order = LotOrder(
        list(serials),
        retest,
        reference=None
        if reference is None
        else Reference(reference, reference_every, max_drift_db),
        handler=command_handler(handler) if isinstance(handler, str) else handler,
    )
    shift = Shift(operator, values.climate(temperature, humidity, pressure), lot)
    setup, person = load_setup(procedure, bench, product), ask and _Asked(ask)
    return lot_document(*measure_lot(setup, order, shift, store, person, dut=dut))
