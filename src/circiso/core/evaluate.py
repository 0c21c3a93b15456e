"""The one function from raw traces to a result, for live runs, replays and files alike.

raw traces → correct → estimate → judge → decide
"""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from circiso.core.arrays import Complex, Mask
from circiso.core.checks import joints
from circiso.core.checks.analyser_doubt import analyser_doubt
from circiso.core.checks.reconnection import repeated_pairs
from circiso.core.checks.remarks import isolation_remarks
from circiso.core.checks.temperature import cable_drift, unknown_drift
from circiso.core.conditions import Conditions
from circiso.core.datasheet import Readings, judge_datasheet, unjudged_findings, unlimited_findings
from circiso.core.estimate import Estimate, Part, Reading
from circiso.core.estimators.deembedding import without_fixture
from circiso.core.estimators.derived import by_ratio
from circiso.core.estimators.load_corrected import load_corrected, three_port_of
from circiso.core.estimators.one_connection import derive, direct_traces
from circiso.core.estimators.readings import readings_of
from circiso.core.estimators.standard import by_the_standard
from circiso.core.findings import Finding, Severity, having
from circiso.core.findings.merging import said_once
from circiso.core.judge import judge
from circiso.core.limits import ISOLATION, within
from circiso.core.result import Outcome, Result, ThreePort, Verdict, decide, forced_verdict
from circiso.core.text import frequency_text
from circiso.core.traces import Pair, PairTraces
from circiso.core.uncertainty.annex_a import Budget
from circiso.core.uncertainty.guard_band import IsolationError

# The code of the note that the pairs after a failed one were left out on purpose.
STOPPED_AT_FAIL = "stopped_at_fail"


@dataclass(eq=False)
class _Judged:
    """One pair on its way to the result. `s` is its load-corrected three-port."""

    raw: PairTraces
    traces: PairTraces
    estimate: Estimate
    outcomes: list[Outcome]
    reasons: list[Finding]
    remarks: list[Finding] = field(default_factory=list)
    s: Complex | None = None

    @property
    def findings(self) -> list[Finding]:
        return [*self.estimate.findings, *self.reasons, *self.remarks]


# A pair is judged as soon as it is measured, and is not worked out again for its device's result.
_LATEST: deque[tuple[Conditions, _Judged]] = deque(maxlen=6)


def evaluate(
    traces: Sequence[PairTraces], conditions: Conditions, known: Sequence[Finding] = ()
) -> Result:
    """A device's result. `known` has the findings made so far; a fault among them is an error."""
    traces, three_ports = without_fixture(traces, conditions)
    pairs = [_judged(raw, conditions, known, traces) for raw in traces]
    three_ports += _correct(pairs, conditions)
    outcomes = [outcome for each in pairs for outcome in each.outcomes]
    found = [finding for each in pairs for finding in each.findings]
    measured, readings = [each.pair for each in traces], _readings(pairs, conditions)
    others, beyond = judge_datasheet(measured, readings, conditions)
    outcomes += others
    if forced_verdict(found) is None:
        found += beyond + unjudged_findings(measured, outcomes, conditions)
    findings = list(known)
    # The pairs of one connection share their evidence, which is told once.
    for finding in found:
        if finding not in findings:
            findings.append(finding)
    if conditions.connections == "each":
        findings += repeated_pairs(traces, conditions)
    findings += unknown_drift(traces, conditions)
    findings += _lacking(pairs, outcomes, findings, conditions)
    verdict = decide(outcomes, findings) if conditions.limits else None
    if verdict is Verdict.PASS:
        findings += _unproven_joints(pairs, conditions) + unlimited_findings(readings, conditions)
    return Result(verdict, tuple(outcomes), tuple(said_once(findings)), tuple(three_ports))


def evaluate_pair(
    raw: PairTraces, conditions: Conditions, known: Sequence[Finding] = ()
) -> list[Outcome]:
    """For a device that is still being measured: the isolation first, and no load taken out."""
    pair = _judged(without_fixture([raw], conditions)[0][0], conditions, known, ())
    outcomes = (
        pair.outcomes + judge_datasheet([raw.pair], _readings([pair], conditions), conditions)[0]
    )
    if conditions.fixture is None or conditions.topology.is_isolator:
        return outcomes
    # The free port's arm is still in these, and goes only with the last pair.
    return [o if o.verdict is Verdict.ERROR else replace(o, verdict=None) for o in outcomes]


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


def derived_budget(raw: PairTraces, conditions: Conditions, index: int) -> Budget:
    """The error of a pair that is derived from one connection, at one point of its result."""
    traces, in_band = in_band_traces(raw, conditions)
    derived, at = derive(traces, conditions), np.flatnonzero(in_band)[index]
    whole = derived.error(derived.leakage, conditions, conditions.probability)
    terms = {name: term[at] for name, term in whole.terms.items()}
    return Budget(whole.minus_db[at], whole.plus_db[at], terms)


def _judge(
    estimate: Estimate, conditions: Conditions, *, decides: bool = True
) -> tuple[Outcome, list[Finding]]:
    limits = conditions.limits_of(ISOLATION, estimate.pair)
    return judge(estimate, limits, conditions.band_hz, conditions.decision, decides=decides)


def _judged(
    raw: PairTraces, conditions: Conditions, known: Sequence[Finding], others: Sequence[PairTraces]
) -> _Judged:
    traces = in_band_traces(raw, conditions)[0]
    drift = cable_drift(raw, others, conditions, traces.frequency_hz)
    further = tuple(filter(None, [drift, analyser_doubt(traces, conditions, known)]))
    if further:
        return _estimated(raw, traces, conditions, further)
    kept = next((each for c, each in tuple(_LATEST) if each.raw is raw and c is conditions), None)
    if kept is None:
        _LATEST.append((conditions, kept := _estimated(raw, traces, conditions, ())))
    return replace(
        kept, outcomes=[*kept.outcomes], reasons=[*kept.reasons], remarks=[*kept.remarks]
    )


def _estimated(
    raw: PairTraces, traces: PairTraces, conditions: Conditions, further: tuple[Part, ...]
) -> _Judged:
    estimate = by_the_standard(direct_traces(traces), conditions, further)
    if traces.direct is not None:
        estimate = by_ratio(traces, estimate, conditions)
    outcome, reasons = _judge(estimate, conditions)
    pair = _Judged(raw, traces, estimate, [outcome], reasons)
    if (
        traces.direct is None
        and conditions.topology.by_the_standard
        and forced_verdict(estimate.findings) is None
    ):
        pair.remarks += isolation_remarks(outcome, traces, conditions)
    return pair


def _correct(pairs: Sequence[_Judged], conditions: Conditions) -> list[ThreePort]:
    """Add the load-corrected outcomes of the pairs that no finding has overruled."""
    if conditions.known_load is None:
        return []
    sound = [each for each in pairs if forced_verdict(each.findings) is None]
    sound = [each for each in sound if each.traces.is_complex and each.estimate.basis == "direct"]
    three_ports = []
    for setting in dict.fromkeys(each.traces.pair.setting for each in sound):
        group = [each for each in sound if each.traces.pair.setting == setting]
        load, s = conditions.known_load.on(group[0].traces.frequency_hz), None
        if conditions.method == 1:
            if (s := three_port_of([each.traces for each in group], load)) is None:
                continue
            inside = in_band_traces(group[0].raw, conditions)[1]
            (state, temperature_c), frequency_hz = setting, load.frequency_hz[inside]
            three_ports.append(ThreePort(state, frequency_hz, s[inside], temperature_c))
        for each in group:
            each.s = s
            _add_corrected(
                each, load_corrected(each.traces, each.estimate, s, load, conditions), conditions
            )
    return three_ports


def _add_corrected(pair: _Judged, estimate: Estimate, conditions: Conditions) -> None:
    decides = conditions.corrected.decides
    corrected, reasons = _judge(estimate, conditions, decides=decides)
    if decides:
        pair.outcomes, pair.reasons = [_judge(pair.estimate, conditions, decides=False)[0]], reasons
    elif (corrected.verdict, pair.outcomes[0].verdict) == (Verdict.FAIL, Verdict.PASS):
        worst = corrected.worst
        frequency = frequency_text(worst.frequency_hz)
        fails = Finding.of("corrected_fails", value_db=worst.value, frequency=frequency)
        pair.remarks += estimate.pair.about([fails])
    pair.outcomes.append(corrected)


def _readings(pairs: Sequence[_Judged], conditions: Conditions) -> Readings:
    """A port that two connections read counts from the one that fed it."""
    readings: dict[Pair, tuple[Reading, list[Finding]]] = {}
    for each in pairs:
        # The whole sweep, since a slope at the band's edge takes the next point too.
        whole = each.raw.at_device(slice(None), conditions.sources.adapter_loss_db)
        faults = having(Severity.FAULT, each.findings)
        for reading in readings_of(whole if each.s is None else each.traces, conditions, each.s):
            fed = reading.pair.source == reading.pair.target == each.raw.pair.source
            if fed or reading.pair not in readings:
                readings[reading.pair] = reading, faults
    return readings


def _lacking(
    pairs: Sequence[_Judged],
    outcomes: Iterable[Outcome],
    findings: list[Finding],
    conditions: Conditions,
) -> list[Finding]:
    """What the product asks for and these traces do not give."""
    # Under other limits the pair may fail no longer, and then the rest are missing.
    failed = any(each.decides and each.verdict is Verdict.FAIL for each in outcomes)
    cut_short = failed and any(finding.code == STOPPED_AT_FAIL for finding in findings)
    if len(pairs) < conditions.pair_count and not (cut_short or having(Severity.FAULT, findings)):
        return [Finding.of("incomplete", done=len(pairs), count=conditions.pair_count)]
    rule = conditions.corrected
    required = rule.required if conditions.connections == "each" else rule.decides
    uncorrected = any(each.outcomes[-1].basis not in ("corrected", "ratio") for each in pairs)
    if required and uncorrected and forced_verdict(findings) is None:
        return [Finding.of("not_corrected.traces")]
    return []


def _unproven_joints(pairs: Sequence[_Judged], conditions: Conditions) -> list[Finding]:
    for each in pairs:
        assert isinstance(each.estimate.stated, IsolationError)
        if found := joints.unproven(each.traces, each.estimate.stated.loss, conditions):
            return found
    return []
