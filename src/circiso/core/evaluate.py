"""The one function from raw traces to a result, for live runs, replays and files alike."""

from collections.abc import Sequence

import numpy as np

from circiso.core.arrays import Mask
from circiso.core.checks.analyser_doubt import analyser_doubt
from circiso.core.checks.reconnection import repeated_pairs
from circiso.core.checks.temperature import cable_drift, unknown_drift
from circiso.core.conditions import Conditions, within
from circiso.core.estimators.connection_pair import assess_connected
from circiso.core.estimators.corrected import with_corrections
from circiso.core.estimators.one_connection import derive
from circiso.core.estimators.pair import AssessedPair, assess, verdict_of
from circiso.core.findings import Finding, Severity, having
from circiso.core.result import PairResult, Result, Verdict, gravest
from circiso.core.text import msg
from circiso.core.traces import PairTraces
from circiso.core.uncertainty.annex_a import Budget

# The code of the note that the pairs after a failed one were left out on purpose.
STOPPED_AT_FAIL = "stopped_at_fail"


def evaluate(
    traces: Sequence[PairTraces], conditions: Conditions, known: Sequence[Finding] = ()
) -> Result:
    """A device's result. `known` has the findings made so far; a fault among them is an error."""
    assessed = [_assessed(raw, conditions, known, traces) for raw in traces]
    assessed, three_ports = with_corrections(assessed, conditions)
    pairs = [each.result for each in assessed]
    findings = list(known)
    # The pairs of one connection share their evidence, which is told once.
    for finding in (f for each in assessed for f in each.findings):
        findings += [finding] * (finding not in findings)
    if conditions.connections == "each":
        findings += repeated_pairs(traces, conditions)
    findings += unknown_drift(traces, conditions)
    # Under other limits the pair may fail no longer, and then the rest are missing.
    failed = any(pair.verdict is Verdict.FAIL for pair in pairs)
    cut_short = failed and any(finding.code == STOPPED_AT_FAIL for finding in known)
    if len(pairs) < conditions.pair_count and not (cut_short or having(Severity.FAULT, findings)):
        findings.append(Finding.of("incomplete", done=len(pairs), count=conditions.pair_count))
    rule = conditions.corrected
    required = rule.required if conditions.connections == "each" else rule.decides
    uncorrected = any(pair.corrected is None and pair.obtained != "ratio" for pair in pairs)
    if required and uncorrected and verdict_of(findings) is None:
        findings.append(Finding.of("not_corrected.traces"))
    verdict = gravest(pair.verdict for pair in pairs)
    if conditions.limits:
        verdict = gravest([verdict, verdict_of(findings)])
    if verdict is Verdict.PASS:
        findings += _unproven_joints(assessed, conditions)
    return Result(verdict, tuple(pairs), tuple(findings), tuple(three_ports))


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


def evaluate_pair(
    raw: PairTraces, conditions: Conditions, known: Sequence[Finding] = ()
) -> PairResult:
    """By the standard alone, for a pair whose device is still being measured."""
    return _assessed(raw, conditions, known).result


def derived_budget(raw: PairTraces, conditions: Conditions, index: int) -> Budget:
    """The error of a pair that is derived from one connection, at one point of its result."""
    traces, in_band = in_band_traces(raw, conditions)
    derived, at = derive(traces, conditions), np.flatnonzero(in_band)[index]
    whole = derived.error(derived.leakage, conditions, conditions.probability)
    terms = {name: term[at] for name, term in whole.terms.items()}
    return Budget(whole.minus_db[at], whole.plus_db[at], terms)


def _assessed(
    raw: PairTraces,
    conditions: Conditions,
    known: Sequence[Finding],
    others: Sequence[PairTraces] = (),
) -> AssessedPair:
    assess_pair = assess if conditions.connections == "each" else assess_connected
    traces, in_band = in_band_traces(raw, conditions)
    drift = cable_drift(raw, others, conditions, traces.frequency_hz)
    own = conditions.at(raw.pair.temperature_c)
    further = filter(None, [drift, analyser_doubt(traces, conditions, known)])
    return assess_pair(traces, in_band, own, tuple(further))


def _unproven_joints(pairs: Sequence[AssessedPair], conditions: Conditions) -> list[Finding]:
    """What a pass with no direct reading of the path's loss leaves open."""
    for each in pairs:
        loss = each.account.loss
        if loss is None and each.traces.floor is not None:
            text = msg(
                "By method 1 a scalar bench cannot tell a lossy joint from isolation. The result "
                "holds if every joint was as tight as in the through calibration."
            )
        elif loss is not None and not loss.direct and conditions.decision == "simple":
            text = msg(
                "The joints were judged by the swing alone, so a joint that loses up to about "
                "{loss_db:.0f} dB could be hidden in this result.",
                loss_db=loss.own_db + loss.tolerance_db - 0.5,
            )
        else:
            continue
        return [Finding("joints_unproven", "4.3", Severity.NOTE, text)]
    return []
