"""The station on a simulated bench with no browser, which a test can kill and start again."""

import logging
import time
from contextlib import ExitStack, contextmanager, nullcontext
from unittest.mock import patch

from circiso.app.station import simulate
from circiso.instruments.clock import InstantClock
from circiso.instruments.memory import Memory
from circiso.instruments.tape import Recorder
from circiso.store.store import Store
from circiso.web.kit import Kit
from circiso.web.station.banner import headline
from circiso.web.station.choices import Settings, ShiftForm
from circiso.web.station.controller import StationController
from circiso.web.station.state import Phase
from tests.engine.chambers import Killed


class Lab:
    """A simulated bench that outlives its servers."""

    def __init__(self, specs, stack):
        self.specs, self._stack = specs, stack
        self.bench = stack.enter_context(simulate(specs.setup(), None, lockstep=True))
        self.world, self.clock = self.bench.world, InstantClock()
        self.world.chamber.run_on(self.clock)
        self.store = stack.enter_context(Store(specs.store))
        # After this many more exchanges, this happens.
        self.mishap = None
        # Whether only those count that meet a hot or cold device.
        self.only_away = False
        self.dead = False
        exchange, remember, set_fact = Recorder.exchange, Recorder.remember, Store.set_fact
        memory = specs.store.with_suffix(".chamber")

        def mortal(*arguments):
            away = not 9.0 <= self.world.chamber.device_c <= 41.0
            if self.mishap is not None and (away or not self.only_away):
                self.mishap = (self.mishap[0] - 1, act := self.mishap[1])
                if self.mishap[0] < 0:
                    self.mishap = None
                    act()
            if self.dead:
                raise Killed
            return exchange(*arguments)

        def while_alive(act):
            return lambda *given, **named: None if self.dead else act(*given, **named)

        def served(*_):
            self.world.chamber.advance()
            return nullcontext(self.bench)

        for name, stand_in in {
            "app.station.simulate": served,
            "app.station.InstantClock": lambda: self.clock,
            "engine.session.memory_of": lambda _: Memory(memory),
            "web.station.keeper.memory_of": lambda _: Memory(memory),
            "web.station.controller.SIMULATED_WATCH_S": 1e6,
            "instruments.tape.Recorder.exchange": mortal,
            "instruments.tape.Recorder.remember": while_alive(remember),
            "store.store.Store.set_fact": while_alive(set_fact),
        }.items():
            stack.enter_context(patch(f"circiso.{name}", stand_in))
        self.start()
        stack.callback(lambda: self.controller.close())

    def start(self):
        self.dead = False
        self.controller = StationController(Settings(str(self.specs.bench)), self.store)
        self.controller.resume()
        return self.settled()

    def die(self):
        self.dead = True

    def restart(self):
        """As after a kill."""
        self.dead, self.mishap = True, None
        self.controller.close()
        return self.start()

    def settled(self):
        """Once the station waits for the operator."""
        controller, deadline = self.controller, time.monotonic() + 60.0
        idle = controller._worker.submit(lambda: None)
        while not (idle.done() or controller.view.phase is Phase.PROMPT):
            assert time.monotonic() < deadline, controller.view
            time.sleep(0.002)
        return controller.view

    def begin(self, operator="Operator 1", **more):
        files = str(self.specs.product), str(self.specs.procedure)
        self.controller.begin(ShiftForm(*files, "L1", operator, "23", "55", "100", **more))
        return self.settled()

    def enter(self, text=""):
        self.controller.enter(self.controller.view.step, text)
        return self.settled()

    def stop(self):
        self.controller.stop()
        return self.settled()

    def wait(self, seconds):
        """Between runs, until the page next reads the chamber."""
        self.clock.skip(seconds)
        self.controller._submit(self.controller._watch)
        return self.settled()

    def banner(self):
        shown = headline(Kit("en"), self.controller.view)
        return " | ".join(str(each) for each in (shown.place, shown.title, shown.detail) if each)


@contextmanager
def lab_of(specs):
    logging.disable(logging.CRITICAL)
    try:
        with ExitStack() as stack:
            yield Lab(specs, stack)
    finally:
        logging.disable(logging.NOTSET)
