"""One line of the product file's `limits`."""

import re
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    ValidationInfo,
    field_validator,
    model_validator,
)

from circiso.core.limits import ISOLATION, Limit
from circiso.core.quantities import quantities
from circiso.core.text import msg
from circiso.specs.base import Label, Spec, folded
from circiso.specs.units import (
    DECIBEL,
    NANOSECOND,
    NUMBER,
    Celsius,
    Frequency,
    InvalidValueError,
    Span,
)

_UNITS = {"dB": DECIBEL, "ns": NANOSECOND, "": NUMBER}


def parse_pair(value: Any) -> tuple[int, int]:
    """`[2, 1]`, `2-1`, `2->1` and `2→1` all mean from port 2 to port 1."""
    typed = "-".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    match = re.fullmatch(r"\s*([1-4])\s*(?:[-–—−>→]|->)\s*([1-4])\s*", typed)
    if match is None or match[1] == match[2]:
        raise InvalidValueError(msg("“{value}” is not a port pair like 2-1", value=typed))
    return int(match[1]), int(match[2])


def _port(value: Any) -> tuple[int, int]:
    if not re.fullmatch("[1-4]", typed := str(value).strip()):
        raise InvalidValueError(msg("“{value}” is not a port like 1", value=typed))
    return int(typed), int(typed)


def _quantity(name: str) -> str:
    if (word := re.sub("[ -]", "_", folded(name))) not in quantities():
        choices = ", ".join(quantities())
        raise InvalidValueError(
            msg("“{value}” is not one of: {choices}", value=name, choices=choices)
        )
    return word


def _shown(ports: tuple[tuple[int, int], ...]) -> list[str]:
    return [str(s) if s == t else f"{s}-{t}" for s, t in ports]


class LimitSpec(Spec):
    """One line of the datasheet.

    Over its band, a limit for one temperature or state replaces the general one; otherwise the
    strictest holds. One that would never be judged is refused.
    """

    quantity: Annotated[str, AfterValidator(_quantity)]
    """Loss, flatness and delay are of the paths that conduct. Flatness is the highest less the
    lowest loss over the limit's band. Delay takes a vector analyser, and steps of at most
    1/(4·limit)."""
    min: float | None = None
    """In the quantity's unit."""
    max: float | None = None
    """In the quantity's unit."""
    band_hz: Span[Frequency] | None = Field(default=None, alias="band")
    """The product's unless given."""
    ports: Annotated[tuple[tuple[int, int], ...], PlainSerializer(_shown)] = ()
    """A path `from-to`, or a port for a reflection, or a list of them; all unless given."""
    temperature_c: Celsius | None = Field(default=None, alias="temperature")
    """One of the product's; all unless given."""
    state: Annotated[Label, BeforeValidator(str)] | None = None
    """The name of one of the product's; all unless given."""

    def limits(self, band_hz: tuple[float, float]) -> list[Limit]:
        """One for each path or port that it names, over its own band or else this one."""
        start_hz, stop_hz = self.band_hz or band_hz
        return [
            Limit(
                start_hz,
                stop_hz,
                self.min,
                self.temperature_c,
                self.max,
                self.quantity,
                ports,
                self.state,
            )
            for ports in self.ports or [None]
        ]

    @field_validator("min", "max", mode="before")
    @classmethod
    def _in_its_unit(cls, value: Any, info: ValidationInfo) -> float | None:
        if value is None or (quantity := quantities().get(info.data.get("quantity", ""))) is None:
            return None
        if (number := _UNITS[quantity.unit].parse(value)) <= quantity.above:
            text = msg("“{value}” must be above {limit:g}", value=value, limit=quantity.above)
            raise InvalidValueError(text)
        return number

    @field_validator("ports", mode="before")
    @classmethod
    def _paths_or_ports(cls, value: Any, info: ValidationInfo) -> list[tuple[int, int]]:
        if (quantity := quantities().get(info.data.get("quantity", ""))) is None:
            return []
        listed = list(value) if isinstance(value, list | tuple) else [value]
        if quantity.of == "port":
            return [_port(each) for each in listed]
        one_path = listed and all(str(each).isdigit() for each in listed)
        return [parse_pair(each) for each in ([listed] if one_path else listed)]

    @model_validator(mode="after")
    def _has_its_side(self) -> Self:
        # A min for a max would pass every bad device.
        quantity = quantities()[self.quantity]
        other = self.min if quantity.side == "max" else self.max
        if getattr(self, quantity.side) is None and not (quantity.two_sided and other is not None):
            raise InvalidValueError(
                msg("{quantity} needs {key}", quantity=self.quantity, key=quantity.side)
            )
        if self.quantity == ISOLATION and self.max is not None:
            raise InvalidValueError(msg("isolation takes no max"))
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise InvalidValueError(msg("min must be under max"))
        return self
