"""The account of doubt: everything seen or declared widens one zone around the limit."""

from dataclasses import dataclass, field

import numpy as np

from circiso.core.arrays import Mask, Real, real, to_amplitude
from circiso.core.checks.evidence import poor_fit
from circiso.core.checks.joints import PathLoss
from circiso.core.conditions import Conditions
from circiso.core.estimators.fits import Rotation
from circiso.core.traces import PairTraces

# These are independent and random, and add in quadrature. The others are bounds, and add whole.
_RANDOM = ("method", "corrected", "ratio", "misfit", "study")


@dataclass(frozen=True, eq=False)
class Part:
    """How far one source can lower (minus) or raise (plus) a reading of a device at its limit.

    Infinity is a side with no bound. Where `counted`, the simple rule too wants the margin to
    cover it: there the readings themselves show that something is amiss.
    """

    source: str
    minus_db: Real
    plus_db: Real
    counted: Mask = field(default_factory=lambda: np.zeros(1, dtype=bool))


@dataclass(frozen=True, eq=False)
class Account:
    """One pair's sources of doubt.

    `own_error` is the source, minus and plus of a result that has its own error, which takes the
    place of Annex A, the pad and the misfit. `further` are any more parts. The arrays of both are
    at the traces' points.
    """

    traces: PairTraces
    conditions: Conditions
    rotation: Rotation | None
    loss: PathLoss | None
    own_error: tuple[str, Real, Real] | None = None
    further: tuple[Part, ...] = ()

    def parts(self, frequency_hz: Real, limit_db: Real) -> list[Part]:
        """At these frequencies, each of which has a limit."""

        def at(values: Real | Mask) -> Real:
            return real(np.interp(frequency_hz, self.traces.frequency_hz, values))

        conditions, none = self.conditions, np.zeros(len(frequency_hz))
        if self.own_error is not None:
            source, minus_db, plus_db = self.own_error
            parts = [Part(source, _bounded(at(minus_db)), _bounded(at(plus_db)))]
        else:
            levels_db, level = np.unique(limit_db, return_inverse=True)
            minus_db, plus_db = (_bounded(side[level]) for side in conditions.error_db(levels_db))
            parts = [Part("method", minus_db, plus_db)]
            if conditions.residual_gamma:
                parts.append(Part("pad_residual", *stray_db(conditions.residual_gamma, limit_db)))
            if self.rotation is not None:
                wild = at(poor_fit(self.traces, self.rotation, conditions)) > 0.0
                parts.append(Part("misfit", *stray_db(at(self.rotation.misfit), limit_db), wild))
        if (study := conditions.study) is not None:
            reach_db = study.reach_db(limit_db, conditions.probability)
            parts.append(Part("study", reach_db, reach_db, np.array([study.exceeds])))
        if (loss := self.loss) is not None:
            counted, seen_db = at(loss.unexplained) > 0.0, np.maximum(at(loss.seen_db), 0.0)
            explained_db = np.maximum(seen_db - loss.own_db, 0.0)
            if not loss.direct:
                explained_db = seen_db * (conditions.decision == "guarded")
            source = "path_loss" if loss.direct else "swing_deficit"
            parts.append(Part(source, none, np.where(counted, seen_db, explained_db), counted))
        for part in self.further:
            counted = at(np.broadcast_to(part.counted, part.plus_db.shape)) > 0.0
            parts.append(Part(part.source, at(part.minus_db), _bounded(at(part.plus_db)), counted))
        if widest_gap_hz(self.traces.frequency_hz, conditions) is not None:
            parts.append(Part("frequency_step", none, none + np.inf, none == 0.0))
        return parts


def total_db(parts: list[Part]) -> tuple[Real, Real]:
    """The zone's (minus, plus)."""

    def side_db(name: str) -> Real:
        random = sum(getattr(part, name) ** 2 for part in parts if part.source in _RANDOM)
        whole = sum(getattr(part, name) for part in parts if part.source not in _RANDOM)
        return real(np.sqrt(random) + whole)

    return side_db("minus_db"), side_db("plus_db")


def stray_db(wave: Real | float, isolation_db: Real) -> tuple[Real, Real]:
    """The (minus, plus) by which a stray wave of any phase moves a reading."""
    ratio = wave / to_amplitude(isolation_db)
    plus_db = -20.0 * np.log10(np.where(ratio < 1.0, 1.0 - ratio, np.nan))
    return real(20.0 * np.log10(1.0 + ratio)), _bounded(plus_db)


def widest_gap_hz(frequency_hz: Real, conditions: Conditions) -> tuple[float, float] | None:
    """The widest stretch of the band between two points, if it is too wide to prove the band."""
    if (allowed_hz := conditions.max_step_hz) is None or conditions.band_hz is None:
        return None
    points_hz = np.unique([*np.clip(frequency_hz, *conditions.band_hz), *conditions.band_hz])
    steps_hz = np.diff(points_hz)
    at = int(steps_hz.argmax())
    # Analysers and files round their frequencies.
    if steps_hz[at] <= allowed_hz * 1.0001:
        return None
    return float(points_hz[at]), float(points_hz[at + 1])


def _bounded(error_db: Real) -> Real:
    return real(np.where(np.isnan(error_db), np.inf, error_db))
