"""The result for one device. In arrays NaN marks a value that does not exist."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from enum import IntFlag, StrEnum
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

import numpy as np

from circiso.core.arrays import Complex, Real, finite_or_none
from circiso.core.findings import Finding, Severity
from circiso.core.limits import ISOLATION
from circiso.core.traces import Pair

# From a connection of its own or of the load; in one sweep of three ports; from a ratio of
# movements; with the characterised load taken out; of a device or fixture outside the standard.
Basis = Literal["direct", "three_port", "ratio", "corrected", "other"]
# `disc` is a wave anywhere inside a circle, and `arcsine` one of known size and any phase.
Law = Literal["normal", "uniform", "disc", "arcsine"]
Flags = np.ndarray[Any, np.dtype[np.uint8]]


class Verdict(StrEnum):
    """In rising order of precedence."""

    PASS = "pass"
    INDETERMINATE = "indeterminate"
    FAIL = "fail"
    ERROR = "error"


def most_severe(verdicts: Iterable[Verdict | None]) -> Verdict | None:
    """The verdict that takes precedence; None if there is none."""
    return max(filter(None, verdicts), key=list(Verdict).index, default=None)


def forced_verdict(findings: Iterable[Finding]) -> Verdict | None:
    """The verdict that these findings force, if they force one."""
    severities = {finding.severity for finding in findings}
    if severities & {Severity.FAULT, Severity.REFUSAL}:
        return Verdict.ERROR
    return Verdict.FAIL if Severity.FAILURE in severities else None


class Flag(IntFlag):
    """The values are stored; the lower-case names are public."""

    BEYOND_STANDARD = 1
    BEYOND_LOAD_CLASS = 2
    LOWER_BOUND = 4
    NEAR_FLOOR = 8
    POOR_FIT = 16


def flag_names(flags: int) -> list[str]:
    """The public names of the flags that are set."""
    return [name.lower() for name, flag in Flag.__members__.items() if flags & flag.value]


@dataclass(frozen=True, eq=False)
class Term:
    """One part of an uncertainty budget: a standard uncertainty, over frequency or at one point.

    It is `assumed` where the bench file is silent.
    """

    source: str
    law: Law
    sigma: Real | float
    assumed: bool = False


@dataclass(frozen=True)
class Point:
    """An outcome at one frequency. The errors are those that its method states, if it does."""

    frequency_hz: float
    value: float
    lower: float | None = None
    upper: float | None = None
    min: float | None = None
    max: float | None = None
    error_minus: float | None = None
    error_plus: float | None = None
    flags: int = 0

    @property
    def margin(self) -> float | None:
        """To the nearer limit; negative beyond it."""
        sides = ((1.0, self.min), (-1.0, self.max))
        margins = (sign * (self.value - limit) for sign, limit in sides if limit is not None)
        return min(margins, default=None)


@dataclass(frozen=True)
class GuardPart:
    """One part of a guard band. None is a side with no bound.

    A part that is `counted` must be covered by the margin under the simple rule too.
    """

    source: str
    minus: float | None
    plus: float | None
    counted: bool = False


@dataclass(frozen=True)
class GuardBand:
    """From limit − minus to limit + plus a reading does not show which side the device is on.

    It is given at the frequency where a pass is most in doubt.
    """

    frequency_hz: float
    minus: float | None
    plus: float | None
    parts: tuple[GuardPart, ...]


@dataclass(frozen=True)
class OutcomeSummary:
    """An outcome without its arrays. For a reflection the pair's source is its target.

    `worst` has the least margin, or with no limit the poorest value. Of two estimates of one
    isolation, one `decides`.
    """

    quantity: str
    pair: Pair
    basis: Basis
    decides: bool
    verdict: Verdict | None
    marginal: bool
    worst: Point


@dataclass(frozen=True, eq=False)
class Outcome(OutcomeSummary):
    """An estimate held against its limits. `budget` is at the worst point.

    A run of an earlier release has no budget, and its interval is its stated error.
    """

    frequency_hz: Real
    value: Real
    lower: Real
    upper: Real
    min: Real
    max: Real
    budget: tuple[Term, ...] = ()
    guard_band: GuardBand | None = None
    error_minus: Real | None = None
    error_plus: Real | None = None
    flags: Flags | None = None
    # α_min and α_max of method 2 (6.3.2).
    extremes: Real | None = None

    def summary(self) -> OutcomeSummary:
        return OutcomeSummary(*(getattr(self, each.name) for each in fields(OutcomeSummary)))

    def point(self, index: int) -> Point:
        def at(side: Real | None) -> float | None:
            return None if side is None else finite_or_none(side[index])

        return Point(
            float(self.frequency_hz[index]),
            float(self.value[index]),
            at(self.lower),
            at(self.upper),
            at(self.min),
            at(self.max),
            at(self.error_minus),
            at(self.error_plus),
            0 if self.flags is None else int(self.flags[index]),
        )


@dataclass(frozen=True, eq=False)
class ThreePort:
    """The device's own S-matrices, frequencies × 3 × 3, in one of its states."""

    state: str | None
    frequency_hz: Real
    s: Complex
    temperature_c: float | None = None


OutcomeT = TypeVar("OutcomeT", bound=OutcomeSummary)


class HasOutcomes(Generic[OutcomeT]):
    """What a result, a run and its summary all say of their outcomes."""

    if TYPE_CHECKING:

        @property
        def outcomes(self) -> tuple[OutcomeT, ...]: ...

    @property
    def pairs(self) -> tuple[OutcomeT, ...]:
        """The isolation that decides, of each pair in the order of measurement."""
        return tuple(each for each in self.outcomes if each.quantity == ISOLATION and each.decides)

    @property
    def lines(self) -> tuple[OutcomeT, ...]:
        """The datasheet: the pairs, and each other outcome that has a limit."""
        others = (each for each in self.outcomes if each.quantity != ISOLATION and each.verdict)
        return (*self.pairs, *others)

    @property
    def worst(self) -> OutcomeT | None:
        """The pair with the least margin of isolation."""
        limited = [pair for pair in self.pairs if pair.worst.margin is not None]
        return min(limited, key=lambda pair: pair.worst.margin or 0.0, default=None)

    def isolation(self, pair: Pair, *, corrected: bool) -> OutcomeT | None:
        """A pair's load-corrected isolation, or that without the correction."""
        own = (o for o in self.outcomes if (o.quantity, o.pair) == (ISOLATION, pair))
        return next((each for each in own if (each.basis == "corrected") == corrected), None)


@dataclass(frozen=True, eq=False)
class Result(HasOutcomes[Outcome]):
    """One device's outcomes and findings, with the verdict that `decide` gave them."""

    verdict: Verdict | None
    outcomes: tuple[Outcome, ...]
    findings: tuple[Finding, ...]
    three_ports: tuple[ThreePort, ...] = ()


def decide(outcomes: Sequence[OutcomeSummary], findings: Iterable[Finding]) -> Verdict | None:
    """The verdict on a device that has limits."""
    own = (each.verdict for each in outcomes if each.decides)
    return most_severe([*own, forced_verdict(findings)])
