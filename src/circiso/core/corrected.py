"""The load-corrected result, set beside the standard's, and what it means for the verdict."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from circiso.core import correction
from circiso.core.arrays import Complex, Real, finite_or_none, real, to_attenuation_db, to_gamma
from circiso.core.conditions import Conditions
from circiso.core.doubt_findings import doubt_findings
from circiso.core.findings import Finding, Severity
from circiso.core.known_load import KnownLoad
from circiso.core.pair import AssessedPair, verdict_of
from circiso.core.propagation import Estimate, propagate
from circiso.core.result import Corrected, Point, ThreePort, Verdict, gravest
from circiso.core.text import frequency_text, msg
from circiso.core.verdict import judge


def with_corrections(
    pairs: Sequence[AssessedPair], conditions: Conditions
) -> tuple[list[AssessedPair], list[ThreePort]]:
    """A pair that a finding has overruled is left as it is, and so are those that need it."""
    if conditions.known_load is None:
        return list(pairs), []
    done = {each: each for each in pairs}
    three_ports = []
    sound = [each for each in pairs if verdict_of(each.findings) is None and each.traces.is_complex]
    for state in dict.fromkeys(each.traces.pair.state for each in sound):
        group = [each for each in sound if each.traces.pair.state == state]
        load = conditions.known_load.on(group[0].traces.frequency_hz)
        if conditions.method == 2:
            for each in group:
                waves, gamma = each.traces.transmission, load.gamma(each.traces.position_mm)
                found = correction.from_rotation(waves, gamma, conditions.sources)
                done[each] = _judged(each, found, load, conditions)
        elif (s := _three_port(group, load)) is not None:
            in_band = group[0].in_band
            three_ports.append(ThreePort(state, load.frequency_hz[in_band], s[in_band]))
            for each in group:
                gamma = load.gamma()[0]
                found = correction.from_three_port(s, each.traces, gamma, conditions.sources)
                judged = _judged(each, found, load, conditions)
                done[each] = _with_other_limits(judged, s[in_band], conditions)
    return list(done.values()), three_ports


def _three_port(group: Sequence[AssessedPair], load: KnownLoad) -> Complex | None:
    measured = [
        (each.traces.pair.source, each.traces.pair.target, matrix)
        for each in group
        if (matrix := correction.two_port(each.traces)) is not None
    ]
    return correction.three_port(measured, load.gamma()[0]) if len(measured) == 3 else None


def _judged(
    pair: AssessedPair, estimate: Estimate, load: KnownLoad, conditions: Conditions
) -> AssessedPair:
    rule, in_band, frequency_hz = conditions.corrected, pair.in_band, pair.traces.frequency_hz
    isolation_db = to_attenuation_db(estimate.leakage)
    budget = propagate(estimate, load.directivity, load.sigma, rule.probability, load.freedom)
    zone_db = budget.minus_db, budget.plus_db
    account = replace(pair.account, own_error_db=zone_db)
    judgement = judge(isolation_db, in_band, account)
    at_hz = real([judgement.frequency_hz])
    minus_db, plus_db = (finite_or_none(np.interp(at_hz, frequency_hz, e)[0]) for e in zone_db)
    limit_db = finite_or_none(conditions.limit_db(at_hz)[0])
    corrected = Corrected(
        rule.probability,
        rule.decides,
        judgement.verdict,
        pair.result.verdict,
        judgement.marginal,
        Point(judgement.frequency_hz, judgement.isolation_db, minus_db, plus_db, limit_db),
        isolation_db[in_band],
        budget.minus_db[in_band],
        budget.plus_db[in_band],
    )
    result, findings = replace(pair.result, corrected=corrected), pair.findings
    if rule.decides:
        new = doubt_findings(account, judgement)
        findings = [f for f in findings if f not in pair.doubts] + pair.about(new)
        overruled = verdict_of(new)
        verdict, marginal = overruled or judgement.verdict, judgement.marginal and not overruled
        result = replace(result, verdict=verdict, marginal=marginal, zone=judgement.zone)
    elif judgement.verdict is Verdict.FAIL and result.verdict is Verdict.PASS:
        text = msg(
            "the standard's result passes, but the load-corrected one, {value_db:.2f} dB at "
            "{frequency}, is under the limit. Look into it before the device is shipped.",
            value_db=judgement.isolation_db,
            frequency=frequency_text(judgement.frequency_hz),
        )
        findings = findings + pair.about([Finding("corrected_fails", "1", Severity.WARNING, text)])
    return replace(pair, result=result, findings=findings)


def _with_other_limits(pair: AssessedPair, s: Complex, conditions: Conditions) -> AssessedPair:
    """The loss in the pair's forward direction, and the match of its source port."""
    rule, sources, result = conditions.corrected, conditions.sources, pair.result
    i, j = result.pair.source - 1, result.pair.target - 1
    loss_db, gamma = to_attenuation_db(s[:, i, j]), np.minimum(np.abs(s[:, i, i]), 1.0 - 1e-6)
    vswr = (1.0 + gamma) / (1.0 - gamma)
    found: list[tuple[Verdict, Finding]] = []

    def hold(code: str, excess: Real, error: Real, values: Real, limit: float) -> None:
        in_doubt = conditions.decision == "guarded" and not (excess > error).any()
        if not (excess > (-error if in_doubt else 0.0)).any():
            return
        text = msg(
            "{quantity} reaches {value:.3f} at {frequency}, against a limit of {limit:g}.",
            quantity=msg("the VSWR") if code == "vswr_high" else msg("the insertion loss in dB"),
            value=float(values.max()),
            frequency=frequency_text(float(result.frequency_hz[values.argmax()])),
            limit=limit,
        )
        severity = Severity.WARNING if in_doubt else Severity.FAILURE
        verdict = Verdict.INDETERMINATE if in_doubt else Verdict.FAIL
        found.append((verdict, Finding(code, "1", severity, text)))

    if (most_db := rule.max_insertion_loss_db) is not None:
        error_db = sources.analyser_error_db(np.abs(loss_db))
        hold("insertion_loss_high", loss_db - most_db, error_db, loss_db, most_db)
    if rule.max_vswr is not None:
        error_db = sources.analyser_error_db(to_attenuation_db(gamma))
        error = sources.directivity + gamma * (10.0 ** (error_db / 20.0) - 1.0)
        hold("vswr_high", gamma - to_gamma(rule.max_vswr), error, vswr, rule.max_vswr)
    verdict = gravest([result.verdict, *(verdict for verdict, _ in found)])
    extended = result.corrected and replace(result.corrected, insertion_loss_db=loss_db, vswr=vswr)
    result = replace(result, verdict=verdict, corrected=extended)
    return replace(pair, result=result, findings=pair.findings + pair.about([f for _, f in found]))
