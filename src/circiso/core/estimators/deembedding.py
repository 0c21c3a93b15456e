"""Traces taken at a fixture's outer planes, as they would read at the device's own ports.

The pairs are first put together into one matrix. The fixture's reflection on a free port then
drops out, and only the load's remains.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from circiso.core.arrays import Complex, Wave
from circiso.core.conditions import Conditions
from circiso.core.estimators.fits import resolve_rotation
from circiso.core.fixture import deembedded
from circiso.core.limits import within
from circiso.core.result import ThreePort
from circiso.core.traces import PairTraces


def without_fixture(
    traces: Sequence[PairTraces], conditions: Conditions
) -> tuple[list[PairTraces], list[ThreePort]]:
    """The same pairs, and the matrices of each state and temperature that has all of its pairs."""
    if (fixture := conditions.fixture) is None:
        return list(traces), []
    done, matrices = {}, []
    for setting in dict.fromkeys(each.pair.setting for each in traces):
        group = [_covered(each, fixture.band_hz) for each in traces if each.pair.setting == setting]
        frequency_hz, centres = group[0].frequency_hz, [_centre(each, conditions) for each in group]
        arms = fixture.on(frequency_hz)
        s = deembedded(_assembled(group, centres, len(fixture.arms)), arms)
        for each, centre in zip(group, centres, strict=True):
            done[each.pair] = _inside(each, centre, s, arms, conditions)
        if len(group) == len(conditions.topology.isolated_pairs()):
            inside = within(frequency_hz, *(conditions.band_hz or fixture.band_hz))
            matrices.append(ThreePort(setting[0], frequency_hz[inside], s[inside], setting[1]))
    return [done[each.pair] for each in traces], matrices


def holds_its_two_port(traces: PairTraces, conditions: Conditions) -> bool:
    """Whether both directions and both reflections are there, with their phases."""
    rows = [traces.transmission, *([None] if traces.reflection is None else traces.reflection)]
    if not conditions.topology.is_across(traces.pair):
        rows.append(_forward(traces))
    return all(row is not None and bool(np.imag(row).any()) for row in rows)


def _covered(traces: PairTraces, band_hz: tuple[float, float]) -> PairTraces:
    inside = np.flatnonzero(within(traces.frequency_hz, *band_hz))
    return traces.at_device(slice(inside[0], inside[-1] + 1), 0.0)


def _centre(traces: PairTraces, conditions: Conditions) -> Wave:
    """The leakage, with a rotating load's wave taken out."""
    centre = resolve_rotation(traces, conditions).centre if conditions.method == 2 else None
    return traces.transmission[0] if centre is None else centre


def _forward(traces: PairTraces) -> Wave | None:
    return traces.conducting if traces.forward is None else traces.forward.mean(axis=0)


def _assembled(group: Sequence[PairTraces], centres: Sequence[Wave], ports: int) -> Complex:
    """A port's reflection is the mean of its readings. What is not measured yet stays zero."""
    outer = np.zeros((len(group[0].frequency_hz), ports, ports), dtype=complex)
    counts = np.zeros((ports, ports))
    for traces, centre in zip(group, centres, strict=True):
        i, j = traces.pair.source - 1, traces.pair.target - 1
        own, other = (None, None) if traces.reflection is None else traces.reflection
        for cell, wave in {
            (j, i): centre,
            (i, j): _forward(traces),
            (i, i): own,
            (j, j): other,
        }.items():
            if wave is not None:
                outer[:, *cell] += wave
                counts[cell] += 1.0
    return np.asarray(outer / np.maximum(counts, 1.0))


def _inside(
    traces: PairTraces, centre: Wave, s: Complex, arms: Complex, conditions: Conditions
) -> PairTraces:
    """What moved about the centre, or passed a short, is scaled by the arms that it crossed."""
    pair, topology = traces.pair, conditions.topology
    i, j = pair.source - 1, pair.target - 1
    crossed = arms[:, i, 1, 0] * arms[:, j, 0, 1]
    for k in (port - 1 for port in topology.free_ports(pair)[: topology.passes(pair) - 1]):
        crossed = crossed * arms[:, k, 0, 1] * arms[:, k, 1, 0]
    return replace(
        traces,
        transmission=s[:, j, i] + (traces.transmission - centre) / crossed,
        forward=None if traces.forward is None else s[None, :, i, j],
        conducting=None if traces.conducting is None else s[:, i, j],
        reflection=np.stack([s[:, i, i], s[:, j, j]]),
        shorted=None if traces.shorted is None else traces.shorted / np.abs(crossed),
    )
