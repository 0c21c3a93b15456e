"""Benches with sockets, for tests and for the campaign."""

from contextlib import suppress

import numpy as np

from circiso.app.lot import LotOrder, open_lot
from circiso.engine.events import PairDone, RunStarted, SweepDone
from circiso.engine.replay import replay
from circiso.engine.session import Shift
from circiso.errors import BenchError
from circiso.store.store import Store
from tests.engine.benches import bundled
from tests.engine.chambers import COLD, RESOLUTION_C, ROOM, Killed
from tests.support import merged, write_specs


def socket_routes(count):
    """Channel 20n selects socket n, behind the switches that make the pairs."""
    routes = bundled("benches/sim-auto")["matrix"]["routes"]
    return [
        route | {"socket": socket, "close": [*route["close"], 200 + socket]}
        for socket in range(1, count + 1)
        for route in routes
    ]


def own_throughs(count):
    throughs = [{"socket": n, "close": [104, 114, 200 + n]} for n in range(1, count + 1)]
    return {"through": None, "throughs": throughs}


def tray_specs(folder, count=3, steps=(ROOM, COLD), driver="espec", **changes):
    """`changes` go by the name of their file. Without `steps` there is no chamber."""
    bench = merged(bundled("benches/sim-auto"), {"matrix": {"routes": socket_routes(count)}})
    if not changes.get("product", {}).get("states"):
        del bench["bias"]
    product = {}
    if steps:
        address = {} if driver == "manual" else {"address": "sim"}
        bench["chamber"] = {"driver": driver, "poll": "2 min", **address}
        product["temperatures"] = list(steps)
    files = {"procedure": {"method": 1, "points": 11}, "bench": bench, "product": product}
    return write_specs(folder, *(merged(each, changes.get(name)) for name, each in files.items()))


# What the simulator's clock is charged for work that takes it no time.
SWEEP_S, HAND_S = 1.0, 20.0
# Noise, and where within its tolerance the air is, may tip a device this near its limit.
_NOISE_DB = 0.1


class TraySession:
    """One start of the program on a lot, on a chamber and a tray that are as `left` by the last.

    It is killed, or stopped as by the STOP key, after so many exchanges.
    """

    def __init__(self, specs, serials, *, kill_at=None, stop_at=None, left=None, **order):
        self.problems, self.stored, self.prompts = [], [], []
        self.exchanges, self.stored_at, self.stopped = 0, [], None
        self._kill_at, self._stop_at = kill_at, stop_at
        order = LotOrder(serials, **order)
        with open_lot(specs.setup(), order, Shift(lot="L1"), specs.store, None) as work:
            self._watch(work.session, left)
            started_s = self.world.chamber.clock.now_s()
            try:
                with suppress(Killed, KeyboardInterrupt):
                    work.run(serials, retest=order.retest, listed=isinstance(serials, list))
            except BenchError as error:
                self.stopped = error.code
            self.took_s = self.world.chamber.clock.now_s() - started_s
        self.problems += self.world.hazards

    def _watch(self, session, left):
        self._session, hands = session, session.operator
        self.world = world = hands.world
        chamber = world.chamber
        if left is not None:
            for name in ("air_c", "device_c", "set_point_c", "running"):
                setattr(chamber, name, getattr(left.world.chamber, name))
            session.tape().remember(left.note)
        self._air = [(chamber.time_s, chamber.air_c)]
        step, sweep, ask, tape = chamber.step, world.sweep, hands.ask, session.tape

        def logged_step(*arguments):
            self._air.append((chamber.time_s, chamber.air_c))
            step(*arguments)

        def timed_sweep(*arguments, **named):
            chamber.clock.skip(SWEEP_S)
            return sweep(*arguments, **named)

        def timed_ask(prompt):
            self.prompts.append(prompt)
            answer = ask(prompt)
            if prompt.needs_hands:
                chamber.clock.skip(HAND_S)
            return answer

        def mortal_tape():
            made = tape()
            made.exchange = self._mortal(made.exchange)
            return made

        chamber.step, world.sweep, hands.ask = logged_step, timed_sweep, timed_ask
        session.tape, session.observe = mortal_tape, self._observe

    @property
    def note(self):
        """What a real bench keeps in a file: that its devices were left hot or cold."""
        self._session.stop.clear()
        self._kill_at = self._stop_at = None
        return {
            key: value for key, value in self._session.tape().recall().items() if key == "soak_s"
        }

    def _mortal(self, exchange):
        def counted(*arguments):
            self.exchanges += 1
            if self.exchanges == self._stop_at:
                self._session.stop.set()
            if self._kill_at is not None and self.exchanges > self._kill_at:
                raise Killed
            return exchange(*arguments)

        return counted

    def _observe(self, event):
        world, chamber = self.world, self.world.chamber
        if isinstance(event, RunStarted):
            self._run = event.run
        elif isinstance(event, SweepDone):
            self._air.append((chamber.time_s, chamber.air_c))
            self._swept = len(self._air), world.sockets.content
        elif isinstance(event, PairDone):
            pair, (count, on_the_analyser) = event.result.pair, self._swept
            self.stored_at.append(self.exchanges)
            self.stored.append((self._run.id, pair, on_the_analyser, event.result.value))
            if (step := world.product.temperature(pair.temperature_c)) is None:
                return
            air, allowed_c = self._air[:count], step.tolerance_c + RESOLUTION_C
            outside_s = [t for t, air_c in air if abs(air_c - pair.temperature_c) > allowed_c]
            soaked_s = air[-1][0] - max(outside_s, default=air[0][0])
            if soaked_s < step.soak_s - 0.01:
                self.problems.append(f"{pair.label} after {soaked_s:.0f} s within its tolerance")


def stored_runs(specs):
    """Each of them replayed, if it has ended."""
    with Store(specs.store) as store:
        runs = [store.load(each.id) for each in store.summaries()]
        for run in (run for run in runs if run.finished_at):
            again = replay(run, store.transcript(run.id))
            assert [f.code for f in again.findings] == [f.code for f in run.findings]
    return runs


def misread(sessions, runs):
    """Readings that were lost, or that count for a device which did not give them."""
    problems, by_id = [], {run.id: run for run in runs}
    for run_id, pair, device, value in (each for one in sessions for each in one.stored):
        run = by_id[run_id]
        kept = [m for m in run.measurements if m.traces.pair == pair]
        judged = [line.value for line in run.pairs if line.pair == pair]
        if len(kept) != 1 or not all(np.array_equal(each, value) for each in judged):
            problems.append(f"{run.serial} {pair.label} is lost, or was measured twice")
        if device != run.serial and run.verdict not in ("error", None):
            problems.append(f"{run.serial} has a verdict from {device} at {pair.label}")
    return problems
