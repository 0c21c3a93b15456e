"""A Keysight E5071C, left by another program with 32-bit, big-endian transfer."""

import numpy as np

from circiso.sim.instrument import Instrument
from circiso.sim.scpi import parse_choice
from circiso.sim.vna_traces import NumberedVna
from circiso.sim.world import World
from circiso.specs.sections.equipment import Role

_BITS = {"ASC": 0, "REAL": 64, "REAL32": 32}


class Ena(NumberedVna):
    identity = "Agilent Technologies,E5071C,SIMULATED,B.13.30"
    max_points = 20_001
    block_digits = 6

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.bits = 32
        self.on("FORMat:DATA", self._format)
        self.on("SENSe#:SWEep:TIME?", self.sweep_time)
        self.on("FORMat:DATA?", lambda _: next(k for k, n in _BITS.items() if n == self.bits))
        self.on("SOURce#:POWer:ATTenuation?", lambda *_: "+0")
        self.fixture("CALCulate#:FSIMulator:STATe", "deembed")

    def leave_used(self, chance: np.random.Generator) -> None:
        super().leave_used(chance)
        self.bits = int(chance.choice(list(_BITS.values())))

    def show(self, value: object) -> str:
        return f"{value:+d}" if type(value) is int else super().show(value)

    def _format(self, argument: str) -> None:
        self.bits = _BITS[parse_choice(argument, ("ASCii", "REAL", "REAL32"))]


def build(world: World) -> dict[Role, Instrument]:
    return {"analyser": Ena(world)}
