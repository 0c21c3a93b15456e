"""Newport SMC100CC/PP and CONEX motor controllers, at bus address 1."""

import re

from circiso.core.text import Text, joined, msg
from circiso.instruments.driver import Context, Identity
from circiso.instruments.motion import (
    motor_fault,
    move_timeout_s,
    never_ended,
    not_ready,
    refused,
    require_travel_within,
    sliding_load_spec,
)

_NOT_REFERENCED = range(0x0A, 0x12)
_IN_MOTION = (0x1E, 0x1F, 0x28, 0x46, 0x47)
_READY = range(0x32, 0x39)
_DISABLED = range(0x3C, 0x3F)
_END_OF_RUN = 0x0003
# A small actuator takes minutes, and the controller has a homing time-out of its own.
_HOMING_S = 900.0
_NUMBER = r"[+-]?[0-9]+\.?[0-9]*(?:[eE][+-]?[0-9]{1,2})?"


def _causes(error_bits: int) -> Text:
    names = {
        _END_OF_RUN: msg("limit switch"),
        0x001C: msg("too much current"),
        0x0020: msg("stalled (following error)"),
        0x0040: msg("homing timed out"),
    }
    known = [name for bits, name in names.items() if error_bits & bits]
    return joined([*known, msg("error bits {bits}", bits=f"{error_bits:04X}")], ", ")


class Smc100:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._spec = sliding_load_spec(context)
        self._link = context.link("sliding_load")
        self._speed_mm_s = self._spec.speed_mm_s

    def identify(self) -> list[Identity]:
        self._link.unread()  # a serial line keeps what a dead program left on it
        reply = self._ask("VE", ".*")
        self._context.require_identity("sliding_load", reply)
        return [Identity("sliding_load", reply, reply)]

    def make_safe(self) -> None:
        if self._status()[1] in _IN_MOTION:
            self._link.write("1ST")
            self._settle(self._link.timeout_s, stopping=True)

    def prepare(self) -> None:
        self._ask("TE", ".")  # both reads clear what an earlier program left
        state = self._status()[1]
        if state in _DISABLED:
            self._command("MM1")
        elif state in _NOT_REFERENCED:
            self._command("OR")
        self._require_ready(self._settle(_HOMING_S))
        low_mm, high_mm = (float(self._ask(f"{end}?", _NUMBER)) for end in ("SL", "SR"))
        require_travel_within(self._spec, low_mm, high_mm)
        self._set_speed()

    def start_move(self, position_mm: float) -> None:
        self._command(f"PA{position_mm:.4f}")

    def wait(self) -> float:
        timeout_s = move_timeout_s(self._spec, self._link, self._speed_mm_s)
        self._require_ready(self._settle(timeout_s))
        return float(self._ask("TP", _NUMBER))

    def _set_speed(self) -> None:
        """A speed over the stage's own is refused, and the stage then keeps the one it has."""
        command = f"VA{self._spec.speed_mm_s:g}"
        self._link.write(f"1{command}")
        letter = self._ask("TE", "[@A-Z]")
        if letter == "C":
            self._speed_mm_s = float(self._ask("VA?", _NUMBER))
        if letter != "@" and not 0.0 < self._speed_mm_s < self._spec.speed_mm_s:
            raise refused(command, letter)

    def _ask(self, command: str, pattern: str) -> str:
        """Replies echo their command, which tells a late one from the right one."""
        reply = self._link.query(f"1{command}")
        match = re.fullmatch(f"0?1{command[:2]} *({pattern})", reply)
        if match is None:
            raise self._link.garbled(f"1{command}", reply)
        return match[1]

    def _command(self, command: str) -> None:
        """A refused command shows nowhere but in TE."""
        self._link.write(f"1{command}")
        if (letter := self._ask("TE", "[@A-Z]")) != "@":
            raise refused(command, letter)

    def _status(self) -> tuple[int, int]:
        digits = self._ask("TS", "[0-9A-Fa-f]{6}")
        return int(digits[:4], 16), int(digits[4:], 16)

    def _settle(self, timeout_s: float, *, stopping: bool = False) -> int:
        for _ in self._link.poll(timeout_s):
            error_bits, state = self._status()
            if error_bits and not stopping:
                name = "limit_switch.hit" if error_bits & _END_OF_RUN else "motor_fault"
                raise motor_fault(_causes(error_bits), name)
            if state not in _IN_MOTION:
                return state
        raise never_ended()

    def _require_ready(self, state: int) -> None:
        if state not in _READY:
            raise not_ready(f"{state:02X}")


def build(context: Context) -> Smc100:
    return Smc100(context)
