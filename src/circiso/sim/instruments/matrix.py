"""An HP 3499A switch unit, cabled as the bench file's routes say."""

import re

from circiso.sim.instrument import Instrument
from circiso.sim.scpi import ScpiError, ScpiInstrument
from circiso.sim.world import Wiring, World
from circiso.specs.sections.control import LoadKind
from circiso.specs.sections.equipment import Role


class SwitchUnit(ScpiInstrument):
    """Any set of closed channels that is not a route leaves the path open."""

    identity = "HEWLETT-PACKARD,3499A,SIMULATED,4.0 2.0"

    def __init__(self, world: World) -> None:
        super().__init__(world)
        spec = world.bench.matrix
        assert spec is not None
        only: LoadKind = "sliding" if world.bench.sliding_load else "fixed"
        self._wirings = {
            frozenset(route.close): Wiring("device", *route.pair, route.load or only)
            for route in spec.routes
        }
        if spec.through:
            self._wirings[frozenset(spec.through)] = Wiring("through")
        self._sockets = {frozenset(route.close): route.socket for route in spec.routes}
        for through in spec.throughs or ():
            self._wirings[frozenset(through.close)] = Wiring("through")
            self._sockets[frozenset(through.close)] = through.socket
        self._cabled = frozenset[int]().union(*self._wirings)
        self.closed: set[int] = set(self._cabled)  # as the last user left it
        self.on("[ROUTe:]CLOSe", lambda a: self._switch(self.closed | set(_channels(a))))
        self.on("[ROUTe:]OPEN", lambda a: self._switch(self.closed - set(_channels(a))))
        self.on("[ROUTe:]CLOSe?", self._states)

    def power_on(self) -> None:
        self.errors[:] = [(-113, "Undefined header")]
        self.closed = set()
        self.world.wiring = Wiring("open")

    def _switch(self, closed: set[int]) -> None:
        self.closed = closed
        wiring = self._wirings.get(route := self._cabled & closed, Wiring("open"))
        if (socket := self._sockets.get(route)) is None:
            self.world.rewire(wiring)
        else:
            self.world.select(socket, wiring)

    def _states(self, argument: str) -> str:
        return ",".join(self.show(channel in self.closed) for channel in _channels(argument))


def _channels(argument: str) -> list[int]:
    """A channel is its slot followed by two digits, or by three in larger units."""
    if not re.fullmatch(r"\(@\d{1,9}(,\d{1,9})*\)", argument.replace(" ", "")):
        raise ScpiError(-102, "Syntax error")
    channels = [int(digits) for digits in re.findall(r"\d+", argument)]
    if not all(100 <= channel <= 9999 for channel in channels):
        raise ScpiError(-222, "Data out of range")
    return channels


def build(world: World) -> dict[Role, Instrument]:
    return {"matrix": SwitchUnit(world)}
