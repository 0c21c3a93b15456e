"""What is to be said of an outcome besides its verdict."""

import numpy as np

from circiso.core.arrays import Real, to_amplitude, to_attenuation_db, to_vswr
from circiso.core.checks.likeness import most_loss_db, without_harmonics_db
from circiso.core.conditions import Conditions
from circiso.core.findings import Finding
from circiso.core.limits import within
from circiso.core.result import Flag, Outcome, Verdict
from circiso.core.standard import ERROR_CLAUSE, LOAD_CLAUSE, MAX_CIRCULATOR_VSWR, leakage_and_swing
from circiso.core.traces import PairTraces, ProvedLoad
from circiso.core.uncertainty.harmonics import MOST_TAKEN_DB

_NOTABLE_DB = 1.0


def isolation_remarks(
    outcome: Outcome, traces: PairTraces, conditions: Conditions
) -> list[Finding]:
    """Where the standard's error does not hold for the worst point."""
    flags, remarks = outcome.worst.flags, []
    own_db = _by_the_proofs_db(outcome, traces.proved_load)
    if flags & Flag.BEYOND_STANDARD:
        remarks.append(Finding.of("beyond_standard", clause=ERROR_CLAUSE[conditions.method]))
    elif flags & Flag.BEYOND_LOAD_CLASS:
        clause = LOAD_CLAUSE[conditions.method]
        remarks.append(Finding.of("beyond_load_class", clause=clause, vswr=conditions.load_vswr))
    if flags & Flag.NEAR_FLOOR:
        remarks.append(Finding.of("lower_bound.floor"))
    elif _needed_the_short(outcome, traces, own_db):
        remarks.append(Finding.of("lower_bound.short"))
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
    if own_db is not None and (lowered_db := own_db.min() - outcome.value.min()) >= _NOTABLE_DB:
        decisive = outcome.verdict is Verdict.FAIL and not (own_db < outcome.min).any()
        name = "harmonics.failed" if decisive else "harmonics.lowered"
        remarks.append(Finding.of(name, lowered_db=min(float(lowered_db), MOST_TAKEN_DB)))
    return outcome.pair.about(remarks)


def _by_the_proofs_db(outcome: Outcome, load: ProvedLoad | None) -> Real | None:
    """The values without the harmonics that proved connections show, if this one is like them."""
    if load is None or outcome.extremes is None:
        return None
    leakage, swing = leakage_and_swing(*to_amplitude(outcome.extremes))
    if most_loss_db(load, outcome.frequency_hz, leakage, swing) == np.inf:
        return None
    return without_harmonics_db(load, outcome.frequency_hz, outcome.value)


def _needed_the_short(outcome: Outcome, traces: PairTraces, own_db: Real | None) -> bool:
    """Whether the load's wave, as large as the device's over the whole band, was the cause."""
    if own_db is None or traces.shorted is None or traces.proved_load is None:
        return False
    load_db = to_attenuation_db(traces.proved_load.at(outcome.frequency_hz))
    return bool((own_db > load_db - _NOTABLE_DB).all())
