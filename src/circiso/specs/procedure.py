"""The procedure file: which method, and how to sweep."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from circiso.core.conditions import Connections, Search
from circiso.core.standard import Method
from circiso.core.text import msg
from circiso.specs.base import Label, Spec
from circiso.specs.units import Dbm, Frequency, InvalidValueError


def _method(value: Any) -> Any:
    return int(value) if value in ("1", "2") else value


class Procedure(Spec):
    """The method, the sweep and the positions of the short."""

    name: Label | None = None
    method: Annotated[Method, BeforeValidator(_method)]
    connections: Connections = "each"
    points: int = Field(default=201, ge=2, le=200_001)
    search: Search = "fit"
    positions: int | None = Field(default=None, ge=4, le=720)
    power_dbm: Dbm = Field(default=0.0, alias="power")
    if_bandwidth_hz: Frequency = Field(default=1000.0, alias="if_bandwidth")
    averages: int = Field(default=1, ge=1, le=999)
    # On a scalar or manual bench: read each pair with a short on its free port first.
    prove_joints: bool = False
    # Leave out the pairs after one that fails.
    stop_at_fail: bool = False
    # Where the operator of a manual analyser takes readings.
    frequencies_hz: tuple[Frequency, ...] = Field(default=(), alias="frequencies")

    @property
    def position_count(self) -> int:
        return self.positions or (8 if self.search == "fit" else 72)

    @model_validator(mode="after")
    def _positions_need_method2(self) -> Self:
        if self.method == 1 and self.positions is not None:
            raise InvalidValueError(msg("positions belongs to method 2"))
        return self
