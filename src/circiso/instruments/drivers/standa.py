"""A Standa 8SMC5 with a stepper motor. Speed and homing are those of its stage profile."""

import re
import struct
from dataclasses import dataclass
from typing import Any

from circiso.core.text import msg
from circiso.errors import BenchError, InputError
from circiso.instruments.driver import Context, Identity
from circiso.instruments.motion import (
    HOMING_TIMEOUT_S,
    limit_switch,
    motor_fault,
    move_timeout_s,
    never_ended,
    not_ready,
    refused,
    sliding_load_spec,
)

_SIMULATED_STEP_MM = 0.0025
# The layout of each reply's data.
_GETI = struct.Struct("<4s2s8sBBH12x")
_GSER = struct.Struct("<I")
_GNMF = struct.Struct("<16s8x")
_GENG = struct.Struct("<13xB14x")
_GENT = struct.Struct("<B7x")
_GFBS = struct.Struct("<2xB9x")
_GETS = struct.Struct("<xB3xih24xII5x")
_MOVE = struct.Struct("<ih6x")
_NOTHING = struct.Struct("")
_SERIAL_ECHO = re.compile(b"gser")
# Of the last motion command.
_COMMAND_NAME, _HOME, _FAILED, _RUNNING = 0x3F, 0x06, 0x40, 0x80
# Of the controller.
_HOMED, _ALARM, _STEPS_LOST = 0x20, 0x40, 0x80
_AT_A_LIMIT = 0x03
# The motor, and the kinds of feedback (EMF, none) with which positions are its steps.
_STEPPER, _IN_STEPS = 3, (4, 5)


def crc(data: bytes) -> bytes:
    """CRC-16/MODBUS, low byte first."""
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = (value >> 1) ^ (0xA001 if value & 1 else 0)
    return value.to_bytes(2, "little")


@dataclass(frozen=True)
class _Status:
    command: int
    steps: int
    microsteps: int
    flags: int
    switches: int


class Standa:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._spec = sliding_load_spec(context)
        self._link = context.link("sliding_load")
        if self._spec.step_mm is None and not context.bench.simulated:
            text = msg(
                "sliding_load.step is required: this controller counts in steps. Give the travel "
                "of one full step from the stage's data sheet, such as 2.5 um."
            )
            raise InputError(text)
        self._step_mm = self._spec.step_mm or _SIMULATED_STEP_MM
        self._microsteps_a_step = 1
        self._target_mm = 0.0
        # While the port was closed, another program may have moved the zero.
        self._zero_in_doubt = False

    def identify(self) -> list[Identity]:
        self._open()
        maker, _, product, *version = self._call(b"geti", _GETI)
        serial = str(self._call(b"gser", _GSER)[0] or "")
        model = f"{_text(maker)} {_text(product)} {'.'.join(map(str, version))}"
        reply = " ".join(filter(None, [model, serial, _text(self._call(b"gnmf", _GNMF)[0])]))
        self._context.require_identity("sliding_load", reply)
        return [Identity("sliding_load", reply, model, serial)]

    def make_safe(self) -> None:
        self._open()
        if self._status().command & _RUNNING:
            self._call(b"sstp")  # a hard stop would lose steps
            self._settle(self._link.timeout_s)

    def prepare(self) -> None:
        self._require_steps()
        (mode,) = self._call(b"geng", _GENG)
        if not 1 <= mode <= 9:
            raise self._link.garbled("geng", mode)
        self._microsteps_a_step = 2 ** (mode - 1)
        status = self._status()
        if status.flags & _ALARM:
            self._call(b"stop")  # the only way out of an alarm
        sound = status.flags & (_HOMED | _ALARM | _STEPS_LOST) == _HOMED
        # A homing that was the last command may not have been followed by its zeroing.
        settled = not status.command & _FAILED and status.command & _COMMAND_NAME != _HOME
        if self._zero_in_doubt or not sound or not settled:
            self._call(b"home")
            self._require_success(self._settle(HOMING_TIMEOUT_S), astray=False)
            self._call(b"zero")
            self._zero_in_doubt = False

    def start_move(self, position_mm: float) -> None:
        self._target_mm = position_mm
        count = round(abs(position_mm) / self._step_mm * self._microsteps_a_step)
        steps, microsteps = divmod(count, self._microsteps_a_step)
        sign = -1 if position_mm < 0.0 else 1
        if steps >= 2**31:
            raise InputError(msg("sliding_load.step is too small for this travel."))
        self._call(b"move", data=_MOVE.pack(sign * steps, sign * microsteps))

    def wait(self) -> float:
        # The stage's own speed may be far under the bench file's.
        timeout_s = move_timeout_s(self._spec, self._link, self._spec.speed_mm_s)
        status = self._settle(max(timeout_s, HOMING_TIMEOUT_S))
        position_mm = (status.steps + status.microsteps / self._microsteps_a_step) * self._step_mm
        astray = abs(position_mm - self._target_mm) > self._spec.tolerance_mm
        self._require_success(status, astray=astray)
        return position_mm

    def _require_steps(self) -> None:
        (engine,), (feedback,) = self._call(b"gent", _GENT), self._call(b"gfbs", _GFBS)
        if engine != _STEPPER or feedback not in _IN_STEPS:
            raise BenchError.of("setting_refused.encoder", engine=engine, feedback=feedback)

    def _open(self) -> None:
        if self._link.open():
            self._zero_in_doubt = True
            # Zeros end any half-sent frame. They come back after whatever was still on its way.
            self._link.write_bytes(bytes(64) + b"gser")
            self._link.read_until(_SERIAL_ECHO)
            self._read(b"gser", _GSER)

    def _status(self) -> _Status:
        return _Status(*self._call(b"gets", _GETS))

    def _settle(self, timeout_s: float) -> _Status:
        for _ in self._link.poll(timeout_s):
            status = self._status()
            if not status.command & _RUNNING or status.flags & _ALARM:
                return status
        raise never_ended()

    def _require_success(self, status: _Status, *, astray: bool) -> None:
        failed = status.command & _FAILED
        # Home may lie on a switch, so a closed one is no fault by itself.
        if status.switches & _AT_A_LIMIT and (failed or astray):
            raise limit_switch()
        if status.flags & _STEPS_LOST:
            raise motor_fault(msg("stalled (following error)"))
        if failed or status.flags & _ALARM or not status.flags & _HOMED:
            raise not_ready(f"{status.command:02X}/{status.flags:08X}")

    def _call(
        self, name: bytes, layout: struct.Struct = _NOTHING, data: bytes = b""
    ) -> tuple[Any, ...]:
        self._link.write_bytes(name + data + crc(data) if data else name)
        echo = self._link.read_bytes(4)
        if echo == b"errv":
            raise refused(name.decode(), "errv")
        if echo != name:  # errc and errd too: the frame was damaged on the way
            raise self._link.garbled(name.decode(), echo)
        return self._read(name, layout) if layout.size else ()

    def _read(self, name: bytes, layout: struct.Struct) -> tuple[Any, ...]:
        frame = self._link.read_bytes(layout.size + 2)
        if crc(frame[:-2]) != frame[-2:]:
            raise self._link.garbled(name.decode(), frame)
        return layout.unpack(frame[:-2])


def _text(field: bytes) -> str:
    words = field.partition(b"\0")[0].decode("latin-1")
    return "".join(filter(str.isprintable, words)).strip()


def build(context: Context) -> Standa:
    return Standa(context)
