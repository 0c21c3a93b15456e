"""Espec's P300, SCP-220 and their relatives, in constant mode."""

import math

from circiso.errors import BenchError
from circiso.instruments.driver import Context, Identity
from circiso.instruments.drivers.settling import settling_s
from circiso.instruments.thermostat import ChamberReading, busy_with_program

_AFTER_QUERY_S, _AFTER_SETTING_S = 0.3, 0.5


class Espec:
    def __init__(self, context: Context) -> None:
        assert context.bench.chamber is not None
        self._context, self._link = context, context.link("chamber")
        unit = context.bench.chamber.unit
        self._prefix = "" if unit is None else f"{unit},"

    def identify(self) -> list[Identity]:
        kind = self._query("TYPE?")
        self._context.require_identity("chamber", kind)
        firmware = self._query("ROM?")
        if "RUN" in self._monitor()[0]:
            raise busy_with_program()
        return [Identity("chamber", f"{firmware} {kind}", f"Espec {firmware}")]

    def make_safe(self) -> None:
        """The role sets room temperature."""

    def limits_c(self) -> tuple[float, float]:
        _, _, high_c, low_c = self._temperatures_c()
        return low_c, high_c

    def set_temperature(self, temperature_c: float) -> float:
        self._set(f"TEMP, S{temperature_c:.1f}")
        return self._temperatures_c()[1]

    def start(self) -> None:
        if self._monitor()[0] != "CONSTANT":
            self._set("MODE,CONSTANT")

    def read(self) -> ChamberReading:
        measured_c, set_point_c, _, _ = self._temperatures_c()
        mode, alarms = self._monitor()
        alarm = (self._query("ALARM?").partition(",")[2].strip() or "?") if alarms else ""
        return ChamberReading(measured_c, set_point_c, mode == "CONSTANT", alarm)

    def _temperatures_c(self) -> list[float]:
        """Measured, set point, upper limit, lower limit."""
        reply = self._query("TEMP?")
        try:
            values_c = [float(field) for field in reply.split(",")]
        except ValueError:
            values_c = []
        if len(values_c) != 4 or not all(map(math.isfinite, values_c)):
            raise self._link.garbled("TEMP?", reply)
        return values_c

    def _monitor(self) -> tuple[str, int]:
        """The mode and the count of alarms. The humidity before them may be empty or absent."""
        reply = self._query("MON?")
        fields = [field.strip() for field in reply.split(",")]
        if len(fields) not in (3, 4) or not fields[-1].isdecimal() or not fields[-2][:1].isalpha():
            raise self._link.garbled("MON?", reply)
        return fields[-2].upper(), int(fields[-1])

    def _query(self, command: str) -> str:
        reply = self._send(command)
        # The old protocol with echo confirms a query before it answers.
        reply = self._link.read_line() if reply.startswith("OK:") else reply
        self._link.sleep(settling_s(self._context.bench, _AFTER_QUERY_S))
        return reply

    def _set(self, command: str) -> None:
        reply = self._send(command)
        if not reply.startswith("OK:"):
            raise self._link.garbled(command, reply)
        self._link.sleep(settling_s(self._context.bench, _AFTER_SETTING_S))

    def _send(self, command: str) -> str:
        reply = self._link.query(self._prefix + command)
        if reply.startswith("NA:"):
            self._link.sleep(settling_s(self._context.bench, _AFTER_SETTING_S))
            raise BenchError.of(
                "setting_refused.espec", command=command, reason=reply[3:80].strip()
            )
        return reply


def build(context: Context) -> Espec:
    return Espec(context)
