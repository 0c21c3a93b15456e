"""Isolators, four-ports and fixtures: a campaign of faults, and how often their intervals hold.

python -m benchmarks.devices [RUNS]
"""

import random
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import skrf

import circiso
from benchmarks.faults import ANYWHERE
from benchmarks.intervals import figures, rows_of
from circiso.files.formats.touchstone import touchstone_bytes
from tests.support import GOOD_ANALYSER, write_specs

FREQUENCY_HZ = np.linspace(8.5e9, 11.5e9, 41)
PRODUCTS = {2: {"kind": "isolator"}, 3: {}, 4: {"circulation": [1, 2, 3, 4]}}
OF_THE_DEVICE = ("reversed_device", "open_path", "loose_cable", "not_reconnected")
LIMITS = [{"quantity": "insertion_loss", "max": 0.9}, {"quantity": "vswr", "max": 1.5}]


def network(s, frequency_hz=FREQUENCY_HZ):
    return skrf.Network(f=frequency_hz, f_unit="Hz", s=s)


def arm(port, gamma=0.15, gain=0.95, frequency_hz=FREQUENCY_HZ):
    """A step between two lossy lines."""
    outer, inner = (np.exp(-2j * np.pi * frequency_hz * ns * 1e-9) for ns in (0.1 * port, 0.07))
    through = gain * np.sqrt(1 - gamma**2) * outer * inner
    s = [[gamma * gain * outer**2, through], [through, -gamma * gain * inner**2]]
    return network(np.transpose(s, (2, 0, 1)), frequency_hz)


def save(path, own):
    path.write_bytes(touchstone_bytes(own.f, own.s, []))
    return path


def fixture(folder, ports, **shape):
    """Writes its files, and gives its section of the bench file."""
    files = {k: save(folder / f"arm{k}.s2p", arm(k, **shape)).name for k in range(1, ports + 1)}
    return {"fixture": {"ports": files}}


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
        print(
            f"{ports} ports in a fixture:",
            *(f"{q} {100 * h:.1f} % ×{w:.2f}" for q, (h, w) in found),
        )
