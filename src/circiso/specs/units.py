"""Numbers and quantities as people type them: `8.5 GHz`, `8500 МГц`, `8,5 GHz`."""

import math
import re
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import takewhile
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer

from circiso.core.text import Text, msg

_QUANTITY = re.compile(
    r"([+-]?(?:\d{1,3}(?: \d{3})+|\d+|(?=[.,]\d))(?:[.,]\d*)?(?:[eе][+-]?\d{1,3})?) ?(.*)",
    re.IGNORECASE | re.ASCII,
)


class InvalidValueError(ValueError):
    """A value that cannot be used; whoever catches it adds the place."""

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text


@dataclass(frozen=True)
class Unit:
    """`scales` maps each spelling to the base unit; "" allows a bare number."""

    base: str
    example: str
    scales: dict[str, str]

    def parse(self, value: object) -> float:
        typed = " ".join(str(value).split()).replace("−", "-").replace("–", "-")
        match = _QUANTITY.fullmatch(typed)
        spellings = (name for name in self.scales if match and _same(name, match[2]))
        spelling = next(spellings, None)
        if match and spelling is not None:
            digits = match[1].replace(" ", "").replace(",", ".").lower().replace("е", "e")
            # Decimal, so that 8.2 GHz is 8200000000 Hz exactly.
            number = float(Decimal(digits) * Decimal(self.scales[spelling]))
            if math.isfinite(number):
                return number
        text = msg("“{value}” is not a value like {example}", value=value, example=self.example)
        raise InvalidValueError(text)

    def show(self, value: float) -> str:
        return f"{value!r} {self.base}".strip()


def _same(spelling: str, typed: str) -> bool:
    return spelling.casefold() == typed.casefold().rstrip(".")


def _scales(spellings: dict[str, str]) -> dict[str, str]:
    return {name: scale for scale, names in spellings.items() for name in names.split("|")}


NUMBER = Unit("", "1.04", {"": "1"})
HERTZ = Unit(
    "Hz",
    "8.5 GHz",
    _scales({"1": "Hz|Гц", "1e3": "kHz|кГц", "1e6": "MHz|МГц", "1e9": "GHz|ГГц"}),
)
DECIBEL = Unit("dB", "20 dB", _scales({"1": "|dB|дБ"}))
DBC = Unit("dB", "-40 dBc", _scales({"1": "|dB|дБ|dBc|дБн"}))
DBM = Unit("dBm", "-10 dBm", _scales({"1": "|dBm|дБм"}))
MILLIMETRE = Unit(
    "mm", "50 mm", _scales({"1": "|mm|мм", "1e-3": "um|µm|мкм", "10": "cm|см", "1e3": "m|м"})
)
SPEED = Unit("mm/s", "5 mm/s", _scales({"1": "mm/s|мм/с"}))
SECOND = Unit(
    "s",
    "2 s",
    _scales({"1": "s|с", "1e-3": "ms|мс", "60": "min|мин", "3600": "h|ч", "86400": "d|сут"}),
)
NANOSECOND = Unit("ns", "1.5 ns", _scales({"1": "|ns|нс", "1e-3": "ps|пс", "1e3": "us|µs|мкс"}))
AMPERE = Unit("A", "0.5 A", _scales({"1": "A|А", "1e-3": "mA|мА"}))
VOLT = Unit("V", "12 V", _scales({"1": "V|В", "1e-3": "mV|мВ"}))
CELSIUS = Unit("°C", "23 °C", _scales({"1": "|°C|C|°С|С"}))
PERCENT = Unit("%", "55 %", _scales({"1": "|%"}))
KILOPASCAL = Unit(
    "kPa",
    "100 kPa",
    _scales(
        {
            "1": "|kPa|кПа",
            "0.1": "hPa|гПа",
            "0.133322387": "mmHg|mm Hg|Torr|мм рт. ст|мм рт.ст|мм рт ст|мм.рт.ст|мм. рт. ст",
        }
    ),
)


def parse_frequency_hz(value: object) -> float:
    """A bare number is in hertz only from 1 MHz up: `8.5` is far more likely to mean GHz."""
    try:
        bare = NUMBER.parse(value)
    except InvalidValueError:
        bare = 0.0
    return bare if bare >= 1e6 else HERTZ.parse(value)


def parse_band_hz(value: object) -> tuple[float, float]:
    """`2GHz:5GHz`, or with one unit for both ends, `8,5–11,5 ГГц`."""
    ends = re.split(r":|;|\.\.+|…|[–—]|(?<![eEеЕ])-", str(value).strip("[] "))
    if len(ends) != 2:
        text = msg("“{value}” is not a value like {example}", value=value, example="2GHz:5GHz")
        raise InvalidValueError(text)
    unit = "".join(reversed(list(takewhile(str.isalpha, reversed(ends[1].strip())))))
    start = ends[0].strip()
    start += "" if start[-1:].isalpha() else unit
    return _rising((parse_frequency_hz(start), parse_frequency_hz(ends[1])))


def parse_date(value: object) -> date:
    """A day as people write it. Raises InvalidValueError."""
    for layout in ("%Y-%m-%d", "%d.%m.%Y", "%Y/%m/%d"):
        try:
            return datetime.strptime(str(value).strip(), layout).date()
        except ValueError:
            continue
    raise InvalidValueError(msg("“{value}” is not a date like 2030-06-01", value=value))


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] >= ends[1]:
        raise InvalidValueError(msg("the first value must be the lower one"))
    return ends


def _two(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InvalidValueError(msg("needs two values, as in [low, high]"))
    return value


_End = TypeVar("_End")
Span = Annotated[tuple[_End, _End], BeforeValidator(_two), AfterValidator(_rising)]
Number = Annotated[float, BeforeValidator(NUMBER.parse)]
Vswr = Annotated[Number, Field(ge=1.0, le=100.0)]
Gamma = Annotated[Number, Field(ge=0.0, lt=1.0)]
Frequency = Annotated[
    float, BeforeValidator(parse_frequency_hz), PlainSerializer(HERTZ.show), Field(gt=0.0, le=1e13)
]
Decibels = Annotated[
    float, BeforeValidator(DECIBEL.parse), PlainSerializer(DECIBEL.show), Field(ge=0.0, le=200.0)
]
# Data sheets give it with either sign.
UnderCarrier = Annotated[
    float,
    BeforeValidator(DBC.parse),
    AfterValidator(lambda level_db: abs(level_db)),
    PlainSerializer(DBC.show),
    Field(le=200.0),
]
Dbm = Annotated[
    float, BeforeValidator(DBM.parse), PlainSerializer(DBM.show), Field(ge=-100.0, le=30.0)
]
Millimetres = Annotated[
    float,
    BeforeValidator(MILLIMETRE.parse),
    PlainSerializer(MILLIMETRE.show),
    Field(ge=-1e5, le=1e5),
]
Speed = Annotated[float, BeforeValidator(SPEED.parse), PlainSerializer(SPEED.show), Field(gt=0.0)]
Seconds = Annotated[
    float, BeforeValidator(SECOND.parse), PlainSerializer(SECOND.show), Field(ge=0.0, le=1e9)
]
Amperes = Annotated[float, BeforeValidator(AMPERE.parse), PlainSerializer(AMPERE.show)]
Volts = Annotated[float, BeforeValidator(VOLT.parse), PlainSerializer(VOLT.show)]
Celsius = Annotated[float, BeforeValidator(CELSIUS.parse), PlainSerializer(CELSIUS.show)]
Percent = Annotated[
    float, BeforeValidator(PERCENT.parse), PlainSerializer(PERCENT.show), Field(ge=0.0, le=100.0)
]
Kilopascals = Annotated[float, BeforeValidator(KILOPASCAL.parse), PlainSerializer(KILOPASCAL.show)]
Date = Annotated[date, BeforeValidator(parse_date)]
