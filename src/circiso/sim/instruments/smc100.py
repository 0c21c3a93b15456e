"""A Newport SMC100 at bus address 1."""

import math
import re

from circiso.sim.instrument import Instrument
from circiso.sim.world import World
from circiso.specs.sections.equipment import Role

NOT_REFERENCED, HOMING, MOVING, HOMED, MOVED, ENABLED, JAMMED = (
    0x0A, 0x1E, 0x28, 0x32, 0x33, 0x34, 0x3D,
)  # fmt: skip
_LIMITED = 0x0F  # not referenced, from moving
_REFUSALS = {NOT_REFERENCED: "H", _LIMITED: "H", JAMMED: "J", HOMING: "L", MOVING: "M"}
_READY = (HOMED, MOVED, ENABLED)


class Smc100(Instrument):
    top_speed_mm_s = math.inf

    def power_on(self) -> None:
        spec = self.world.bench.sliding_load
        low_mm, high_mm = spec.travel_mm if spec else (0.0, 50.0)
        self._limits_mm = min(low_mm, 0.0), high_mm
        self._state, self._error_bits, self._letter = NOT_REFERENCED, 0, "@"
        self.world.stage.stop()
        self.world.stage.speed_mm_s = min(self.world.stage.speed_mm_s, self.top_speed_mm_s)

    def handle(self, message: bytes) -> bytes:
        match = re.fullmatch(r"(\d*)([A-Z]{2})(.*)", message.decode("latin-1").strip().upper())
        if match is None:
            self._letter = "A"
            return b""
        address, command, argument = match.groups()
        if address.lstrip("0") != "1":
            return b""
        if command == "TS" or self.world.simulation.realtime:
            self._follow_stage()
        reply = self._query(command, argument)
        if reply is None:
            self._letter = self._set(command, argument) or self._letter
        return b"" if reply is None else f"1{command}{reply}\r\n".encode()

    def _follow_stage(self) -> None:
        stage = self.world.stage
        if self._state not in (HOMING, MOVING) or stage.is_moving():
            return
        if stage.mishap == "limit":
            self._state, self._error_bits = _LIMITED, 0x0002
        elif stage.mishap == "stalled":
            homing = self._state == HOMING
            self._state, self._error_bits = (NOT_REFERENCED, 0x0040) if homing else (JAMMED, 0x0020)
        else:
            self._state = HOMED if self._state == HOMING else MOVED

    def _query(self, command: str, argument: str) -> str | None:
        if command == "TS":
            bits, self._error_bits = self._error_bits, 0
            return f"{bits:04X}{self._state:02X}"
        if command == "TE":
            letter, self._letter = self._letter, "@"
            return letter
        return {
            "VE": " SMC_CC - Controller-driver SIMULATED",
            "TP": f"{round(self.world.stage.motor_mm(), 6):.9g}",
            "SL?": f"{self._limits_mm[0]:g}",
            "SR?": f"{self._limits_mm[1]:g}",
            "VA?": f"{self.world.stage.speed_mm_s:g}",
        }.get(command + argument)

    def _set(self, command: str, argument: str) -> str | None:
        """The error letter, if the command is refused."""
        stage, refusal = self.world.stage, _REFUSALS.get(self._state, "K")
        if command == "ST":
            stage.stop()
            self._state = {HOMING: NOT_REFERENCED, MOVING: MOVED}.get(self._state, self._state)
        elif command == "RS":
            self.power_on()
        elif command == "OR":
            if refusal != "H":
                return "E" if self._state == HOMING else refusal
            self._state = HOMING
            stage.move_to(0.0)
        elif command == "MM" and argument == "1":
            if self._state not in (JAMMED, *_READY):
                return refusal
            self._state = ENABLED
        elif command in ("PA", "VA"):
            return self._set_value(command, argument) if self._state in _READY else refusal
        else:
            return "A"
        return None

    def _set_value(self, command: str, argument: str) -> str | None:
        try:
            value = float(argument)
        except ValueError:
            return "C"
        if command == "VA":
            if not 0.0 < value <= self.top_speed_mm_s:
                return "C"
            self.world.stage.speed_mm_s = value
        elif self._limits_mm[0] <= value <= self._limits_mm[1]:
            self._state = MOVING
            self.world.stage.move_to(value)
        else:
            return "G"
        return None


def build(world: World) -> dict[Role, Instrument]:
    return {"sliding_load": Smc100(world)}
