"""A lot killed at random moments must end with each serial measured exactly once, and handed off.

python -m benchmarks.kills [KILLS] [POSTGRESQL_URL]
"""

import json
import random
import secrets
import sys
import tempfile
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

from circiso.engine.replay import replay
from circiso.record.codec import pack
from circiso.record.document import run_document
from circiso.store.courier import Courier
from circiso.store.store import Store
from tests.store.processes import Program
from tests.support import ORDINARY, write_specs

# SIGKILL, and what multiprocessing reports for it on Windows.
_KILLED = (-9, -15)


def started(specs, lot, serials):
    """The program, once it has opened the lot and is about to measure."""
    listed = f"{serials[0]}..{serials[-1]}"
    program = Program("lot", *specs.arguments, "--lot", lot, "--serials", listed)
    first = program.read()
    assert "climate_not_given" in first, first + program.finish()[1]
    return program


def committed(store, lot, known):
    """Every stored pair and verdict. Runs that `known` has as finished are not read again."""
    found = dict(known)
    for summary in store.summaries(lot):
        if (summary.id, "verdict") not in known:
            run = store.load(summary.id)
            found |= {(run.id, at): pack(each) for at, each in enumerate(run.measurements)}
            if run.result is not None:
                found[run.id, "verdict"] = run.verdict
    return found


def consume(folder):
    """As a plant's system would: each file is read, whole or the campaign fails, and deleted."""
    for file in folder.glob("*.json"):
        yield json.loads(file.read_bytes())
        file.unlink()


def require_handed_off(store, lot, handed, folder):
    """Returns how many files came twice, as they may when a kill falls just after one appears."""
    runs = {run.id: run_document(store.load(run.id)) for run in store.summaries(lot)}
    assert {each["run"] for each in handed} == runs.keys(), "a run was not handed off"
    for each in handed:
        assert json.loads(json.dumps(runs[each["run"]])).items() <= each.items(), "a file differs"
    assert not list(folder.iterdir()), "a draft was left"
    return len(handed) - len(runs)


def campaign(specs, kills, seed=1):
    """Raises AssertionError if anything is lost or doubled. Counts where the kills fell."""
    chance, lot = random.Random(seed), f"kills {secrets.token_hex(4)}"
    serials = [f"{number:04d}" for number in range(1, 2 * kills + 3)]
    kept, announced, fell, device_s = {}, [], Counter(), None
    hand_off, handed = specs.setup().bench.hand_off, []
    folder = hand_off and Path(hand_off.folder)
    for _ in range(kills):
        program, said = started(specs, lot, serials), ""
        if device_s is None:
            began = time.perf_counter()
            said = program.read()
            device_s = time.perf_counter() - began
        time.sleep(chance.uniform(0.0, 1.2 * device_s))
        program.process.kill()
        status, rest = program.finish()
        assert status in (0, *_KILLED), rest
        said += rest
        announced += [line.split()[0] for line in said.splitlines() if "(simulated)" in line]
        if folder:
            handed += consume(folder)
        # This look must not write the files that the next start has to find by itself.
        with patch.object(Courier, "send"), Store(specs.store) as store:
            now = committed(store, lot, kept)
            assert kept.items() <= now.items(), "a committed pair was changed"
            kept, runs = now, store.summaries(lot)
        assert set(announced) <= {run.serial for run in runs if run.counts}, "a verdict was lost"
        if status == 0:
            fell["after the lot's end"] += 1
        elif not runs or runs[-1].finished_at:
            fell["between devices"] += 1
        else:
            fell[f"with {sum(run_id == runs[-1].id for run_id, _ in kept)} pairs stored"] += 1
    status, said = started(specs, lot, serials).finish()
    assert status == 0, said
    announced += [line.split()[0] for line in said.splitlines() if "(simulated)" in line]
    assert len(announced) == len(set(announced)), "a device was measured twice"
    with patch.object(Courier, "send"), Store(specs.store) as store:
        if folder:
            twice = require_handed_off(store, lot, [*handed, *consume(folder)], folder)
            fell["between a file and the note of it, so that it came twice"] = twice
        assert kept.items() <= committed(store, lot, {}).items(), "a committed pair was lost"
        runs = store.summaries(lot)
        assert [run.serial for run in runs] == serials
        for run in runs:
            assert run.counts
            assert [pair.pair.label for pair in run.pairs] == ["2→1", "3→2", "1→3"]
            replay(store.load(run.id), store.transcript(run.id))
    return len(serials), fell


def main(kills="100", url=None):
    with tempfile.TemporaryDirectory() as folder:
        specs = write_specs(
            Path(folder), {"points": 201}, ORDINARY | {"hand_off": {"folder": "out"}}
        )
        count, fell = campaign(replace(specs, store=url or specs.store), int(kills))
    assert "after the lot's end" not in fell
    print(f"{kills} kills: each of {count} serials has one run, replayed and handed off")
    for where, times in sorted(fell.items()):
        print(f"  {where}: {times}")


if __name__ == "__main__":
    main(*sys.argv[1:])
