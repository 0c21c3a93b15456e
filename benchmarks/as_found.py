"""Every bundled analyser, started in random states in which a last user may have left it.

python -m benchmarks.as_found [STATES [ANALYSER...]]
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from circiso.specs import loading
from circiso.specs.profile import Profile
from tests.support import write_specs

PROFILES = {name: loading.load(Profile, name) for name in loading.bundled(Profile)}
ENDINGS = ("right", "error", "warned", "wrong")
WRONG_DB = 0.2
# Each says that the readings may be off, and why.
WARNINGS = {"fixturing_on", "calibration_band_unproven"}


def benches():
    """The `analyser` section of each family, with each source that it can have."""
    found = {}
    for name, profile in PROFILES.items():
        if profile.role != "analyser" or not profile.simulator:
            continue
        sources = [
            key
            for key, each in PROFILES.items()
            if each.role == "source" and each.protocol == profile.protocol
        ]
        found |= {f"{name} + {key}": {"driver": name, "source": {"driver": key}} for key in sources}
        if not sources:
            found[name] = {"driver": name}
        # No query gives the band of its calibration, so the manual advises a recall.
        if profile.commands.get("calibration_band") == {}:
            found[f"{name} + recall"] = {"driver": name, "recall": "x.sta"}
    return found


def trial(analyser, seed):
    """How a run on a device of 15 dB ends, against the device's own S-matrix and its load."""
    simulation = {"as_found": True, "seed": seed, "isolation": 15, "spread": 0}
    bench = {"analyser": analyser, "sliding_load": None, "simulation": simulation}
    with tempfile.TemporaryDirectory() as folder:
        specs = write_specs(Path(folder), {"method": 1, "points": 11}, bench, {"pairs": ["2-1"]})
        run, world = specs.measure()
    assert run.verdict != "pass", f"seed {seed} {analyser}: a bad device passed"
    if run.verdict == "error":
        return "error"
    (pair,) = run.pairs
    true = np.abs(world.two_port(pair.frequency_hz, np.zeros(1))[:, 1, 0])
    # In a null of the leakage, a decibel is only noise.
    off = np.abs(10 ** (-pair.isolation_db / 20) - true).max() / true.max()
    if 20 * np.log10(1 + off) <= WRONG_DB:
        return "right"
    return "warned" if WARNINGS & {finding.code for finding in run.findings} else "wrong"


def main(count=200, *names):
    print(f"{'':36}" + "".join(f"{name:>8}" for name in ENDINGS))
    wrong = 0
    for name, analyser in benches().items():
        if not names or analyser["driver"] in names:
            endings = Counter(trial(analyser, seed) for seed in range(int(count)))
            print(f"{name:36}" + "".join(f"{endings[each]:8}" for each in ENDINGS), flush=True)
            wrong += endings["wrong"]
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
