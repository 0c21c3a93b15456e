"""A whole simulated bench: the world, and a server for each instrument."""

import importlib
from collections.abc import Callable, Collection, Mapping
from contextlib import ExitStack
from typing import Self

import numpy as np

from circiso.core.text import msg
from circiso.errors import InputError
from circiso.sim.instrument import Instrument
from circiso.sim.lockstep import LockstepServer
from circiso.sim.server import SocketServer, TerminalServer
from circiso.sim.world import World
from circiso.specs.sections.equipment import Role


class SimulatedBench:
    """`families` names each role's module in `sim.instruments`; one may serve a companion too.

    `ports` fixes TCP ports, and the roles in `terminals` get a serial port instead. With
    `lockstep`, a client in this process should call the role's `serve` after each write.
    """

    def __init__(
        self,
        world: World,
        families: Mapping[Role, str],
        ports: Mapping[Role, int] | None = None,
        terminals: Collection[Role] = (),
        lockstep: bool = False,
    ) -> None:
        self.world = world
        self.instruments: dict[Role, Instrument] = {}
        self.addresses: dict[Role, str] = {}
        self.serve: dict[Role, Callable[[], None]] = {}
        on_socket = LockstepServer if lockstep else SocketServer
        for role, family in families.items():
            if role not in self.instruments:
                self.instruments |= _build(family, world)
        if world.simulation.as_found:
            chance = np.random.default_rng([world.simulation.seed, 12])
            for instrument in self.instruments.values():
                instrument.leave_used(chance)
        with ExitStack() as servers:
            for role, instrument in self.instruments.items():
                port = (ports or {}).get(role, 0)
                try:
                    server: SocketServer | LockstepServer | TerminalServer = (
                        TerminalServer(instrument)
                        if role in terminals
                        else on_socket(instrument, port)
                    )
                except (OSError, OverflowError) as error:
                    text = msg("Cannot listen on port {port}: {cause}.", port=port, cause=error)
                    raise InputError(text) from None
                servers.callback(server.close)
                self.addresses[role] = server.address
                if isinstance(server, LockstepServer):
                    self.serve[role] = server.serve
            self._servers = servers.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._servers.close()


def _build(family: str, world: World) -> dict[Role, Instrument]:
    name = f"circiso.sim.instruments.{family}"
    try:
        return dict(importlib.import_module(name).build(world))
    except ModuleNotFoundError as error:
        if error.name != name:
            raise
        raise InputError(msg("There is no simulator named {name}.", name=family)) from None
