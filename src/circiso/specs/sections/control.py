"""The bench file's bias supply and switch matrix."""

from itertools import combinations
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from circiso.core.text import Text, msg, verbatim
from circiso.core.traces import Pair
from circiso.specs.base import Spec
from circiso.specs.product import Ports
from circiso.specs.sections.equipment import Remote
from circiso.specs.units import Amperes, Decibels, InvalidValueError, Volts, Vswr

LoadKind = Literal["fixed", "sliding"]
Channel = Annotated[int, Field(ge=0, le=99_999)]
Socket = Annotated[int, Field(ge=1, le=999)]


class Bias(Remote):
    """The supply of a controlled device, and the most that it may give."""

    channel: int = Field(default=1, ge=1, le=9)
    """The output of a supply that has several. On some, such as the E3631A, all outputs switch
    together."""
    max_voltage_v: Volts = Field(alias="max_voltage", gt=0.0)
    """The voltage limit in a current state, and the most that a state may ask for."""
    max_current_a: Amperes = Field(alias="max_current", gt=0.0)
    """The current limit in a voltage state, and the most that a state may ask for."""


class Route(Spec):
    """The channels that connect one pair. No two routes may close the same ones."""

    socket: Socket | None = None
    """The device's place in a tray, from 1. If one route names it, all must."""
    pair: Ports
    """As in `2-1`."""
    load: LoadKind | None = None
    """Which load it connects, if the bench has both. Without it the route serves both methods."""
    close: tuple[Channel, ...] = Field(min_length=1)
    """The channels. Those that only other routes name are opened, and the rest left alone."""

    @property
    def name(self) -> Text:
        return in_socket(Pair(*self.pair), self.socket)


def in_socket(pair: Pair, socket: int | None) -> Text:
    """A pair's name, with its socket if it has one."""
    if socket is None:
        return verbatim(pair.label)
    return msg("{pair} of socket {socket}", pair=pair.label, socket=socket)


class Through(Spec):
    """The channels that join the analyser to itself by way of one socket's own path."""

    socket: Socket
    """As in the routes."""
    close: tuple[Channel, ...] = Field(min_length=1)
    """The channels."""


class Matrix(Remote):
    """A switch matrix: its routes, and what its paths reflect and lose."""

    routes: tuple[Route, ...] = Field(min_length=1)
    """One for each pair, or for each pair and load; with sockets, that for each socket."""
    through: tuple[Channel, ...] = ()
    """The channels that join source and detector, for a scalar bench's calibration."""
    throughs: tuple[Through, ...] | None = None
    """In place of `through`, one for each socket."""
    vswr: Vswr
    """Of the worst path to the analyser. The paths are adapters, so at most 1.3 (4.2.8)."""
    loss_db: Decibels = Field(default=0.0, alias="loss")
    """Of both paths together, as far as it is outside the calibration; on a scalar bench, the
    excess over `through`. Formula (1) subtracts it."""
    loss_error_db: Decibels | None = Field(default=None, alias="loss_error")
    """Required with `loss`, and at most 0.05·`loss` + 0.5 dB (4.3.4). It must cover the differences
    between routes."""
    load_path_vswr: Vswr
    """Of the path from the free port to the load."""
    load_path_loss_db: Decibels = Field(default=0.0, alias="load_path_loss")
    """Of that path, one way."""

    @property
    def sockets(self) -> tuple[int, ...]:
        """Rising; none where the bench has one fixture."""
        return tuple(sorted({route.socket for route in self.routes if route.socket}))

    @property
    def known_channels(self) -> list[int]:
        closing: list[Route | Through] = [*self.routes, *(self.throughs or ())]
        return sorted({*self.through, *(channel for each in closing for channel in each.close)})

    def channels(
        self, pair: Pair, load: LoadKind, socket: int | None = None
    ) -> tuple[int, ...] | None:
        """Without a `socket`, those of the first."""
        wanted = (pair.source, pair.target), socket or min(self.sockets, default=None)
        own = (r for r in self.routes if (r.pair, r.socket) == wanted and r.load in (None, load))
        return next((route.close for route in own), None)

    def through_of(self, socket: int | None) -> tuple[int, ...]:
        """Empty where a hand must make the through."""
        socket = socket or min(self.sockets, default=None)
        return next((t.close for t in self.throughs or () if t.socket == socket), self.through)

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        """A copied line would measure one pair twice, and pass another unseen."""
        if self.sockets and not all(route.socket for route in self.routes):
            raise InvalidValueError(msg("routes: if one names its socket, all must"))
        for one, other in combinations(self.routes, 2):
            same = (one.pair, one.socket) == (other.pair, other.socket)
            if same and {one.load, other.load} != {"fixed", "sliding"}:
                raise InvalidValueError(msg("routes: pair {pair} has two routes", pair=one.name))
            if set(one.close) == set(other.close):
                text = msg(
                    "routes: those for {one} and {other} close the same channels",
                    one=one.name,
                    other=other.name,
                )
                raise InvalidValueError(text)
        throughs = [set(self.through), *(set(each.close) for each in self.throughs or ())]
        if any(set(route.close) in throughs for route in self.routes):
            raise InvalidValueError(msg("through closes the same channels as a route"))
        if self.throughs is not None and (
            self.through
            or tuple(sorted(each.socket for each in self.throughs)) != self.sockets
            or any(one == other for one, other in combinations(throughs, 2))
        ):
            text = msg("throughs: give each socket one, with channels of its own, and no through")
            raise InvalidValueError(text)
        return self
