"""The load-corrected result, set beside the standard's, and what it means for the verdict."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from circiso.core.arrays import Complex, finite_or_none, real, to_attenuation_db
from circiso.core.checks.doubt_findings import doubt_findings
from circiso.core.conditions import Conditions
from circiso.core.estimators import correction
from circiso.core.estimators.pair import AssessedPair, verdict_of
from circiso.core.findings import Finding
from circiso.core.known_load import KnownLoad
from circiso.core.other_limits import vswr_of, with_other_limits
from circiso.core.result import Corrected, Point, ThreePort, Verdict
from circiso.core.text import frequency_text
from circiso.core.uncertainty.propagation import Estimate, propagate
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
    sound = [each for each in sound if each.result.obtained == "direct"]
    for setting in dict.fromkeys(each.traces.pair.setting for each in sound):
        group = [each for each in sound if each.traces.pair.setting == setting]
        (state, temperature_c), own = setting, group[0].account.conditions
        load = conditions.known_load.on(group[0].traces.frequency_hz)
        if conditions.method == 2:
            for each in group:
                waves, gamma = each.traces.transmission, load.gamma(each.traces.position_mm)
                found = correction.from_rotation(waves, gamma, conditions.sources)
                done[each] = _judged(each, found, load, own)
        elif (s := _three_port(group, load)) is not None:
            in_band = group[0].in_band
            three_ports.append(
                ThreePort(state, load.frequency_hz[in_band], s[in_band], temperature_c)
            )
            for each in group:
                gamma = load.gamma()[0]
                found = correction.from_three_port(s, each.traces, gamma, conditions.sources)
                judged = _judged(each, found, load, own)
                done[each] = _with_loss_and_match(judged, s[in_band])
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
    account = replace(pair.account, own_error=("corrected", *zone_db))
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
        findings = findings + pair.about(
            [
                Finding.of(
                    "corrected_fails",
                    value_db=judgement.isolation_db,
                    frequency=frequency_text(judgement.frequency_hz),
                )
            ]
        )
    return replace(pair, result=result, findings=findings)


def _with_loss_and_match(pair: AssessedPair, s: Complex) -> AssessedPair:
    result = pair.result
    i, j = result.pair.source - 1, result.pair.target - 1
    loss_db, gamma = to_attenuation_db(s[:, i, j]), np.abs(s[:, i, i])
    assert result.corrected is not None
    extended = replace(result.corrected, insertion_loss_db=loss_db, vswr=vswr_of(gamma))
    return with_other_limits(
        replace(pair, result=replace(result, corrected=extended)), loss_db, gamma
    )
