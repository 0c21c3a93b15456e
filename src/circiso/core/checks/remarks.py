"""What is to be said of an outcome besides its verdict."""

import numpy as np

from circiso.core.arrays import to_vswr
from circiso.core.conditions import Conditions
from circiso.core.findings import Finding
from circiso.core.limits import within
from circiso.core.result import Flag, Outcome
from circiso.core.standard import ERROR_CLAUSE, LOAD_CLAUSE, MAX_CIRCULATOR_VSWR
from circiso.core.traces import PairTraces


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
    return outcome.pair.about(remarks)
