"""Scalar and switched benches for tests, and the checks that every run on them must meet."""

import re
from functools import cache

import numpy as np
import yaml

from circiso.app.station import open_station
from circiso.engine.replay import replay
from circiso.engine.session import Shift
from tests.support import ROOT, codes, merged, write_specs

SCALARS = ("hp8757", "power-meter")
ONE_PAIR = {"pairs": ["2-1"]}


@cache
def bundled(name):
    return yaml.safe_load((ROOT / "config" / f"{name}.yaml").read_text(encoding="utf-8"))


def example(page, file_name):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.search(rf"```yaml\n(# {re.escape(file_name)}\n.*?)```", text, re.DOTALL)[1]


def scalar_specs(folder, driver, method=1, bench=None, product=ONE_PAIR, **procedure):
    bench = merged({"analyser": {"driver": driver}}, bench)
    return write_specs(folder, {"method": method, "points": 11, **procedure}, bench, product)


def switch(first, second, **keys):
    """A product whose two states, given as `current` or `voltage`, circulate opposite ways."""
    states = [
        {"name": "I", "circulation": [1, 2, 3], **first, **keys},
        {"name": "II", "circulation": [1, 3, 2], **second, **keys},
    ]
    return {"states": states}


SWITCH = switch({"current": "0.4 A"}, {"current": "-0.4 A"})


def switched_specs(folder, method=1, bench=None, product=SWITCH):
    bench = merged(bundled("benches/sim-auto"), bench)
    return write_specs(folder, {"method": method, "points": 11}, bench, product)


class Witness:
    """A person who confirms every prompt, and notes it and whether anything was live."""

    def __init__(self):
        self.kinds, self.live, self.world = [], [], None

    def ask(self, prompt):
        self.kinds.append(prompt.kind)
        # A chamber is read from outside, also while a pair is measured.
        if prompt.kind != "temperature":
            self.live.append(bool(self.world.rf_on or self.world.bias_a))
        return ""


def measured(specs, store, prepare=None):
    """The run, the world and the prompts. The run must be safe throughout, and replay."""
    witness = Witness()
    with open_station(specs.setup(), witness) as station:
        world = witness.world = station.simulator.world
        if prepare is not None:
            prepare(station)
        run = station.session.measure("A001", store, Shift())
    assert (world.rf_on, world.bias_a, world.hazards, any(witness.live)) == (False, 0, [], False)
    again = replay(store.load(run.id), store.transcript(run.id))
    assert (again.verdict, codes(again)) == (run.verdict, codes(run))
    return run, world, witness.kinds


def leakage(result):
    return 10 ** (-result.value / 20)


def true_leakage(world, result, state=None):
    """From the device's S-matrix, with this state's bias on its coil."""
    if state is not None:
        world.bias_a, world.bias_v = state.current_a or 0.0, state.voltage_v or 0.0
    pair = result.pair
    return np.abs(world.true_s(result.frequency_hz)[:, pair.target - 1, pair.source - 1])
