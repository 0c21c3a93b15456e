"""How often a bad device passes and a good one is lost, on random ordinary benches.

python -m benchmarks.verdicts [BENCHES [PLOT.png]]
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from benchmarks.benches import KINDS, load_class
from tests.judging import judge

RULES = ("simple", "guarded")
FAULTS = {
    "joint": lambda chance: {"joint_db": chance.uniform(1.0, 12.0)},
    "open path": lambda chance: {"joint_db": 80.0},
    "not reconnected": lambda chance: {"reconnects": False},
    "stalled": lambda chance: {"travel": partial(np.minimum, chance.uniform(0.0, 20.0))},
    "slipping": lambda chance: {"travel": partial(np.multiply, chance.uniform(0.1, 0.85))},
}


@dataclass(frozen=True)
class Trial:
    margin_db: float
    stated_db: float
    verdicts: dict
    fault: str | None
    joint_db: float
    limit_db: float
    load_measured: bool


def trial(seed, kind, method, margins_db, fault=None):
    """One random bench, and a device whose worst pair has a margin within `margins_db`."""
    chance = np.random.default_rng([seed, KINDS.index(kind), method])
    loads = load_class(seed)
    limit_db, stated_db = loads.limit_db, loads.stated_db[method - 1]
    # The standard's methods end at 30 dB.
    margin_db = chance.uniform(margins_db[0], min(margins_db[1], 30.0 - limit_db))
    others_db = chance.uniform(0.0, chance.choice([1.0, 8.0]), 2)
    changes = FAULTS[fault](chance) if fault else {}
    isolation_db = np.minimum(limit_db + margin_db + np.array([0.0, *others_db]), 30)
    model = loads.model(chance, seed, kind, chance.permutation(isolation_db), **changes)
    bench = loads.bench_file(**{"measured_vswr": model.sliding_vswr} if seed % 2 else {})
    verdicts = {
        rule: judge(
            replace(model), method, None, bench, {"min_isolation": limit_db, "decision": rule}
        ).verdict
        for rule in RULES
    }
    return Trial(margin_db, stated_db, verdicts, fault, model.joint_db, limit_db, seed % 2 == 1)


def named_in_the_docs(found, kind, method, rule):
    """The ways to a false pass that docs/method/verdicts.md lists."""
    if found.fault == "not reconnected":
        return kind == "manual"
    if kind != "vector" and method == 1:
        return found.fault == "joint"
    hidden_db = 1.5 if kind == "vector" else 4.5
    return rule == "simple" and found.fault == "joint" and found.joint_db < hidden_db


def share(trials, rule, verdict):
    return float(np.mean([each.verdicts[rule] == verdict for each in trials]))


def campaign(kind, method, count):
    faults = [name for name in FAULTS if method == 2 or name not in ("stalled", "slipping")]
    good = [trial(seed, kind, method, (0.0, 10.0)) for seed in range(count)]
    bad = [trial(count + seed, kind, method, (-2.0, 0.0)) for seed in range(count)]
    worse = [trial(2 * count + seed, kind, method, (-6.0, -2.0)) for seed in range(count // 2)]
    faulted = [
        trial(3 * count + seed, kind, method, (-8.0, 0.0), faults[seed // 6 % len(faults)])
        for seed in range(count)
    ]
    far = [each for each in faulted if each.margin_db < -each.stated_db]
    passed = [(each, rule) for each in far for rule, v in each.verdicts.items() if v == "pass"]
    named = [named_in_the_docs(each, kind, method, rule) for each, rule in passed]
    return {
        "good lost to error": max(share(good, rule, "error") for rule in RULES),
        "guarded passes within 2 dB under": share(bad, "guarded", "pass"),
        "faulted, far under": len(far),
        "passes that the docs name": sum(named),
        "other passes": Counter(
            (each.fault, rule, round(each.margin_db, 1), round(each.joint_db, 1))
            for (each, rule), known in zip(passed, named, strict=True)
            if not known
        ),
        "sound": [*worse, *bad, *good],
    }


def plot(results, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 3.6), layout="constrained")
    edges_db = np.arange(-6.0, 10.1, 1.0)
    for method, axes in zip((1, 2), figure.subplots(1, 2, sharey=True), strict=True):
        curves = {kind: results[kind, method]["sound"] for kind in KINDS}
        curves["scalar, no measured_vswr"] = [t for t in curves["scalar"] if not t.load_measured]
        for kind in KINDS[1:] * (method == 2):
            curves[kind] = [each for each in curves[kind] if each.load_measured]
        for (number, name), rule in product(enumerate(list(curves)[: method + 2]), RULES):
            trials = [each for each in curves[name] if each.limit_db == 20.0]
            margins_db = [each.margin_db for each in trials]
            passes = np.array([each.verdicts[rule] == "pass" for each in trials], float)
            counts = np.histogram(margins_db, edges_db)[0]
            chance = np.histogram(margins_db, edges_db, weights=passes)[0] / counts
            style, label = "-" if rule == "guarded" else ":", f"{name}, {rule}"
            axes.plot(edges_db[1:] - 0.5, 100 * chance, style, color=f"C{number}", label=label)
        axes.axvline(0.0, color="black", linewidth=0.8)
        axes.set(title=f"Method {method}", xlabel="True isolation less the limit, dB")
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("Chance of a pass, %")
    figure.legend(*figure.axes[1].get_legend_handles_labels(), loc="outside right center")
    figure.savefig(path, dpi=100)


def main(count="2000", path=None):
    cases = list(product(KINDS, (1, 2)))
    with ProcessPoolExecutor(2) as pool:
        found = pool.map(campaign, *zip(*cases, strict=True), [int(count)] * len(cases))
        results = dict(zip(cases, found, strict=True))
    for (kind, method), figures in results.items():
        print(f"{kind}, method {method}")
        for name, value in figures.items():
            if name != "sound":
                print(f"  {name}: {f'{100 * value:.2f} %' if isinstance(value, float) else value}")
    if path is not None:
        plot(results, path)


if __name__ == "__main__":
    main(*sys.argv[1:])
