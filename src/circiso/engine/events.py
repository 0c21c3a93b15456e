"""What the engine tells a front while it works."""

from collections.abc import Callable
from dataclasses import dataclass

from circiso.core.arrays import Real
from circiso.core.findings import Finding
from circiso.core.result import Outcome
from circiso.core.traces import Pair
from circiso.instruments.soak import ChamberProgress
from circiso.record.run import Run


@dataclass(frozen=True)
class RunStarted:
    """`run` holds the pairs that were measured before it was resumed."""

    run: Run
    pairs: tuple[Pair, ...]
    sweeps_per_pair: int


@dataclass(frozen=True)
class TurnStarted(RunStarted):
    """A device of a tray has the bench again, and what follows is said of it."""


@dataclass(frozen=True, eq=False)
class SweepDone:
    """`number` counts from 1; the reading is at the device's ports."""

    pair: Pair
    number: int
    frequency_hz: Real
    attenuation_db: Real


@dataclass(frozen=True)
class PairDone:
    """A pair is measured and stored. The result is the standard's, not yet corrected."""

    result: Outcome


@dataclass(frozen=True)
class RunFinished:
    """The run has its verdict and is stored."""

    run: Run


@dataclass(frozen=True)
class Notice:
    """Something to show at once, which no result may follow to tell."""

    finding: Finding


Event = ChamberProgress | RunStarted | SweepDone | PairDone | RunFinished | Notice
Observer = Callable[[Event], None]


def ignore(_: Event) -> None:
    """The observer of a caller that wants no progress."""
