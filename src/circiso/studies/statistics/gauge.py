"""The scatter of a bench: repeatability and bias on one device, and gauge R&R by ANOVA."""

import math
from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import Real
from circiso.core.uncertainty.distributions import f_tail, student_factor
from circiso.studies.statistics.variance import (
    CONFIDENCE,
    Estimate,
    Term,
    bounds,
    deviation,
    effective_freedom,
)

# The interaction is pooled with the repeatability when its p-value exceeds this (AIAG).
POOL_ABOVE = 0.25
# A few operators bound their own scatter so loosely from above that the truth is hardly ever
# there, and equal tails would hold it 98 % of the time. These give that side's share to the other.
_BELOW_REPRODUCIBILITY, _BELOW_GRR, _BELOW_RATIO = 0.045, 0.035, 0.01
_NDC_FACTOR = 1.41
# Sums of squares below this, in dB², are the rounding of the arithmetic.
_NO_SQUARES = 1e-20


@dataclass(frozen=True)
class Source:
    """One row of the ANOVA table. `f` and `p` are None where nothing is tested."""

    name: str
    squares: float
    freedom: int
    f: float | None = None
    p: float | None = None

    @property
    def mean_square(self) -> float:
        return self.squares / self.freedom


@dataclass(frozen=True)
class Repeatability:
    """One device's readings in dB. `bias` is None unless its true value is known."""

    mean: Estimate
    repeatability: Estimate
    freedom: int
    bias: Estimate | None
    # From the first reading to the last, by a straight line through them.
    drift: Estimate


@dataclass(frozen=True)
class GaugeRr:
    """Standard deviations in dB. Reproducibility is that of operator and interaction together.

    `categories` is 1.41·part/GRR before it is truncated; None when GRR is 0. `offsets` are each
    operator's mean less that of all.
    """

    anova: tuple[Source, ...]
    pooled: bool
    repeatability: Estimate
    reproducibility: Estimate
    grr: Estimate
    part: Estimate
    operator_db: float
    interaction_db: float
    categories: Estimate | None
    freedom: float
    offsets: tuple[Estimate, ...]

    @property
    def total_db(self) -> float:
        return math.hypot(self.grr.value, self.part.value)

    @property
    def ndc(self) -> int | None:
        """The number of distinct categories."""
        return None if self.categories is None else max(int(self.categories.value), 1)


def around(value: float, sigma: float, freedom: int) -> Estimate:
    """A value with the interval that Student's law gives it."""
    reach = student_factor(CONFIDENCE, freedom) * sigma
    return Estimate(value, value - reach, value + reach)


def repeatability(readings_db: Real, known_db: float | None = None) -> Repeatability:
    """Of at least three readings, in the order in which they were taken."""
    count, mean_db = len(readings_db), float(readings_db.mean())
    variance = _squares(readings_db - mean_db) / (count - 1)
    sigma_db = math.sqrt(variance / count)
    order = np.linspace(-0.5, 0.5, count)
    drift_db = float(order @ (readings_db - mean_db) / (order @ order))
    misfit = _squares(readings_db - mean_db - drift_db * order) / (count - 2)
    return Repeatability(
        around(mean_db, sigma_db, count - 1),
        deviation(variance, [(variance, count - 1)]),
        count - 1,
        None if known_db is None else around(mean_db - known_db, sigma_db, count - 1),
        around(drift_db, math.sqrt(misfit / (order @ order)), count - 2),
    )


def gauge_rr(readings_db: Real, pool_above: float = POOL_ABOVE) -> GaugeRr:
    """Of devices × operators × trials, at least two of each. Both are taken as random samples.

    The intervals never pool: a test made beforehand would spoil their level.
    """
    p, o, n = readings_db.shape
    centred = readings_db - readings_db.mean()
    cells = centred.mean(axis=2)
    parts, operators = cells.mean(axis=1), cells.mean(axis=0)
    part = Source("part", o * n * _squares(parts), p - 1)
    operator = Source("operator", p * n * _squares(operators), o - 1)
    crossed = cells - parts[:, None] - operators
    both = Source("interaction", n * _squares(crossed), (p - 1) * (o - 1))
    error = Source("repeatability", _squares(centred - cells[..., None]), p * o * (n - 1))

    both = _tested(both, error)
    pooled = not both.squares if both.p is None else both.p > pool_above
    pool = Source("pooled", both.squares + error.squares, both.freedom + error.freedom)
    within, between = (pool, pool) if pooled else (error, both)
    repeat = within.mean_square
    interaction = max(between.mean_square - repeat, 0.0) / n
    by_operator = max(operator.mean_square - between.mean_square, 0.0) / (p * n)
    by_part = max(part.mean_square - between.mean_square, 0.0) / (o * n)
    grr = repeat + interaction + by_operator

    people = [_term(operator, 1.0 / (p * n)), _term(both, (p - 1.0) / (p * n))]
    grr_terms = [*people, _term(error, (n - 1.0) / n)]
    part_terms = [_term(part, 1.0 / (o * n)), _term(both, -1.0 / (o * n))]
    offset_db = math.sqrt(both.mean_square * (o - 1) / (o * p * n))
    return GaugeRr(
        anova=(_tested(part, between), _tested(operator, between), both, error),
        pooled=pooled,
        repeatability=deviation(repeat, [_term(error, 1.0)]),
        reproducibility=deviation(
            interaction + by_operator, [*people, _term(error, -1.0 / n)], _BELOW_REPRODUCIBILITY
        ),
        grr=deviation(grr, grr_terms, _BELOW_GRR),
        part=deviation(by_part, part_terms),
        operator_db=math.sqrt(by_operator),
        interaction_db=math.sqrt(interaction),
        categories=_categories(by_part / grr, part_terms, grr_terms) if grr else None,
        freedom=effective_freedom(grr_terms),
        offsets=tuple(around(float(each), offset_db, both.freedom) for each in operators),
    )


def _squares(values: Real) -> float:
    total = float(np.square(values).sum())
    return total if total > _NO_SQUARES else 0.0


def _term(source: Source, coefficient: float) -> Term:
    return coefficient * source.mean_square, source.freedom


def _tested(source: Source, against: Source) -> Source:
    if not against.squares:
        return source
    f = source.mean_square / against.mean_square
    p = f_tail(f, source.freedom, against.freedom)
    return Source(source.name, source.squares, source.freedom, f, p)


def _categories(ratio: float, part: list[Term], grr: list[Term]) -> Estimate:
    """The interval holds each ratio r for which that of part² − r·GRR² holds zero."""

    def end(side: int) -> float:
        low, high = 1e-12, 1e18
        for _ in range(30):
            r = math.sqrt(low * high)
            operator, both, error = ((-r * value, freedom) for value, freedom in grr)
            terms = [part[0], (part[1][0] + both[0], both[1]), operator, error]
            low, high = (r, high) if bounds(terms, _BELOW_RATIO)[side] > 0.0 else (low, r)
        return low

    ratios = (ratio, min(end(0), ratio), max(end(1), ratio))
    return Estimate(*(_NDC_FACTOR * math.sqrt(each) for each in ratios))
