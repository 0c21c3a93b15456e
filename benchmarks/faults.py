"""Good and bad devices on random ordinary benches, each run with one fault at a random exchange.

python -m benchmarks.faults [RUNS [FIRST]]
"""

import random
import sys
import tempfile
import threading
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
import yaml

import circiso
from circiso.specs import loading
from circiso.specs.bench import Bench
from circiso.specs.product import Product
from tests.support import merged, write_specs

ANALYSERS = ("planar", "keysight-ena", "keysight-pna", "rs-znb", "hp8757", "power-meter")
ANALYSERS += ("hp8753", "hp8753-held", "librevna", "anritsu", "folder")
MOTORS = ("smc100", "grbl", "standa")
ANYWHERE = (
    "late_reply",
    "dropped_link",
    "cut_block",
    "garbled_block",
    "clamped_setting",
    "correction_off",
    "invalid_data",
    "power_reset",
)
HANG_S = 60.0
# Of the worst leakage, at any point: 0.26 dB.
WRONG = 0.03


def bundled(model, name):
    return yaml.safe_load(loading.bundled(model)[name].read_text(encoding="utf-8"))


def specs_for(folder, analyser, motor, switched, bad, faults=()):
    """Method 2 with a motor and method 1 without; `switched` adds a bias supply and a matrix."""
    quick = {"timeout": "0.3 s"}
    bench = {"analyser": {"driver": analyser, **quick}, "simulation": {"faults": list(faults)}}
    bench["simulation"] |= {"imperfect": True, "isolation": 14 if bad else 27, "spread": 0.3}
    bench["sliding_load"] = {"driver": motor or "smc100", "measured_vswr": 1.07, **quick}
    if switched:
        bench = merged(bundled(Bench, "sim-auto"), bench | {"bias": quick, "matrix": quick})
    product = bundled(Product, "x-switch") if switched else {}
    for state in product.get("states", ()):
        state["soak"] = "0 s"
    procedure = {"method": 2 if motor else 1, "points": 21}
    return write_specs(Path(folder), procedure, bench, product)


@cache
def without_fault(*bench):
    with tempfile.TemporaryDirectory() as folder:
        run, world = specs_for(folder, *bench).measure()
    expected = "fail" if bench[-1] else "pass"
    assert run.verdict == expected, (bench, [finding.message for finding in run.findings])
    return run, world.faults.messages


def trial(seed):
    """The fault's kind, how the run ended, and whatever went wrong."""
    chance = random.Random(seed)
    bench = chance.choice(ANALYSERS), chance.choice((*MOTORS, None)), chance.random() < 0.25
    bench += (chance.random() < 0.5,)
    clean, exchanges = without_fault(*bench)
    kinds = [*ANYWHERE, *["limit_switch", "stalled_motor"] * bool(bench[1])]
    if bench[0] == "folder":
        kinds.remove("correction_off")  # a file does not show it
    kind = chance.choice(kinds + ["bias_unregulated"] * 3 * bench[2])
    fault = {"kind": kind, "at": chance.randrange(exchanges)}
    stop = threading.Event()
    watchdog = threading.Timer(HANG_S, stop.set)
    watchdog.start()
    with tempfile.TemporaryDirectory() as folder:
        specs = specs_for(folder, *bench, [fault])
        try:
            run, world = specs.measure(stop=stop)
            problems = list(problems_of(run, world, clean))
            circiso.replay(run.id, store=specs.store)
        except (KeyboardInterrupt, Exception) as error:
            return kind, "crashed", [f"seed {seed} {bench} {fault}: {error!r}"]
        finally:
            watchdog.cancel()
    codes = {finding.code for finding in run.findings}
    ending = "error" if run.verdict == "error" else "unaffected"
    if run.verdict != "error" and "link_recovered" in codes:
        ending = "recovered"
    return kind, ending, [f"seed {seed} {bench} {fault}: {problem}" for problem in problems]


def problems_of(run, world, clean):
    if run.verdict not in (clean.verdict, "error"):
        yield f"a device that should {clean.verdict} got the verdict {run.verdict}"
    if run.verdict == "pass" and len(run.pairs) != len(clean.pairs):
        yield "a pass with a pair missing"
    for pair, expected in zip(run.pairs, clean.pairs, strict=False):
        found, true = (10 ** (-each.value / 20) for each in (pair, expected))
        # From magnitudes, a point near the load's own wave is only a noisy lower bound.
        sure = (true > 0.8 * true.max()) | clean.measurements[0].traces.is_complex
        if pair.verdict != "error" and np.abs(found - true)[sure].max() > WRONG * true.max():
            yield f"a wrong number for {pair.pair.label}"
    if world.rf_on or world.bias_a or world.bias_v:
        yield "a source was left on"
    yield from world.hazards


def main(count=1000, first=0):
    with ProcessPoolExecutor(4) as pool:
        trials = list(pool.map(trial, range(first, first + count), chunksize=10))
    endings = Counter((kind, ending) for kind, ending, _ in trials)
    names = ("recovered", "error", "unaffected", "crashed")
    print(f"{'':18}" + "".join(f"{name:>12}" for name in names))
    for kind in sorted({kind for kind, _ in endings}):
        print(f"{kind:18}" + "".join(f"{endings[kind, name]:12}" for name in names))
    problems = [problem for *_, found in trials for problem in found]
    print(*problems, f"{count} runs, {len(problems)} problems", sep="\n")
    return bool(problems)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
