"""The lot service: the one way into a lot for the terminal, the page, scripts and saved files."""

import re
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby

from circiso.app.authority.approvals import with_approvals
from circiso.app.authority.rights import require
from circiso.app.authority.shifts import signed_shift
from circiso.app.handler import Handler, HandlerOperator
from circiso.app.papers.order import set_order
from circiso.app.station import FilePath, open_station, require_unattended
from circiso.core.findings import Finding
from circiso.core.text import msg
from circiso.engine.events import Notice, Observer, ignore
from circiso.engine.lots.files import add_from_files
from circiso.engine.lots.lot import Lot
from circiso.engine.lots.reference import Reference, ReferenceOptions
from circiso.engine.lots.session import LotSession
from circiso.engine.lots.specs import OtherSpecsError, require_one_limit
from circiso.engine.lots.trays import TraySession
from circiso.engine.session import Shift
from circiso.errors import BenchError, InputError, refuse_if_forbidden
from circiso.i18n import Language
from circiso.instruments.operator import Operator
from circiso.record.document import Document, findings_document
from circiso.record.lot import LotRecord
from circiso.record.run import Run, now
from circiso.specs.base import MAX_LABEL_LENGTH
from circiso.specs.setup import Setup
from circiso.store.store import Location, Store

MAX_RANGE = 100_000


@dataclass(frozen=True)
class LotOrder:
    """What is asked of a lot. `serials` is a list, or an iterator that waits for a scanner.

    `scan_confirms` if each serial comes only once its device is in place, which a pipe cannot say.
    """

    serials: Iterable[str] = ()
    retest: bool = False
    recalibrate: bool = False
    reference: Reference | ReferenceOptions | None = None
    handler: Handler | None = None
    scan_confirms: bool = False
    of_study: bool = False
    customer: str | None = None
    order_number: str | None = None


@contextmanager
def open_lot(
    setup: Setup,
    order: LotOrder,
    shift: Shift,
    store: Store | Location,
    person: Operator | None,
    observe: Observer = ignore,
    dut: FilePath | None = None,
    stop: threading.Event | None = None,
) -> Iterator[LotSession]:
    """Open the bench for the shift's lot. A `store` that is open already stays open."""
    signed = partial(signed_shift, of_study=order.of_study)
    shift = signed(store, setup.product, person, shift)
    operator = person if order.handler is None else HandlerOperator(order.handler, person)
    with open_station(setup, operator, observe, dut, stop) as station, ExitStack() as stack:
        # A handler changes devices, and puts no short on.
        station.session.attended = person is not None
        refuse_if_forbidden(station.session.plan.check(shift.climate, now().date()))
        if person is None:
            require_unattended(station.session.plan)
        by_hand = person is None and not (order.handler or setup.bench.simulated)
        if by_hand and not order.scan_confirms:
            raise _nobody_changes_devices()
        opened = store if isinstance(store, Store) else stack.enter_context(Store(store))
        admit = partial(signed, opened, setup.product, person)
        kind = TraySession if station.session.plan.sockets else LotSession
        work = kind(station.session, opened, shift, order.reference, admit)
        if by_hand and work.reference is not None:
            raise _nobody_changes_devices()
        stack.enter_context(
            opened.database.patience.watched(_teller(observe), station.session.stop)
        )
        set_order(opened, work.id, order.customer, order.order_number)
        if order.recalibrate:
            work.recalibrate()
        yield work


def _nobody_changes_devices() -> InputError:
    return InputError(msg("Nobody would change the devices. Give a --handler, or leave out --yes."))


def _teller(observe: Observer) -> Callable[[Finding], None]:
    return lambda finding: observe(Notice(finding))


def measure_lot(
    setup: Setup,
    order: LotOrder,
    shift: Shift,
    store: Location,
    person: Operator | None,
    observe: Observer = ignore,
    dut: FilePath | None = None,
) -> tuple[LotRecord, BenchError | None]:
    """The lot as it stands after the order, and the fault that stopped it, if one did."""
    with open_lot(setup, order, shift, store, person, observe, dut) as work:
        try:
            listed = isinstance(order.serials, Sequence)
            work.run(order.serials, retest=order.retest, listed=listed)
        except BenchError as error:
            return work.lot.record(), error
        return work.lot.record(), None


def add_runs(runs: Sequence[Run], store: Store | Location, *, named: bool = True) -> list[Run]:
    """Store runs that came from files, and return them as they stand in the store.

    Those of a lot are held to its rules. If the user has not `named` it, and the folder's name
    belongs to a lot that is closed or has other specs, they make the lot `NAME (2)`.
    """
    added: list[Run] = []
    with ExitStack() as stack:
        opened = store if isinstance(store, Store) else stack.enter_context(Store(store))
        if (who := require(opened, "analyze")) is not None:
            runs = [replace(run, operator=who) for run in runs]
        for name, group in groupby(runs, lambda run: run.lot):
            own = list(group)
            if name is None:
                added += [add_from_files(run, opened) for run in with_approvals(own, opened)]
            elif named:
                require_one_limit(own, name)
                added += Lot(opened, name).add(with_approvals(own, opened))
            else:
                added += _add_to_a_fitting_lot(own, opened, name)
    return added


def _add_to_a_fitting_lot(runs: list[Run], store: Store, folder: str) -> list[Run]:
    number, name = 1, folder
    while True:
        if not store.is_closed(name):
            with suppress(OtherSpecsError):
                moved = [replace(run, lot=name) for run in runs]
                return Lot(store, name).add(with_approvals(moved, store))
        number += 1
        name = f"{folder[: MAX_LABEL_LENGTH - 10]} ({number})"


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
    """The JSON of a lot, with the fault that stopped it."""
    document = record.document(language)
    new = [f for f in (stopped.findings if stopped else ()) if f not in record.findings]
    document["findings"] += findings_document(new, language)
    return document | {"stopped": stopped is not None}
