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
from circiso.app.amend import close_lot, correct_serial, void_run
from circiso.app.export import export_run
from circiso.app.station import open_station
from circiso.app.stored import recompute_run
from circiso.engine.events import PairDone, RunFinished, RunStarted
from circiso.engine.lots.reference import Reference
from circiso.engine.lots.session import LotSession
from circiso.engine.session import Shift
from circiso.errors import BenchError
from circiso.store.store import Store
from tests.store.lots import quick_specs, saved_device

SERIALS, REFERENCE = ("A", "B"), "R"
AT_THE_BENCH = "run", "retest", "retest", "kill", "drift"
AT_THE_DESK = "analyse", "again", "export", "import", "import", "recompute"
STEPS = *AT_THE_BENCH, *AT_THE_DESK, "void", "correct", "correct", "close"
GOOD_DB, BAD_DB, DRIFTED_DB = 26.0, 16.0, 29.0


@dataclass
class Attempt:
    """One real measurement, at the bench or into a file. Nothing done at a desk makes another.

    `good` has, for each pair that was measured, whether the device was truly above its limit.
    `known` is how many attempts there were when its serial was last corrected.
    """

    label: str
    good: list = field(default_factory=list)
    finished: bool = False
    confirmed: bool = False
    stands: bool = True
    serial: str = ""
    known: int = 0

    def __post_init__(self):
        self.serial = self.label


def passed(attempts):
    """The devices whose last attempt to show anything was whole and good.

    A good attempt that a correction brought to a device is not heard if that device had failed.
    """
    good = set()
    for serial in SERIALS:
        shown = [
            (number, each)
            for number, each in enumerate(attempts.values())
            if each.serial == serial and each.stands and (each.finished or not all(each.good))
        ]
        own = [(n, each) for n, each in shown if each.label == serial or not all(each.good)]
        heard = []
        for number, each in shown:
            before = [all(other.good) for n, other in own if n < each.known]
            if number in dict(own) or before[-1:] != [False]:
                heard.append(all(each.good))
        if heard[-1:] == [True]:
            good.add(serial)
    return good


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


class Desk:
    """What is done to a lot away from the bench."""

    def __init__(self, specs, lot, attempts, rng):
        self.specs, self.lot, self.attempts, self.rng = specs, lot, attempts, rng
        self.folder, self.files, self.exports = specs.bench.parent / lot, [], []

    def analyze(self, path, **options):
        operator, specs = self.rng.choice(["Ann", "Bob"]), self.specs
        return circiso.analyze(
            path, product=specs.product, operator=operator, store=specs.store, **options
        )

    def analyse(self, serial, device_db):
        name = self.folder / f"{len(self.files)}" / f"{serial}.s3p"
        path = saved_device(name, device_db, self.rng.getrandbits(32))
        run = self.analyze(path, bench=self.specs.bench, lot=self.lot)
        self.files.append(path)
        self.attempts[run["run"]] = Attempt(serial, [device_db > 20.0], True, True)

    def again(self, serial):
        for path in self.rng.sample(self.files, min(1, len(self.files))):
            lot = self.rng.choice([self.lot, self.lot, None])
            self.analyze(path, bench=self.specs.bench, lot=lot, serial=serial)

    def export(self, run):
        """Half of the time, the export of an export that was analysed outside the lot."""
        for _ in range(self.rng.choice([1, 2])):
            out = self.folder / f"export {len(self.exports)}"
            export_run(run, out, self.specs.store)
            self.exports.append(out)
            run = self.analyze(out)["run"]

    def bring_back(self, serial):
        for path in self.rng.sample(self.exports, min(1, len(self.exports))):
            self.analyze(path, lot=self.lot, serial=self.rng.choice([None, None, serial]))


def history(specs, name, rng, steps):
    """Returns how often each step was taken, and how many passes were checked."""
    bench, tally, closed = Bench(), Counter(), False
    attempts = bench.attempts
    desk = Desk(specs, name, attempts, rng)
    with open_station(specs.setup(), None, bench.observe) as station, Store(specs.store) as store:
        bench.world = station.simulator.world

        def session(reference=None):
            return LotSession(station.session, store, Shift(lot=name), reference)

        session(Reference(REFERENCE)).measure("A")
        for step in rng.choices(STEPS, k=steps):
            serial, run = rng.choice(SERIALS), rng.choice(list(attempts))
            step = "close" if closed and rng.random() < 0.4 else step
            bench.device_db, bench.kill = rng.choice([GOOD_DB, GOOD_DB, BAD_DB]), step == "kill"
            bench.reference_db = DRIFTED_DB if step == "drift" else GOOD_DB
            named, count = rng.choice([serial] * 5 + [REFERENCE]), len(store.summaries(name))
            with suppress(KeyboardInterrupt, BenchError, circiso.InputError):
                if step in AT_THE_BENCH:
                    session().measure(serial, retest=step != "run" and rng.random() < 0.8)
                elif step == "analyse":
                    desk.analyse(named, bench.device_db)
                elif step == "again":
                    desk.again(serial)
                elif step == "export":
                    desk.export(run)
                elif step == "import":
                    desk.bring_back(serial)
                elif step == "recompute":
                    recompute_run(run, None, 10.0, specs.store)
                elif step == "void":
                    void_run(store, run, "why", "who")
                    attempts[run].stands = False
                elif step == "correct":
                    correct_serial(store, run, named, "why", "who")
                    attempts[run].serial, attempts[run].known = named, len(attempts)
                else:
                    if not closed:
                        session().finish()
                    close_lot(store, name, "why", "who", reopen=closed)
                    closed = not closed
                tally[step] += 1
            lot = store.lot(name)
            counted = {each.serial for each in lot.devices if each.final.verdict == "pass"}
            assert counted == passed(attempts), (name, step, counted, attempts)
            assert not closed or step == "close" or len(lot.runs) == count, (name, step)
            tally["passes checked"] += len(counted)
    return tally


def campaign(folder, location, histories, steps):
    specs = replace(quick_specs(folder, product={"pairs": [[2, 1], [3, 2]]}), store=location)
    found = (history(specs, f"L{seed}", random.Random(seed), steps) for seed in range(histories))
    tally = sum(found, Counter())
    assert circiso.verify(store=location)["ok"]
    return tally


if __name__ == "__main__":
    histories, steps = map(int, [*sys.argv[1:], *["20", "40"][len(sys.argv) - 1 :]])
    with tempfile.TemporaryDirectory() as scratch:
        print(dict(campaign(Path(scratch), Path(scratch, "circiso.db"), histories, steps)))
