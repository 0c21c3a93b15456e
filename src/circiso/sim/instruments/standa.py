"""A Standa 8SMC5 with a stepper motor, whose encoder notices lost steps."""

import struct

from circiso.sim.instrument import Instrument
from circiso.sim.world import World
from circiso.specs.sections.equipment import Role

MOVE, STOP, HOME, SOFT_STOP, FAILED, RUNNING = 0x01, 0x05, 0x06, 0x08, 0x40, 0x80
HOMED, ALARM, STEPS_LOST = 0x20, 0x40, 0x80
RIGHT_LIMIT, LEFT_LIMIT = 1, 2
_MOVE_BYTES = 18


def _crc_table() -> list[int]:
    table = list(range(256))
    for _ in range(8):
        table = [(entry >> 1) ^ 0xA001 * (entry % 2) for entry in table]
    return table


_CRC_TABLE = _crc_table()


def _sealed(data: bytes) -> bytes:
    crc = 0xFFFF
    for byte in data:
        crc = (crc >> 8) ^ _CRC_TABLE[(crc ^ byte) & 0xFF]
    return data + struct.pack("<H", crc)


def _frame(size: int, *fields: tuple[int, str, object]) -> bytes:
    """The data and CRC of a reply of `size` bytes. Offsets count its four letters too."""
    frame = bytearray(size - 2)
    for offset, layout, value in fields:
        struct.pack_into(f"<{layout}", frame, offset, value)
    return _sealed(bytes(frame[4:]))


class Standa(Instrument):
    """Homing does not zero its count, which starts wherever the stage stood."""

    microstep_mode = 9
    # A stepper motor, whose position is counted with no feedback.
    engine, feedback = 3, 5

    def power_on(self) -> None:
        stage, spec = self.world.stage, self.world.bench.sliding_load
        low_mm, high_mm = spec.travel_mm if spec else (0.0, 50.0)
        stage.stop()
        stage.limits_mm = min(low_mm, 0.0) - 1.0, max(high_mm, 0.0) + 1.0
        stage.speed_mm_s = spec.speed_mm_s if spec else 5.0
        self._step_mm = (spec and spec.step_mm) or 0.0025
        self.zero_mm = stage.motor_mm()
        self.command = self.flags = self._switches = 0

    def next_message(self, buffer: bytearray) -> bytes | None:
        size = len(buffer) - len(buffer.lstrip(b"\0"))
        size = size or (_MOVE_BYTES if buffer.startswith(b"move") else 4)
        if len(buffer) < size:
            return None
        message = bytes(buffer[:size])
        del buffer[:size]
        return message

    def handle(self, message: bytes) -> bytes:
        name, data = message[:4], message[4:]
        if not any(message):
            return message
        if data and _sealed(data[:-2]) != data:
            return b"errd"
        if name == b"gets" or self.world.simulation.realtime:
            self._follow_stage()
        if name.startswith(b"g"):
            reply = self._query(name)
            return b"errc" if reply is None else name + reply
        return self._act(name, data)

    @property
    def _division(self) -> int:
        return 1 << (self.microstep_mode - 1)

    def _follow_stage(self) -> None:
        stage = self.world.stage
        if not self.command & RUNNING or stage.is_moving():
            return
        self.command &= ~RUNNING
        if stage.mishap is not None:
            self.command |= FAILED
        elif self.command == HOME:
            self.flags |= HOMED
        if stage.mishap == "limit":
            self._switches = LEFT_LIMIT if stage.motor_mm() < 0.0 else RIGHT_LIMIT
        elif stage.mishap == "stalled":
            self.flags = ALARM | STEPS_LOST

    def _query(self, name: bytes) -> bytes | None:
        count = (self.world.stage.motor_mm() - self.zero_mm) / self._step_mm * self._division
        steps = int(round(count) / self._division)
        microsteps = round(count) - steps * self._division
        if name == b"gets":
            position = (9, "i", steps), (13, "h", microsteps)
            flags = (5, "B", self.command), (39, "I", self.flags), (43, "I", self._switches)
            return _frame(54, *position, *flags)
        return {
            b"gpos": _frame(26, (4, "i", steps), (8, "h", microsteps)),
            b"geng": _frame(34, (17, "B", self.microstep_mode), (18, "H", 200)),
            b"gent": _frame(14, (4, "B", self.engine)),
            b"gfbs": _frame(18, (6, "B", self.feedback)),
            b"geti": _frame(36, (4, "14s", b"XIMCSMXISM-USB"), (18, "B", 2), (19, "B", 3)),
            b"gser": _frame(10),
            b"gnmf": _frame(30, (4, "16s", b"SIMULATED")),
        }.get(name)

    def _act(self, name: bytes, data: bytes) -> bytes:
        stage = self.world.stage
        if name == b"move":
            steps, microsteps = struct.unpack_from("<ih", data)
            if abs(microsteps) >= self._division:
                return b"errv"
            self._start(MOVE, self.zero_mm + (steps + microsteps / self._division) * self._step_mm)
        elif name == b"home":
            self._start(HOME, 0.0)
        elif name == b"zero":
            self.zero_mm = stage.motor_mm()
        elif name in (b"stop", b"sstp"):
            stage.stop()
            self.command = STOP if name == b"stop" else SOFT_STOP
            if name == b"stop":
                self.flags &= HOMED
        else:
            return b"errc"
        return name

    def _start(self, command: int, target_mm: float) -> None:
        """In an alarm a command is acknowledged, and nothing moves."""
        if not self.flags & ALARM:
            self.command, self._switches = command | RUNNING, 0
            self.world.stage.move_to(target_mm)


def build(world: World) -> dict[Role, Instrument]:
    return {"sliding_load": Standa(world)}
