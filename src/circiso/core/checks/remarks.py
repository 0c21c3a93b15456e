"""What is to be said of an outcome besides its verdict."""

import numpy as np

from circiso.core.arrays import to_amplitude, to_attenuation_db, to_vswr
from circiso.core.checks.likeness import most_loss_db, without_harmonics_db
from circiso.core.conditions import Conditions
from circiso.core.findings import Finding
from circiso.core.limits import within
from circiso.core.result import Flag, Outcome, Verdict
from circiso.core.standard import ERROR_CLAUSE, LOAD_CLAUSE, MAX_CIRCULATOR_VSWR
from circiso.core.traces import PairTraces

_NOTABLE_DB = 1.0
# Beyond this the figure is a small difference of two large powers.
_MOST_TOLD_DB = 6.0


def isolation_remarks(
    outcome: Outcome, traces: PairTraces, conditions: Conditions
) -> list[Finding]:
    """Where the standard's error does not hold for the worst point."""
    flags, remarks = outcome.worst.flags, []
    if flags & Flag.BEYOND_STANDARD:
        remarks.append(Finding.of("beyond_standard", clause=ERROR_CLAUSE[conditions.method]))
    elif flags & Flag.BEYOND_LOAD_CLASS:
        clause = LOAD_CLAUSE[conditions.method]
        remarks.append(Finding.of("beyond_load_class", clause=clause, vswr=conditions.load_vswr))
    if flags & Flag.NEAR_FLOOR:
        remarks.append(Finding.of("lower_bound.floor"))
    elif flags & Flag.LOWER_BOUND:
        remarks.append(Finding.of("lower_bound.load"))
    if traces.reflection is not None and conditions.product_error_db is None:
        sources, inside = (
            conditions.sources,
            within(traces.frequency_hz, *outcome.frequency_hz[[0, -1]]),
        )
        gamma = float(np.abs(traces.reflection[:, inside]).max())
        stray = sources.directivity + sources.outside_gamma
        if to_vswr(max(gamma - stray, 0.0)) > MAX_CIRCULATOR_VSWR:
            remarks.append(Finding.of("device_vswr_high.measured", vswr=min(to_vswr(gamma), 100.0)))
    return outcome.pair.about(remarks + _added_by_the_bench(outcome, traces))


def _added_by_the_bench(outcome: Outcome, traces: PairTraces) -> list[Finding]:
    """What proved connections have shown to cover the device's own wave."""
    if (load := traces.proved_load) is None or outcome.extremes is None:
        return []
    largest, smallest = to_amplitude(outcome.extremes) / 2.0
    # Of a connection that is unlike the proved ones, their line says nothing.
    if most_loss_db(load, outcome.frequency_hz, largest + smallest, largest - smallest) == np.inf:
        return []
    own_db = without_harmonics_db(load, outcome.frequency_hz, outcome.value)
    lowered_db, found = float(own_db.min() - outcome.value.min()), []
    if lowered_db >= _NOTABLE_DB:
        decisive = outcome.verdict is Verdict.FAIL and not (own_db < outcome.min).any()
        cause = "failed" if decisive else "lowered"
        found.append(Finding.of(f"harmonics.{cause}", lowered_db=min(lowered_db, _MOST_TOLD_DB)))
    load_db = to_attenuation_db(load.at(outcome.frequency_hz))
    if traces.shorted is not None and (own_db > load_db - _NOTABLE_DB).all():
        found.append(Finding.of("under_the_load"))
    return found
