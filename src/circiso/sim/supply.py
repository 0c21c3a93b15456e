"""What the simulated bias supplies share: two settings, an output switch and a coil."""

import math

from circiso.sim.scpi import ScpiError, ScpiInstrument, parse_number, parse_switch
from circiso.sim.world import World

_COIL_OHM = 20.0


class Supply(ScpiInstrument):
    """Starts as the last user left it: switched on."""

    voltage_range_v: tuple[float, float]
    current_range_a: tuple[float, float]
    # What a failed output stage drives while the output is on, whatever is set.
    runaway_a = 0.0

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.voltage_v, self.current_a, self.output = 5.0, 0.1, True
        self._drive()
        self.setting("[SOURce:]VOLTage", "voltage_v", lambda a: self._level(a, "voltage_v"))
        self.setting("[SOURce:]CURRent", "current_a", lambda a: self._level(a, "current_a"))
        self.setting("OUTPut[:STATe]", "output", parse_switch)
        self.on("MEASure:VOLTage[:DC]?", lambda _: self._measured(world.bias_v, 1e-3))
        self.on("MEASure:CURRent[:DC]?", lambda _: self._measured(world.bias_a, 5e-5))

    def power_on(self) -> None:
        self.errors[:] = [(-113, "Undefined header")]
        self.voltage_v, self.current_a, self.output = 0.0, 0.0, False
        self._drive()

    def handle(self, message: bytes) -> bytes:
        self._drive()  # a fault may have begun
        return super().handle(message)

    def changed(self, name: str) -> None:
        self._drive()

    def sign(self) -> float:
        """Any number with the sign of the output."""
        return 1.0

    def _drive(self) -> None:
        """Whichever setting is reached first rules."""
        size_a = min(abs(self.current_a), abs(self.voltage_v) / _COIL_OHM) if self.output else 0.0
        if self.world.faults.holds("bias_unregulated"):
            size_a *= 0.6
        if self.output and self.runaway_a:
            size_a = self.runaway_a
        self.world.bias_a = math.copysign(size_a, self.sign()) if size_a else 0.0
        self.world.bias_v = self.world.bias_a * _COIL_OHM

    def _level(self, argument: str, name: str) -> float:
        value = parse_number(argument)
        low, high = self.voltage_range_v if name == "voltage_v" else self.current_range_a
        if not low <= value <= high:
            raise ScpiError(-222, "Data out of range")
        return value / 2.0 if self.world.faults.holds("clamped_setting") else value

    def _measured(self, value: float, noise: float) -> str:
        if self.world.faults.strikes("invalid_data"):
            return self.show(9.91e37)
        return self.show(round(value + self.world.chance.normal(0.0, noise), 5))
