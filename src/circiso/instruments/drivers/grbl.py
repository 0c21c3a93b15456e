"""The X axis of a GRBL 1.1 board. Positions are distances from home, away from its switch."""

import re

from circiso.core.findings import Finding, Severity
from circiso.core.text import msg
from circiso.errors import BenchError, LinkError
from circiso.instruments.driver import Context, Identity
from circiso.instruments.motion import (
    HOMING_TIMEOUT_S,
    limit_switch,
    motor_fault,
    move_timeout_s,
    never_ended,
    not_ready,
    refused,
    require_travel_within,
    sliding_load_spec,
)

_BOOT_S = 3.0
# A board that boots, homes or has hit a limit answers nothing; any other answers well within this.
_SILENCE_S = 0.3
_POLL_S = 0.02
# Reports take the time of its small processor, so they are asked for seldom until the move's end.
_REPORT_INTERVAL_S = 0.2
_STATUS_QUERY, _FEED_HOLD, _RESET = b"?", b"!", b"\x18"
_NUMBER = r"-?[0-9]+(?:\.[0-9]+)?"
_UNASKED = rb"ALARM:[0-9]+|Grbl\S* [0-9][^\n]*"
_STATUS = rb"<[^\n]*>"
_OUTCOME = rb"ok|error:[0-9]+"
_LIMIT_ALARMS = ("ALARM:1", "ALARM:2", "ALARM:8")
_REPORT = re.compile(rf"<([A-Za-z]+(?::[0-9])?)\|([MW])Pos:({_NUMBER})[,|>]")
_LIMIT_PIN = re.compile(r"\|Pn:[A-Z]*X")
# Settings, by number.
_INCHES, _HOMING, _HOMES_DOWNWARDS, _PULL_OFF, _MAX_RATE, _TRAVEL = 13, 22, 23, 27, 110, 130
# Any reset selects G54, so this coordinate system shows that the board is still as it was homed.
_HOMED = "G59"


def _line_of(*kinds: bytes) -> re.Pattern[bytes]:
    return re.compile(rb"(?m)^(?:%b)\r?\n" % b"|".join(kinds))


_ANY_STATUS = re.compile(_STATUS + rb"\r?\n")
_STATUS_LINE = _line_of(_STATUS, _UNASKED)
_OUTCOME_LINE = _line_of(_OUTCOME, _UNASKED)
_HOMING_LINE = _line_of(_OUTCOME, _STATUS, _UNASKED)


def _last_line(data: bytes) -> str:
    return data.decode("latin-1").strip().rpartition("\n")[2]


class Grbl:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._spec = sliding_load_spec(context)
        self._link = context.link("sliding_load")
        self._speed_mm_s = self._spec.speed_mm_s
        # The machine coordinate of home, and the sign of the way out from it.
        self._home_mm, self._sense = 0.0, -1.0
        self._target_mm = 0.0
        self._on_switch = False

    def identify(self) -> list[Identity]:
        self.make_safe()  # it tells its version only at rest
        reply = f"Grbl {self._field('$I', r'VER:(.*?):?')}"
        self._context.require_identity("sliding_load", reply)
        if self._on_switch and self._context.checking:
            self._context.note(Finding.of("limit_switch.stands_on", Severity.WARNING))
        return [Identity("sliding_load", reply, reply)]

    def make_safe(self) -> None:
        """A hold brakes; only a reset then drops the rest of the move."""
        link = self._link
        link.unread()
        for _ in link.poll(max(_BOOT_S, link.timeout_s), _POLL_S):
            link.write_bytes(_STATUS_QUERY)
            heard = link.listen(_ANY_STATUS, min(_SILENCE_S, link.timeout_s))
            state = _last_line(heard).rpartition("<")[2].partition("|")[0]
            if state in ("Idle", "Alarm"):
                self._on_switch = bool(_LIMIT_PIN.search(_last_line(heard)))
                return
            if state in ("Run", "Jog"):
                link.write_bytes(_FEED_HOLD)
            elif state != "Hold:1":
                link.write_bytes(_RESET)
        raise LinkError.of("no_reply.grbl")

    def prepare(self) -> None:
        settings = self._settings()
        self._require_setting(settings, _HOMING, 1)
        self._require_setting(settings, _INCHES, 0)
        require_travel_within(self._spec, 0.0, settings[_TRAVEL] - settings[_PULL_OFF])
        self._sense = 1.0 if int(settings[_HOMES_DOWNWARDS]) & 1 else -1.0
        # It lowers a higher feed rate in silence.
        self._speed_mm_s = min(self._spec.speed_mm_s, max(settings[_MAX_RATE], 1.0) / 60.0)
        if _HOMED not in self._field("$G", "GC:(.*)").split() or self._status()[0] != "Idle":
            self._home()
        # Builds differ in the coordinate that they give to home, so it is marked and read back.
        offsets = self._command("$#")
        names = (_HOMED, "G92")
        self._home_mm = sum(float(self._find("$#", offsets, f"{n}:({_NUMBER}),.*")) for n in names)

    def start_move(self, position_mm: float) -> None:
        self._target_mm = position_mm
        machine_mm = self._home_mm + self._sense * position_mm
        self._command(f"G21 G90 G94 G53 G1 X{machine_mm:.4f} F{60.0 * self._speed_mm_s:.1f}")

    def wait(self) -> float:
        was_idle = False
        for _ in self._link.poll(move_timeout_s(self._spec, self._link, self._speed_mm_s)):
            state, position_mm = self._status()
            if state not in ("Idle", "Run"):
                raise not_ready(state)
            # It may still say Idle for a moment after it has taken a move.
            left_mm = abs(position_mm - self._target_mm)
            if state == "Idle" and (left_mm <= self._spec.tolerance_mm or was_idle):
                return position_mm
            was_idle = state == "Idle"
            self._link.sleep(min(left_mm / self._speed_mm_s, _REPORT_INTERVAL_S))
        raise never_ended()

    def _home(self) -> None:
        link = self._link
        if self._on_switch:
            raise BenchError.of("limit_switch.stands_on")
        link.write("$H")
        for _ in link.poll(HOMING_TIMEOUT_S, 0.0):
            line = _last_line(link.listen(_HOMING_LINE, _SILENCE_S))
            if line.startswith(("<Idle", "<Alarm")):
                raise link.garbled("$H", line)  # the command was lost
            if not line:
                link.write_bytes(_STATUS_QUERY)
            elif not line.startswith("<"):
                self._require_ok("$H", line)
                self._command(f"G21 {_HOMED} G92 X0")
                return
        raise motor_fault(msg("homing timed out"))

    def _status(self) -> tuple[str, float]:
        self._link.write_bytes(_STATUS_QUERY)
        line = _last_line(self._link.read_until(_STATUS_LINE))
        report = _REPORT.match(line)
        if report is None:
            raise self._fault("?", line)
        self._on_switch = bool(_LIMIT_PIN.search(line))
        # The work coordinate is zero at home.
        from_home_mm = float(report[3]) - (self._home_mm if report[2] == "M" else 0.0)
        return report[1], round(self._sense * from_home_mm, 4) + 0.0

    def _command(self, command: str) -> str:
        """Reading up to its `ok` also drops any status report that came late."""
        self._link.write(command)
        reply = self._link.read_until(_OUTCOME_LINE)
        self._require_ok(command, _last_line(reply))
        return reply.decode("latin-1").replace("\r", "")

    def _require_ok(self, command: str, line: str) -> None:
        if line != "ok":
            raise self._fault(command, line)

    def _fault(self, command: str, line: str) -> BenchError:
        if line in _LIMIT_ALARMS:
            return limit_switch()
        if line == "ALARM:9":
            return motor_fault(msg("homing did not reach the switch"))
        if line.startswith("ALARM"):
            return not_ready(line)
        if line.startswith("error"):
            return refused(command, line.partition(":")[2])
        if line.startswith("Grbl"):
            return LinkError.of("controller_restarted")
        return self._link.garbled(command, line)

    def _field(self, command: str, pattern: str) -> str:
        return self._find(command, self._command(command), pattern)

    def _find(self, command: str, reply: str, pattern: str) -> str:
        match = re.search(rf"(?m)^\[{pattern}\]$", reply)
        if match is None:
            raise self._link.garbled(command, reply)
        return match[1]

    def _settings(self) -> dict[int, float]:
        reply = self._command("$$")
        lines = re.findall(rf"(?m)^\$([0-9]+)=({_NUMBER})$", reply)
        settings = {int(key): float(value) for key, value in lines}
        if {_INCHES, _HOMING, _HOMES_DOWNWARDS, _PULL_OFF, _MAX_RATE, _TRAVEL} - settings.keys():
            raise self._link.garbled("$$", reply)
        return settings

    def _require_setting(self, settings: dict[int, float], key: int, wanted: int) -> None:
        if settings[key] != wanted:
            raise BenchError.of("setting_refused.grbl", setting=f"${key}={wanted}")


def build(context: Context) -> Grbl:
    return Grbl(context)
