"""The bench file's bias supply and switch matrix."""

from itertools import combinations
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from circiso.core.text import msg
from circiso.core.traces import Pair
from circiso.specs.base import Spec
from circiso.specs.product import Ports
from circiso.specs.sections.equipment import Remote
from circiso.specs.units import Amperes, Decibels, InvalidValueError, Volts, Vswr

LoadKind = Literal["fixed", "sliding"]
Channel = Annotated[int, Field(ge=0, le=99_999)]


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

    pair: Ports
    """As in `2-1`."""
    load: LoadKind | None = None
    """Which load it connects, if the bench has both. Without it the route serves both methods."""
    close: tuple[Channel, ...] = Field(min_length=1)
    """The channels. Those that only other routes name are opened, and the rest left alone."""


class Matrix(Remote):
    """A switch matrix: its routes, and what its paths reflect and lose."""

    routes: tuple[Route, ...] = Field(min_length=1)
    """One for each pair, or for each pair and load."""
    through: tuple[Channel, ...] = ()
    """The channels that join source and detector, for a scalar bench's calibration."""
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

    def channels(self, pair: Pair, load: LoadKind) -> tuple[int, ...] | None:
        ports = (pair.source, pair.target)
        matching = (r.close for r in self.routes if r.pair == ports and r.load in (None, load))
        return next(matching, None)

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        """A copied line would measure one pair twice, and pass another unseen."""
        for one, other in combinations(self.routes, 2):
            names = {"one": Pair(*one.pair).label, "other": Pair(*other.pair).label}
            if one.pair == other.pair and {one.load, other.load} != {"fixed", "sliding"}:
                text = msg("routes: pair {pair} has two routes", pair=names["one"])
                raise InvalidValueError(text)
            if set(one.close) == set(other.close):
                text = msg("routes: those for {one} and {other} close the same channels", **names)
                raise InvalidValueError(text)
        if any(set(route.close) == set(self.through) for route in self.routes):
            raise InvalidValueError(msg("through closes the same channels as a route"))
        return self
