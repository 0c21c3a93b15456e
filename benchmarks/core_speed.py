"""The core's cost: Annex A against a GTC loop, and a whole device against one sweep.

python -m benchmarks.core_speed
"""

import math
import timeit
from functools import partial

import GTC
import numpy as np

from circiso.core.evaluate import evaluate
from circiso.core.uncertainty.annex_a import ErrorSources, annex_a
from tests.bare_bench import SCALAR, BareBench

POINTS = 1601
SWEEP_S = 0.1
LOAD_GAMMA = 0.05 / 2.05


def timed_s(acts):
    """The median of 50 rounds for each, taken in turn, since a shared machine's speed drifts."""
    return np.median(
        [[timeit.timeit(act, number=2) / 2 for act in acts] for _ in range(50)], axis=0
    )


def gtc_errors_db(isolations_db):
    """Method 2: formula (2) of two uncertain readings, one point at a time."""
    mismatch_db = ErrorSources().mismatch_sigma_db()
    errors_db = []
    for isolation_db in isolations_db:
        q, waves = 10 ** (-isolation_db / 20), 0.0
        for wave in (q + LOAD_GAMMA, q - LOAD_GAMMA):
            reading_db = -20 * math.log10(wave)
            sigma_db = math.hypot((0.5 + 0.05 * reading_db) / math.sqrt(3), mismatch_db)
            waves += 10 ** (GTC.ureal(reading_db, sigma_db) / -20)
        errors_db.append(1.96 * (20 * GTC.log10(2 / waves)).u)
    return errors_db


def main():
    isolations_db = np.linspace(15.0, 30.0, POINTS)

    def ours():
        return annex_a(2, isolations_db, LOAD_GAMMA, ErrorSources()).plus_db

    np.testing.assert_allclose(ours(), gtc_errors_db(isolations_db.tolist()), rtol=1e-9)
    ours_s, loop_s = timed_s([ours, partial(gtc_errors_db, isolations_db.tolist())])
    print(
        f"Annex A, {POINTS} points: {1e6 * ours_s:.0f} µs; GTC loop {1e3 * loop_s:.0f} ms", end=""
    )
    print(f", the same numbers; {loop_s / ours_s:.0f} times as fast")

    plain = BareBench(0, 24.0, points=POINTS)
    known = BareBench(0, 24.0, points=POINTS).characterize()
    cases = {
        "method 2, complex": plain.traces(),
        "method 2, magnitudes": BareBench(0, 22.0, analyser=SCALAR, points=POINTS).traces(),
        "method 2, load-corrected": known.traces(),
        "method 1, load-corrected": known.traces(method=1),
    }
    acts = [partial(evaluate, *case) for case in cases.values()]
    assert all(act().verdict != "error" for act in acts)
    for name, took_s in zip(cases, timed_s(acts), strict=True):
        print(
            f"Core for a device, {name}: {1e3 * took_s:.1f} ms, {took_s / SWEEP_S:.3f} of a sweep"
        )


if __name__ == "__main__":
    main()
