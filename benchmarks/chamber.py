"""Runs over temperature, each with a fault of the chamber or a kill at a random moment.

python -m benchmarks.chamber [RUNS [FIRST]]

Each pair is held against what the simulated air truly did, not against what circiso logged.
"""

import random
import sys
import tempfile
from collections import Counter
from functools import cache
from pathlib import Path

from circiso.app.station import open_station
from circiso.engine.events import PairDone, SweepDone
from circiso.engine.lots.resuming import resumable
from circiso.engine.replay import replay
from circiso.engine.session import Shift
from circiso.store.store import Store
from tests.engine.chambers import COLD, DRIVERS, HOT, RESOLUTION_C, ROOM, Killed, chamber_specs

FAULTS = ("chamber_stuck", "chamber_alarm", "chamber_sensor", "chamber_door", "power_reset")
LINK_FAULTS = ("dropped_link", "late_reply")


class Truth:
    """Watches the simulated air, and notes each pair that is stored out of its turn."""

    def __init__(self, station, kill_at=None):
        self.world, self.problems, self.stored = station.simulator.world, [], []
        self.exchanges, self._swept = 0, {}
        chamber, session = self.world.chamber, station.session
        self._air = [(chamber.time_s, chamber.air_c)]
        step, rig = chamber.step, session.rig

        def logged_step(*arguments):
            self._air.append((chamber.time_s, chamber.air_c))
            step(*arguments)

        def mortal_rig():
            made = rig()
            exchange = made.tape.exchange

            def counted(*arguments):
                self.exchanges += 1
                if kill_at is not None and self.exchanges > kill_at:
                    raise Killed
                return exchange(*arguments)

            made.tape.exchange = counted
            return made

        chamber.step, session.rig, session.observe = logged_step, mortal_rig, self._observe

    def _observe(self, event):
        chamber = self.world.chamber
        if isinstance(event, SweepDone):
            self._air.append((chamber.time_s, chamber.air_c))
            self._swept[event.pair.temperature_c] = len(self._air)
        elif isinstance(event, PairDone):
            pair = event.result.pair
            step = self.world.product.temperature(pair.temperature_c)
            air = self._air[: self._swept[pair.temperature_c]]
            allowed_c = step.tolerance_c + RESOLUTION_C
            outside_s = [t for t, air_c in air if abs(air_c - pair.temperature_c) > allowed_c]
            soaked_s = air[-1][0] - max(outside_s, default=air[0][0])
            self.stored.append(pair)
            if soaked_s < step.soak_s - 0.01:
                self.problems.append(f"{pair.label} after {soaked_s:.0f} s within its tolerance")


def specs_for(folder, driver, way, bad, faults=()):
    simulation = {"faults": list(faults), "isolation": 21.5 if bad else 27}
    bench = {"chamber": {"poll": "1 min", "max_wait": "2 h"}, "simulation": simulation}
    return chamber_specs(Path(folder), driver, (ROOM, COLD, HOT), way, bench=bench)


def session(specs, store, kill_at=None, left=None):
    """One start of the program, on a chamber that is as `left` by the last."""
    with open_station(specs.setup(), None) as station:
        session, chamber = station.session, station.simulator.world.chamber
        if left is not None:
            for name in ("air_c", "device_c", "set_point_c", "running"):
                setattr(chamber, name, getattr(left, name))
        truth, shift = Truth(station, kill_at), Shift()
        resume = resumable(store.summaries(), store, session, shift)
        try:
            return session.measure("A001", store, shift, resume=resume), truth
        except Killed:
            return None, truth


@cache
def without_fault(*bench):
    with tempfile.TemporaryDirectory() as folder, Store(Path(folder, "c.db")) as store:
        run, truth = session(specs_for(folder, *bench), store)
    assert run.verdict == ("fail" if bench[-1] else "pass"), (bench, run.findings)
    return run.verdict, truth.world.faults.messages, truth.exchanges


def trial(seed):
    """What was done to the run, how it ended, and whatever went wrong."""
    chance = random.Random(seed)
    driver, way = chance.choice(DRIVERS), chance.choice(("matrix", "matrix", "one", "hand"))
    bench = driver, way, chance.random() < 0.5
    verdict, messages, exchanges = without_fault(*bench)
    kind = chance.choice((*FAULTS, "chamber_door", *LINK_FAULTS, *["kill"] * 4))
    faults = [] if kind == "kill" else [{"kind": kind, "at": chance.randrange(messages)}]
    with tempfile.TemporaryDirectory() as folder, Store(Path(folder, "c.db")) as store:
        specs = specs_for(folder, *bench, faults)
        run, truth = session(specs, store, None if faults else chance.randrange(exchanges))
        problems, stored = truth.problems + truth.world.hazards, truth.stored
        if run is None:
            run, truth = session(specs, store, left=truth.world.chamber)
            problems, stored = (
                problems + truth.problems + truth.world.hazards,
                stored + truth.stored,
            )
        replay(store.load(run.id), store.transcript(run.id))
    codes = {finding.code for finding in run.findings}
    if run.verdict != verdict and (run.verdict != "error" or kind == "kill"):
        problems.append(f"a device that should {verdict} got the verdict {run.verdict}")
    if run.verdict != "error" and not len(stored) == len(set(stored)) == len(run.pairs) == 9:
        problems.append("a pair is missing, or was measured twice")
    told = driver == "manual" and "device_not_at_room" in codes
    if abs(truth.world.chamber.set_point_c - 25.0) > 0.1 and not told:
        problems.append("the chamber was not sent back to room temperature")
    ending = "error" if run.verdict == "error" else "verdict"
    return kind, ending, len(stored), [f"seed {seed} {bench} {kind}: {p}" for p in problems]


def main(count=200, first=0):
    trials = [trial(seed) for seed in range(first, first + count)]
    endings = Counter((kind, ending) for kind, ending, *_ in trials)
    print(f"{'':18}{'verdict':>10}{'error':>10}")
    for kind in sorted({kind for kind, _ in endings}):
        print(f"{kind:18}{endings[kind, 'verdict']:10}{endings[kind, 'error']:10}")
    problems = [problem for *_, found in trials for problem in found]
    pairs = sum(each[2] for each in trials)
    print(*problems, f"{count} runs, {pairs} pairs, {len(problems)} problems", sep="\n")
    return bool(problems)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
