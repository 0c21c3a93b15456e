"""The forward paths and the reflections that a pair's traces hold besides its isolation."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from circiso.core.arrays import Complex, Wave, real
from circiso.core.conditions import Conditions
from circiso.core.estimate import Reading
from circiso.core.estimators.one_connection import direct_traces
from circiso.core.result import Basis
from circiso.core.traces import Pair, PairTraces
from circiso.core.uncertainty.terms import reflection_terms, transmission_terms


def readings_of(traces: PairTraces, conditions: Conditions, s: Complex | None) -> Iterator[Reading]:
    """The forward path, the source port and then the target port, as far as they were measured.

    `s` is the device's own matrices at the traces' points, if the load was taken out.
    """
    direct = direct_traces(traces)
    basis: Basis = "direct" if s is None else "corrected"
    source, target = direct.pair.source, direct.pair.target
    leakage = real(np.abs(direct.transmission.mean(axis=0)))
    forward, reflections = _forward(traces, conditions), _reflections(traces, conditions)
    if s is not None:
        forward = s[:, source - 1, target - 1]
        reflections = {port: s[:, port - 1, port - 1] for port in reflections}
        conditions = replace(conditions, load_gamma=0.0)

    def path(start: int, end: int) -> Pair:
        return replace(traces.pair, source=start, target=end)

    frequency_hz = traces.frequency_hz
    rule = conditions.probability, conditions.sources.analyser_slope
    if forward is not None:
        # A circulator's ports reflect about as much as it leaks.
        guess = (
            leakage + conditions.sources.circulator_gamma
            if conditions.topology.is_isolator
            else leakage
        )
        ports = np.abs(list(reflections.values())) if len(reflections) == 2 else guess[None]
        port_gamma = real(np.sqrt((ports**2).mean(axis=0)))
        vector = bool(np.iscomplexobj(forward))
        terms = transmission_terms(np.abs(forward), leakage, port_gamma, conditions, vector=vector)
        yield Reading(path(target, source), basis, frequency_hz, forward, terms, *rule)
    for port, wave in reflections.items():
        terms = reflection_terms(np.abs(wave), leakage, conditions)
        yield Reading(path(port, port), basis, frequency_hz, wave, terms, *rule)


def _forward(traces: PairTraces, conditions: Conditions) -> Wave | None:
    if traces.forward is None:
        return traces.conducting
    if len(traces.forward) == 1 or (conditions.method == 2 and not traces.extremes):
        return np.asarray(traces.forward.mean(axis=0))
    # Sweeps at several temperatures, of which the worst counts.
    return real(np.abs(traces.forward).min(axis=0))


def _reflections(traces: PairTraces, conditions: Conditions) -> dict[int, Wave]:
    """By port. The wave passes one adapter twice, which loses as much as both do once."""
    pair = traces.pair
    if traces.direct_pair is not None:
        (port,) = {pair.source, pair.target} - {traces.direct_pair.load}
        return {port: traces.transmission.mean(axis=0)}
    gain = 10.0 ** (conditions.sources.adapter_loss_db / 20.0)
    rows = () if traces.reflection is None else traces.reflection
    by_port = zip((pair.source, pair.target), rows, strict=False)
    return {port: row * gain for port, row in by_port if row.any()}
