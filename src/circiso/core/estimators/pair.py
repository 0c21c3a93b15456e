"""One pair by the standard: its isolation, error, flags, findings and verdict."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from circiso.core.arrays import Mask, Real, finite_or_none, real, to_attenuation_db, to_vswr
from circiso.core.checks import evidence
from circiso.core.checks.doubt_findings import doubt_findings
from circiso.core.checks.joints import path_loss
from circiso.core.conditions import Conditions
from circiso.core.doubt import Account, Part, stray_db
from circiso.core.estimators.fits import Rotation, resolve_rotation
from circiso.core.findings import Finding, Severity, having
from circiso.core.result import Flag, PairResult, Point, Verdict
from circiso.core.standard import (
    ERROR_CLAUSE,
    HIGHEST_ISOLATION_DB,
    LOAD_CLAUSE,
    MAX_CIRCULATOR_VSWR,
    load_class_db,
)
from circiso.core.traces import Pair, PairTraces
from circiso.core.verdict import Judgement, judge


@dataclass(frozen=True, eq=False)
class AssessedPair:
    """One pair with its result. `doubts` are those of `findings` that its verdict gave rise to."""

    account: Account
    in_band: Mask
    result: PairResult
    findings: list[Finding]
    doubts: list[Finding]

    @property
    def traces(self) -> PairTraces:
        """At the device's ports. They may reach one point beyond each edge of the band."""
        return self.account.traces

    def about(self, findings: Sequence[Finding]) -> list[Finding]:
        return _about(self.traces.pair, findings)


def _about(pair: Pair, findings: Sequence[Finding]) -> list[Finding]:
    return pair.about(findings)


def assess(
    traces: PairTraces, in_band: Mask, conditions: Conditions, further: tuple[Part, ...] = ()
) -> AssessedPair:
    """The standard's result for one pair, from its traces at the device's ports."""
    frequency_hz = traces.frequency_hz
    rotation = resolve_rotation(traces, conditions) if conditions.method == 2 else None
    leakage = np.abs(traces.transmission[0]) if rotation is None else rotation.leakage
    isolation_db = to_attenuation_db(leakage)
    flags = _flags(traces, isolation_db, rotation, conditions)
    loss = path_loss(traces, rotation, conditions)
    account = Account(traces, conditions, rotation, loss, further=further)
    judgement = judge(isolation_db, in_band, account)
    worst = _worst_point(judgement, flags, account)

    doubts: list[Finding] = []
    findings = list(filter(None, [evidence.path_finding(traces, conditions)]))
    if rotation is not None and verdict_of(findings) is None:
        findings += evidence.rotation_findings(traces, rotation, conditions)
    if verdict_of(findings) is None:
        doubts = doubt_findings(account, judgement)
        findings += doubts + _remarks(worst, conditions) + _match(traces, in_band, conditions)

    overruled = verdict_of(findings) if conditions.limits else None
    minus_db, plus_db = _error_db(frequency_hz[in_band], isolation_db[in_band], account)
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
        limit_db=conditions.limit_db(frequency_hz[in_band]),
        flags=flags[in_band],
        zone=judgement.zone,
    )
    if rotation is not None:
        least_db, most_db = to_attenuation_db([rotation.largest, rotation.smallest])[:, in_band]
        result = replace(result, min_attenuation_db=least_db, max_attenuation_db=most_db)
    pair = traces.pair
    return AssessedPair(account, in_band, result, _about(pair, findings), _about(pair, doubts))


def _error_db(frequency_hz: Real, isolation_db: Real, account: Account) -> tuple[Real, Real]:
    """The standard's error at these points, with method 2's misfit added in quadrature."""
    minus_db, plus_db = account.conditions.error_db(isolation_db)
    if account.rotation is None or account.conditions.edition == 1:
        return minus_db, plus_db
    misfit = real(np.interp(frequency_hz, account.traces.frequency_hz, account.rotation.misfit))
    under_db, over_db = stray_db(misfit, isolation_db)
    plus_db = np.hypot(plus_db, np.where(np.isinf(over_db), np.nan, over_db))
    return real(np.hypot(minus_db, under_db)), real(plus_db)


def verdict_of(findings: Sequence[Finding]) -> Verdict | None:
    """The verdict that these findings force, if they force one."""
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


def _worst_point(judgement: Judgement, flags: np.ndarray, account: Account) -> Point:
    at_hz = real([judgement.frequency_hz])
    minus_db, plus_db = _error_db(at_hz, real([judgement.isolation_db]), account)
    return Point(
        judgement.frequency_hz,
        judgement.isolation_db,
        finite_or_none(minus_db[0]),
        finite_or_none(plus_db[0]),
        finite_or_none(account.conditions.limit_db(at_hz)[0]),
        int(flags[np.abs(account.traces.frequency_hz - at_hz).argmin()]),
    )


def _match(traces: PairTraces, in_band: Mask, conditions: Conditions) -> list[Finding]:
    """4.4.2: the standard's errors hold for a device of VSWR 1.3 or less."""
    if traces.reflection is None or conditions.product_error_db is not None:
        return []
    sources = conditions.sources
    gamma = float(np.abs(traces.reflection[:, in_band]).max())
    # Adapters outside the calibration add their own reflection.
    stray = sources.directivity + sources.adapter_gamma * (sources.adapter_loss_db > 0.0)
    if to_vswr(max(gamma - stray, 0.0)) <= MAX_CIRCULATOR_VSWR:
        return []
    return [Finding.of("device_vswr_high.measured", vswr=min(to_vswr(gamma), 100.0))]


def _remarks(worst: Point, conditions: Conditions) -> list[Finding]:
    remarks = []
    clause = ERROR_CLAUSE[conditions.method]
    if worst.flags & Flag.BEYOND_STANDARD:
        remarks.append(Finding.of("beyond_standard", clause=clause))
    elif worst.flags & Flag.BEYOND_LOAD_CLASS:
        clause = LOAD_CLAUSE[conditions.method]
        remarks.append(Finding.of("beyond_load_class", vswr=conditions.load_vswr, clause=clause))
    if worst.flags & Flag.NEAR_FLOOR:
        remarks.append(Finding.of("lower_bound.floor"))
    elif worst.flags & Flag.LOWER_BOUND:
        remarks.append(Finding.of("lower_bound.load"))
    return remarks
