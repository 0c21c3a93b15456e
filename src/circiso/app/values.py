"""Options and arguments as people and scripts give them."""

from collections.abc import Callable
from typing import TypeVar

from circiso.core.checks.conformity import Climate
from circiso.core.standard import Method
from circiso.core.text import msg
from circiso.errors import InputError
from circiso.record.retests import MAX_REASON_LENGTH
from circiso.specs.units import CELSIUS, DECIBEL, KILOPASCAL, NUMBER, PERCENT, InvalidValueError

T = TypeVar("T")
# A number in the name's unit, or text with a unit and perhaps a decimal comma.
Value = float | str


def parsed(name: str, parse: Callable[[object], T], value: object) -> T:
    """The value as `parse` reads it. Raises InputError under the option's name."""
    try:
        return parse(value)
    except InvalidValueError as error:
        raise InputError(msg("{name}: {cause}.", name=name, cause=error.text)) from None


def ranged(
    name: str, parse: Callable[[object], float], value: object, low: float, high: float
) -> float:
    """As `parsed`, for a number that must lie between two bounds."""
    number = parsed(name, parse, value)
    if not low <= number <= high:
        text = msg(
            "{name}: {value:g} is not between {low:g} and {high:g}.",
            name=name,
            value=number,
            low=low,
            high=high,
        )
        raise InputError(text)
    return number


def vswr(name: str, value: Value) -> float:
    """A VSWR from 1 to 100."""
    return ranged(name, NUMBER.parse, value, 1.0, 100.0)


def decibels(name: str, value: Value) -> float:
    """From 0 to 200 dB."""
    return ranged(name, DECIBEL.parse, value, 0.0, 200.0)


def method(value: int) -> Method:
    """The number of one of the standard's two methods."""
    if value not in (1, 2):
        raise InputError(msg("The method is 1 or 2, not {value}.", value=value))
    return 1 if value == 1 else 2


def climate(temperature: Value | None, humidity: Value | None, pressure: Value | None) -> Climate:
    """The air, from those of the three values that were given."""
    given = (
        ("temperature", CELSIUS, temperature),
        ("humidity", PERCENT, humidity),
        ("pressure", KILOPASCAL, pressure),
    )
    return Climate(*(None if v is None else parsed(name, u.parse, v) for name, u, v in given))


def reason_given(reason: str) -> str:
    """A reason for the record, on one line. Raises InputError if it is empty or unfit."""
    words = " ".join(reason.split())
    if not (0 < len(words) <= MAX_REASON_LENGTH and words.isprintable()):
        text = msg(
            "Give the reason, in at most {count} printable characters.", count=MAX_REASON_LENGTH
        )
        raise InputError(text)
    return words
