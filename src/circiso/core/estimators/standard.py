"""One pair's isolation by method 1 or method 2, with what its traces show."""

from dataclasses import replace

import numpy as np

from circiso.core.arrays import Mask, Real, real, to_attenuation_db
from circiso.core.checks import evidence, joints
from circiso.core.conditions import Conditions
from circiso.core.estimate import Estimate, Part, Reading
from circiso.core.estimators.fits import Rotation, resolve_rotation
from circiso.core.quantities.isolation import QUANTITY as ISOLATION
from circiso.core.result import Basis, Flag, Flags, Term, forced_verdict
from circiso.core.standard import HIGHEST_ISOLATION_DB, load_class_db
from circiso.core.traces import PairTraces
from circiso.core.uncertainty.guard_band import IsolationError
from circiso.core.uncertainty.harmonics import HARMONICS, MOST_TAKEN_DB, without_harmonics
from circiso.core.uncertainty.terms import leakage_terms

# How far a wave that is level may seem to change over a band.
_LEVEL = 1.25


def by_the_standard(
    traces: PairTraces, conditions: Conditions, further: tuple[Part, ...]
) -> Estimate:
    """From the traces at the device's ports. `further` widens the guard band."""
    rotation = resolve_rotation(traces, conditions) if conditions.method == 2 else None
    leakage = np.abs(traces.transmission[0]) if rotation is None else rotation.leakage
    loss = joints.path_loss(traces, rotation, conditions)
    findings = list(filter(None, [evidence.path_finding(traces, conditions)]))
    if rotation is not None and forced_verdict(findings) is None:
        findings += evidence.rotation_findings(traces, rotation, conditions)
    one = conditions.connections == "one"
    if one and loss is not None and forced_verdict(findings) is None:
        findings += joints.connection_findings(traces, loss, rotation, conditions)
    misfit = None if rotation is None else rotation.misfit
    terms = leakage_terms(leakage, misfit, traces, conditions, vector=traces.is_complex)
    basis: Basis = "three_port" if one and rotation is None else "direct"
    if conditions.fixture is not None or not conditions.topology.by_the_standard:
        basis = "other"
    rule = conditions.probability, conditions.sources.analyser_slope
    reading = Reading(traces.pair, basis, traces.frequency_hz, leakage, terms, *rule)
    estimate = ISOLATION.estimate(reading)
    if not traces.is_complex:
        estimate = _of_magnitudes(estimate, traces, rotation, conditions)
    return replace(
        estimate,
        findings=tuple(traces.pair.about(findings)),
        stated=IsolationError(traces, conditions, rotation, loss, further),
        flags=_flags(traces, estimate.value, rotation, conditions),
        extremes=to_attenuation_db([rotation.largest, rotation.smallest]) if rotation else None,
    )


def _of_magnitudes(
    estimate: Estimate, traces: PairTraces, rotation: Rotation | None, conditions: Conditions
) -> Estimate:
    """With the upper bound raised for what else may have reached the detector."""
    readings, sources = real(np.abs(traces.transmission)), conditions.sources
    extremes = readings[[0, 0]] if rotation is None else real([rotation.largest, rotation.smallest])
    own, swing = without_harmonics(extremes, readings, sources)
    raised_db = np.clip(to_attenuation_db(own) - estimate.value, 0.0, MOST_TAKEN_DB)
    unbounded = raised_db == MOST_TAKEN_DB
    if rotation is not None:
        unbounded |= _may_be_the_load(own, swing, conditions)
    term = Term(HARMONICS, "uniform", raised_db / np.sqrt(3.0), HARMONICS in sources.assumed)
    return replace(
        estimate,
        upper=np.where(unbounded, np.nan, estimate.upper + raised_db),
        terms=(*estimate.terms, term) if sources.harmonics else estimate.terms,
    )


def _may_be_the_load(leakage: Real, swing: Real, conditions: Conditions) -> Mask:
    """Where the larger of two waves without phases, which is the result, may not be the device's.

    The load's wave is level. It may be the larger where that is least, or where the smaller dips.
    """
    top = (leakage * swing).argmax()
    dips = _LEVEL * swing * leakage[top] < swing[top] * leakage
    return np.asarray(
        (leakage <= conditions.load_gamma) & (dips | (leakage <= _LEVEL * leakage.min()))
    )


def _flags(
    traces: PairTraces, isolation_db: Real, rotation: Rotation | None, conditions: Conditions
) -> Flags:
    class_db = load_class_db(conditions.method, conditions.load_vswr)
    raised = {
        Flag.BEYOND_STANDARD: isolation_db > HIGHEST_ISOLATION_DB,
        Flag.BEYOND_LOAD_CLASS: isolation_db > (-np.inf if class_db is None else class_db),
    }
    if not conditions.topology.by_the_standard:
        raised.clear()
    if traces.floor is not None:
        clearance_db = to_attenuation_db(traces.floor) - isolation_db
        # The floor adds to the reading, or ends the scale.
        near = clearance_db < evidence.FLOOR_CLEARANCE_DB
        raised[Flag.NEAR_FLOOR] = raised[Flag.LOWER_BOUND] = near
    if rotation is not None:
        raised[Flag.POOR_FIT] = evidence.poor_fit(traces, rotation, conditions)
        if rotation.centre is None:
            behind_load = rotation.leakage <= conditions.load_gamma
            raised[Flag.LOWER_BOUND] = behind_load | raised.get(Flag.LOWER_BOUND, False)
    flags = np.zeros(isolation_db.shape, dtype=np.uint8)
    for flag, mask in raised.items():
        flags[mask] |= flag.value
    return flags
