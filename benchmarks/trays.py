"""Trays over temperature: the bench time that they save, and a campaign of kills and faults.

python -m benchmarks.trays time
python -m benchmarks.trays [TRAYS [FIRST]]

Each stored trace is held against what the simulator truly had on the analyser, and in what air.
"""

import random
import sys
import tempfile
from collections import Counter
from functools import cache
from pathlib import Path

from benchmarks.chamber import FAULTS, LINK_FAULTS
from circiso.store.store import Store
from tests.engine.benches import bundled
from tests.engine.chambers import COLD, HOT, ROOM
from tests.engine.trays import _NOISE_DB, TraySession, misread, stored_runs, tray_specs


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
        session = TraySession(specs, serials)
        verdicts = {run.serial: run.verdict for run in stored_runs(specs)}
    assert (session.problems, "error" in verdicts.values()) == ([], False)
    return verdicts, session.world.faults.messages, session.exchanges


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
        sessions = [TraySession(specs, serials, **cut)]
        with Store(specs.store) as store:
            ended = [run.finished_at for run in store.summaries()]
        if not (ended and all(ended)):
            if fault == "open_path" and sessions[0].world.faults.messages >= faults[0]["at"]:
                _specs(folder, *bench, [faults[0] | {"at": 0}])
            sessions.append(TraySession(specs, serials, left=sessions[0]))
        runs = stored_runs(specs)
    problems = [p for each in sessions for p in each.problems] + misread(sessions, runs)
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
    if fault == "open_path" and sessions[0].stopped:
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
            session = TraySession(specs, _serials(count))
            assert (session.problems, len(session.stored)) == ([], 9 * count)
            took_s.append(session.took_s)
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
