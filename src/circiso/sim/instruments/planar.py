"""A Planar / Copper Mountain analyser on its socket, where only ASCII transfer works."""

import time

import numpy as np

from circiso.sim.instrument import Instrument
from circiso.sim.scpi import parse_number
from circiso.sim.vna_traces import NumberedVna
from circiso.sim.world import World
from circiso.specs.sections.equipment import Role


class Planar(NumberedVna):
    identity = "Planar, C4220, SIMULATED, 25.1.1/1"
    no_error = "0, No error"
    done = "1"
    processes_data = True

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.on("FORMat:DATA", lambda _: None)
        self.setting("SENSe#:SWEep:POINt:TIME", "point_delay_s", parse_number)
        self.setting("CALCulate#:CORRection:EDELay:DISTance:UNIT", "distance_unit", str)
        self.fixture("CALCulate#:FSIMulator:SENDed:DEEMbed:PORT#:STATe", "deembed")
        self.fixture("CALCulate#:FSIMulator:SENDed:PMCircuit:PORT#:STATe", "embed")
        self.fixture("CALCulate#:FSIMulator:SENDed:ZCONversion:STATe", "impedance")
        self.on("SERVice:PORT:COUNt?", lambda _: str(self.port_count))
        self.on("SERVice:SWEep:POINts?", lambda _: str(self.max_points))
        self.on("SERVice:SWEep:FREQuency:MINimum?", lambda _: self.show(self.range_hz[0]))
        self.on("SERVice:SWEep:FREQuency:MAXimum?", lambda _: self.show(self.range_hz[1]))

    def power_on(self) -> None:
        super().power_on()
        self.point_delay_s, self.distance_unit = 0.0, "MET"

    def leave_used(self, chance: np.random.Generator) -> None:
        super().leave_used(chance)
        self.point_delay_s = float(chance.choice([0.0, 0.3]))

    def complete(self) -> str:
        delay_s = self.point_delay_s * self.points * self.is_sweeping
        reply = super().complete()
        if delay_s:
            self.busy_until = max(self.busy_until, time.monotonic()) + delay_s
        return reply

    def word_error(self, code: int, text: str) -> str:
        return f"{abs(code)}, {text}"


def build(world: World) -> dict[Role, Instrument]:
    return {"analyser": Planar(world)}
