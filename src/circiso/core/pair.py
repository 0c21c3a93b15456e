"""One pair by the standard: its isolation, error, flags, findings and verdict."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from circiso.core import evidence
from circiso.core.arrays import Mask, Real, finite_or_none, real, to_attenuation_db
from circiso.core.conditions import Conditions
from circiso.core.doubts import doubts, overstated
from circiso.core.findings import Finding, Severity, having
from circiso.core.fits import Rotation, resolve_rotation
from circiso.core.result import Flag, PairResult, Point, Verdict
from circiso.core.standard import ERROR_CLAUSE, HIGHEST_ISOLATION_DB, LOAD_CLAUSE, load_class_db
from circiso.core.text import msg
from circiso.core.traces import Pair, PairTraces
from circiso.core.verdict import Judgement, judge


@dataclass(frozen=True, eq=False)
class Evaluated:
    """`traces` are at the device's ports, and may reach one point beyond each edge of the band."""

    traces: PairTraces
    in_band: Mask
    rotation: Rotation | None
    result: PairResult
    findings: list[Finding]

    def about(self, findings: Sequence[Finding]) -> list[Finding]:
        return _about(self.traces.pair, findings)


def _about(pair: Pair, findings: Sequence[Finding]) -> list[Finding]:
    return [replace(finding, text=pair.about(finding.text)) for finding in findings]


def assess(traces: PairTraces, in_band: Mask, conditions: Conditions) -> Evaluated:
    frequency_hz = traces.frequency_hz
    rotation = resolve_rotation(traces, conditions) if conditions.method == 2 else None
    leakage = np.abs(traces.transmission[0]) if rotation is None else rotation.leakage
    isolation_db = to_attenuation_db(leakage)
    limit_db = conditions.limit_db(frequency_hz)
    flags = _flags(traces, isolation_db, rotation, conditions)
    judgement = judge(frequency_hz, isolation_db, in_band, conditions)
    worst = _worst_point(judgement, frequency_hz, flags, conditions)

    findings = list(filter(None, [evidence.path_finding(traces, conditions)]))
    if rotation is not None and verdict_of(findings) is None:
        findings += evidence.rotation_findings(traces, rotation, conditions)
    if verdict_of(findings) is None:
        if judgement.verdict in (Verdict.PASS, Verdict.INDETERMINATE):
            findings += doubts(traces, rotation, isolation_db, conditions)
        if verdict_of(findings) is None:
            findings += overstated(traces, rotation, conditions)
        findings += _remarks(worst, judgement, conditions)

    overruled = verdict_of(findings) if conditions.limits else None
    minus_db, plus_db = conditions.error_db(isolation_db[in_band])
    result = PairResult(
        pair=traces.pair,
        verdict=overruled or judgement.verdict,
        marginal=judgement.marginal and overruled is None,
        sweeps=len(traces.transmission),
        worst=worst,
        frequency_hz=frequency_hz[in_band],
        isolation_db=isolation_db[in_band],
        error_minus_db=minus_db,
        error_plus_db=plus_db,
        limit_db=limit_db[in_band],
        flags=flags[in_band],
    )
    return Evaluated(traces, in_band, rotation, result, _about(traces.pair, findings))


def verdict_of(findings: Sequence[Finding]) -> Verdict | None:
    if having(Severity.FAULT, findings) or having(Severity.REFUSAL, findings):
        return Verdict.ERROR
    return Verdict.FAIL if having(Severity.FAILURE, findings) else None


def _flags(
    traces: PairTraces, isolation_db: Real, rotation: Rotation | None, conditions: Conditions
) -> np.ndarray:
    class_db = load_class_db(conditions.method, conditions.load_vswr)
    raised = {
        Flag.BEYOND_STANDARD: isolation_db > HIGHEST_ISOLATION_DB,
        Flag.BEYOND_LOAD_CLASS: isolation_db > (-np.inf if class_db is None else class_db),
    }
    if traces.floor is not None:
        clearance_db = to_attenuation_db(traces.floor) - isolation_db
        raised[Flag.NEAR_FLOOR] = clearance_db < evidence.FLOOR_CLEARANCE_DB
    if rotation is not None:
        raised[Flag.POOR_FIT] = evidence.poor_fit(rotation)
        if rotation.centre is None:
            raised[Flag.LOWER_BOUND] = rotation.leakage <= conditions.load_gamma
    flags = np.zeros(isolation_db.shape, dtype=np.uint8)
    for flag, mask in raised.items():
        flags[mask] |= flag.value
    return flags


def _worst_point(
    judgement: Judgement, frequency_hz: Real, flags: np.ndarray, conditions: Conditions
) -> Point:
    minus_db, plus_db = conditions.error_db(real([judgement.isolation_db]))
    return Point(
        judgement.frequency_hz,
        judgement.isolation_db,
        finite_or_none(minus_db[0]),
        finite_or_none(plus_db[0]),
        finite_or_none(conditions.limit_db(real([judgement.frequency_hz]))[0]),
        int(flags[np.abs(frequency_hz - judgement.frequency_hz).argmin()]),
    )


def marginal_finding(conditions: Conditions) -> Finding:
    text = msg(
        "the result is closer to the limit than the method's error. To decide, use a more exact "
        "method or a better load."
    )
    return Finding("marginal", ERROR_CLAUSE[conditions.method], Severity.WARNING, text)


def _remarks(worst: Point, judgement: Judgement, conditions: Conditions) -> list[Finding]:
    remarks = [marginal_finding(conditions)] if judgement.marginal else []
    clause = ERROR_CLAUSE[conditions.method]
    if worst.flags & Flag.BEYOND_STANDARD:
        text = msg(
            "the worst point is above 30 dB, where the standard states no error. Quote it as "
            "more than 30 dB."
        )
        remarks.append(Finding("beyond_standard", clause, Severity.NOTE, text))
    elif worst.flags & Flag.BEYOND_LOAD_CLASS:
        text = msg(
            "the worst point is above the class of a load of VSWR {vswr:.3g}. Use a better load "
            "to quote its value.",
            vswr=conditions.load_vswr,
        )
        clause = LOAD_CLAUSE[conditions.method]
        remarks.append(Finding("beyond_load_class", clause, Severity.NOTE, text))
    if worst.flags & Flag.LOWER_BOUND:
        text = msg(
            "the load's wave may be the larger one, so the isolation is at least the value "
            "shown. Use complex data or a better load to resolve it."
        )
        remarks.append(Finding("lower_bound", "6", Severity.NOTE, text))
    return remarks
