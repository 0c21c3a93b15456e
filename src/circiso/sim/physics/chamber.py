"""A temperature chamber: air that ramps and overshoots, and a device that lags the air."""

from circiso.instruments.clock import Clock
from circiso.sim.faults import Faults

AMBIENT_C = 23.0
_STEP_S = 3.0
_COOLING_C_S, _HEATING_C_S = 3.0 / 60.0, 4.0 / 60.0
# The controller asks for the rate that would close the gap in this time; the plant follows late.
_APPROACH_S, _PLANT_LAG_S = 60.0, 80.0
_DEVICE_LAG_S = 120.0
_LEAK_S = 2400.0
# Of the way to the room's temperature.
_DOOR_SHARE = 0.4


class Chamber:
    """Call `advance` before reading or setting it. It starts stopped, at a stale set point."""

    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self.set_point_c, self.running = 55.0, False
        self.air_c = self.device_c = AMBIENT_C
        self._rate_c_s = 0.0
        self.run_on(Clock())

    def run_on(self, clock: Clock) -> None:
        self.clock, self.time_s = clock, clock.now_s()

    @property
    def alarm(self) -> bool:
        return self._faults.holds("chamber_alarm")

    @property
    def sensor_broken(self) -> bool:
        return self._faults.holds("chamber_sensor")

    def advance(self) -> None:
        """To the clock's present."""
        now_s, stuck = self.clock.now_s(), self._faults.holds("chamber_stuck")
        controls = self.running and not self.alarm and not self.sensor_broken
        while self.time_s < now_s:
            self.step(min(_STEP_S, now_s - self.time_s), controls, stuck)
        if self._faults.strikes("chamber_door"):
            self.air_c += _DOOR_SHARE * (AMBIENT_C - self.air_c)

    def step(self, step_s: float, controls: bool, stuck: bool) -> None:
        wanted_c_s = (AMBIENT_C - self.air_c) / _LEAK_S
        if controls:
            wanted_c_s = (self.set_point_c - self.air_c) / _APPROACH_S
            wanted_c_s = min(max(wanted_c_s, -_COOLING_C_S), _HEATING_C_S)
        self._rate_c_s += (wanted_c_s - self._rate_c_s) * step_s / _PLANT_LAG_S
        self._rate_c_s *= not stuck
        self.air_c += self._rate_c_s * step_s
        self.device_c += (self.air_c - self.device_c) * step_s / _DEVICE_LAG_S
        self.time_s += step_s

    def set_by_hand(self, temperature_c: float) -> None:
        """The operator sets and starts it, and on an instant clock waits a while for it."""
        self.advance()
        self.set_point_c, self.running = temperature_c, True
        for _ in range(120):
            if abs(self.air_c - temperature_c) > 1.0 and self.clock.skip(60.0):
                self.advance()
