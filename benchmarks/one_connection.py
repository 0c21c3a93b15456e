"""One connection on the ordinary simulated bench: coverage, false passes and false alarms.

python -m benchmarks.one_connection [DEVICES]
"""

import sys
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from benchmarks.accuracy import holds, percentile_95
from circiso.core.evaluate import evaluate
from circiso.core.limits import Limit
from circiso.sim.physics.device import y_junction
from tests.bare_bench import GOOD_ANALYSER, BareBench

BAND_HZ = (8.5e9, 11.5e9)
WAYS = {"sliding load": 2, "three ports": 1}


def device(seed, isolation_db, joint_port=0, joint_db=0.0):
    """A junction whose arms differ in loss and whose pairs differ in leakage, and as it is met
    behind a joint."""
    chance = np.random.default_rng([seed, 9])
    junction = y_junction(BAND_HZ, isolation_db, chance)
    arms = 10 ** (-chance.uniform(0.0, 0.3, 3) / 20)
    leaks = np.ones((3, 3))
    leaks[[0, 1, 2], [1, 2, 0]] = 10 ** (-chance.uniform(0.0, chance.choice([0.5, 6.0]), 3) / 20)
    joint = 10 ** (-joint_db * (np.arange(1, 4) == joint_port) / 20)

    def own(frequency_hz):
        return junction(frequency_hz) * np.outer(arms, arms) * leaks

    return own, lambda frequency_hz: own(frequency_hz) * np.outer(joint, joint)


def measured(seed, isolation_db, method, analyser=GOOD_ANALYSER, **joint):
    """The traces and conditions, and the true isolation of each pair."""
    own, met = device(seed, isolation_db, **joint)
    analyser = analyser | {"ports": [1, 2, 3]}
    bench = BareBench(seed, min(isolation_db, 30.0), analyser=analyser, device=met)
    traces, conditions = bench.traces(method=method, connections="one")
    s = own(bench.frequency_hz)
    true_db = [-20 * np.log10(np.abs(s[:, t.pair.target - 1, t.pair.source - 1])) for t in traces]
    return traces, replace(conditions, derived_allowed=True), true_db


def coverage(count, analyser):
    """For each derived pair, the share of points of 15–30 dB whose interval holds the truth; and
    95 % of their errors near 20, 25 and 30 dB."""
    held, errors_db = defaultdict(list), defaultdict(list)
    for seed, isolation_db in enumerate(np.random.default_rng(0).uniform(15.0, 28.0, count)):
        traces, conditions, truths_db = measured(seed, isolation_db, 2, analyser)
        for pair, true_db in zip(evaluate(traces, conditions).pairs, truths_db, strict=True):
            if pair.basis == "ratio":
                error_db = pair.value - true_db
                good = holds(error_db, pair.error_minus, pair.error_plus)
                held[pair.pair.label] += good[(true_db >= 15) & (true_db <= 30)].tolist()
                for level_db in (20, 25, 30):
                    errors_db[level_db] += error_db[np.abs(true_db - level_db) < 0.5].tolist()
    shares = {label: float(np.mean(each)) for label, each in held.items()}
    return shares, {level_db: percentile_95(each) for level_db, each in errors_db.items()}


def verdicts(seed, method, margins_db, **joint):
    """By both rules, with the limit set at a margin within `margins_db` from the device."""
    chance = np.random.default_rng([seed, 10])
    margin_db = chance.uniform(*margins_db)
    isolation_db = chance.uniform(18.0, 24.0) + margin_db
    traces, conditions, truths_db = measured(seed, max(isolation_db, 15.0), method, **joint)
    limits = (Limit(*BAND_HZ, float(np.min(truths_db)) - margin_db),)
    return {
        rule: evaluate(traces, replace(conditions, limits=limits, decision=rule)).verdict.value
        for rule in ("simple", "guarded")
    }


def campaign(count, method):
    good = [verdicts(seed, method, (0.0, 6.0)) for seed in range(count)]
    bad = [verdicts(count + seed, method, (-2.0, 0.0)) for seed in range(count)]
    stated_db, chance = {1: 5.0, 2: 2.0}[method], np.random.default_rng(1)
    faulted = [
        verdicts(
            2 * count + seed,
            method,
            (-stated_db - 3.0, -stated_db),
            joint_port=seed % 3 + 1,
            joint_db=chance.uniform(0.5, 8.0),
        )
        for seed in range(count)
    ]
    return {
        "good devices, simple": Counter(each["simple"] for each in good),
        "0-2 dB under, guarded": Counter(each["guarded"] for each in bad),
        "far under with a bad joint": Counter(v for each in faulted for v in each.values()),
    }


def main(count=2000):
    for name, analyser in (("a good analyser", GOOD_ANALYSER), ("the standard's analyser", {})):
        shares, errors_db = coverage(count, analyser)
        print(f"{name}: coverage", *(f"{pair} {100 * each:.1f} %" for pair, each in shares.items()))
        print("  95 % of errors:", *(f"{e:.2f} dB at {at} dB;" for at, e in errors_db.items()))
    for name, method in WAYS.items():
        print(name)
        for what, counts in campaign(count, method).items():
            print(f"  {what}: {dict(counts)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
