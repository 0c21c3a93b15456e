"""The bench file's temperature chamber."""

import re
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from circiso.core.text import msg
from circiso.specs.base import Spec
from circiso.specs.sections.equipment import MANUAL, Remote
from circiso.specs.units import Celsius, Decibels, InvalidValueError, Seconds, Span


def _as_printed(value: object) -> str:
    """Product specs write “минус 60” and “плюс 85”."""
    typed = re.sub(r"^\s*(?:минус|minus|[-−–])\s*", "-", str(value), flags=re.IGNORECASE)
    return re.sub(r"^\s*(?:плюс|plus|\+)\s*", "", typed, flags=re.IGNORECASE)


def _unsigned(value: object) -> str:
    return re.sub(r"^\s*(?:±|\+/?-)", "", str(value))


SetPoint = Annotated[Celsius, BeforeValidator(_as_printed), Field(ge=-200.0, le=400.0)]
Tolerance = Annotated[Celsius, BeforeValidator(_unsigned), Field(gt=0.0, le=50.0)]
Word = Annotated[int, Field(ge=0, le=0xFFFF)]


class Setting(Spec):
    """A Modbus register, and the value that it must hold."""

    number: Word = Field(alias="register")
    """Decimal, counted from 0."""
    value: Word
    """What it must hold."""


class RunSwitch(Setting):
    """The output of the controller that is wired as the chamber's main switch."""

    key: Setting | None = None
    """With this the register only shows that the chamber runs, and this key is pressed once to
    start it."""


class Chamber(Remote):
    """A temperature chamber, and what this bench can stand."""

    min_temperature_c: SetPoint = Field(default=-70.0, alias="min_temperature")
    """The least that the chamber, cables and fixture can stand. A colder product is refused."""
    max_temperature_c: SetPoint = Field(default=150.0, alias="max_temperature")
    """The most that they can stand. A hotter product is refused."""
    room_temperature_c: SetPoint = Field(default=25.0, alias="room_temperature")
    """Where the chamber is left."""
    safe_to_touch_c: Span[SetPoint] = Field(default=(10.0, 40.0), alias="safe_to_touch")
    """No prompt asks for a hand outside it."""
    touch_soak_s: Seconds | None = Field(default=None, alias="touch_soak")
    """The time within `safe_to_touch` before a hot or cold device is touched; the product's longest
    soak unless given."""
    max_wait_s: Seconds = Field(default=4 * 3600.0, alias="max_wait", gt=0.0)
    """A chamber that is outside the tolerance after this long is faulty."""
    poll_s: Seconds | None = Field(default=None, alias="poll", gt=0.0)
    """Between two readings: 15 s, or 5 min by hand, unless given."""
    cable_drift_db: Decibels | None = Field(default=None, alias="cable_drift")
    """The most by which the loss of the cables changes over the product's temperatures. It widens
    the guard band."""
    dry_air: bool = False
    """True silences `frost_risk`, the warning for temperatures below 10 °C."""
    unit: int | None = Field(default=None, ge=0, le=255)
    """The controller's address on an RS-485 line; on Modbus, 1 unless given."""
    framing: Literal["tcp", "rtu"] | None = None
    """Of Modbus: `tcp` on a socket and `rtu` on a serial port, unless given. Give `rtu` for a
    transparent serial converter."""
    run_switch: RunSwitch | None = None
    """Where an event output of the controller is the chamber's main switch. Event 1 is
    `{register: 2000, value: 1}` on a Watlow F4 and `{register: 16594, value: 63}` on an F4T.
    Espec's own F4T is `{register: 33718, value: 63, key: {register: 6850, value: 1457}}`."""

    @property
    def interval_s(self) -> float:
        """Between two readings."""
        return self.poll_s or (300.0 if self.driver == MANUAL else 15.0)

    @property
    def speaks_rtu(self) -> bool:
        """A socket carries Modbus TCP, unless it leads to a transparent serial converter."""
        serial = (self.address or "").upper().startswith(("ASRL", "COM"))
        return self.framing == "rtu" or (self.framing is None and serial)

    def allows(self, temperature_c: float) -> bool:
        return self.min_temperature_c <= temperature_c <= self.max_temperature_c

    def is_touchable(self, temperature_c: float, tolerance_c: float = 0.0) -> bool:
        low_c, high_c = self.safe_to_touch_c
        return low_c + tolerance_c <= temperature_c <= high_c - tolerance_c

    @model_validator(mode="after")
    def _room_is_safe(self) -> Self:
        if not self.allows(self.room_temperature_c):
            text = msg("room_temperature must lie between min_temperature and max_temperature")
            raise InvalidValueError(text)
        if not self.is_touchable(self.room_temperature_c, 1.0):
            raise InvalidValueError(msg("room_temperature must lie well inside safe_to_touch"))
        return self
