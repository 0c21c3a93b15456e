"""A motor and the short that it drags, with backlash between them."""

import math
import time
from typing import Literal

import numpy as np

from circiso.core.arrays import Real, real
from circiso.sim.faults import Faults
from circiso.specs.sections.simulation import Simulation

Mishap = Literal["stalled", "limit"]


class Stage:
    """Without `realtime` a move ends when somebody asks about it, and not before."""

    def __init__(self, simulation: Simulation, faults: Faults, start_mm: float) -> None:
        self.speed_mm_s = 5.0
        # Where the limit switches are.
        self.limits_mm = (-math.inf, math.inf)
        self.mishap: Mishap | None = None
        # How the move that is under way will end.
        self.ends_in: Mishap | None = None
        self._realtime, self._play_mm = simulation.realtime, simulation.backlash_mm / 2.0
        self._faults = faults
        self._from_mm = self._to_mm = self._short_mm = start_mm
        self._started = 0.0
        self._moving = False

    def move_to(self, target_mm: float) -> None:
        self.stop()
        self.mishap = self.ends_in = None
        if self._faults.holds("stalled_motor"):
            self.ends_in, target_mm = "stalled", self._from_mm
        elif self._faults.holds("limit_switch"):
            self.ends_in, target_mm = "limit", (self._from_mm + target_mm) / 2.0
        elif not self.limits_mm[0] <= target_mm <= self.limits_mm[1]:
            self.ends_in, target_mm = "limit", float(np.clip(target_mm, *self.limits_mm))
        self._to_mm, self._started, self._moving = target_mm, time.monotonic(), True

    def ends_at(self) -> float:
        """A moment of the monotonic clock by which the move is over."""
        duration_s = abs(self._to_mm - self._from_mm) / self.speed_mm_s + 1e-6
        return self._started + duration_s * self._realtime

    def is_moving(self) -> bool:
        """What a status query sees. Check `mishap` once it is false."""
        if self._moving and (not self._realtime or self.motor_mm() == self._to_mm):
            self._halt_at(self._to_mm)
            self.mishap = self.ends_in
        return self._moving

    def place(self, position_mm: float) -> None:
        """By hand."""
        if not self._faults.holds("stalled_motor"):
            self._halt_at(position_mm)

    def stop(self) -> None:
        if self._moving:
            self._halt_at(self.motor_mm())

    def motor_mm(self) -> float:
        if not self._moving or not self._realtime:
            return self._from_mm
        return float(self._motor_at(real(time.monotonic())))

    def short_mm(self, times: Real) -> Real:
        """Where the short itself is at these moments of the monotonic clock."""
        if not self._moving:
            return np.full_like(times, self._short_mm)
        return self._dragged(self._motor_at(times))

    def _motor_at(self, times: Real) -> Real:
        reach_mm = np.maximum(times - self._started, 0.0) * self.speed_mm_s * self._realtime
        return real(np.clip(self._to_mm, self._from_mm - reach_mm, self._from_mm + reach_mm))

    def _dragged(self, motor_mm: Real) -> Real:
        if self._faults.holds("uncoupled_short"):
            return np.full_like(motor_mm, self._short_mm)
        return real(np.clip(self._short_mm, motor_mm - self._play_mm, motor_mm + self._play_mm))

    def _halt_at(self, motor_mm: float) -> None:
        self._short_mm = float(self._dragged(real(motor_mm)))
        self._from_mm = self._to_mm = motor_mm
        self._moving = False
