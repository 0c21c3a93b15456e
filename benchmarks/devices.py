"""Isolators, four-ports and fixtures: a campaign of faults, and how often their intervals hold.

python -m benchmarks.devices [RUNS]
"""

import random
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

import circiso
from benchmarks.faults import ANYWHERE
from benchmarks.intervals import figures, rows_of
from tests.engine.fixtures import FREQUENCY_HZ, fixture
from tests.support import GOOD_ANALYSER, write_specs

PRODUCTS = {2: {"kind": "isolator"}, 3: {}, 4: {"circulation": [1, 2, 3, 4]}}
OF_THE_DEVICE = ("reversed_device", "open_path", "loose_cable", "not_reconnected")
LIMITS = [{"quantity": "insertion_loss", "max": 0.9}, {"quantity": "vswr", "max": 1.5}]


def specs_for(
    folder,
    seed,
    ports,
    simulation,
    *,
    fixtured=True,
    analyser=GOOD_ANALYSER,
    one=False,
    limits=LIMITS,
):
    chance, folder = random.Random(seed), Path(folder)
    shape = {"gamma": chance.uniform(0.02, 0.2), "gain": chance.uniform(0.85, 0.99)}
    bench = fixture(folder, ports, **shape) if fixtured else {}
    analyser = analyser | {"timeout": "0.3 s"} | ({"ports": [1, 2, 3, 4][:ports]} if one else {})
    bench |= {"analyser": analyser, "simulation": {"seed": seed, "imperfect": True} | simulation}
    procedure = {"method": 1, "connections": "one" if one else "each"}
    return write_specs(folder, procedure, bench, PRODUCTS[ports] | {"limits": limits})


def trial(seed):
    """A device that must not pass, with one fault: its kind, the verdict, and any problem."""
    chance = random.Random(seed)
    ports, kind = (2, 3, 4)[seed % 3], chance.choice(OF_THE_DEVICE * 3 + ANYWHERE)
    fixtured = ports == 3 or chance.random() < 0.5
    fault = {"kind": kind, "at": chance.randrange(100)} if kind in ANYWHERE else kind
    # One that is put in backwards is otherwise a good one.
    simulation = {"isolation": 28 if kind == "reversed_device" else 14, "faults": [fault]}
    with tempfile.TemporaryDirectory() as folder:
        how = {"one": ports > 2 and chance.random() < 0.4, "limits": LIMITS[: chance.randrange(3)]}
        specs = specs_for(folder, seed, ports, simulation, fixtured=fixtured, **how)
        run, world = specs.measure()
        circiso.replay(run.id, store=specs.store)
    problems = [*world.hazards, *(["a false pass"] if run.verdict == "pass" else [])]
    return kind, run.verdict, [f"seed {seed}: {each}" for each in problems]


def coverage(count, ports):
    """By quantity, as `benchmarks.intervals` gives it; half of the analysers are the standard's."""
    rows = defaultdict(list)
    for seed in range(count):
        with tempfile.TemporaryDirectory() as folder:
            analyser, simulation = GOOD_ANALYSER if seed % 2 else {}, {"isolation": 23, "spread": 2}
            run, world = specs_for(folder, seed, ports, simulation, analyser=analyser).measure()
        s = world.true_s(FREQUENCY_HZ)
        for name, row in rows_of(run, FREQUENCY_HZ, lambda i, j, s=s: s[:, j - 1, i - 1]):
            rows[name].append(row)
    return {name: figures(own) for name, own in rows.items()}


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 300
    trials = list(map(trial, range(count)))
    print(dict(Counter(str(verdict) for _, verdict, _ in trials)))
    print(*(problem for *_, found in trials for problem in found), sep="\n")
    for ports in PRODUCTS:
        found = coverage(count // (ports - 1), ports).items()
        print(f"{ports} ports in a fixture:", *(f"{name} {each};" for name, each in found))
