"""An ОВЕН ТРМ210 with one decimal. It is written to with function 16 only."""

import struct

from circiso.sim.instrument import Instrument
from circiso.sim.modbus import ModbusUnit, float_words, scaled, unscaled
from circiso.sim.world import World
from circiso.specs.sections.equipment import Role

_LOW_C, _HIGH_C = -75.0, 175.0
_NAME = struct.unpack(">4H", "ТРМ210  ".encode("cp1251"))


class OwenTrm210(ModbusUnit):
    write_functions = (16,)

    def power_on(self) -> None:
        self.world.chamber.running = False

    def registers(self) -> dict[int, int]:
        chamber = self.world.chamber
        # Input error, other error and relay 1.
        status = chamber.sensor_broken | chamber.alarm << 3 | chamber.running << 4
        degrees_c = {0x0002: chamber.set_point_c, 0x0300: _LOW_C, 0x0301: _HIGH_C}
        held = {address: scaled(value_c, 1) for address, value_c in degrees_c.items()}
        held |= {0x0000: status, 0x0007: int(chamber.running), 0x0201: 0, 0x0202: 1}
        held[0x1009], held[0x100A] = float_words(chamber.air_c)
        return held | dict(enumerate(_NAME, start=0x1000))

    def store(self, address: int, words: tuple[int, ...]) -> None:
        (word,), chamber = words, self.world.chamber
        if address == 0x0007:
            chamber.running = word == 1
        elif address != 0x0002:
            raise KeyError(address)
        elif _LOW_C <= unscaled(word, 1) <= _HIGH_C:
            chamber.set_point_c = unscaled(word, 1)
        else:
            raise ValueError(word)


def build(world: World) -> dict[Role, Instrument]:
    return {"chamber": OwenTrm210(world)}
