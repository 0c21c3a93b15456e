"""The sliding short's way through its positions, each reached from the same side."""

from circiso.core.text import msg
from circiso.instruments.motion import motor_fault
from circiso.instruments.roles import SlidingLoad as Motor
from circiso.specs.equipment import MANUAL
from circiso.specs.loads import SlidingLoad


class Short:
    def __init__(self, motor: Motor, spec: SlidingLoad, position_mm: tuple[float, ...]) -> None:
        self._motor, self._spec, self._position_mm = motor, spec, position_mm
        self._target_mm = spec.travel_mm[0]
        self._returning = False

    def prepare(self) -> None:
        self._returning = False
        self._motor.prepare()

    def start_return(self) -> None:
        """Set off for the start of the travel; the operator can reconnect meanwhile."""
        if not self._returning and self._spec.driver != MANUAL:
            self._start(self._spec.travel_mm[0])
            self._returning = True

    def start_move(self, index: int) -> None:
        if index == 0 and self._spec.driver != MANUAL:
            self.start_return()
            self.arrive()
        self._returning = False
        self._start(self._position_mm[index])

    def arrive(self) -> float:
        found_mm = self._motor.wait()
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
        self._motor.start_move(target_mm)
