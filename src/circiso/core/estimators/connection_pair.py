"""The result of each pair that was measured in one connection."""

from dataclasses import replace

import numpy as np

from circiso.core.arrays import (
    Mask,
    Real,
    finite_or_none,
    real,
    to_amplitude,
    to_attenuation_db,
)
from circiso.core.checks.doubt_findings import doubt_findings
from circiso.core.conditions import Conditions
from circiso.core.doubt import Account, Part
from circiso.core.estimators.one_connection import Derived, derive, direct_traces
from circiso.core.estimators.pair import AssessedPair, assess, verdict_of
from circiso.core.findings import Finding
from circiso.core.other_limits import vswr_of, with_other_limits
from circiso.core.result import Flag, PairResult, Point
from circiso.core.standard import HIGHEST_ISOLATION_DB, stated_error_db
from circiso.core.traces import PairTraces
from circiso.core.verdict import judge

# The ports' own match keeps a real ratio above this over most of a band.
_IMPLAUSIBLE_DB = 55.0
# Of the swing, beyond the analyser's error: the load's change along its travel.
_SWING_RIPPLE_DB = 0.5


def assess_connected(
    traces: PairTraces, in_band: Mask, conditions: Conditions, further: tuple[Part, ...] = ()
) -> AssessedPair:
    """As `assess`, for any pair of one connection, with its forward loss and VSWR."""
    derived = traces.direct is not None
    pair = assess(direct_traces(traces), in_band, conditions, further)
    if verdict_of(pair.findings) is None:
        pair = _with_sound_joints(pair)
    assert traces.forward is not None
    loss_db = to_attenuation_db(traces.forward.mean(axis=0))[in_band]
    gamma = None if traces.reflection is None else np.abs(traces.reflection[0])[in_band]
    if derived:
        pair = _derived_pair(traces, pair)
        if traces.pair.source != direct_traces(traces).pair.load:
            gamma = np.abs(traces.transmission.mean(axis=0))[in_band]
    result = replace(
        pair.result,
        obtained="ratio" if derived else "direct" if conditions.method == 2 else "three_port",
        insertion_loss_db=loss_db,
        vswr=None if gamma is None else vswr_of(gamma),
    )
    pair = replace(pair, result=result)
    return pair if verdict_of(pair.findings) else with_other_limits(pair, loss_db, gamma)


def _with_sound_joints(pair: AssessedPair) -> AssessedPair:
    """Here one joint spoils every pair, and no later connection would show it."""
    conditions, loss, rotation = pair.account.conditions, pair.account.loss, pair.account.rotation
    assert loss is not None
    ports = f"{pair.traces.pair.source}, {pair.traces.pair.target}"
    excess_db = float(np.median(loss.seen_db)) - loss.own_db
    lossy = excess_db > loss.tolerance_db
    if not lossy and rotation is not None and conditions.load_measured:
        # What comes back from the load has passed through the device twice.
        swing_db, stated_db = to_attenuation_db([np.median(rotation.swing), conditions.load_gamma])
        excess_db, ports = swing_db - stated_db - 2.0 * loss.own_db, str(pair.traces.pair.load)
        lossy = excess_db > conditions.sources.analyser_error_db(stated_db) + _SWING_RIPPLE_DB
    if not lossy:
        return pair
    findings = [each for each in pair.findings if each not in pair.doubts]
    findings += pair.about([Finding.of("path_lossy.connection", excess_db=excess_db, ports=ports)])
    verdict = verdict_of(findings) if conditions.limits else None
    return replace(pair, result=replace(pair.result, verdict=verdict), findings=findings, doubts=[])


def _derived_pair(traces: PairTraces, direct: AssessedPair) -> AssessedPair:
    """What makes the direct pair's readings meaningless holds for this pair too."""
    conditions, in_band, frequency_hz = (
        direct.account.conditions,
        direct.in_band,
        traces.frequency_hz,
    )
    derived = derive(traces, conditions)
    isolation_db = to_attenuation_db(derived.leakage)
    limit_db = conditions.limit_db(frequency_hz)
    at_limit = np.where(np.isnan(limit_db), derived.leakage, to_amplitude(limit_db))
    zone = derived.error(at_limit, conditions, conditions.probability)
    obstacles = _why_it_may_not_decide(derived, limit_db, conditions)
    none = np.zeros(len(frequency_hz))
    # Part of the loss that was assumed may be a joint's. The ratio alone is a safe bound.
    further = [*direct.account.further, Part("forward_loss", none, derived.loss_db)]
    further += [Part("other_method", none, none + np.inf, none == 0.0)] * bool(obstacles)
    own_error = "ratio", zone.minus_db, zone.plus_db
    account = Account(traces, conditions, None, direct.account.loss, own_error, tuple(further))
    judgement = judge(isolation_db, in_band, account)

    pair = replace(direct, account=account, doubts=[])
    findings = [each for each in direct.findings if verdict_of([each]) is not None]
    findings = findings or pair.about(_unmeasured(traces, isolation_db))
    findings = findings or pair.about(doubt_findings(account, judgement)) + obstacles
    overruled = verdict_of(findings) if conditions.limits else None
    error = derived.error(derived.leakage, conditions, conditions.probability)
    flags = np.where(isolation_db > HIGHEST_ISOLATION_DB, Flag.BEYOND_STANDARD.value, 0)
    at_hz = real([judgement.frequency_hz])
    worst = Point(
        judgement.frequency_hz,
        judgement.isolation_db,
        finite_or_none(np.interp(at_hz, frequency_hz, error.minus_db)[0]),
        finite_or_none(np.interp(at_hz, frequency_hz, error.plus_db)[0]),
        finite_or_none(conditions.limit_db(at_hz)[0]),
        int(flags[np.abs(frequency_hz - at_hz).argmin()]),
    )
    result = PairResult(
        pair=traces.pair,
        verdict=overruled or judgement.verdict,
        marginal=judgement.marginal and overruled is None and not obstacles,
        sweeps=len(traces.transmission),
        worst=worst,
        frequency_hz=frequency_hz[in_band],
        isolation_db=isolation_db[in_band],
        error_minus_db=error.minus_db[in_band],
        error_plus_db=error.plus_db[in_band],
        limit_db=limit_db[in_band],
        flags=flags[in_band].astype(np.uint8),
        zone=judgement.zone,
    )
    return replace(pair, result=result, findings=findings)


def _unmeasured(traces: PairTraces, isolation_db: Real) -> list[Finding]:
    """A reflection that was never swept does not move, which would read as perfect isolation."""
    frozen = (traces.transmission == traces.transmission[0]).all(axis=0)
    if frozen.mean() < 0.1 and np.median(isolation_db) < _IMPLAUSIBLE_DB:
        return []
    return [Finding.of("trace_unmeasured.reflection")]


def _why_it_may_not_decide(
    derived: Derived, limit_db: Real, conditions: Conditions
) -> list[Finding]:
    """Clause 1 admits another method only if its error is no larger than the standard's."""
    if not conditions.limits:
        return []
    if not conditions.derived_allowed:
        return [not_allowed_finding()]
    limited = ~np.isnan(limit_db)
    error = derived.error(to_amplitude(np.where(limited, limit_db, 0.0)), conditions, 0.95)
    for level_db in np.unique(limit_db[limited]).tolist():
        stated_db = conditions.product_error_db or stated_error_db(2, level_db) or (0.0, 0.0)
        minus_db, plus_db = (side[limit_db == level_db] for side in (error.minus_db, error.plus_db))
        if not ((minus_db <= stated_db[0]) & (plus_db <= stated_db[1])).all():
            return [Finding.of("one_connection_error_too_large", stated_db=max(stated_db))]
    return []


def not_allowed_finding() -> Finding:
    """Says that the product spec does not let derived pairs decide."""
    return Finding.of("one_connection_not_allowed")
