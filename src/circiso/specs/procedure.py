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
    """Shown in the page's list of procedures."""
    method: Annotated[Method, BeforeValidator(_method)]
    """1 ends the free port in a matched load, and 2 in a sliding one."""
    connections: Connections = "each"
    """`each` connects every pair in turn. `one` takes all pairs without moving the device."""
    points: int = Field(default=201, ge=2, le=200_001)
    """Over the product's band. An analyser that offers only some counts takes the next."""
    search: Search = "fit"
    """How method 2 finds α_min and α_max: by a fit to a few positions, or by steps."""
    positions: int | None = Field(default=None, ge=4, le=720)
    """Of the short in method 2: 8 for `fit` and 72 for `step`, unless given."""
    power_dbm: Dbm = Field(default=0.0, alias="power")
    """Of the source. A value that the analyser does not take as it is stops the run."""
    if_bandwidth_hz: Frequency = Field(default=1000.0, alias="if_bandwidth")
    """Of a vector analyser, which must take it as it is. A scalar bench does not use it."""
    averages: int = Field(default=1, ge=1, le=999)
    """The sweeps that make one trace."""
    prove_joints: bool = False
    """On a scalar or manual bench, or a one-path analyser: read each pair with a short on its free
    port first. Not through a switch matrix, or over temperature."""
    stop_at_fail: bool = False
    """Leave out the pairs after one that fails, with the note `stopped_at_fail`. A reference
    device, and a product whose corrected result decides, are always measured whole."""
    frequencies_hz: tuple[Frequency, ...] = Field(default=(), alias="frequencies")
    """Where a meter is read by eye; only these are judged. They must start and end with the
    product's band. Unless given: the band's edges and middle, and the edges of sub-bands."""

    @property
    def position_count(self) -> int:
        return self.positions or (8 if self.search == "fit" else 72)

    @model_validator(mode="after")
    def _positions_need_method2(self) -> Self:
        if self.method == 1 and self.positions is not None:
            raise InvalidValueError(msg("positions belongs to method 2"))
        return self
