"""How often the morning check catches a stale calibration, and how often it fails a sound bench.

    python -m benchmarks.calcheck [BENCHES]

Each bench is an ordinary simulated one with a seed of its own. It is checked sound, and then with
one or all of its errors grown by a random amount. The staleness "would move a verdict" if it
moves some line of a device (isolation, loss or VSWR) further than the interval or guard band that
circiso states for it: a limit can then be set so that a clear verdict turns into its opposite.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from circiso.app.calcheck import plan_check
from circiso.app.station import open_station
from circiso.engine.calcheck.measure import PieceReader
from circiso.engine.session import Shift
from circiso.errors import BenchError
from circiso.instruments.roles.matrix import MatrixRole
from circiso.instruments.tape import Recorder
from circiso.record.run import InstrumentRecord
from circiso.sim.operator import SimulatedOperator
from circiso.sim.physics.staleness import Staleness
from circiso.sim.world import Wiring, World
from circiso.store.store import Store
from tests.support import merged, write_specs

GOOD = {
    "error": {"offset": "0.1 dB", "slope": 0.005},
    "directivity": "42 dB",
    "port_match": "38 dB",
}
FIXED = {"sliding_load": None}
KINDS = {
    "vector, sliding load, default errors": {},
    "vector, sliding load, stated errors": {"analyser": GOOD},
    "vector, fixed load, default errors": FIXED,
    "vector, fixed load, stated errors": {"analyser": GOOD, **FIXED},
    "scalar, default errors": {"analyser": {"driver": "hp8757"}, **FIXED},
}
LOSS, VSWR = {"quantity": "insertion_loss", "max": "3 dB"}, {"quantity": "vswr", "max": 2}
# From well inside a good analyser's errors to those of one with no calibration.
SIZES = {"directivity": (0.003, 0.15), "match": (0.003, 0.2), "loss_db": (0.03, 2.0)}
SCALE = (0.01, 0.4)
FLOOR_DB = 80.0


def drawn(chance, *, vector):
    def size(ends):
        return float(np.exp(chance.uniform(*np.log(ends))))

    if not vector:
        return Staleness(scale=size(SCALE) * chance.choice([-1.0, 1.0]))
    grown = [[name] for name in SIZES] + [list(SIZES)]
    names = grown[chance.integers(len(grown))]
    return Staleness(**{name: size(SIZES[name]) for name in names}, seed=int(chance.integers(1e9)))


class Wired:
    """The rig, the analyser and the short of a check, straight on the simulator's world.

    The check's own steps, second tries and allowances are used. Only the SCPI is left out.
    """

    def __init__(self, plan, world):
        self.plan, self.world, self.frequency_hz = plan, world, plan.frequency_hz
        self.driver, self.notes, self.tape = self, [], Recorder()
        self.ask, self.is_vector = SimulatedOperator(world).ask, world.bench.analyser.is_vector
        self.parameters = ("S21", "S12", "S11", "S22") if self.is_vector else ("S21",)
        self.verify = self.start_return = lambda: None
        self.make_safe = self.switch_off

    def role(self, kind):
        return None if kind is MatrixRole else self

    def attempt(self, act):
        return act()

    def instruments(self):
        return [InstrumentRecord(role, "") for role in self.plan.setup.profiles]

    def rf_on(self):
        self.world.rf_on = True

    def switch_off(self):
        self.world.rf_on = False

    def start_move(self, index):
        self.position_mm = self.plan.position_mm[index]
        self.world.stage.place(self.position_mm)

    def arrive(self):
        return self.position_mm

    def trigger(self):
        self.s = self.world.sweep(self.frequency_hz, FLOOR_DB, None, self.plan.sweep.averages)

    def fetch(self, parameter):
        return self.s[:, int(parameter[1]) - 1, int(parameter[2]) - 1]


def passes(plan, world):
    try:
        return all(curve.ok for _, curve in PieceReader(Wired(plan, world)).read())
    except BenchError:
        return False


def worst_values(world, frequency_hz):
    """Of pair 2→1: the isolation, the loss, and the VSWR of each port."""
    world.place(None, None)
    world.wiring = Wiring("device", 2, 1, "fixed")
    size = np.abs(world.indicated(frequency_hz, np.zeros(1)))
    return [
        ("isolation", -20.0 * np.log10(size[:, 1, 0].max())),
        ("insertion_loss", -20.0 * np.log10(size[:, 0, 1].min())),
        *(("vswr", (1.0 + g) / (1.0 - g)) for g in (size[:, 0, 0].max(), size[:, 1, 1].max())),
    ]


def stated_reach(run):
    """By quantity, how far below and above its reading circiso says that the truth may lie."""
    reach = {}
    for line in run.lines:
        worst, band = line.worst, line.guard_band
        reach[line.quantity] = worst.value - worst.lower, worst.upper - worst.value
        if line.quantity == "isolation":
            reach[line.quantity] = band.plus, band.minus
    return reach


def campaign(bench, count):
    vector = "driver" not in bench.get("analyser", {})
    simulation = {"imperfect": True, "faults": ["stale_calibration"], "spread": "0 dB"}
    bench = merged(bench, {"simulation": simulation | {"isolation": "21 dB"}})
    procedure = {"method": 1 if "sliding_load" in bench else 2, "points": 41}
    product = {"limits": [LOSS, VSWR] if vector else [LOSS], "pairs": ["2-1"]}
    with tempfile.TemporaryDirectory() as folder:
        specs = write_specs(Path(folder), procedure, bench, product)
        plan = plan_check(specs.bench, specs.product, specs.procedure)
        with open_station(specs.setup(), None) as station, Store(specs.store) as store:
            station.simulator.world.staleness = Staleness()
            reach = stated_reach(station.session.measure("1", store, Shift()))
    tally, setup = Counter(), plan.setup
    for seed in range(count):
        seeded = setup.bench.simulation.model_copy(update={"seed": seed})
        world = World(setup.bench.model_copy(update={"simulation": seeded}), setup.product)
        stale = drawn(np.random.default_rng(seed), vector=vector)
        world.staleness = Staleness()
        tally["alarms"] += not passes(plan, world)
        before = worst_values(world, plan.frequency_hz)
        world.staleness = stale
        moves = zip(before, worst_values(world, plan.frequency_hz), strict=True)
        if any(
            not -reach[name][1] <= after - sound <= reach[name][0]
            for (name, sound), (_, after) in moves
            if name in reach
        ):
            tally.update(moving=1, caught=int(not passes(plan, world)))
    return tally


def main():
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    for name, bench in KINDS.items():
        tally = campaign(bench, count)
        print(
            f"{name:40} sound failed {tally['alarms']} of {count}; "
            f"caught {tally['caught']} of {tally['moving']} that would move a verdict",
            flush=True,
        )


if __name__ == "__main__":
    main()
