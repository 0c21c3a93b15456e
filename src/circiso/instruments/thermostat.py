"""What the driver of a temperature chamber does, and what its readings mean."""

from dataclasses import dataclass
from typing import Protocol

from circiso.core.checks.temperature import celsius_text
from circiso.errors import BenchError
from circiso.instruments.driver import Instrument

# A controller that counts whole degrees Fahrenheit rounds by nearly this much.
SET_POINT_SLACK_C = 0.3
# An open or shorted sensor reads beyond these.
_PLAUSIBLE_C = (-199.0, 450.0)


@dataclass(frozen=True)
class ChamberReading:
    """What a chamber says of itself.

    Attributes:
        measured_c: The temperature of its air.
        set_point_c: None if it cannot be read.
        running: Whether it controls to that set point: not stopped, and not in a program.
        alarm: Its own code for an alarm that is raised, or "".
        sensor_failed: Whether it reports an error of its input.
    """

    measured_c: float
    set_point_c: float | None = None
    running: bool = True
    alarm: str = ""
    sensor_failed: bool = False

    @property
    def has_temperature(self) -> bool:
        return not self.sensor_failed and _PLAUSIBLE_C[0] < self.measured_c < _PLAUSIBLE_C[1]

    def require_sound(self) -> None:
        """Raise BenchError for a broken sensor or an alarm."""
        if not self.has_temperature:
            raise BenchError.of("chamber_sensor")
        if self.alarm:
            raise BenchError.of("chamber_alarm", alarm=self.alarm)

    def require_holding(self, set_point_c: float) -> None:
        """Raise BenchError unless it runs, and at this set point."""
        held_c = set_point_c if self.set_point_c is None else self.set_point_c
        if not self.running or not abs(held_c - set_point_c) <= SET_POINT_SLACK_C:
            raise BenchError.of("chamber_stopped", temperature=celsius_text(set_point_c))


class Thermostat(Instrument, Protocol):
    """The driver of a temperature chamber. Each step is safe to repeat.

    Its `make_safe` is never called: the role sends the chamber to room temperature.
    """

    def limits_c(self) -> tuple[float, float]:
        """The lowest and the highest set point that the controller takes."""

    def set_temperature(self, temperature_c: float) -> float:
        """Write the set point, and return it as read back."""

    def start(self) -> None:
        """Have the chamber control to its set point, if it does not already."""

    def read(self) -> ChamberReading:
        """Its temperature and its state."""


def busy_with_program() -> BenchError:
    """The error for a chamber that runs a program, which may be somebody's test."""
    return BenchError.of("chamber_busy")
