"""The roles that instruments play on a bench. Each module here holds one.

A new role is a section of the bench file and a module in this package with a subclass of
`BenchRole`. The engine finds it there, and calls its steps in the order that it states.
"""

import importlib
import pkgutil
from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar, Generic, Protocol, TypeVar

from circiso.core.findings import Finding
from circiso.core.traces import Pair
from circiso.errors import BenchError
from circiso.instruments.driver import Instrument
from circiso.instruments.soak import ChamberProgress
from circiso.instruments.sweep import Sweep
from circiso.instruments.tape import Tape
from circiso.record.run import Measurement, Run
from circiso.specs.sections.control import LoadKind
from circiso.specs.sections.equipment import Role
from circiso.specs.setup import Setup

DriverT = TypeVar("DriverT", bound=Instrument)
# How a role tells the fronts of a wait, or of a finding, which also goes into the record.
Tell = Callable[[ChamberProgress | Finding], None]


class StateLostError(BenchError):
    """A pair's state did not hold, but may be regained. The engine measures the pair again."""


class Job(Protocol):
    """What a role is told of the plan."""

    @property
    def setup(self) -> Setup: ...

    @property
    def pairs(self) -> tuple[Pair, ...]: ...

    @property
    def load(self) -> LoadKind: ...

    @property
    def socket(self) -> int | None: ...

    @property
    def sweep(self) -> Sweep: ...

    @property
    def position_mm(self) -> tuple[float, ...]: ...


class BenchRole(Generic[DriverT]):
    """One instrument's part in a run. Every step but the last two does nothing by default.

    Roles are opened, checked and made safe in rising `order`, and set for a pair in falling
    order: what can hurt goes on last and off first. One that is `live` is also made safe after
    each pair, before anyone touches the device (4.5.4).
    """

    name: ClassVar[Role]
    order: ClassVar[int]
    live: ClassVar[bool] = False
    # Whether it is safe, whatever its last user did, as long as it gets no command.
    comes_to_rest: ClassVar[bool] = False

    def __init__(self, driver: DriverT, job: Job, tape: Tape, tell: Tell) -> None:
        self.driver, self.job, self.tape, self.tell = driver, job, tape, tell

    @classmethod
    def is_used(cls, setup: Setup) -> bool:
        """Whether a run with this set-up reaches the instrument, if the bench has one."""
        return True

    @classmethod
    def require_fit(cls, setup: Setup) -> None:
        """Raise InputError if the role cannot serve this set-up. Nothing has been touched yet."""

    @classmethod
    def warnings(cls, setup: Setup) -> list[Finding]:
        """What the operator should know of a set-up that is fit."""
        return []

    def open(self, *, move: bool) -> None:
        """Get ready, once identified and safe. Without `move`, nothing may move or switch on."""

    def await_hands(self, ahead: tuple[Pair, ...]) -> None:
        """Return once the device may be touched. `ahead` are the pairs still to be measured."""

    def begin_pair(self, pair: Pair) -> None:
        """Take the state in which this pair is measured."""

    def check(self, pair: Pair) -> None:
        """Between two sweeps or typed readings: raise BenchError unless that state holds."""

    def end_pair(self, pair: Pair, measured: Measurement) -> Measurement:
        """After the last sweep: check again, and add to the record what the role has to say."""
        return measured

    def end_run(self, run: Run) -> Run:
        """Add to the record what the role has gathered since the last pair."""
        return run

    def make_safe(self) -> None:
        """From any state, and confirmed."""
        self.driver.make_safe()

    def close(self, *, move: bool) -> None:
        """Whatever ended the work: leave the instrument safe. `move` is as it was for `open`."""
        self.make_safe()


@cache
def all_roles() -> tuple[type[BenchRole[Any]], ...]:
    """Every role of this package, in its order."""
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
    return tuple(sorted(BenchRole.__subclasses__(), key=lambda role: role.order))
