"""The simulator's physics joined straight to circiso's plan and core, for thousands of devices.

Only the sockets, the drivers and the store are left out.
"""

from dataclasses import replace

import numpy as np

from circiso.core.arrays import to_attenuation_db
from circiso.core.estimators.one_connection import traces_of_connection
from circiso.core.evaluate import evaluate
from circiso.core.traces import PairTraces
from circiso.engine.characterize import characterization_plan, summarised
from circiso.engine.planning.plan import make_plan
from circiso.record.run import now
from circiso.sim.world import Wiring, World
from circiso.specs import characterization
from circiso.specs.bench import Bench
from circiso.specs.procedure import Procedure
from circiso.specs.product import Product
from circiso.specs.setup import Setup, load_setup

GOOD_ANALYSER = {"error": {"offset": 0.1, "slope": 0}, "directivity": 0.003}
PERFECT_ANALYSER = {"error": {"offset": 0, "slope": 0}, "directivity": 0}
SCALAR = {"source": {"driver": "hp8350"}}
# The loads at the edge of each class (5.2.3, 6.2.2): top of the class in dB, fixed, sliding.
CLASSES = ((20.0, 1.07, 1.18), (25.0, 1.04, 1.08), (30.0, 1.02, 1.05))
_PROFILES = load_setup("method1", "sim-vector", "x-band").profiles


def class_of(isolation_db):
    return next(row for row in CLASSES if isolation_db <= row[0])


class BareBench:
    """One device of this isolation at the band's edges, on an ordinary bench of its own."""

    def __init__(
        self, seed, isolation_db, *, analyser=None, residual_vswr=1.01, points=21, device=None
    ):
        _, fixed_vswr, sliding_vswr = class_of(isolation_db)
        analyser = {"driver": "planar", "address": "sim", **(analyser or {})}
        simulation = {"seed": seed, "isolation": isolation_db, "spread": 0, "backlash": 0}
        simulation["imperfect"] = True
        short = {"driver": "smc100", "address": "sim", "waveguide": "23x10"}
        bench = {
            "analyser": analyser,
            "fixed_load": {"vswr": fixed_vswr, "serial": str(seed)},
            "sliding_load": short | {"vswr": sliding_vswr, "residual_vswr": residual_vswr},
            "simulation": simulation,
        }
        product = {"name": "X", "band": ["8.5 GHz", "11.5 GHz"], "min_isolation": 15}
        procedure = Procedure.model_validate({"method": 2, "points": points})
        self.setup = Setup(
            procedure, Bench.model_validate(bench), Product.model_validate(product), _PROFILES
        )
        self.world = World(self.setup.bench, self.setup.product, device)
        self.world.rf_on = True
        self.frequency_hz = np.linspace(8.5e9, 11.5e9, points)

    def characterize(self):
        position_mm = np.array(characterization_plan(self.setup).position_mm)
        bench, reflect = self.setup.bench, Wiring("reflect")
        fixed = [(np.zeros(0), self._sweeps(reflect, [0.0])[..., 0, 0]) for _ in range(3)]
        reflect = Wiring("reflect", load="sliding")
        sliding = [(position_mm, self._sweeps(reflect, position_mm)[..., 0, 0]) for _ in range(2)]
        known = characterization.Characterization(
            format=characterization.FORMAT,
            version=characterization.VERSION,
            measured_at=now(),
            bench=bench.name,
            analyser="",
            simulated=True,
            directivity=bench.analyser.directivity,
            frequency_hz=self.frequency_hz.tolist(),
            fixed_load=summarised(fixed, bench.fixed_load.serial, None),
            sliding_load=summarised(sliding, None, bench.sliding_load.cutoff_hz),
        )
        self.setup = replace(self.setup, characterization=known)
        return self

    def traces(self, **procedure):
        """The raw traces of all pairs, and their conditions."""
        changed = self.setup.procedure.model_copy(update=procedure)
        plan = make_plan(replace(self.setup, procedure=changed))
        position_mm = np.array(plan.position_mm) if plan.position_mm else None
        if changed.connections == "one":
            wiring = Wiring("device", 1, 2, "sliding" if plan.position_mm else "analyser")
            s = self._sweeps(wiring, plan.position_mm or [0.0])
            ports = plan.device_ports
            traces = traces_of_connection(
                plan.pairs, ports, self.frequency_hz, s, position_mm, plan.conditions.topology
            )
            return traces, plan.conditions
        traces = []
        for pair in plan.pairs:
            wiring = Wiring("device", pair.source, pair.target, plan.load)
            s = self._sweeps(wiring, plan.position_mm or [0.0])
            forward, reflection = s[:1, :, 0, 1], np.stack([s[0, :, 0, 0], s[0, :, 1, 1]])
            each = PairTraces(
                pair, self.frequency_hz, s[..., 1, 0], position_mm, forward, reflection
            )
            if not self.setup.bench.analyser.is_vector:
                # A scalar bench's through is a noisy reading too.
                through = np.abs(self._sweeps(Wiring("through"), [0.0])[0, :, 1, 0])
                waves = np.abs(each.transmission)
                each = PairTraces(pair, self.frequency_hz, waves, position_mm, through=through)
            traces.append(each)
        return traces, plan.conditions

    def measure(self, **how):
        return evaluate(*self.traces(**how))

    def true_db(self, pair):
        s = self.world.true_s(self.frequency_hz)
        return to_attenuation_db(s[:, pair.target - 1, pair.source - 1])

    def _sweeps(self, wiring, position_mm):
        self.world.rewire(wiring)
        sweeps = []
        for each_mm in position_mm:
            self.world.stage.place(each_mm)
            sweeps.append(self.world.sweep(self.frequency_hz, 100.0))
        return np.stack(sweeps)
