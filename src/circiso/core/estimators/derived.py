"""The isolation of a pair that is derived from one connection."""

from dataclasses import replace

import numpy as np

from circiso.core.arrays import Real, to_amplitude, to_attenuation_db
from circiso.core.conditions import Conditions
from circiso.core.estimate import Estimate, Part
from circiso.core.estimators.load_corrected import with_own_error
from circiso.core.estimators.one_connection import Derived, derive
from circiso.core.findings import Finding
from circiso.core.result import Flag, forced_verdict
from circiso.core.standard import HIGHEST_ISOLATION_DB, stated_error_db
from circiso.core.traces import PairTraces
from circiso.core.uncertainty.guard_band import withholding

# The ports' own match keeps a real ratio above this over most of a band.
_IMPLAUSIBLE_DB = 55.0


def by_ratio(traces: PairTraces, direct: Estimate, conditions: Conditions) -> Estimate:
    """What makes the `direct` pair's readings meaningless holds for this pair too."""
    derived, count = derive(traces, conditions), len(traces.frequency_hz)
    isolation_db = to_attenuation_db(derived.leakage)
    limit_db = conditions.limit_db(traces.frequency_hz, traces.pair)
    at_limit = np.where(np.isnan(limit_db), derived.leakage, to_amplitude(limit_db))
    findings = [each for each in direct.findings if forced_verdict([each])]
    findings = findings or traces.pair.about(_unmeasured(traces, isolation_db))
    obstacles = _why_it_may_not_decide(derived, limit_db, conditions)
    # Part of the loss that was assumed may be a joint's. The ratio alone is a safe bound.
    further = [Part("forward_loss", np.zeros(count), derived.loss_db)]
    further += [withholding("other_method", count) for _ in obstacles]
    estimate = with_own_error(
        replace(direct, pair=traces.pair, basis="ratio", value=isolation_db),
        derived.error(derived.leakage, conditions, conditions.probability),
        derived.error(at_limit, conditions, conditions.probability),
        further,
    )
    beyond = np.where(isolation_db > HIGHEST_ISOLATION_DB, Flag.BEYOND_STANDARD.value, 0)
    return replace(
        estimate,
        findings=tuple(findings or obstacles),
        flags=beyond.astype(np.uint8),
        admitted=not obstacles,
    )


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
        return [Finding.of("one_connection_not_allowed")]
    limited = ~np.isnan(limit_db)
    error = derived.error(to_amplitude(np.where(limited, limit_db, 0.0)), conditions, 0.95)
    for level_db in np.unique(limit_db[limited]).tolist():
        stated_db = conditions.product_error_db or stated_error_db(2, level_db) or (0.0, 0.0)
        minus_db, plus_db = (side[limit_db == level_db] for side in (error.minus_db, error.plus_db))
        if not ((minus_db <= stated_db[0]) & (plus_db <= stated_db[1])).all():
            return [Finding.of("one_connection_error_too_large", stated_db=max(stated_db))]
    return []
