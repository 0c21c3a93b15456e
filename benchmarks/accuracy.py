"""Do the stated errors hold the truth, and how close do the results come?

python -m benchmarks.accuracy [DEVICES]
"""

import sys
from collections import defaultdict

import numpy as np

from circiso.core.arrays import to_amplitude, to_attenuation_db, to_gamma
from circiso.core.evaluate import evaluate
from circiso.core.uncertainty.annex_a import ErrorSources, annex_a
from tests.bare_bench import CLASSES, GOOD_ANALYSER, PERFECT_ANALYSER, BareBench, class_of
from tests.judging import judge
from tests.physics import Model, decibels


def devices(count):
    """Seeds, each with an isolation at the band's edges."""
    return enumerate(np.random.default_rng(0).uniform(15.0, 30.0, count).tolist())


def holds(error_db, minus_db, plus_db):
    """A side that has no bound holds."""
    return ~(error_db < -minus_db) & ~(error_db > plus_db)


def coverage(count, analyser, residual_vswr):
    """The share of points of 15–30 dB whose interval holds the truth, by method and kind."""
    held = defaultdict(list)
    for seed, isolation_db in devices(count):
        bench = BareBench(
            seed, isolation_db, analyser=analyser, residual_vswr=residual_vswr
        ).characterize()
        for method in (1, 2):
            traces, conditions = bench.traces(method=method)
            result = evaluate(traces, conditions)
            for pair in result.pairs:
                true_db = bench.true_db(pair.pair)
                counted = (true_db >= 15.0) & (true_db <= 30.0)
                # Annex A speaks only for points within the load's class.
                in_class = counted & (true_db <= class_of(isolation_db)[0])
                error_db = pair.value - true_db
                as_printed = holds(error_db, pair.error_minus, pair.error_plus)
                at_truth = holds(error_db, *conditions.error_db(true_db))
                held[method, "Annex A at the true value"] += at_truth[in_class].tolist()
                held[method, "Annex A at the reading"] += as_printed[in_class].tolist()
                found = result.isolation(pair.pair, corrected=True)
                if found is None:
                    held[method, "corrected"] += [False] * int(counted.sum())
                    continue
                good = holds(found.value - true_db, found.error_minus, found.error_plus)
                held[method, "corrected"] += good[counted].tolist()
                worst = found.value.argmin()
                held[method, "corrected, worst point"].append(good[worst])
    return {key: float(np.mean(values)) for key, values in sorted(held.items())}


def coverage_at_class_tops(trials=200_000):
    """Annex A's own case for method 1: a lossless device of exactly 20, 25 or 30 dB."""
    chance, shares = np.random.default_rng(0), {}
    for isolation_db, vswr, _ in CLASSES:
        load = to_gamma(vswr) * np.exp(2j * np.pi * chance.random(trials))
        reading_db = to_attenuation_db(to_amplitude(isolation_db) + load)
        reading_db += chance.uniform(-1.0, 1.0, trials) * (0.5 + 0.05 * isolation_db)
        budget = annex_a(1, isolation_db, to_gamma(vswr), ErrorSources())
        shares[isolation_db] = holds(
            reading_db - isolation_db, budget.minus_db, budget.plus_db
        ).mean()
    return shares


def noise_errors_db(count):
    """The 95th percentile of the error up to 30 dB, with an analyser that has only noise."""
    errors_db = defaultdict(list)
    for seed, isolation_db in devices(count):
        bench = BareBench(
            seed, isolation_db, analyser=PERFECT_ANALYSER, residual_vswr=1.015
        ).characterize()
        for method in (1, 2):
            result = bench.measure(method=method)
            for pair in result.pairs:
                true_db = bench.true_db(pair.pair)
                for kind, found in (
                    ("standard", pair),
                    ("corrected", result.isolation(pair.pair, corrected=True)),
                ):
                    errors_db[method, kind] += (found.value - true_db)[true_db <= 30].tolist()
    return {key: percentile_95(values) for key, values in sorted(errors_db.items())}


def stated_error_db(count):
    """The largest side of any error that is stated for a point of 24.9–25 dB, by method."""
    largest_db = {1: 0.0, 2: 0.0}
    for seed in range(count):
        bench = BareBench(
            seed, 23.0, analyser=GOOD_ANALYSER, residual_vswr=1.015, points=201
        ).characterize()
        for method in largest_db:
            for found in (o for o in bench.measure(method=method).outcomes if not o.decides):
                near = (found.value >= 24.9) & (found.value <= 25.0)
                sides_db = np.maximum(found.error_minus, found.error_plus)[near]
                largest_db[method] = max(largest_db[method], float(sides_db.max(initial=0.0)))
    return largest_db


def search_errors_db(count, alone):
    """The 95th percentile of method 2's error within the load's class, by bench and search.

    The guide is 1 % off. With `alone`, nothing else is but the noise, so that the search shows.
    """
    errors_db = defaultdict(list)
    ideal = {"error": (0, 0), "flange": 0, "ripple_db": 0, "harmonic_db": None, "mismatch": False}
    for seed, isolation_db in devices(count):
        top_db, _, vswr = class_of(isolation_db)
        changes = {"sliding_vswr": vswr, "width": (0.99, 1.01)[seed % 2], "range_db": 80}
        changes |= ideal if alone else {"error": (0.1, 0), "harmonic_db": None}
        for kind in ("vector", "scalar"):
            for search, positions in (("fit", 8), ("step", 72), ("step", 8)):
                model = Model(seed, kind, (isolation_db,) * 3, points=21, **changes)
                procedure = {"search": search, "positions": positions}
                specs = procedure, {"sliding_load": {"vswr": vswr}}, {"min_isolation": 15}
                for index, pair in enumerate(judge(model, 2, *specs).pairs):
                    true_db = decibels(model.leakage(index))
                    error_db = (pair.value - true_db)[true_db <= top_db]
                    errors_db[kind, f"{positions} {search}"] += error_db.tolist()
    return {key: percentile_95(values) for key, values in errors_db.items()}


def percentile_95(errors_db):
    return float(np.percentile(np.abs(errors_db), 95))


def main(count=2000):
    for name, analyser, residual_vswr in (
        ("the standard's analyser", {}, 1.01),
        ("a good analyser", GOOD_ANALYSER, 1.015),
    ):
        print(f"Coverage at P = 0.95, {count} devices, {name}, pad VSWR {residual_vswr}")
        for (method, kind), share in coverage(count, analyser, residual_vswr).items():
            print(f"  method {method}, {kind}: {100 * share:.1f} %")
    print("Annex A's coverage for method 1, a lossless device at the top of each class")
    for isolation_db, share in coverage_at_class_tops().items():
        print(f"  {isolation_db:g} dB: {100 * share:.1f} %")
    print(f"95 % of errors up to 30 dB, an analyser with only noise, {count} devices")
    for (method, kind), error_db in noise_errors_db(count).items():
        print(f"  method {method}, {kind}: {error_db:.3f} dB")
    print(f"Largest stated corrected error at 25 dB, a good analyser, {count // 10} devices")
    for method, error_db in stated_error_db(count // 10).items():
        print(f"  method {method}: {error_db:.3f} dB")
    for alone, name in ((True, "and noise alone"), (False, "and a good analyser's bench")):
        print(f"95 % of method 2's errors, a guide 1 % off {name}, {count // 4} devices")
        for (kind, search), error_db in search_errors_db(count // 4, alone).items():
            print(f"  {kind}, {search}: {error_db:.3f} dB")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
