"""A finding as a report states it: the fact, without what the screen tells the operator to do."""

import re
from datetime import date
from functools import cache

from circiso.core.findings import declarations
from circiso.core.text import Text, msg
from circiso.reports.wording import Wording

_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_MOMENT = re.compile(r"(\d\d)\.(\d\d)\.(\d{4})( \d\d:\d\d)")
_DATED = ("until", "measured", "day", "date")


def statement(text: Text, say: Wording) -> str:
    """The text in the report's language and date format, with no instruction or key name."""
    values = {name: _value(name, value, say) for name, value in text.values.items()}
    return say(Text(_facts().get(text.template, text.template), values))


def _value(name: str, value: str | int | float | Text, say: Wording) -> str | int | float | Text:
    if isinstance(value, Text):
        return statement(value, say)
    if isinstance(value, str) and name in _DATED and _DAY.fullmatch(value):
        try:
            return say.day(date.fromisoformat(value))
        except ValueError:
            return value
    if isinstance(value, str) and name == "time" and (moment := _MOMENT.fullmatch(value)):
        return value if say.language == "ru" else moment.expand(r"\3-\2-\1\4")
    if name in ("unit", "form") and (words := _TERMS.get(str(value).lower())):
        return say(words)
    return value


@cache
def _facts() -> dict[str, str]:
    """By the template that is stored, which serves the runs of earlier releases too."""
    return {each.template: each.fact for each in declarations().values()}


_TERMS = {
    "hz": msg("hertz"),
    "khz": msg("kilohertz"),
    "mhz": msg("megahertz"),
    "ghz": msg("gigahertz"),
    "db": msg("decibels and phase"),
    "ma": msg("magnitude and phase"),
    "ri": msg("real and imaginary parts"),
}
