"""Trays over temperature: the bench time that they save, and a campaign of kills and faults.

python -m benchmarks.trays time
python -m benchmarks.trays [TRAYS [FIRST]]

Each stored trace is held against what the simulator truly had on the analyser, and in what air.
"""

import random
import sys
import tempfile
from collections import Counter
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.chamber import FAULTS, LINK_FAULTS, RESOLUTION_C, Killed
from circiso.app.lot import LotOrder, open_lot
from circiso.engine.events import PairDone, RunStarted, SweepDone
from circiso.engine.replay import replay
from circiso.engine.session import Shift
from circiso.errors import BenchError
from circiso.store.store import Store
from tests.engine.benches import bundled
from tests.engine.chambers import COLD, HOT, ROOM
from tests.engine.trays import tray_specs

# What the simulator's clock is charged for work that takes it no time.
SWEEP_S, HAND_S = 1.0, 20.0
# Noise, and where within its tolerance the air is, may tip a device this near its limit.
_NOISE_DB = 0.1


class Sitting:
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


def misread(sittings, runs):
    """Readings that were lost, or that count for a device which did not give them."""
    problems, by_id = [], {run.id: run for run in runs}
    for run_id, pair, device, value in (each for one in sittings for each in one.stored):
        run = by_id[run_id]
        kept = [m for m in run.measurements if m.traces.pair == pair]
        judged = [line.value for line in run.pairs if line.pair == pair]
        if len(kept) != 1 or not all(np.array_equal(each, value) for each in judged):
            problems.append(f"{run.serial} {pair.label} is lost, or was measured twice")
        if device != run.serial and run.verdict not in ("error", None):
            problems.append(f"{run.serial} has a verdict from {device} at {pair.label}")
    return problems


def _specs(folder, driver, count, faults=()):
    simulation = {"faults": list(faults), "isolation": 23.5, "spread": 1.5}
    bench = {"chamber": {"poll": "5 min", "max_wait": "2 h"}, "simulation": simulation}
    changes = {"bench": bench, "product": {"pairs": ["2-1", "3-2"]}}
    return tray_specs(Path(folder), 4, (ROOM, COLD, HOT), driver, **changes), _serials(count)


def _serials(count):
    return [f"A{number:03}" for number in range(1, count + 1)]


@cache
def _without_fault(driver, count):
    with tempfile.TemporaryDirectory() as folder:
        specs, serials = _specs(folder, driver, count)
        sitting = Sitting(specs, serials)
        verdicts = {run.serial: run.verdict for run in stored_runs(specs)}
    assert (sitting.problems, "error" in verdicts.values()) == ([], False)
    return verdicts, sitting.world.faults.messages, sitting.exchanges


def trial(seed):
    """One tray of two to four devices with one or two mishaps: which, and what went wrong."""
    chance = random.Random(seed)
    bench = chance.choice(("espec", "espec", "owen-trm210", "manual")), chance.choice((2, 3, 4))
    verdicts, messages, exchanges = _without_fault(*bench)
    fault = chance.choice((*FAULTS, *LINK_FAULTS, "stuck_switch", *["open_path"] * 3, None, None))
    ending = chance.choice(("kill_at", "kill_at", "stop_at", *([None] if fault else [])))
    dead = chance.randrange(bench[1]) + 1 if fault == "open_path" else None
    faults = [{"kind": fault, "at": chance.randrange(messages), "socket": dead}] if fault else []
    with tempfile.TemporaryDirectory() as folder:
        specs, serials = _specs(folder, *bench, faults)
        cut = {ending: chance.randrange(1, exchanges)} if ending else {}
        sittings = [Sitting(specs, serials, **cut)]
        with Store(specs.store) as store:
            ended = [run.finished_at for run in store.summaries()]
        if not (ended and all(ended)):
            if fault == "open_path" and sittings[0].world.faults.messages >= faults[0]["at"]:
                _specs(folder, *bench, [faults[0] | {"at": 0}])
            sittings.append(Sitting(specs, serials, left=sittings[0]))
        runs = stored_runs(specs)
    problems = [p for each in sittings for p in each.problems] + misread(sittings, runs)
    of_the_bench = fault not in (None, "open_path")
    for run in runs:
        may_err = of_the_bench or (dead is not None and run.serial == serials[dead - 1])
        allowed = {verdicts[run.serial], *(["error"] if may_err else [])}
        if any(abs(line.worst.margin) < _NOISE_DB for line in run.pairs):
            allowed |= {"pass", "fail", "indeterminate"}
        if run.verdict not in allowed:
            problems.append(f"{run.serial} should {verdicts[run.serial]}, not {run.verdict}")
        if run.verdict != "error" and len(run.pairs) != 6:
            problems.append(f"{run.serial} has a verdict from {len(run.pairs)} pairs")
    if fault is None and len(runs) > bench[1]:
        problems.append("a device was begun afresh")
    if fault == "open_path" and sittings[0].stopped:
        problems.append("a dead socket stopped the lot")
    told = [f"seed {seed} {bench} {fault} {ending}: {problem}" for problem in problems]
    return fault or "none", ending, runs, told


def bench_time(count=8):
    """Seconds on the simulator's clock for a tray, and for its devices one by one."""
    took_s = []
    for one_by_one in (False, True):
        with tempfile.TemporaryDirectory() as folder:
            plain = {"matrix": bundled("benches/sim-auto")["matrix"]} if one_by_one else {}
            specs = tray_specs(Path(folder), count, (ROOM, COLD, HOT), bench=plain)
            sitting = Sitting(specs, _serials(count))
            assert (sitting.problems, len(sitting.stored)) == ([], 9 * count)
            took_s.append(sitting.took_s)
    return took_s


def main(count=200, first=0):
    tally, problems, pairs = Counter(), [], 0
    for seed in range(first, first + count):
        fault, ending, runs, found = trial(seed)
        tally.update([(fault, "trays"), (fault, ending)])
        tally.update((fault, "error" if run.verdict == "error" else "verdict") for run in runs)
        pairs += sum(len(run.measurements) for run in runs)
        problems += found
        print(*found, sep="\n", end="\n" if found else "", flush=True)
    columns = ("trays", "kill_at", "stop_at", "verdict", "error")
    print(f"{'':16}", *(f"{column:>8}" for column in columns))
    for fault in sorted({fault for fault, _ in tally}):
        print(f"{fault:16}", *(f"{tally[fault, column]:8}" for column in columns))
    print(f"{count} trays, {pairs} pairs, {len(problems)} problems")
    return bool(problems)


if __name__ == "__main__":
    if sys.argv[1:] == ["time"]:
        tray_s, singly_s = bench_time()
        print(f"A tray: {tray_s / 3600:.2f} h; one by one: {singly_s / 3600:.2f} h", end="; ")
        print(f"ratio {tray_s / singly_s:.3f}")
    else:
        sys.exit(main(*map(int, sys.argv[1:])))
