"""What the traces say of one quantity, before any limit is held against it."""

from dataclasses import dataclass, field
from typing import Literal, Protocol

import numpy as np

from circiso.core.arrays import Mask, Real, Wave, real
from circiso.core.findings import Finding
from circiso.core.result import Basis, Flags, Term, Verdict
from circiso.core.traces import Pair

Decision = Literal["simple", "guarded"]


@dataclass(frozen=True, eq=False)
class Reading:
    """One S-parameter of the device. Its `terms` are standard uncertainties of the amplitude.

    The analyser's limit of error grows by `gain_slope` of the attenuation (5.4.2).
    """

    pair: Pair
    basis: Basis
    frequency_hz: Real
    wave: Wave
    terms: tuple[Term, ...]
    probability: float
    gain_slope: float


@dataclass(frozen=True, eq=False)
class Part:
    """How far one source can lower (minus) or raise (plus) a reading of a device at its limit.

    Infinity is a side with no bound. Parts that are `random` add in quadrature, and the others
    whole. Where `counted`, the simple rule too wants the margin to cover it: there the readings
    themselves show that something is amiss.
    """

    source: str
    minus: Real
    plus: Real
    counted: Mask = field(default_factory=lambda: np.zeros(1, dtype=bool))
    random: bool = False


@dataclass(frozen=True)
class Judgement:
    """What the decision rule makes of an estimate.

    `withheld` has the counted sources that keep a reading inside its limit from passing, each
    with a frequency at which it does. `widened_by` is the largest further source of the guard band,
    if the reading is `marginal` only for those.
    """

    verdict: Verdict | None
    marginal: bool = False
    withheld: dict[str, float] = field(default_factory=dict)
    widened_by: str | None = None


class StatedError(Protocol):
    """The error that a method states for itself, and the guard band that follows from it."""

    def error(self, frequency_hz: Real, value: Real) -> tuple[Real, Real]:
        """The (minus, plus) of these values; NaN where there is none."""

    def guard_band(self, frequency_hz: Real, limit: Real) -> list[Part]:
        """The parts at these frequencies, each of which has a limit."""

    def explain(self, judgement: Judgement) -> list[Finding]:
        """Why a pass was withheld, or is in doubt."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """Values over frequency. The truth lies from `lower` to `upper`; NaN is no bound.

    `terms` are in the quantity's unit. `findings` are what the traces themselves show. Without a
    `stated` error, the guard band is the interval. `extremes` are α_min and α_max of method 2.
    """

    quantity: str
    pair: Pair
    basis: Basis
    frequency_hz: Real
    value: Real
    lower: Real
    upper: Real
    terms: tuple[Term, ...]
    findings: tuple[Finding, ...] = ()
    stated: StatedError | None = None
    flags: Flags | None = None
    extremes: Real | None = None
    # Whether clause 1 lets its method decide. If not, no result of it is near a limit.
    admitted: bool = True

    def at(self, frequency_hz: Real, values: Real) -> Real:
        """Values that are given at the estimate's points, at these frequencies."""
        return real(np.interp(frequency_hz, self.frequency_hz, values))

    def guard_band(self, frequency_hz: Real, limit: Real) -> list[Part]:
        if self.stated is not None:
            return self.stated.guard_band(frequency_hz, limit)
        sides = self.upper - self.value, self.value - self.lower
        minus, plus = (unbounded(self.at(frequency_hz, side)) for side in sides)
        return [Part("uncertainty", minus, plus)]


def unbounded(error: Real) -> Real:
    """With infinity for an error that does not exist."""
    return real(np.where(np.isnan(error), np.inf, error))
