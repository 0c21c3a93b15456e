"""What a study shows: its statistics, held against the stated error and the margin."""

import math
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

import numpy as np

from circiso.core.findings import Finding
from circiso.core.result import Verdict, most_severe
from circiso.core.standard import HIGHEST_ISOLATION_DB, stated_error_db
from circiso.core.uncertainty.coverage import normal_factor
from circiso.core.uncertainty.distributions import student_factor
from circiso.studies.statistics.comparison import Compared, Comparison, Error, compare
from circiso.studies.statistics.gauge import GaugeRr, Repeatability, gauge_rr, repeatability
from circiso.studies.statistics.variance import CONFIDENCE, Estimate
from circiso.studies.study import Reading, Study, require_balanced

Cause = Literal["connection", "instrument", "operator", "connection_or_instrument"]

# Where no method is named, the readings are held against the one with the tighter error.
TIGHTER_METHOD = 2
# Readings with a lower mean are deviations from a nominal value, which have no level.
_LEAST_ISOLATION_DB = 5.0
_WANTED_READINGS = {"repeatability": 10, "rr": 30, "comparison": 10}
_OUTLIER_CHANCE = 0.002


@dataclass(frozen=True)
class Scatter:
    """Of single readings. 95 % of them lie within ±`reach_db`, by Student's law.

    `causes` has the standard deviation that each cause contributes, the largest first.
    """

    deviation: Estimate
    freedom: float
    reach_db: float
    causes: dict[Cause, float]

    @property
    def dominant(self) -> Cause | None:
        return next(iter(self.causes)) if self.deviation.value else None


@dataclass(frozen=True)
class Outcome:
    """`error_db` is what the readings are held against: that of the results if `own_error`,
    and otherwise the standard's for `method`. A pass of `fit` says that they fit inside it."""

    study: Study
    statistics: Repeatability | GaugeRr | Comparison
    scatter: Scatter | None
    method: int
    error_db: Error
    own_error: bool
    fit: Verdict
    findings: tuple[Finding, ...]

    @property
    def verdict(self) -> Verdict | None:
        """None unless the user has said what error applies."""
        return self.fit if self.own_error or self.study.methods[-1] else None

    @property
    def level_db(self) -> float | None:
        """The mean of all readings, if they are isolations."""
        mean_db = float(self.study.values_db.mean())
        return mean_db if mean_db >= _LEAST_ISOLATION_DB else None

    @property
    def margin_db(self) -> float | None:
        """The least by which a device's mean stands above its limit."""
        study, margins_db = self.study, []
        for device in study.devices if self.level_db else ():
            point = study.points.get(device)
            if (limit_db := point.limit_db if point else study.limit_db) is not None:
                own = [each.isolation_db for each in study.readings if each.device == device]
                margins_db.append(fmean(own) - limit_db)
        return min(margins_db, default=None)


def standard_error_db(method: int, isolation_db: float) -> Error:
    """Of 5.4.1 and 6.5.1. Above 30 dB, where they state none, that at 30 dB."""
    error_db = stated_error_db(method, min(isolation_db, HIGHEST_ISOLATION_DB))
    assert error_db is not None
    return error_db


def analyse(study: Study) -> Outcome:
    """Raises InputError if the readings are too few or unbalanced."""
    require_balanced(study)
    method = study.methods[-1] or TIGHTER_METHOD
    if study.kind == "comparison":
        return _comparison(study, method)
    statistics: Repeatability | GaugeRr
    if study.kind == "rr":
        statistics = gauge_rr(study.grid_db(), study.pool_above)
        deviation, people = statistics.grr, {"operator": statistics.reproducibility.value}
    else:
        statistics = repeatability(study.values_db, study.known_db)
        deviation, people = statistics.repeatability, {}
    reach_db = student_factor(CONFIDENCE, statistics.freedom) * deviation.value
    causes = _causes(statistics.repeatability.value, study.noise_db, people.get("operator"))
    scatter = Scatter(deviation, statistics.freedom, reach_db, causes)

    stated = [each.error_db for each in study.readings if each.error_db is not None]
    own = len(stated) == len(study.readings)
    minus_db, plus_db = standard_error_db(method, float(study.values_db.mean()))
    if own:
        minus_db, plus_db = (float(side) for side in np.median(stated, axis=0))
    error_db = minus_db, plus_db
    likely_db = normal_factor(CONFIDENCE) * deviation.value
    fit = _inside((-likely_db, likely_db), (-reach_db, reach_db), error_db)
    if isinstance(statistics, Repeatability) and (bias := statistics.bias) is not None:
        # A single reading is off by the bias and by the scatter together.
        next_db = reach_db * math.sqrt(1.0 + 1.0 / len(study.readings))
        likely = bias.value - likely_db, bias.value + likely_db
        biased = _inside(likely, (bias.value - next_db, bias.value + next_db), error_db)
        fit = most_severe([fit, biased]) or fit
    if not deviation.value and fit is Verdict.PASS:
        fit = Verdict.INDETERMINATE
    findings = (*study.findings, *_remarks(study), *_scatter_remarks(study, statistics, scatter))
    return Outcome(study, statistics, scatter, method, error_db, own, fit, findings)


def stated_within_standard(study: Study, method: int) -> bool | None:
    """Whether the second side's stated error is no larger than the standard's, at the limit."""
    if study.error_at_limit_db is None:
        return None
    allowed_db = allowed_at_limit_db(study, method)
    return all(own <= most for own, most in zip(study.error_at_limit_db, allowed_db, strict=True))


def allowed_at_limit_db(study: Study, method: int) -> Error:
    """The standard's error at the limit, or with none at the devices' level."""
    return standard_error_db(method, study.limit_db or float(study.values_db.mean()))


def _inside(likely: tuple[float, float], sure: tuple[float, float], error_db: Error) -> Verdict:
    """`sure` is `likely` widened for the small number of readings."""

    def fits(ends_db: tuple[float, float]) -> bool:
        return -error_db[0] <= ends_db[0] and ends_db[1] <= error_db[1]

    if fits(sure):
        return Verdict.PASS
    return Verdict.INDETERMINATE if fits(likely) else Verdict.FAIL


def _causes(
    repeatability_db: float, noise_db: float | None, operator_db: float | None
) -> dict[Cause, float]:
    causes: dict[Cause, float] = {"connection_or_instrument": repeatability_db}
    if noise_db is not None:
        noise_db = min(noise_db, repeatability_db)
        joint_db = math.sqrt(repeatability_db**2 - noise_db**2)
        causes = {"connection": joint_db, "instrument": noise_db}
    if operator_db is not None:
        causes["operator"] = operator_db
    return dict(sorted(causes.items(), key=lambda each: -each[1]))


def _comparison(study: Study, method: int) -> Outcome:
    cells, methods = study.cells(), (study.methods[0] or TIGHTER_METHOD, method)

    def side(cell: list[Reading], method: int) -> tuple[float, Error]:
        mean_db = fmean(each.isolation_db for each in cell)
        errors_db = [each.error_db or standard_error_db(method, mean_db) for each in cell]
        minus_db, plus_db = (fmean(each) for each in zip(*errors_db, strict=True))
        return mean_db, (minus_db, plus_db)

    devices = []
    for device in study.devices:
        first, second = map(side, (cells[device, name] for name in study.sides), methods)
        devices.append(Compared(first[0], second[0], first[1], second[1]))
    found = compare(devices)
    error_db = standard_error_db(method, fmean(each.first_db for each in devices))
    # The differences hold the errors of both sides, so they alone cannot condemn the second.
    sure = found.spread.low, found.spread.high
    fit = _inside((found.mean.value, found.mean.value), sure, error_db)
    if fit is Verdict.FAIL or not found.agrees or any(each.en is None for each in devices):
        fit = Verdict.INDETERMINATE
    if found.disagrees or stated_within_standard(study, method) is False:
        fit = Verdict.FAIL
    findings = (*study.findings, *_remarks(study))
    return Outcome(study, found, None, method, error_db, False, fit, findings)


def _remarks(study: Study) -> list[Finding]:
    wanted = _WANTED_READINGS[study.kind]
    if len(study.readings) >= wanted:
        return []
    return [Finding.of("study_small", count=len(study.readings), wanted=wanted)]


def _scatter_remarks(
    study: Study, statistics: Repeatability | GaugeRr, scatter: Scatter
) -> list[Finding]:
    findings = _outliers(study)
    cells = study.cells().values()
    if 2 * sum(len({each.isolation_db for each in cell}) == 1 for cell in cells) > len(cells):
        findings.append(Finding.of("study_coarse"))
    if isinstance(statistics, Repeatability) and statistics.drift.low * statistics.drift.high > 0:
        findings += [Finding.of("study_drift", drift_db=statistics.drift.value)] * bool(
            scatter.deviation.value
        )
    return findings


def _outliers(study: Study) -> list[Finding]:
    """The reading farthest from its repeats, if the scatter of the others cannot explain it."""
    grid_db = study.grid_db()
    trials = grid_db.shape[2]
    residuals_db = (grid_db - grid_db.mean(axis=2, keepdims=True)).ravel()
    at = int(np.abs(residuals_db).argmax())
    own = float(residuals_db[at] ** 2) * trials / (trials - 1)
    freedom = grid_db.size - grid_db.size // trials - 1
    others = (float(residuals_db @ residuals_db) - own) / freedom
    factor = student_factor(1.0 - _OUTLIER_CHANCE / grid_db.size, freedom)
    if others < 1e-12 or own <= factor**2 * others:
        return []
    reading = [each for cell in study.cells().values() for each in cell][at]
    return [
        Finding.of(
            "study_outlier",
            device=reading.device,
            who=reading.operator or "—",
            trial=reading.trial,
            value_db=reading.isolation_db,
        )
    ]
