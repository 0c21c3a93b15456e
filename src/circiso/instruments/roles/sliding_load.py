"""The sliding short: its way through its positions, each reached from the same side."""

from typing import Protocol

from circiso.core.text import msg
from circiso.errors import InputError
from circiso.instruments.driver import Instrument
from circiso.instruments.motion import motor_fault
from circiso.instruments.roles import BenchRole, Job, Tell
from circiso.instruments.tape import Tape
from circiso.specs.sections.equipment import MANUAL
from circiso.specs.setup import Setup


class SlidingLoad(Instrument, Protocol):
    """The driver of the motor that moves the short."""

    def prepare(self) -> None:
        """Be ready to move: home if the controller has no reference, check the limits."""

    def start_move(self, position_mm: float) -> None:
        """Start an absolute move and return at once."""

    def wait(self) -> float:
        """Return the position read back, in mm, once the move has ended without a fault."""


class SlidingLoadRole(BenchRole[SlidingLoad]):
    """Homes the short, and takes it to the plan's positions by their index."""

    name = "sliding_load"
    order = 30
    comes_to_rest = True

    def __init__(self, driver: SlidingLoad, job: Job, tape: Tape, tell: Tell) -> None:
        super().__init__(driver, job, tape, tell)
        assert job.setup.bench.sliding_load is not None
        self._spec = job.setup.bench.sliding_load
        self._target_mm = self._spec.travel_mm[0]
        self._returning = False

    @classmethod
    def is_used(cls, setup: Setup) -> bool:
        return setup.procedure.method == 2

    @classmethod
    def require_fit(cls, setup: Setup) -> None:
        short, by_eye = setup.bench.sliding_load, setup.bench.analyser.driver == MANUAL
        if by_eye and cls.is_used(setup) and short and short.driver != MANUAL:
            text = msg(
                "A manual analyser needs a manual sliding load: one hand finds the extremes."
            )
            raise InputError(text)

    def open(self, *, move: bool) -> None:
        if move:
            self._returning = False
            self.driver.prepare()

    def start_return(self) -> None:
        """Set off for the start of the travel; the operator can reconnect meanwhile."""
        if not self._returning and self._spec.driver != MANUAL:
            self._start(self._spec.travel_mm[0])
            self._returning = True

    def start_move(self, index: int) -> None:
        """Set off for a position; for the first, by way of the travel's start."""
        if index == 0 and self._spec.driver != MANUAL:
            self.start_return()
            self.arrive()
        self._returning = False
        self._start(self.job.position_mm[index])

    def move_on(self, index: int, *, last: bool) -> None:
        """After the sweep at a position, while its trace is fetched: set off for the next one or,
        unless this is the run's `last` pair, back to the start."""
        if index + 1 < len(self.job.position_mm):
            self.start_move(index + 1)
        elif not last:
            self.start_return()

    def arrive(self) -> float:
        """Wait for the move, and return where the short stands."""
        found_mm = self.driver.wait()
        if not abs(found_mm - self._target_mm) <= self._spec.tolerance_mm:
            cause = msg(
                "it stands at {found:.3f} mm, not at {target:.3f} mm",
                found=found_mm,
                target=self._target_mm,
            )
            raise motor_fault(cause)
        return found_mm

    def _start(self, target_mm: float) -> None:
        self._target_mm = target_mm
        self.driver.start_move(target_mm)
