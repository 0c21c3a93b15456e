"""The guard band of an isolation: everything seen or declared widens it around the limit."""

from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import Mask, Real, real, to_amplitude
from circiso.core.checks.evidence import poor_fit, step_findings, widest_gap_hz
from circiso.core.checks.joints import PathLoss
from circiso.core.conditions import Conditions
from circiso.core.estimate import Judgement, Part, unbounded
from circiso.core.estimators.fits import Rotation
from circiso.core.findings import Finding
from circiso.core.standard import ERROR_CLAUSE
from circiso.core.text import frequency_text
from circiso.core.traces import PairTraces
from circiso.core.uncertainty.coverage import normal_factor

# What tells that a source withheld a pass at a frequency.
_WITHHELD_BY = {
    "misfit": "poor_fit",
    "cable_drift": "cables_drifted",
    "analyser_state": "analyser_in_doubt",
}


@dataclass(frozen=True, eq=False)
class IsolationError:
    """One pair's stated error, and its other sources of doubt.

    An estimate that has its `own` error gives that at its values, and at the limit as the first
    of the `further` parts. It takes the place of Annex A, the pad and the misfit. All arrays are
    at the traces' points.
    """

    traces: PairTraces
    conditions: Conditions
    rotation: Rotation | None
    loss: PathLoss | None
    further: tuple[Part, ...] = ()
    own: tuple[Real, Real] | None = None

    def _at(self, frequency_hz: Real, values: Real | Mask) -> Real:
        every_hz = self.traces.frequency_hz
        return real(np.interp(frequency_hz, every_hz, np.broadcast_to(values, every_hz.shape)))

    def error(self, frequency_hz: Real, value: Real) -> tuple[Real, Real]:
        """Method 2's misfit is added to the standard's error in quadrature."""
        if self.own is not None:
            return self._at(frequency_hz, self.own[0]), self._at(frequency_hz, self.own[1])
        minus_db, plus_db = self.conditions.error_db(value)
        if self.rotation is None or self.conditions.edition == 1:
            return minus_db, plus_db
        under_db, over_db = _stray_db(self._at(frequency_hz, self.rotation.misfit), value)
        over_db = np.where(np.isinf(over_db), np.nan, over_db)
        return real(np.hypot(minus_db, under_db)), real(np.hypot(plus_db, over_db))

    def guard_band(self, frequency_hz: Real, limit: Real) -> list[Part]:
        def at(part: Part) -> Part:
            minus, plus = (unbounded(self._at(frequency_hz, s)) for s in (part.minus, part.plus))
            counted = self._at(frequency_hz, part.counted) > 0.0
            return Part(part.source, minus, plus, counted, part.random)

        conditions, further = self.conditions, list(map(at, self.further))
        parts = self._of_the_method(frequency_hz, limit) if self.own is None else [further.pop(0)]
        if (study := conditions.study) is not None:
            reach_db = study.reach_db(limit, conditions.probability)
            parts.append(Part("study", reach_db, reach_db, np.array([study.exceeds]), random=True))
        if self.loss is not None:
            seen = at(Part("", self.loss.seen_db, self.loss.seen_db, self.loss.unexplained))
            parts.append(self.loss.part(seen.plus, seen.counted, conditions))
        if widest_gap_hz(self.traces.frequency_hz, conditions) is not None:
            further.append(withholding("frequency_step", len(frequency_hz)))
        return parts + further

    def _of_the_method(self, frequency_hz: Real, limit_db: Real) -> list[Part]:
        conditions = self.conditions
        levels_db, level = np.unique(limit_db, return_inverse=True)
        minus_db, plus_db = (unbounded(side[level]) for side in conditions.error_db(levels_db))
        parts = [Part("method", minus_db, plus_db, random=True)]
        if conditions.residual_gamma:
            parts.append(Part("pad_residual", *_stray_db(conditions.residual_gamma, limit_db)))
        if conditions.fixture is not None and not conditions.topology.is_isolator:
            wave = normal_factor(conditions.probability) * conditions.fixture.reflection_error
            parts.append(Part("fixture", *_stray_db(wave / np.sqrt(2.0), limit_db), random=True))
        if self.rotation is not None:
            wild = self._at(frequency_hz, poor_fit(self.traces, self.rotation, conditions)) > 0.0
            misfit_db = _stray_db(self._at(frequency_hz, self.rotation.misfit), limit_db)
            parts.append(Part("misfit", *misfit_db, wild, random=True))
        return parts

    def explain(self, judgement: Judgement) -> list[Finding]:
        conditions, withheld = self.conditions, judgement.withheld
        findings = [] if self.loss is None else self.loss.explain(judgement, conditions)
        for source, frequency_hz in withheld.items():
            if source in _WITHHELD_BY:
                frequency = frequency_text(frequency_hz)
                findings.append(Finding.of(_WITHHELD_BY[source], frequency=frequency))
            elif source == "study":
                findings.append(Finding.of("study_scatter"))
            elif source == "frequency_step":
                findings += step_findings(self.traces.frequency_hz, conditions)
        if judgement.marginal and not withheld:
            cause = judgement.widened_by or "method"
            findings.append(Finding.of(f"marginal.{cause}", clause=ERROR_CLAUSE[conditions.method]))
        return findings


def withholding(source: str, points: int) -> Part:
    """A part that no margin covers."""
    return Part(source, np.zeros(points), np.full(points, np.inf), np.ones(points, dtype=bool))


def _stray_db(wave: Real | float, isolation_db: Real) -> tuple[Real, Real]:
    """The (minus, plus) by which a stray wave of any phase moves a reading."""
    ratio = wave / to_amplitude(isolation_db)
    plus_db = -20.0 * np.log10(np.where(ratio < 1.0, 1.0 - ratio, np.nan))
    return real(20.0 * np.log10(1.0 + ratio)), unbounded(plus_db)
