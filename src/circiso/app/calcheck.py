"""The morning check of a bench's calibration."""

import threading
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import cast

from circiso.app.authority.rights import as_user, require
from circiso.app.output import require_writable, write_file
from circiso.app.station import CallbackOperator, FilePath, open_station
from circiso.core.text import msg
from circiso.engine.calcheck.cover import keep
from circiso.engine.calcheck.measure import check_calibration
from circiso.engine.calcheck.steps import calcheck_plan
from circiso.engine.events import Observer, ignore
from circiso.engine.planning.plan import Plan
from circiso.engine.session import Shift
from circiso.errors import InputError
from circiso.i18n import Language
from circiso.instruments.operator import Operator
from circiso.record.calcheck import CalCheck, Curves
from circiso.record.document_types import CalCheckDocument
from circiso.specs.setup import load_setup
from circiso.store.calchecks import checks_of
from circiso.store.store import DEFAULT_LOCATION, Location, Store

DEFAULT_PROCEDURE = "method1"
# The checks that a chart of their history shows.
HISTORY = 60


def plan_check(bench: FilePath, product: FilePath, procedure: FilePath) -> Plan:
    """The loads' characterization plays no part, and may be missing or out of date."""
    return calcheck_plan(load_setup(procedure, bench, product, characterized=False))


def morning_check(
    plan: Plan,
    store: Store,
    operator: str | None,
    person: Operator | None,
    observe: Observer = ignore,
    stop: threading.Event | None = None,
) -> tuple[CalCheck, Curves | None]:
    """Make a check and store it. One that a fault kept from its end has no curves."""
    operator = require(store, "calcheck") or Shift(operator).operator
    if person is None and not plan.setup.bench.simulated:
        raise InputError(msg("The morning check needs a person to connect its pieces."))
    with open_station(plan.setup, person, observe, stop=stop, plan=plan) as station:
        check, curves = check_calibration(station.session, operator)
    return (check if curves is None else keep(store, check, curves)), curves


def history(store: Store, station: str) -> list[CalCheck]:
    """The station's last checks, oldest first."""
    return list(islice(checks_of(store.database, station), HISTORY))[::-1]


def require_plot_file(plot: Path | None) -> None:
    """Before the operator has done the work."""
    if plot is not None:
        if plot.suffix.lower() not in (".png", ".svg"):
            raise InputError(msg("{file}: a plot is a .png or .svg file.", file=plot))
        require_writable(plot)


def write_plot(
    plot: Path, check: CalCheck, curves: Curves, store: Store, language: Language
) -> None:
    """The residuals over the band, and the station's history."""
    from circiso.reports.calcheck import calcheck_plot

    earlier = history(store, check.station)
    write_file(plot, calcheck_plot(check, curves, earlier, language, plot.suffix[1:].lower()))


def calcheck(
    *,
    bench: FilePath,
    product: FilePath,
    procedure: FilePath = DEFAULT_PROCEDURE,
    store: Location = DEFAULT_LOCATION,
    operator: str | None = None,
    plot: FilePath | None = None,
    ask: Callable[[str], str | None] | None = None,
    user: str | None = None,
) -> CalCheckDocument:
    """Check the bench's calibration with known pieces, and store the check.

    Args:
        bench: A bench file, or a bundled name such as `sim-vector`.
        product: Gives the band.
        procedure: Gives the sweep.
        store: An SQLite file or a PostgreSQL URL.
        operator: The operator's name, for the record.
        plot: A .png or .svg file to draw the residuals and their history into.
        ask: Shows a prompt and returns once it is done, with any typed answer; `input` will
            do. A real bench needs it.
        user: Who signs in. The password is in CIRCISO_PASSWORD, or is asked for.

    Returns:
        What `circiso calcheck --json` prints. A fault of the bench gives `ok` false too.

    Raises:
        InputError: A file or a value cannot be used.
        StoreError: The store cannot be opened, read or written.
    """
    plan, path = plan_check(bench, product, procedure), None if plot is None else Path(plot)
    require_plot_file(path)
    with as_user(user), Store(store) as opened:
        check, curves = morning_check(plan, opened, operator, ask and CallbackOperator(ask))
        if path is not None and curves is not None:
            write_plot(path, check, curves, opened, "en")
    return cast("CalCheckDocument", check.document())
