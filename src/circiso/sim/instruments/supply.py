"""An Agilent E3633A in its 20 V range: one output, one polarity."""

from circiso.sim.instrument import Instrument
from circiso.sim.supply import Supply
from circiso.sim.world import World
from circiso.specs.sections.equipment import Role


class E3633a(Supply):
    identity = "Agilent Technologies,E3633A,SIMULATED,2.1-6.1-2.1"
    voltage_range_v = (0.0, 20.6)
    current_range_a = (0.0, 10.3)
    # On RS-232 it takes no command before it is put in remote mode.
    needs_remote = False

    def handle(self, message: bytes) -> bytes:
        if message.upper() in (b"SYST:REM", b"SYSTEM:REMOTE"):
            self.needs_remote = False
            return b""
        return b"" if self.needs_remote else super().handle(message)


def build(world: World) -> dict[Role, Instrument]:
    return {"bias": E3633a(world)}
