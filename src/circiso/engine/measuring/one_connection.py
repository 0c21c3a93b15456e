"""Measuring every pair without moving the device: the sweeps of one connection."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import cast

import numpy as np

from circiso.core.arrays import Complex, real, to_attenuation_db
from circiso.core.estimators.one_connection import direct_traces, traces_of_connection
from circiso.core.traces import Pair, PairTraces
from circiso.engine.events import SweepDone
from circiso.engine.measuring.acquire import triggered_sweeps
from circiso.engine.measuring.rig import Rig
from circiso.instruments.roles.analyser import Analyser, AnalyserRole
from circiso.instruments.sweep import Parameter
from circiso.record.run import Measurement


def acquire_connection(rig: Rig, pairs: Sequence[Pair], *, last: bool) -> list[Measurement]:
    """Measure one state's pairs together. Unless they are the `last`, the short starts back."""
    analyser = cast("AnalyserRole", rig.role(AnalyserRole)).driver
    ports, topology = rig.plan.device_ports, rig.plan.conditions.topology
    position_mm: list[float] = []
    sweeps: list[Complex] = []
    rig.begin_pair(pairs[0])
    for index in triggered_sweeps(rig, analyser, pairs[0], position_mm, last=last):
        sweeps.append(fetch_matrix(analyser, len(ports)))
        (shown,) = traces_of_connection(
            pairs[:1], ports, rig.frequency_hz, sweeps[-1][None], None, topology
        )
        shown = direct_traces(shown)
        attenuation_db = to_attenuation_db(shown.transmission[0])
        rig.observe(SweepDone(shown.pair, index + 1, rig.frequency_hz, attenuation_db))
    stood_mm = real(position_mm) if position_mm else None
    traces: list[PairTraces] = traces_of_connection(
        pairs, ports, rig.frequency_hz, np.stack(sweeps), stood_mm, topology
    )
    first = rig.end_pair(pairs[0], Measurement(traces[0]))
    return [replace(first, traces=each) for each in traces]


def fetch_matrix(analyser: Analyser, ports: int) -> Complex:
    """The last sweep as frequencies × ports × ports."""
    names = (f"S{i}{j}" for i, j in product(range(1, ports + 1), repeat=2))
    waves = [analyser.fetch(cast("Parameter", name)) for name in names]
    return np.stack(waves, axis=-1).reshape(-1, ports, ports)
