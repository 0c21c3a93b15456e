"""A GRBL 1.1 board with one axis. It counts steps, so it does not notice a stall."""

import re

from circiso.sim.instrument import Instrument
from circiso.sim.world import World
from circiso.specs.sections.equipment import Role

_REAL_TIME = re.compile(rb"[?!\x18]")
_BANNER = "\r\nGrbl 1.1h ['$' for help]\r\n"
_LOCKED = "[MSG:'$H'|'$X' to unlock]\r\n"
_KNOWN_CODES = {0, 1, 4, 20, 21, 53, 54, 59, 90, 91, 92, 94}


class _RefusedError(Exception):
    """Holds the number of GRBL's error."""


class Grbl(Instrument):
    """`settings` are those of `$$`. The stage counts from home, away from the switch."""

    state: str
    _unasked: str

    def __init__(self, world: World) -> None:
        spec = world.bench.sliding_load
        high_mm = max(spec.travel_mm[1] if spec else 50.0, 0.0)
        self.settings: dict[int, float] = {
            0: 10, 1: 255, 2: 0, 3: 0, 4: 0, 5: 0, 6: 0, 10: 1, 11: 0.01, 12: 0.002, 13: 0,
            20: 1, 21: 1, 22: 1, 23: 0, 24: 25.0, 25: 500.0, 26: 250, 27: 1.0,
            100: 800.0, 110: 60_000.0, 120: 100.0, 130: high_mm + 2.0,
        }  # fmt: skip
        # Another job left these in the EEPROM.
        self.work_offsets_mm = {54: -7.0, 59: -3.0}
        world.stage.limits_mm = -1.0, high_mm + 2.0
        super().__init__(world)

    def power_on(self) -> None:
        self.world.stage.stop()
        self._machine_mm = self._target_mm = self._stage_from_mm = 0.0
        self._restart("Alarm")

    def greet(self) -> bytes:
        """Opening the port resets the board."""
        self.power_on()
        return self._said("")

    def next_message(self, buffer: bytearray) -> bytes | None:
        """Real-time characters act at once, and CR ends a line just as LF does."""
        found = re.search(rb"[?!\x18\r\n]", bytes(buffer))
        if found is None:
            return None
        start = found.start() if _REAL_TIME.match(found[0]) else 0
        message = bytes(buffer[start : found.end()])
        del buffer[start : found.end()]
        return message

    def handle(self, message: bytes) -> bytes:
        if message == b"?" or self.world.simulation.realtime:
            self._follow_stage()
        if message == b"\x18":
            self._reset()
        elif self.state == "Critical":
            pass
        elif message == b"?":
            return self._said(self._report())
        elif message == b"!":
            if self.state in ("Run", "Idle"):
                self._halt()
                self.state = "Hold:0"
        elif self.state != "Hold:0":
            try:
                return self._said(self._execute(re.sub(r"\s", "", message.decode("latin-1"))))
            except _RefusedError as error:
                return self._said(f"error:{error}\r\n")
        return self._said("")

    @property
    def _sense(self) -> float:
        return 1.0 if int(self.settings[23]) & 1 else -1.0

    def _said(self, reply: str) -> bytes:
        unasked, self._unasked = self._unasked, ""
        return (unasked + reply).encode()

    def _restart(self, state: str, alarm: str = "") -> None:
        self.state = "Idle" if state == "Alarm" and not self.settings[22] else state
        self._system, self._shift_mm, self._feed = 54, 0.0, 0.0
        self._inches = self._relative = False
        self._unasked = alarm + _BANNER + (_LOCKED if self.state == "Alarm" else "")

    def _reset(self) -> None:
        alarm = {"Run": "ALARM:3\r\n", "Home": "ALARM:6\r\n"}.get(self.state, "")
        self._halt()
        self._restart("Idle" if self.state in ("Idle", "Hold:0") else "Alarm", alarm)

    def _halt(self) -> None:
        self.world.stage.stop()
        self._machine_mm = self._position_mm()

    def _position_mm(self) -> float:
        if self.state != "Run":
            return self._machine_mm
        return self._machine_mm + self._sense * (self.world.stage.motor_mm() - self._stage_from_mm)

    def _follow_stage(self) -> None:
        stage = self.world.stage
        if self.state not in ("Run", "Home") or stage.is_moving():
            return
        self._machine_mm, self.state = self._target_mm, "Idle"
        if stage.mishap == "limit" and self.settings[21]:
            self._lock_up(1)

    def _lock_up(self, alarm: int) -> None:
        self.state = "Critical"
        self._unasked += f"ALARM:{alarm}\r\n[MSG:Reset to continue]\r\n"

    def _offset_mm(self) -> float:
        return self.work_offsets_mm[self._system] + self._shift_mm

    def _report(self) -> str:
        kind, position_mm = "MPos", self._position_mm()
        if not int(self.settings[10]) & 1:
            kind, position_mm = "WPos", position_mm - self._offset_mm()
        shown = position_mm / 25.4 if self.settings[13] else position_mm
        pins = "|Pn:X" if self._on_far_switch() else ""
        return f"<{self.state}|{kind}:{shown:.3f},0.000,0.000|FS:0,0{pins}>\r\n"

    def _on_far_switch(self) -> bool:
        return self.world.stage.motor_mm() >= self.world.stage.limits_mm[1]

    def _execute(self, line: str) -> str:
        line = line.upper()
        if line.startswith("$"):
            return self._system_command(line)
        if line and self.state == "Alarm":
            raise _RefusedError(9)
        if not re.fullmatch(r"(?:[GXFP][-+]?(?:\d+\.?\d*|\.\d+))*", line):
            raise _RefusedError(20)
        words = [(word[0], float(word[1:])) for word in re.findall(r"[A-Z][^A-Z]+", line)]
        self._block({value for letter, value in words if letter == "G"}, dict(words))
        return "" if self.state == "Critical" else "ok\r\n"

    def _system_command(self, line: str) -> str:
        lines = []
        if line == "$G":
            modes = f"G{self._system} G17 G{21 - self._inches} G{90 + self._relative} G94"
            lines = [f"[GC:G0 {modes} M5 M9 T0 F{self._feed:.0f} S0]"]
        elif self.state not in ("Idle", "Alarm"):
            raise _RefusedError(8)
        elif line == "$$":
            shown = {k: f"{v:.3f}" if isinstance(v, float) else v for k, v in self.settings.items()}
            lines = [f"${key}={value}" for key, value in shown.items()]
        elif line == "$I":
            lines = ["[VER:1.1h.20190825:SIMULATED]", "[OPT:V,15,128]"]
        elif line == "$#":
            offsets_mm = {**self.work_offsets_mm, 92: self._shift_mm}
            lines = [f"[G{code}:{x:.3f},0.000,0.000]" for code, x in offsets_mm.items()]
        elif line == "$X":
            self.state, lines = "Idle", ["[MSG:Caution: Unlocked]"]
        elif line == "$H":
            return self._home()
        else:
            raise _RefusedError(3)
        return "\r\n".join([*lines, "ok", ""])

    def _home(self) -> str:
        """Its `ok` comes when homing is over."""
        if not self.settings[22]:
            raise _RefusedError(5)
        stage, pull_off_mm = self.world.stage, self.settings[27]
        stage.speed_mm_s = self.settings[25] / 60.0
        if self._on_far_switch():
            # Both ends share a pin: it takes this switch for home, and backs off into the end.
            stage.place(stage.motor_mm() + pull_off_mm)
            self._restart("Alarm", "ALARM:8\r\nok\r\n")
            return ""
        stage.move_to(0.0)
        if stage.ends_in is not None:
            alarm = f"ALARM:{8 if stage.ends_in == 'limit' else 9}\r\nok\r\n"
            stage.stop()
            self._restart("Alarm", alarm)
            return ""
        self._target_mm = pull_off_mm - self.settings[130] if self._sense > 0 else -pull_off_mm
        self.state = "Home"
        self._wait_for_stage()
        return "ok\r\n"

    def _wait_for_stage(self) -> None:
        self.busy_until = self.world.stage.ends_at()
        self._follow_stage()

    def _block(self, codes: set[float], values: dict[str, float]) -> None:
        if not codes <= _KNOWN_CODES:
            raise _RefusedError(20)
        self._inches = 20 in codes or (self._inches and 21 not in codes)
        self._relative = 91 in codes or (self._relative and 90 not in codes)
        self._system = next((code for code in self.work_offsets_mm if code in codes), self._system)
        scale = 25.4 if self._inches else 1.0
        self._feed = values["F"] * scale if "F" in values else self._feed
        if 4 in codes:
            self._wait_for_stage()
        elif "X" in values and 92 in codes:
            self._shift_mm += self._position_mm() - self._offset_mm() - values["X"] * scale
        elif "X" in values:
            if 1 in codes and not self._feed:
                raise _RefusedError(22)
            base_mm = self._target_mm if self._relative else self._offset_mm()
            rate = min(self._feed, self.settings[110]) if 1 in codes else self.settings[110]
            self._move(values["X"] * scale + (0.0 if 53 in codes else base_mm), rate)

    def _move(self, machine_mm: float, rate_mm_min: float) -> None:
        stage = self.world.stage
        self._halt()
        if self.settings[20] and not -self.settings[130] <= machine_mm <= 0.0:
            self._lock_up(2)
            return
        self._target_mm = round(machine_mm * self.settings[100]) / self.settings[100]
        self._stage_from_mm, self.state = stage.motor_mm(), "Run"
        stage.speed_mm_s = rate_mm_min / 60.0
        stage.move_to(self._stage_from_mm + self._sense * (self._target_mm - self._machine_mm))


def build(world: World) -> dict[Role, Instrument]:
    return {"sliding_load": Grbl(world)}
