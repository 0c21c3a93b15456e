"""Counting a soak (4.3.1), and telling how far a chamber has come."""

from dataclasses import dataclass
from typing import Literal

from circiso.core.checks.temperature import celsius_text, duration_text
from circiso.core.text import Text, joined, msg

Stage = Literal["approach", "soak", "measure", "return"]
# Readings come as decimals, and the edge of a tolerance is inside it.
_ROUNDING_C = 1e-4


@dataclass
class Soak:
    """The time for which every reading has been within a range. One outside starts it again."""

    low_c: float
    high_c: float
    needed_s: float
    since_s: float | None = None
    soaked_s: float = 0.0

    def take(self, time_s: float, measured_c: float) -> None:
        if not self.low_c - _ROUNDING_C <= measured_c <= self.high_c + _ROUNDING_C:
            self.restart()
            return
        self.since_s = time_s if self.since_s is None else self.since_s
        self.soaked_s = time_s - self.since_s

    def restart(self) -> None:
        self.since_s, self.soaked_s = None, 0.0

    @property
    def is_within(self) -> bool:
        return self.since_s is not None

    @property
    def is_done(self) -> bool:
        return self.is_within and self.soaked_s >= self.needed_s

    @property
    def left_s(self) -> float:
        return max(self.needed_s - self.soaked_s, 0.0)


@dataclass(frozen=True)
class ChamberState:
    """What one run of a tray knows of the chamber, for the next to go on from.

    `away` if the device may be too hot or cold. `last` is the time and value of the last reading.
    The rows of `log` are time, set point and reading; the first `recorded` are in the run's record.
    """

    set_point_c: float | None
    soak: Soak | None
    away: bool
    touch_soak_s: float
    rate_c_s: float
    last: tuple[float, float] | None
    log: tuple[tuple[float, float, float], ...]
    recorded: int


@dataclass(frozen=True)
class ChamberProgress:
    """One reading of the chamber. `left_s` is an estimate of all the waiting still to come."""

    stage: Stage
    set_point_c: float
    measured_c: float
    soaked_s: float
    soak_s: float
    left_s: float

    @property
    def title(self) -> Text:
        set_point = celsius_text(self.set_point_c)
        return {
            "approach": msg("Going to {temperature}", temperature=set_point),
            "soak": msg("Soaking at {temperature}", temperature=set_point),
            "measure": msg("Measuring at {temperature}", temperature=set_point),
            "return": msg("Do not touch the device yet"),
        }[self.stage]

    @property
    def detail(self) -> Text:
        parts = [msg("Chamber {temperature}", temperature=celsius_text(self.measured_c))]
        if self.stage != "measure":
            soaked, soak = duration_text(self.soaked_s), duration_text(self.soak_s)
            parts.append(msg("soak {soaked} of {soak}", soaked=soaked, soak=soak))
        parts.append(msg("about {time} left", time=duration_text(self.left_s)))
        return joined(parts, "; ")
