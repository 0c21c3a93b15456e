"""Every bundled analyser, started in random states in which a last user may have left it.

python -m benchmarks.as_found [STATES [ANALYSER...]]
"""

import sys
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from circiso.app.station import open_station
from circiso.core.checks.analyser_doubt import BAND_UNPROVEN, FIXTURING_ON
from circiso.engine.session import Shift
from circiso.specs import loading
from circiso.specs.profile import Profile
from circiso.store.store import Store
from tests.judging import at_limit
from tests.support import write_specs

PROFILES = {name: loading.load(Profile, name) for name in loading.bundled(Profile)}
ENDINGS = ("right", "error", "warned", "wrong", "passed")
WRONG_DB = 0.2
# The limit is this far over the device's true isolation, so that a fixture alone would pass it.
UNDER_LIMIT_DB = 0.25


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
        # No query gives the band of these calibrations.
        if profile.commands.get("calibration_band") == {}:
            found[f"{name} + recall"] = {"driver": name, "recall": "x.sta"}
        elif name == "librevna":
            found[f"{name} + recall"] = {"driver": name, "recall": "x.cal"}
    return found


def endings(analyser, count):
    """How the runs from the first `count` states end, each on a device that just fails."""
    simulation = {"as_found": True, "isolation": 15, "spread": 0}
    bench = {"analyser": analyser, "sliding_load": None, "simulation": simulation}
    with tempfile.TemporaryDirectory() as folder:
        specs = write_specs(Path(folder), {"method": 1, "points": 11}, bench, {"pairs": ["2-1"]})
        setup = specs.setup()
        with Store(specs.store) as store:
            return Counter(trial(setup, seed, store) for seed in range(count))


def trial(setup, seed, store):
    """One run, against the device's own S-matrix and its load."""
    simulation = setup.bench.simulation.model_copy(update={"seed": seed})
    setup = replace(setup, bench=setup.bench.model_copy(update={"simulation": simulation}))
    with open_station(setup, None) as station:
        run, world = station.session.measure("A001", store, Shift()), station.simulator.world
    if run.verdict == "error":
        return "error"
    (pair,) = run.pairs
    true = np.abs(world.two_port(pair.frequency_hz, np.zeros(1))[:, 1, 0])
    if at_limit(run, UNDER_LIMIT_DB - 20 * np.log10(true.max())).verdict == "pass":
        return "passed"
    # In a null of the leakage, a decibel is only noise.
    off = np.abs(10 ** (-pair.value / 20) - true).max() / true.max()
    if 20 * np.log10(1 + off) <= WRONG_DB:
        return "right"
    warned = {FIXTURING_ON, BAND_UNPROVEN} & {finding.code for finding in run.findings}
    return "warned" if warned else "wrong"


def main(count=200, *names):
    print(f"{'':44}" + "".join(f"{name:>8}" for name in ENDINGS))
    failed = 0
    for name, analyser in benches().items():
        if names and analyser["driver"] not in names:
            continue
        for on_doubt in ("refuse", "warn"):
            ended = endings(analyser | {"on_doubt": on_doubt}, int(count))
            counts = "".join(f"{ended[each]:8}" for each in ENDINGS)
            print(f"{name:36}{on_doubt:8}{counts}", flush=True)
            failed += ended["wrong"] + ended["passed"] + ended["warned"] * (on_doubt == "refuse")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
