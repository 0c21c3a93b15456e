"""What the cells beside a reading say of it: its serial, pair, temperature, state and quantity."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from circiso.core.text import Text, msg
from circiso.errors import InputError
from circiso.files import marks
from circiso.files.lines import problem_at, quoted
from circiso.files.tables import headers
from circiso.files.tables.cells import number_in
from circiso.files.tables.headers import Column, Role

# What a spreadsheet makes of a long number, of “1/2” or of a broken formula.
_MANGLED = re.compile(
    r"\d(?:[.,]\d+)?[eE]\+\d+|\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d"
    r"|#\w/\w|#[^\W\d][\w/]*[!?]|##+|\x00.*"
)
_UNKNOWN = re.compile(r"n/a|nan|null|none|н/д|нет данных|\?+", re.IGNORECASE)
_ABOUT_PAIR = re.compile(
    rf"{marks.PORT_WORD}|{marks.ISOLATION_WORD}|pair|пара|вх\w*|вых\w*|in(?:put)?|out(?:put)?"
    r"|from|to|and|xw|db|дб|из|от|на|во?|[икpjxхs]",
    re.IGNORECASE,
)
_ABSOLUTE_ZERO_C = -273.15


def is_no_device(cell: str) -> bool:
    """Whether this cell makes its row the norm or a summary, whatever column it stands in."""
    found = headers.described(cell)
    summed = found.kind in ("limit", "summary", "derived") or (found.extreme and not found.sign)
    return bool(summed) and not re.search(r"\d{3}|^\w+-?\d", cell)


def _not_understood(cell: str, example: Text, file: object, line: int) -> InputError:
    problem = msg("“{value}” is not {example}.", value=quoted(cell), example=example)
    return problem_at(file, line, problem)


def temperature_of(cell: str, title: str = "") -> float | None:
    """In °C, from a cell of a column of temperatures."""
    number = number_in(cell)
    if number is None:
        return marks.celsius_in_cell(cell)
    if re.search(r"[,(\[] ?[KК][)\]]?$", title):
        return round(number - 273.15, 2)
    return round((number - 32.0) / 1.8, 1) if "°F" in title else number


def position_of(cell: str, file: str, line: int) -> float:
    """From a cell of a column of the short's positions."""
    number = number_in(re.sub(r"(?i) ?(?:mm|мм)$|^(?:pos|поз)[^\W\d]*[ .№]*", "", cell))
    if number is None:
        raise _not_understood(cell, msg("a position, such as 3.4 mm"), file, line)
    return number


def name_in(cell: str, file: object, line: int) -> str:
    """A serial or a person's name, unless it has been lost on the way."""
    # The form in which programs keep Excel from dropping leading zeros.
    if guarded := re.fullmatch(r'="([^"]*)"', cell):
        cell = guarded[1]
    if _MANGLED.fullmatch(cell):
        problem = msg(
            "a spreadsheet has turned this serial into “{value}”. Format the column as text and "
            "type it again.",
            value=quoted(cell.lstrip("\0")),
        )
        raise problem_at(file, line, problem)
    if _UNKNOWN.fullmatch(cell):
        raise _not_understood(cell, msg("a serial or a name"), file, line)
    return cell


def labelled(cells: Mapping[Role, str], file: str, line: int) -> Column:
    """The marks that a row's labels give its readings. A cell is understood whole, or refused.

    A temperature must be in °C. A column that is empty throughout is not among the `cells`.
    """
    found = Column("", state=cells.get("state"))
    if (serial := cells.get("serial")) is not None:
        if not re.search(r"\w", serial):
            raise _not_understood(serial, msg("a serial or a name"), file, line)
        found = replace(found, serial=re.sub(r"^№ ?", "", name_in(serial, file, line)))
    if (temperature := cells.get("temperature")) is not None:
        value_c = temperature_of(temperature)
        if value_c is not None and value_c >= _ABSOLUTE_ZERO_C:
            found = replace(found, temperature_c=value_c)
        elif marks.is_climate(temperature):
            found = replace(found, climate=temperature)
        else:
            raise _not_understood(temperature, msg("a temperature, such as -60 °C"), file, line)
    pair = cells.get("pair")
    if pair is None and "source" in cells and "target" in cells:
        pair = "-".join(re.sub(r"^[^\d+-]+(?=\d)", "", cells[end]) for end in ("source", "target"))
    if pair is None:
        return found
    ports, parameter = marks.pair_in(pair), marks.parameter_in(pair)
    strange = not all(map(_ABOUT_PAIR.fullmatch, re.findall(r"[^\W\d_]+|[?<←↔]", pair)))
    if (ports or parameter) is None or strange or len(re.findall(r"\d", pair)) > 2:
        problem = msg("“{value}” is not a pair of ports, such as 2-1.", value=quoted(pair))
        raise problem_at(file, line, problem)
    return replace(found, pair=ports, parameter=parameter)


def state_of(cell: str, states: Sequence[str], file: str, line: int) -> str:
    """The product's state that a cell names."""
    for state in states:
        if state.casefold() == cell.casefold():
            return state
    example = msg("one of the product's states: {states}", states=", ".join(states))
    raise _not_understood(cell, example, file, line)
