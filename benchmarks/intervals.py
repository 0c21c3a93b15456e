"""How often each outcome's interval holds the truth at its worst point, and how wide it is.

python -m benchmarks.intervals [BENCHES]

The benches are those of `tests.physics`, which shares no code with circiso.
"""

import sys
from collections import defaultdict
from dataclasses import replace

import numpy as np

from benchmarks.benches import KINDS, load_class
from circiso.core.evaluate import evaluate
from circiso.core.limits import Limit
from tests.bare_bench import BareBench
from tests.judging import judge
from tests.physics import BAND_HZ, PAIRS, decibels

ANALYSERS = {"standard": (0.5, 0.05), "good": (0.1, 0.0)}
LIMITS = {"insertion_loss": {"max": 9}, "loss_flatness": {"max": 9}}
MATCH = {"vswr": {"max": 9}, "return_loss": {"min": 1}}
OF_KIND = {
    "vector": LIMITS | MATCH | {"group_delay": {"max": 3}},
    "scalar": LIMITS,
    "manual": LIMITS | MATCH,
}


def rows_of(result, frequency_hz, true_wave):
    """For each outcome: its quantity, and the truth less the value and the interval's two sides."""
    for outcome in (each for each in result.lines if each.verdict != "error"):
        wave, worst = true_wave(outcome.pair.source, outcome.pair.target), outcome.worst
        true = {
            "vswr": (1 + np.abs(wave)) / (1 - np.abs(wave)),
            "loss_flatness": np.full(len(wave), np.ptp(decibels(wave))),
            "group_delay": -np.gradient(np.unwrap(np.angle(wave)), 2 * np.pi * frequency_hz / 1e9),
        }.get(outcome.quantity, decibels(wave))
        off = np.interp(worst.frequency_hz, frequency_hz, true) - worst.value
        lower, upper = (np.nan if end is None else end for end in (worst.lower, worst.upper))
        yield outcome.quantity, (off, worst.value - lower, upper - worst.value)


def trial(seed, kind, method, error):
    if kind == "simulator":
        return simulated_trial(seed, method, error)
    chance = np.random.default_rng([seed, KINDS.index(kind), method, 5])
    loads = load_class(seed)
    isolation_db = np.minimum(loads.limit_db + chance.uniform(-2.0, 5.0, 3), 30.0)
    # A source's harmonics are in no budget: the manual asks for a filter.
    own = {"bow_db": chance.uniform(0.0, 0.4), "harmonic_db": None, "range_db": 60.0}
    model = loads.model(chance, seed, kind, isolation_db, error=error, datasheet=True, **own)
    limits = [{"quantity": name} | sides for name, sides in OF_KIND[kind].items()]
    product = {"min_isolation": loads.limit_db, "limits": limits}
    result = judge(model, method, None, loads.bench_file(), product)

    def true_wave(source, target):
        if source == target:
            return model.match(source)
        if (source, target) in PAIRS:
            return model.leakage(PAIRS.index((source, target)))
        return model.forward(PAIRS.index((target, source)))

    return rows_of(result, model.frequency_hz, true_wave)


def simulated_trial(seed, method, error):
    """The same on the simulator's ordinary vector bench, whose errors ripple over the band."""
    analyser = {"error": dict(zip(("offset", "slope"), error, strict=True))}
    bench = BareBench(seed, 18.0 + seed * 0.618 % 1.0 * 10.0, analyser=analyser, points=101)
    traces, conditions = bench.traces(method=method)
    limits = [Limit(*BAND_HZ, quantity=name, **sides) for name, sides in OF_KIND["vector"].items()]
    result = evaluate(traces, replace(conditions, limits=(*conditions.limits, *limits)))
    s = bench.world.true_s(bench.frequency_hz)
    return rows_of(result, bench.frequency_hz, lambda source, target: s[:, target - 1, source - 1])


def figures(rows):
    """The share held, and the width over that of the same intervals scaled to hold 95 %."""
    off, below, above = np.array(rows).T
    needed = np.nan_to_num(np.abs(off) / np.maximum(np.where(off < 0, below, above), 1e-12))
    return float((needed <= 1).mean()), float(1 / np.quantile(needed, 0.95))


def campaign(count, kind, method, errors=None):
    errors = errors or list(ANALYSERS.values())
    rows = defaultdict(list)
    for seed in range(count):
        for quantity, row in trial(seed, kind, method, errors[seed % len(errors)]):
            rows[quantity].append(row)
    return {quantity: figures(own) for quantity, own in rows.items()}


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 1000
    for name, error in ANALYSERS.items():
        for kind in (*KINDS, "simulator"):
            for method in (1, 2):
                found = campaign(count, kind, method, [error]).items()
                cells = (f"{q[:9]} {100 * held:.1f} % ×{width:.2f}" for q, (held, width) in found)
                print(f"{name}, {kind}, method {method}:", "; ".join(cells), flush=True)
