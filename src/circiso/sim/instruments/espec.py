"""An Espec chamber with a P300 controller and no humidity."""

import re

from circiso.sim.instrument import Instrument
from circiso.sim.world import World
from circiso.specs.sections.equipment import Role


class Espec(Instrument):
    def power_on(self) -> None:
        self.world.chamber.running = False
        self.high_c, self.low_c = 160.0, -75.0
        self.protected = self.in_program = False

    def handle(self, message: bytes) -> bytes:
        typed, spec = message.decode("latin-1").strip(), self.world.bench.chamber
        prefix = "" if spec is None or spec.unit is None else f"{spec.unit},"
        command = typed.removeprefix(prefix)
        if not typed.startswith(prefix):
            return b""
        self.world.chamber.advance()
        bare = command.replace(" ", "").upper()
        reply = self._query(bare) if "?" in bare else self._set(bare) or f"OK:{command}"
        return f"{reply}\r\n".encode("latin-1")

    def _query(self, command: str) -> str:
        chamber = self.world.chamber
        alarms = [7] * chamber.alarm + [1] * chamber.sensor_broken
        mode = "RUN" if self.in_program else "CONSTANT" if chamber.running else "STANDBY"
        air = f"{chamber.air_c:.1f}"
        return {
            "ROM?": "P3ARCCN 30.00 SIMULATED",
            "TYPE?": "T,P-310,160.0",
            "TEMP?": f"{air},{chamber.set_point_c:.1f},{self.high_c:.1f},{self.low_c:.1f}",
            "MON?": f"{air},,{mode},{len(alarms)}",
            "MODE?": mode,
            "ALARM?": ",".join(map(str, [len(alarms), *alarms])),
        }.get(command, "NA:CMD ERR")

    def _set(self, command: str) -> str | None:
        """The refusal, if there is one."""
        chamber = self.world.chamber
        if self.protected:
            return "NA:PROTECT ON"
        if match := re.fullmatch(r"TEMP,S(-?\d+(?:\.\d)?)", command):
            if not self.low_c <= float(match[1]) <= self.high_c:
                return "NA:DATA OUT OF RANGE"
            chamber.set_point_c = float(match[1])
        elif command in ("MODE,CONSTANT", "POWER,ON"):
            if chamber.alarm or chamber.sensor_broken:
                return "NA:CHB NOT READY"
            chamber.running, self.in_program = True, False
        elif command in ("MODE,STANDBY", "MODE,OFF"):
            chamber.running = self.in_program = False
        else:
            return "NA:PARA ERR" if command.startswith(("TEMP,", "MODE,")) else "NA:CMD ERR"
        return None


def build(world: World) -> dict[Role, Instrument]:
    return {"chamber": Espec(world)}
