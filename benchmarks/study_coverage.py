"""How often a study's 95 % intervals hold the truth, on a simulated bench with known flaws.

python -m benchmarks.study_coverage [STUDIES]

Each study has new devices and new operators. Each reading is a sweep of the simulator after a new
connection, plus its operator's bias. The true repeatability is worked out from the flange's
reflection and the trace noise, and the true spread of the devices from their own S-matrices.
"""

import sys
from collections import Counter
from itertools import product

import numpy as np

from circiso.sim.world import Wiring, World
from circiso.specs.bench import Bench
from circiso.specs.product import Product
from circiso.studies.statistics.gauge import gauge_rr, repeatability
from tests.support import BENCH, PRODUCT, merged

FLANGE_GAMMA, NOISE_DB = 0.004, 0.02
# Devices, operators, trials.
DESIGNS = ((10, 3, 3), (5, 2, 2))
OPERATOR_BIASES_DB = (0.1, 0.3, 0.6)
_EDGE_HZ = np.array([11.5e9])
_NEPER_DB = 20.0 / np.log(10.0)


def connections(studies, seed):
    """Readings, studies × 10 × 3 × 3; and each device's true isolation and repeatability."""
    simulation = {
        "imperfect": True,
        "seed": seed,
        "noise": NOISE_DB,
        "isolation": 22,
        "spread": 0.5,
    }
    # The analyser's own errors are left out, since they would move the truth.
    simulation |= {"error": {"offset": 0, "slope": 0}, "directivity": 1e-9}
    bench = Bench.model_validate(
        merged(BENCH, {"fixed_load": {"vswr": 1.0}, "simulation": simulation})
    )
    world = World(bench, Product.model_validate(PRODUCT))
    readings_db, true_db, sigma_db = [], [], []
    for device in range(studies * 10):
        world.mount(str(device))
        s = np.abs(world.true_s(_EDGE_HZ)[0])
        true_db.append(-_NEPER_DB * np.log(s[0, 1]))
        # Half of the flange's wave is in phase with the leakage.
        stray = FLANGE_GAMMA / np.sqrt(2.0) * s[0, 2] * s[2, 1] / s[0, 1]
        sigma_db.append(np.hypot(_NEPER_DB * stray, NOISE_DB))
        for _ in range(9):
            world.rewire(Wiring("device", 2, 1, "fixed"))
            world.rf_on = True
            readings_db.append(-_NEPER_DB * np.log(abs(world.sweep(_EDGE_HZ, 100.0)[0, 1, 0])))
            world.rf_on = False
    return np.reshape(readings_db, (studies, 10, 3, 3)), np.array(true_db), np.array(sigma_db)


def coverage(studies, seed=1, designs=DESIGNS, biases_db=OPERATOR_BIASES_DB):
    """The share of the intervals that hold the truth, by case and by figure."""
    readings_db, true_db, sigma_db = connections(studies, seed)
    repeat_db, part_db = np.sqrt(np.mean(sigma_db**2)), true_db.std()
    chance, shares = np.random.default_rng(seed), {}

    def tally(held, **figures):
        held.update(
            name for name, (found, true) in figures.items() if found.low <= true <= found.high
        )

    for (p, o, n), bias_db in product(designs, biases_db):
        held, grr_db = Counter(), np.hypot(repeat_db, bias_db)
        for study_db in readings_db:
            offsets_db = chance.normal(0.0, bias_db, o)
            found = gauge_rr(study_db[:p, :o, :n] + offsets_db[:, None])
            tally(
                held,
                repeatability=(found.repeatability, repeat_db),
                reproducibility=(found.reproducibility, bias_db),
                grr=(found.grr, grr_db),
                part=(found.part, part_db),
                ndc=(found.categories, 1.41 * part_db / grr_db),
                offset=(found.offsets[0], offsets_db[0] - offsets_db.mean()),
            )
        shares[f"{p}×{o}×{n}, operators {bias_db:g} dB"] = held
    held = Counter()
    for study_db, known_db, own_db in zip(readings_db, true_db[::10], sigma_db[::10], strict=True):
        found = repeatability(study_db[0].ravel() + 0.3, known_db)
        tally(held, repeatability=(found.repeatability, own_db), bias=(found.bias, 0.3))
    shares["one device, 9 trials, bias 0.3 dB"] = held
    shares = {case: {k: v / studies for k, v in held.items()} for case, held in shares.items()}
    return shares, repeat_db


def main():
    studies = int(sys.argv[1]) if len(sys.argv) > 1 else 3000
    shares, repeat_db = coverage(studies)
    print(f"{studies} studies for each case; true repeatability {repeat_db:.3f} dB; target 93–97 %")
    for case, held in shares.items():
        print(f"{case:36}", "  ".join(f"{name} {100 * held[name]:.1f}" for name in sorted(held)))


if __name__ == "__main__":
    main()
