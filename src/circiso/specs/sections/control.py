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
    # The supply's limit on the quantity that the state does not set.
    max_voltage_v: Volts = Field(alias="max_voltage", gt=0.0)
    max_current_a: Amperes = Field(alias="max_current", gt=0.0)


class Route(Spec):
    """The channels that connect one pair. Without `load` it serves both methods."""

    pair: Ports
    load: LoadKind | None = None
    close: tuple[Channel, ...] = Field(min_length=1)


class Matrix(Remote):
    """A switch matrix: its routes, and what its paths reflect and lose."""

    routes: tuple[Route, ...] = Field(min_length=1)
    # The channels that join the analyser to itself, for a scalar bench's calibration.
    through: tuple[Channel, ...] = ()
    # The paths are adapters (4.2.8, 4.3.4).
    vswr: Vswr
    loss_db: Decibels = Field(default=0.0, alias="loss")
    loss_error_db: Decibels | None = Field(default=None, alias="loss_error")
    # The path from the free port to the load, one way.
    load_path_vswr: Vswr
    load_path_loss_db: Decibels = Field(default=0.0, alias="load_path_loss")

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
