"""From the headers of a tray's runs to its cycle, and whether its devices are in place already."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from circiso.core.findings import Finding
from circiso.engine.measuring.calibration import CalibrationCache
from circiso.engine.measuring.rig import Rig
from circiso.engine.planning.plan import Plan
from circiso.engine.trays.cycle import Cycle
from circiso.engine.trays.turns import SocketRun
from circiso.instruments.tape import Tape
from circiso.record.run import Run, new_run_id
from circiso.store.facts import Fact
from circiso.store.store import Store

# A station's sockets outlast a lot, so their fact belongs to none.
_NO_LOT = ""


@dataclass(frozen=True)
class Measured:
    """A tray's runs by rising socket, and the faults of the whole bench that ended it early."""

    runs: list[Run]
    faults: list[Finding]


def measure_tray(
    plan: Plan,
    headers: Sequence[Run],
    store: Store,
    new_tape: Callable[[], Tape],
    new_rig: Callable[[Plan, Tape], Rig],
    cache: Callable[[int | None], CalibrationCache],
) -> Measured:
    """Each header names its socket. One that has a `cycle` is in the store, and is resumed."""
    resumed = [run for run in headers if run.cycle is not None]
    cycle = resumed[0].cycle if resumed else new_run_id()
    members = [
        SocketRun(
            partial(new_rig, replace(plan, socket=run.socket), new_tape()),
            replace(run, cycle=cycle),
            store,
            cache(run.socket),
            resumed=run.cycle is not None,
        )
        for run in sorted(headers, key=lambda run: run.socket or 0)
    ]
    ids = [run.id for run in headers]
    in_sockets = Fact(f"sockets {headers[0].station}", list[str])
    shut_in = _stays_shut(plan, resumed) and {*ids} <= {*(store.fact(_NO_LOT, in_sockets) or ())}
    if not shut_in:
        store.set_fact(_NO_LOT, in_sockets, None)
    ended = _ended(resumed[0], store) if resumed else []
    tray = Cycle(plan, members, ended)
    loaded = partial(store.set_fact, _NO_LOT, in_sockets, ids, keep_first=True)
    return Measured(tray.execute(hands=not shut_in, loaded=loaded), tray.faults)


def _stays_shut(plan: Plan, resumed: Sequence[Run]) -> bool:
    """Whether a resumed tray can go on with no hand, and so with no way back to the room's air.

    The operator has been asked of the devices only if some run has a pair.
    """
    through_by_hand = plan.setup.bench.analyser.source is not None and not plan.routes_through
    confirmed = any(run.measurements for run in resumed)
    return bool(plan.setup.product.temperatures) and confirmed and not through_by_hand


def _ended(resumed: Run, store: Store) -> list[Run]:
    listed = store.summaries(resumed.lot) if resumed.lot else []
    own = (each for each in listed if each.cycle == resumed.cycle and not each.altered)
    return [store.load(each.id) for each in own if each.finished_at]
