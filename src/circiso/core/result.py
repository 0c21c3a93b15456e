"""The result for one device. In arrays NaN marks a value that does not exist."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntFlag, StrEnum
from typing import Any, Literal

import numpy as np

from circiso.core.arrays import Complex, Real
from circiso.core.findings import Finding
from circiso.core.traces import Pair

# By a connection of its own or of the load; from a ratio of movements; in one sweep of three ports.
Obtained = Literal["direct", "ratio", "three_port"]


class Verdict(StrEnum):
    """In rising order of precedence."""

    PASS = "pass"
    INDETERMINATE = "indeterminate"
    FAIL = "fail"
    ERROR = "error"


def gravest(verdicts: Iterable[Verdict | None]) -> Verdict | None:
    """The verdict that takes precedence; None if there is none."""
    return max(filter(None, verdicts), key=list(Verdict).index, default=None)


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


@dataclass(frozen=True)
class Point:
    """The isolation at one frequency, with its error, its limit and its flags."""

    frequency_hz: float
    isolation_db: float
    error_minus_db: float | None
    error_plus_db: float | None
    limit_db: float | None = None
    flags: int = 0

    @property
    def margin_db(self) -> float | None:
        return None if self.limit_db is None else self.isolation_db - self.limit_db


@dataclass(frozen=True)
class Doubt:
    """One part of the zone of doubt. None is a side with no bound.

    A part that is `counted` must be covered by the margin under the simple rule too.
    """

    source: str
    minus_db: float | None
    plus_db: float | None
    counted: bool = False


@dataclass(frozen=True)
class Zone:
    """From limit − minus to limit + plus a reading does not show which side the device is on.

    It is given at the frequency where a pass is most in doubt.
    """

    frequency_hz: float
    minus_db: float | None
    plus_db: float | None
    parts: tuple[Doubt, ...]


@dataclass(frozen=True, eq=False)
class Corrected:
    """A pair with the characterised load taken out. Its errors hold at `probability`.

    With `decides`, the pair's verdict is this one's, and `standard_verdict` keeps the other.
    Method 1 also gives the forward loss, and the VSWR of the pair's source port.
    """

    probability: float
    decides: bool
    verdict: Verdict | None
    standard_verdict: Verdict | None
    marginal: bool
    worst: Point
    isolation_db: Real
    error_minus_db: Real
    error_plus_db: Real
    insertion_loss_db: Real | None = None
    vswr: Real | None = None


@dataclass(frozen=True, eq=False)
class ThreePort:
    """The device's own S-matrices, frequencies × 3 × 3, in one of its states."""

    state: str | None
    frequency_hz: Real
    s: Complex
    temperature_c: float | None = None


@dataclass(frozen=True, eq=False)
class PairResult:
    """One pair. `worst` has the least margin to its limit, or with none the lowest isolation."""

    pair: Pair
    verdict: Verdict | None
    marginal: bool
    sweeps: int
    worst: Point
    frequency_hz: Real
    isolation_db: Real
    error_minus_db: Real
    error_plus_db: Real
    limit_db: Real
    flags: np.ndarray[Any, np.dtype[np.uint8]]
    corrected: Corrected | None = None
    # Of the result that decides; None without a limit.
    zone: Zone | None = None
    # α_min and α_max of method 2 (6.3.2).
    min_attenuation_db: Real | None = None
    max_attenuation_db: Real | None = None
    obtained: Obtained = "direct"
    # From one connection: the forward loss, and the VSWR of the source port if that was reached.
    insertion_loss_db: Real | None = None
    vswr: Real | None = None


@dataclass(frozen=True, eq=False)
class Result:
    """One device's pairs, findings and verdict. The verdict is None when no limit was given."""

    verdict: Verdict | None
    pairs: tuple[PairResult, ...]
    findings: tuple[Finding, ...]
    three_ports: tuple[ThreePort, ...] = ()
