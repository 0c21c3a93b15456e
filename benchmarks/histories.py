"""Random histories of a lot, against a model that knows only what was done at the bench.

python -m benchmarks.histories [HISTORIES] [STEPS]
"""

import random
import sys
import tempfile
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import circiso
from circiso.app.amend import correct_serial, void_run
from circiso.app.station import open_station
from circiso.engine.events import PairDone, RunFinished, RunStarted
from circiso.engine.lots.reference import Reference
from circiso.engine.lots.session import LotSession
from circiso.engine.session import Shift
from circiso.errors import BenchError
from circiso.store.store import Store
from tests.store.lots import quick_specs

SERIALS = "A", "B"
STEPS = "run", "run", "retest", "retest", "kill", "kill", "drift", "void", "correct"
GOOD_DB, BAD_DB, DRIFTED_DB = 26.0, 16.0, 29.0


@dataclass
class Attempt:
    """`good` has, for each pair that was measured, whether the device was truly above its limit."""

    serial: str
    good: list = field(default_factory=list)
    finished: bool = False
    confirmed: bool = False
    stands: bool = True


def passed(attempts):
    """The devices whose last attempt to show anything was whole and good."""
    last = {}
    for each in attempts.values():
        if each.stands and (each.finished or not all(each.good)):
            last[each.serial] = each.finished and all(each.good)
    return {serial for serial, good in last.items() if good}


class Bench:
    """Sets what the simulator shows for each run, and notes it for the model."""

    def __init__(self):
        self.attempts, self.world, self.current = {}, None, None
        self.device_db, self.reference_db, self.kill = GOOD_DB, GOOD_DB, False

    def observe(self, event):
        if isinstance(event, RunStarted):
            run = event.run
            shown_db = self.reference_db if run.is_reference else self.device_db
            simulation = self.world.simulation.model_copy(update={"isolation_db": shown_db})
            self.world.simulation = simulation
            self.world.mount("nothing")
            self.current = None
            if not run.is_reference:
                self.current = self.attempts.setdefault(run.id, Attempt(run.serial))
        elif isinstance(event, PairDone) and self.current:
            self.current.good.append(self.device_db > 20.0)
            if self.kill:
                raise KeyboardInterrupt
        elif isinstance(event, RunFinished) and self.current:
            self.current.finished = True
        elif isinstance(event, RunFinished):
            for each in (each for each in self.attempts.values() if not each.confirmed):
                each.stands &= self.reference_db == GOOD_DB
                each.confirmed = each.finished


def history(specs, name, rng, steps):
    """Returns how often each step was taken, and how many passes were checked."""
    bench, tally = Bench(), Counter()
    with open_station(specs.setup(), None, bench.observe) as station, Store(specs.store) as store:
        bench.world = station.simulator.world

        def sitting(reference=None):
            return LotSession(station.session, store, Shift(lot=name), reference)

        sitting(Reference("R")).measure("first")
        for step in rng.choices(STEPS, k=steps):
            serial, run = rng.choice(SERIALS), rng.choice(list(bench.attempts))
            bench.device_db, bench.kill = rng.choice([GOOD_DB, GOOD_DB, BAD_DB]), step == "kill"
            bench.reference_db = DRIFTED_DB if step == "drift" else GOOD_DB
            with suppress(KeyboardInterrupt, BenchError, circiso.InputError):
                if step == "void":
                    void_run(store, run, "why", "who")
                    bench.attempts[run].stands = False
                elif step == "correct":
                    correct_serial(store, run, serial, "why", "who")
                    bench.attempts[run].serial = serial
                else:
                    sitting().measure(serial, retest=step != "run" and rng.random() < 0.8)
            counted = {d.serial for d in store.lot(name).devices if d.final.verdict == "pass"}
            assert counted == passed(bench.attempts), (name, step, counted, bench.attempts)
            tally.update([step, *["passes checked"] * len(counted)])
    return tally


def campaign(folder, location, histories, steps):
    specs = replace(quick_specs(folder, product={"pairs": [[2, 1], [3, 2]]}), store=location)
    found = (history(specs, f"L{seed}", random.Random(seed), steps) for seed in range(histories))
    tally = sum(found, Counter())
    assert circiso.verify(store=location)["ok"]
    return tally


if __name__ == "__main__":
    histories, steps = map(int, [*sys.argv[1:], *["20", "15"][len(sys.argv) - 1 :]])
    with tempfile.TemporaryDirectory() as scratch:
        print(dict(campaign(Path(scratch), Path(scratch, "circiso.db"), histories, steps)))
