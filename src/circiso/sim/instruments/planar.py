"""A Planar / Copper Mountain analyser on its socket, where only ASCII transfer works."""

from circiso.sim.instrument import Instrument
from circiso.sim.vna_traces import NumberedVna
from circiso.sim.world import World
from circiso.specs.equipment import Role


class Planar(NumberedVna):
    identity = "Planar, C4220, SIMULATED, 25.1.1/1"
    no_error = "0, No error"
    done = "1"

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.on("FORMat:DATA", lambda _: None)
        self.on("SERVice:PORT:COUNt?", lambda _: str(self.port_count))
        self.on("SERVice:SWEep:POINts?", lambda _: str(self.max_points))
        self.on("SERVice:SWEep:FREQuency:MINimum?", lambda _: self.show(self.range_hz[0]))
        self.on("SERVice:SWEep:FREQuency:MAXimum?", lambda _: self.show(self.range_hz[1]))

    def word_error(self, code: int, text: str) -> str:
        return f"{abs(code)}, {text}"


def build(world: World) -> dict[Role, Instrument]:
    return {"analyser": Planar(world)}
