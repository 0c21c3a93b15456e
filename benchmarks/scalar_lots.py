"""Lots on scalar and manual benches: devices left undecided, shorts asked for, loose joints passed.

python -m benchmarks.scalar_lots [LOTS [DEVICES [FIRST]]]
"""

import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import circiso
from benchmarks.benches import load_class
from circiso.core.checks import swing
from circiso.core.estimators.fits import resolve_rotation
from circiso.core.evaluate import evaluate, evaluate_pair
from tests.judging import planned, traces_of
from tests.physics import amplitude
from tests.support import write_specs

KINDS = ("scalar", "manual")
UNDECIDED = ("indeterminate", "error")
FAULTED = 25
FLAT_DB = 5.0


class Bench:
    """One random bench of `tests.physics` as `init` describes it, with no measured_vswr.

    It follows the engine's steps with the core alone. A loose joint stays loose behind the short.
    An `awkward` lot has flat devices that differ in loss and harmonics, and a load that may bow.
    A `clean` bench has a filter that takes 20 dB off the harmonics, and no load over VSWR 1.08.
    """

    def __init__(self, seed, kind, method, awkward=False, clean=False):
        self.chance = chance = np.random.default_rng([seed, KINDS.index(kind), method, 24])
        loads, self.proofs = load_class(1 + seed % 2 if clean else seed), []
        self.limit_db, self.stated_db = loads.limit_db, loads.stated_db[method - 1]
        self.model = loads.model(chance, seed, kind, (0, 0, 0))
        self.model.harmonic_db += 20.0 * clean
        self.awkward, self.typical = awkward, (self.model.loss_db, self.model.harmonic_db)
        if awkward:
            x, (bow_db, tilt_db) = self.model.x, chance.uniform(0.0, 2.0, 2) * (seed % 2)
            self.model.loads[1] *= amplitude(bow_db * (1 - x**2) + tilt_db * (1 + x) / 2)
            self.model.depth_db = chance.uniform(0.0, 6.0)
        bench = loads.bench_file() | {"prove_joints": True}
        self.plan = planned(self.model, method, None, bench, {"min_isolation": self.limit_db})
        self.conditions = replace(self.plan.conditions, real_bench=True)

    def mount(self, least_db, most_db):
        """A new device whose worst pair has a margin in this range. The methods end at 30 dB."""
        worst_db = self.limit_db + self.chance.uniform(least_db, min(most_db, 30 - self.limit_db))
        others_db = np.minimum(worst_db + self.chance.uniform(0.0, 2.0, 2), 30.0)
        self.model.isolation_db = tuple(self.chance.permutation([worst_db, *others_db]))
        if self.awkward:
            spread_db = self.chance.uniform(-1.0, 1.0, 2) * (0.1, 2.0)
            self.model.loss_db, self.model.harmonic_db = self.typical + spread_db
        self.model.arms = [self.model.arm() for _ in range(3)]

    def measure(self):
        """The verdict, the first readings, and whether a short was asked for after them."""
        first = traces_of(self.model, self.plan, shorted=self.plan.proves_joints)
        kept, again = [self._with_proved_load(each) for each in first], None
        if (verdict := evaluate(kept, self.conditions).verdict) in ("pass", "error"):
            return verdict, first, False
        for index in range(3 if self.conditions.method == 2 else 0):
            kept[index] = own = self._with_proved_load(first[index])
            lossless = replace(own, shorted=np.ones(self.model.points))
            if self._verdict(own) != "indeterminate" or self._verdict(lossless) != "pass":
                continue
            if "fail" not in map(self._verdict, kept[:index]):
                again = again or traces_of(self.model, self.plan, shorted=True)
                kept[index] = again[index]
                if self._verdict(again[index]) != "error":
                    proof = swing.proof_of(again[index], self._rotation(again[index]))
                    self.proofs = [*self.proofs, proof][-swing.MOST_PROOFS :]
        if again is None:
            return verdict, first, False
        return evaluate(kept, self.conditions).verdict, first, True

    def passes_worst_pair(self):
        """Whether the device would pass with the joint loose in that one connection alone."""
        every = traces_of(self.model, self.plan, shorted=self.plan.proves_joints)
        worst = every[np.argmin(self.model.isolation_db)]
        return self._verdict(self._with_proved_load(worst)) == "pass"

    def unproved(self, traces):
        """The verdict with no short, and nothing learnt."""
        return evaluate([replace(each, shorted=None) for each in traces], self.conditions).verdict

    def _with_proved_load(self, traces):
        load = swing.proved_load(self.proofs) if self.proofs else None
        if load is not None and swing.outgrown(load, traces, self._rotation(traces)):
            load, self.proofs = None, []
        return replace(traces, proved_load=load)

    def _rotation(self, traces):
        return resolve_rotation(traces, self.conditions)

    def _verdict(self, traces):
        return evaluate_pair(traces, self.conditions)[0].verdict


def lot(seed, kind, method, devices=100, awkward=False, clean=False):
    """Good devices, then on the bench that has learnt from them, bad ones behind a loose joint."""
    bench = Bench(seed, kind, method, awkward, clean)
    found, depth_db = Counter(), bench.model.depth_db
    for number in range(devices):
        bench.mount(3.0, 8.0)
        verdict, first, asked = bench.measure()
        found["undecided"] += verdict in UNDECIDED
        if number % 10 == 0:
            found["of each tenth, undecided with no short"] += bench.unproved(first) in UNDECIDED
        found["shorts"] += asked
    learnt = bench.proofs
    for _ in range(FAULTED):
        bench.proofs, bench.model.joint_db = learnt, bench.chance.uniform(1.0, 12.0)
        if not awkward:
            bench.model.depth_db = bench.chance.uniform(0.0, 30.0)
        bench.mount(-8.0, -bench.stated_db)
        verdict, first, _ = bench.measure()
        found["loose joints passed"] += verdict == "pass"
        found["of them, only now"] += verdict == "pass" and bench.unproved(first) != "pass"
    bench.model.depth_db = depth_db
    for _ in range(FAULTED):
        bench.proofs, bench.model.joint_db = learnt, bench.chance.uniform(1.0, 30.0)
        bench.mount(-8.0, -bench.stated_db)
        found["one open joint passed"] += bench.passes_worst_pair()
    found["flat"] = int(depth_db < FLAT_DB)
    return found


def simulated_lot(seed, kind, devices=100):
    """The whole program on the simulator's ordinary bench: method 2, devices of 23 to 28 dB."""
    by_hand = {"driver": "manual", "address": None}
    bench = {
        "analyser": {"driver": "hp8757" if kind == "scalar" else "manual"},
        "sliding_load": by_hand if kind == "manual" else {},
        "simulation": {"imperfect": True, "seed": seed, "isolation": 25.5, "spread": 1.0},
    }
    prompts = []
    with tempfile.TemporaryDirectory() as folder:
        specs = write_specs(Path(folder), {"method": 2, "points": 11}, bench, {})
        done = circiso.lot(
            specs.procedure,
            bench=specs.bench,
            product=specs.product,
            store=specs.store,
            lot="L",
            serials=[f"A{number:03d}" for number in range(devices)],
            ask=prompts.append,
        )
    asked = {text.split("Device ")[1][:4] for text in prompts if "a short to port" in text}
    return Counter(run["verdict"] for run in done["runs"]) + Counter(shorts=len(asked))


def main(lots=200, devices=100, first=1000):
    """The constants of `checks.likeness` were chosen on seeds under 1,000."""
    cases = (
        (1, lots // 20, {}),
        (2, lots, {}),
        (2, lots // 5, {"awkward": True}),
        (2, lots // 5, {"awkward": True, "clean": True}),
    )
    with ProcessPoolExecutor(2) as pool:
        for kind in KINDS:
            for method, count, keys in cases:
                own = partial(lot, kind=kind, method=method, devices=devices, **keys)
                found = list(pool.map(own, range(first, first + count)))
                total = {name: sum(each[name] for each in found) for name in found[0]}
                print(f"{kind}, method {method}, {count} lots {list(keys)}: {total}")
                for flat in (0, 1) if method == 2 else ():
                    shorts = sorted(each["shorts"] for each in found if each["flat"] == flat)
                    print(f"  shorts by lot, {'flat' if flat else 'with a dip'}: {shorts}")
            whole = partial(simulated_lot, kind=kind, devices=devices)
            found = pool.map(whole, range(first, first + lots // 20))
            print(f"{kind}, simulated: {list(map(dict, found))}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
