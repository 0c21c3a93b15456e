"""A Kepco BOP 36-12: the mode's own setting gives the sign, and the other is a limit."""

from circiso.sim.instrument import Instrument
from circiso.sim.scpi import parse_choice, parse_switch
from circiso.sim.supply import Supply
from circiso.sim.world import World
from circiso.specs.sections.equipment import Role


class Bop(Supply):
    identity = "KEPCO,BOP 36-12,SIMULATED,1.0"
    voltage_range_v = (-36.0, 36.0)
    current_range_a = (-12.0, 12.0)

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.setting("FUNCtion:MODE", "mode", lambda a: parse_choice(a, ("VOLTage", "CURRent")))
        self.on("FUNCtion:MODE?", lambda _: self.show(self.mode == "CURR"))
        self.setting("SYSTem:REMote", "remote", parse_switch)

    def power_on(self) -> None:
        self.mode, self.remote = "VOLT", False
        super().power_on()

    def handle(self, message: bytes) -> bytes:
        """Over Telnet it only answers queries until it is put in remote mode."""
        heeded = self.remote or b"?" in message or message.upper().startswith(b"SYST")
        return super().handle(message) if heeded else b""

    def sign(self) -> float:
        return self.current_a if self.mode == "CURR" else self.voltage_v


def build(world: World) -> dict[Role, Instrument]:
    return {"bias": Bop(world)}
