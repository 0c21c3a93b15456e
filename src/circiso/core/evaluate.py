"""The one function from raw traces to a result, for live runs, replays and files alike."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from circiso.core import evidence
from circiso.core.arrays import Mask, Real, finite_or_none, real, to_attenuation_db
from circiso.core.conditions import Conditions, within
from circiso.core.findings import Finding, Severity, having
from circiso.core.fits import Rotation, resolve_rotation
from circiso.core.result import Flag, PairResult, Point, Result, Verdict, gravest
from circiso.core.standard import ERROR_CLAUSE, HIGHEST_ISOLATION_DB, LOAD_CLAUSE, load_class_db
from circiso.core.text import frequency_text, msg
from circiso.core.traces import PairTraces
from circiso.core.verdict import Judgement, judge


def evaluate(
    traces: Sequence[PairTraces], conditions: Conditions, known: Sequence[Finding] = ()
) -> Result:
    """`known` holds findings made before or while measuring; a fault among them is an error."""
    findings = list(known)
    pairs = []
    for raw in traces:
        result, pair_findings = evaluate_pair(raw, conditions)
        pairs.append(result)
        findings += pair_findings
    findings += _identical_pairs(traces)
    if len(pairs) < conditions.pair_count and not having(Severity.FAULT, findings):
        text = msg(
            "Only {done} of {count} pairs were measured. Measure the device again.",
            done=len(pairs),
            count=conditions.pair_count,
        )
        findings.append(Finding("incomplete", "4.3.6", Severity.FAULT, text))
    verdict = gravest(pair.verdict for pair in pairs)
    if conditions.limits:
        verdict = gravest([verdict, _verdict_of(findings)])
    return Result(verdict, tuple(pairs), tuple(findings))


def in_band_traces(raw: PairTraces, conditions: Conditions) -> tuple[PairTraces, Mask]:
    """The band's points at the device's ports, with a neighbour beyond an edge that is off grid."""
    frequency_hz = raw.frequency_hz
    start_hz, stop_hz = conditions.band_hz or (frequency_hz[0], frequency_hz[-1])
    inside = np.flatnonzero(within(frequency_hz, start_hz, stop_hz))
    first, last = int(inside[0]), int(inside[-1])
    first -= first > 0 and not within(frequency_hz[first], start_hz, start_hz)
    last += not within(frequency_hz[last], stop_hz, stop_hz)
    traces = raw.at_device(slice(first, last + 1), conditions.sources.adapter_loss_db)
    return traces, within(traces.frequency_hz, start_hz, stop_hz)


def evaluate_pair(raw: PairTraces, conditions: Conditions) -> tuple[PairResult, list[Finding]]:
    traces, in_band = in_band_traces(raw, conditions)
    frequency_hz = traces.frequency_hz
    rotation = resolve_rotation(traces, conditions) if conditions.method == 2 else None
    leakage = np.abs(traces.transmission[0]) if rotation is None else rotation.leakage
    isolation_db = to_attenuation_db(leakage)
    limit_db = conditions.limit_db(frequency_hz)
    flags = _flags(traces, isolation_db, rotation, conditions)
    judgement = judge(frequency_hz, isolation_db, in_band, conditions)
    worst = _worst_point(judgement, frequency_hz, flags, conditions)

    findings = list(filter(None, [evidence.path_finding(traces, conditions)]))
    if rotation is not None and _verdict_of(findings) is None:
        findings += evidence.rotation_findings(traces, rotation, conditions)
    if _verdict_of(findings) is None:
        if judgement.verdict in (Verdict.PASS, Verdict.INDETERMINATE):
            findings += doubts(traces, rotation, isolation_db, conditions)
        findings += _remarks(worst, judgement, conditions)
    findings = [Finding(f.code, f.clause, f.severity, raw.pair.about(f.text)) for f in findings]

    overruled = _verdict_of(findings) if conditions.limits else None
    minus_db, plus_db = conditions.error_db(isolation_db[in_band])
    result = PairResult(
        pair=raw.pair,
        verdict=overruled or judgement.verdict,
        marginal=judgement.marginal and overruled is None,
        sweeps=len(raw.transmission),
        worst=worst,
        frequency_hz=frequency_hz[in_band],
        isolation_db=isolation_db[in_band],
        error_minus_db=minus_db,
        error_plus_db=plus_db,
        limit_db=limit_db[in_band],
        flags=flags[in_band],
    )
    return result, findings


def _verdict_of(findings: Sequence[Finding]) -> Verdict | None:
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


def doubts(
    traces: PairTraces, rotation: Rotation | None, isolation_db: Real, conditions: Conditions
) -> list[Finding]:
    """Reasons not to believe a result that would pass."""
    limit_db = conditions.limit_db(traces.frequency_hz)
    margin_db = np.maximum(isolation_db - limit_db, 0.0)
    if conditions.decision == "guarded":
        # Points under the limit are already in doubt, whatever the loss.
        margin_db[isolation_db < limit_db] = np.nan
    lossy = evidence.unexplained_loss_db(traces, rotation, conditions) > margin_db
    if lossy.any():
        text = msg(
            "at {frequency} the path loses more than the product's insertion_loss of "
            "{allowed_db:g} dB, by enough to explain a pass. Tighten the joints, and check the "
            "calibration and the load's stated VSWR.",
            frequency=frequency_text(float(traces.frequency_hz[lossy.argmax()])),
            allowed_db=conditions.insertion_loss_db,
        )
        return [Finding("path_lossy", "4.3", Severity.FAULT, text)]
    if rotation is not None and rotation.scatter is not None:
        # One wild reading can move a fit by about as much as the scatter it leaves.
        least_db = to_attenuation_db(rotation.leakage + 2.0 * rotation.scatter)
        wild = evidence.poor_fit(rotation) & (least_db < limit_db)
        if wild.any():
            text = msg(
                "at {frequency} the readings scatter by enough to explain a pass. Check that "
                "no cable moved, and measure again.",
                frequency=frequency_text(float(traces.frequency_hz[wild.argmax()])),
            )
            return [Finding("not_rotating", "6.2.2", Severity.FAULT, text)]
    return []


def _remarks(worst: Point, judgement: Judgement, conditions: Conditions) -> list[Finding]:
    remarks = []
    clause = ERROR_CLAUSE[conditions.method]
    if judgement.marginal:
        text = msg(
            "the result is closer to the limit than the method's error. To decide, use method 2 "
            "or a better load."
        )
        remarks.append(Finding("marginal", clause, Severity.WARNING, text))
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


def _identical_pairs(traces: Sequence[PairTraces]) -> list[Finding]:
    for one, other in combinations(traces, 2):
        a, b = one.transmission[0], other.transmission[0]
        if a.shape == b.shape and a.size > 10 and np.abs(a - b).mean() < 0.01 * np.abs(a).mean():
            text = msg(
                "Pairs {one} and {other} gave the same trace. Make sure that the device was "
                "reconnected between them.",
                one=one.pair.label,
                other=other.pair.label,
            )
            return [Finding("pairs_identical", "4.3.6", Severity.WARNING, text)]
    return []
