"""Measuring a lot from a list, a range or a scanner."""

import re
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass

from circiso.app.handler import Handled, Handler
from circiso.app.station import FilePath, open_station, require_unattended
from circiso.core.text import msg
from circiso.engine.events import Observer, ignore
from circiso.engine.lot import Lot, Reference
from circiso.engine.session import Shift
from circiso.errors import BenchError, InputError
from circiso.i18n import Language
from circiso.instruments.operator import Operator
from circiso.record.document import Document, findings_document
from circiso.record.lot import LotRecord
from circiso.specs.setup import Setup
from circiso.store.store import Location, Store

MAX_RANGE = 100_000


@dataclass(frozen=True)
class LotOrder:
    """`serials` is a list, or an iterator that waits for a scanner.

    `scan_confirms` if each serial comes only once its device is in place, which a pipe cannot say.
    """

    serials: Iterable[str]
    retest: bool = False
    recalibrate: bool = False
    reference: Reference | None = None
    handler: Handler | None = None
    scan_confirms: bool = False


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
    with open_station(setup, operator, observe, dut) as station, ExitStack() as stack:
        if person is None:
            require_unattended(station.session.plan)
            by_scans = order.scan_confirms and not order.reference
            if not (by_scans or order.handler or setup.bench.simulated):
                text = msg("Nobody would change the devices. Give a --handler, or leave out --yes.")
                raise InputError(text)
        opened = stack.enter_context(Store(store))
        lot = Lot(station.session, opened, shift, order.reference)
        if order.recalibrate:
            station.session.forget_calibration(opened, lot.id)
        try:
            lot.run(order.serials, retest=order.retest, listed=listed)
        except BenchError as error:
            return lot.record(), error
        return lot.record(), None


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


def lot_document(
    record: LotRecord, stopped: BenchError | None, language: Language = "en"
) -> Document:
    document = record.document(language)
    new = [f for f in (stopped.findings if stopped else ()) if f not in record.findings]
    document["findings"] += findings_document(new, language)
    return document | {"stopped": stopped is not None}
