"""A Watlow F4T in data map 1, whose Ethernet link speaks °F and whose serial link °C."""

import struct

from circiso.sim.instrument import Instrument
from circiso.sim.modbus import ModbusUnit, float_words
from circiso.sim.world import World
from circiso.specs.sections.equipment import Role

_AUTO, _OFF, _ON, _NONE, _HIGH_ALARM = 10, 62, 63, 61, 7
_CELSIUS, _FAHRENHEIT = 15, 30
_ERROR, _FAIL, _SAFE = 28, 32, 1667
# The first key of the panel, which toggles the chamber, and the output that shows that it runs.
_KEY, _DOWN, _RUN_OUTPUT = 6850, 1457, 33718
_LOW_C, _HIGH_C = -75.0, 175.0


class WatlowF4t(ModbusUnit):
    """It has six alarms, and a limit module in slot 5."""

    profile_state, alarm_number, limit_tripped = _OFF, 1, False

    def power_on(self) -> None:
        self._settings = {2730: _OFF, 16594: _OFF}
        self._keyed_on = False
        self.world.chamber.running = False

    def registers(self) -> dict[int, int]:
        chamber = self.world.chamber
        held = dict(enumerate(b"F4T SIMULATED  ", start=16)) | self._settings
        held |= {0: 124, 1: 0, 90: 138, 1328: _CELSIUS, 6730: _FAHRENHEIT, 14080: _CELSIUS}
        held |= {16568: self.profile_state, _RUN_OUTPUT: _ON if self._keyed_on else _OFF}
        held |= dict.fromkeys(range(1356, 1956, 100), _NONE)
        if chamber.alarm:
            held[1256 + 100 * self.alarm_number] = _HIGH_ALARM
        state, status = (_ERROR, _FAIL) if self.limit_tripped else (_NONE, _SAFE)
        held |= {11490: state, 11504: status, 11528: _NONE}
        held[2814] = _OFF if chamber.sensor_broken else self._settings[2730]
        degrees_c = {2820: chamber.air_c, 2782: chamber.set_point_c, 2774: _LOW_C, 2776: _HIGH_C}
        for address, value_c in degrees_c.items():
            value = value_c if self.rtu else value_c * 1.8 + 32.0
            held[address + 1], held[address] = float_words(value)
        return held

    def store(self, address: int, words: tuple[int, ...]) -> None:
        chamber, spec = self.world.chamber, self.world.bench.chamber
        if address == 2782:
            (value,) = struct.unpack("<f", struct.pack("<2H", *words))
            value_c = value if self.rtu else (value - 32.0) / 1.8
            if not _LOW_C <= value_c <= _HIGH_C:
                raise ValueError(value)
            chamber.set_point_c = value_c
        elif address == _KEY:
            self._keyed_on ^= words == (_DOWN,)
        elif address in self._settings:
            (self._settings[address],) = words
        else:
            raise KeyError(address)
        switched_on = (
            not (spec and spec.run_switch) or self._settings[16594] == _ON or self._keyed_on
        )
        chamber.running = switched_on and self._settings[2730] == _AUTO


def build(world: World) -> dict[Role, Instrument]:
    return {"chamber": WatlowF4t(world)}
