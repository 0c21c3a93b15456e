"""How often each outcome's interval holds the truth at its worst point, and how wide it is.

python -m benchmarks.intervals [BENCHES [FIRST]]

The benches are those of `tests.physics`, which shares no code with circiso, and the simulator's.
The budgets' constants were chosen on seeds under 1,000, so the figures begin at 10,000.
"""

import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from benchmarks.benches import KINDS, load_class
from circiso.core.evaluate import evaluate
from circiso.core.limits import Limit
from tests.bare_bench import SCALAR, BareBench
from tests.judging import judge
from tests.physics import BAND_HZ, PAIRS, decibels

FIRST_SEED = 10_000
LEAST = ("isolation", "return_loss")
ANALYSERS = {"standard": (0.5, 0.05), "good": (0.1, 0.0)}
LIMITS = {"insertion_loss": {"max": 9}, "loss_flatness": {"max": 9}}
MATCH = {"vswr": {"max": 9}, "return_loss": {"min": 1}}
OF_KIND = {
    "vector": LIMITS | MATCH | {"group_delay": {"max": 3}},
    "scalar": LIMITS,
    "manual": LIMITS | MATCH,
}
VARIANTS = {"equiripple": "vector", "filtered": "scalar", "filter stated": "scalar"}


def rows_of(result, frequency_hz, true_wave):
    """For each outcome: its quantity, how much worse the truth is, and its two sides."""
    for outcome in (each for each in result.lines if each.verdict != "error"):
        wave, worst = true_wave(outcome.pair.source, outcome.pair.target), outcome.worst
        true = {
            "vswr": (1 + np.abs(wave)) / (1 - np.abs(wave)),
            "loss_flatness": np.full(len(wave), np.ptp(decibels(wave))),
            "group_delay": -np.gradient(np.unwrap(np.angle(wave)), 2 * np.pi * frequency_hz / 1e9),
        }.get(outcome.quantity, decibels(wave))
        off = np.interp(worst.frequency_hz, frequency_hz, true) - worst.value
        lower, upper = (np.nan if end is None else end for end in (worst.lower, worst.upper))
        sides = worst.value - lower, upper - worst.value
        yield outcome.quantity, (-off, *sides[::-1]) if outcome.quantity in LEAST else (off, *sides)


def trial(seed, kind, method, error):
    if kind.startswith("simulator"):
        return simulated_trial(seed, method, error, scalar=kind != "simulator")
    variant, kind = kind, VARIANTS.get(kind, kind)
    chance = np.random.default_rng([seed, KINDS.index(kind), method, 5])
    loads = load_class(seed)
    isolation_db = np.minimum(loads.limit_db + chance.uniform(-2.0, 5.0, 3), 30.0)
    own = {"bow_db": chance.uniform(0.0, 0.4), "equiripple": variant == "equiripple"}
    bench = loads.bench_file()
    if variant in ("filtered", "filter stated"):
        own["harmonic_db"] = chance.uniform(60.0, 80.0)
        bench["analyser"] = {"harmonics": 60} if variant == "filter stated" else {}
    model = loads.model(chance, seed, kind, isolation_db, error=error, datasheet=True, **own)
    limits = [{"quantity": name} | sides for name, sides in OF_KIND[kind].items()]
    product = {"min_isolation": loads.limit_db, "limits": limits}
    result = judge(model, method, None, bench, product)

    def true_wave(source, target):
        if source == target:
            return model.match(source)
        if (source, target) in PAIRS:
            return model.leakage(PAIRS.index((source, target)))
        return model.forward(PAIRS.index((target, source)))

    return rows_of(result, model.frequency_hz, true_wave)


def simulated_trial(seed, method, error, scalar):
    """The same on the simulator's ordinary bench, whose errors ripple over the band."""
    analyser = {"error": dict(zip(("offset", "slope"), error, strict=True))}
    analyser, others = (analyser | SCALAR, {}) if scalar else (analyser, OF_KIND["vector"])
    bench = BareBench(seed, 18.0 + seed * 0.618 % 1.0 * 10.0, analyser=analyser, points=101)
    traces, conditions = bench.traces(method=method)
    limits = [Limit(*BAND_HZ, quantity=name, **sides) for name, sides in others.items()]
    result = evaluate(traces, replace(conditions, limits=(*conditions.limits, *limits)))
    s = bench.world.true_s(bench.frequency_hz)
    return rows_of(result, bench.frequency_hz, lambda source, target: s[:, target - 1, source - 1])


class Figures(NamedTuple):
    """The shares that are held and that are truly worse than the interval.

    `width` is over that of the same intervals scaled to hold 95 %.
    """

    held: float
    width: float
    worse: float

    def __str__(self):
        return f"{100 * self.held:5.1f} ×{self.width:.2f} {100 * self.worse:.1f}"


def figures(rows):
    off, better, worse = np.array(rows).T
    needed = np.nan_to_num(np.abs(off) / np.maximum(np.where(off < 0, better, worse), 1e-12))
    held = needed <= 1
    return Figures(held.mean(), 1 / np.quantile(needed, 0.95), (~held & (off > 0)).mean())


def campaign(count, kind, method, first=FIRST_SEED):
    """By quantity, the figures of all the benches and then of each analyser's half."""
    rows = defaultdict(lambda: {name: [] for name in ANALYSERS})
    for seed in range(first, first + count):
        name = list(ANALYSERS)[seed % 2]
        for quantity, row in trial(seed, kind, method, ANALYSERS[name]):
            rows[quantity][name].append(row)
    return {
        quantity: [figures([row for each in own.values() for row in each])]
        + [figures(each) for each in own.values()]
        for quantity, own in rows.items()
    }


def main(count=4000, first=FIRST_SEED):
    cases = list(product((*KINDS, *VARIANTS, "simulator", "simulator, scalar"), (1, 2)))
    print(f"Held in %, width over the least, and truly worse: all | {' | '.join(ANALYSERS)}")
    with ProcessPoolExecutor(2) as pool:
        jobs = [
            pool.submit(campaign, count // (1 if kind in KINDS else 4), kind, method, first)
            for kind, method in cases
        ]
        for (kind, method), job in zip(cases, jobs, strict=True):
            for quantity, found in job.result().items():
                print(f"{kind:17} {method} {quantity:14}", " | ".join(map(str, found)), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
