"""A Watlow F4 that was left in °F. Its chamber runs on the bench file's `run_switch`, if any."""

from circiso.sim.instrument import Instrument
from circiso.sim.modbus import ModbusUnit, scaled, unscaled
from circiso.sim.world import World
from circiso.specs.sections.equipment import Role

_LOW_F, _HIGH_F = -103.0, 347.0


class WatlowF4(ModbusUnit):
    def power_on(self) -> None:
        spec = self.world.bench.chamber
        self._switch = spec.run_switch.number if spec and spec.run_switch else None
        self._events = dict.fromkeys(range(2000, 2080, 10), 0)
        # A set point below the lowest switches control off.
        self._set_point_f = _LOW_F - 1.0
        self.world.chamber.running = False

    def registers(self) -> dict[int, int]:
        chamber = self.world.chamber
        # The F4 has no register for the chamber's alarms; one just cuts the chamber's power.
        degrees = {100: chamber.air_c * 1.8 + 32.0, 300: self._set_point_f}
        degrees |= {602: _LOW_F, 603: _HIGH_F}
        states = {101: int(chamber.sensor_broken), 200: 0, 606: 1, 608: 0, 901: 0}
        return {key: scaled(value, 1) for key, value in degrees.items()} | states | self._events

    def store(self, address: int, words: tuple[int, ...]) -> None:
        (word,) = words
        if address == 300:
            if unscaled(word, 1) > _HIGH_F:
                raise ValueError(word)
            self._set_point_f = unscaled(word, 1)
        elif address in self._events:
            self._events[address] = word
        else:
            raise KeyError(address)
        chamber = self.world.chamber
        chamber.set_point_c = (self._set_point_f - 32.0) / 1.8
        switched_on = self._switch is None or self._events.get(self._switch) == 1
        chamber.running = switched_on and self._set_point_f >= _LOW_F


def build(world: World) -> dict[Role, Instrument]:
    return {"chamber": WatlowF4(world)}
