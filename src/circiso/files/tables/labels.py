"""What the cells beside a reading say of it: its serial, pair, temperature and quantity."""

import re
from collections.abc import Mapping
from dataclasses import replace

from circiso.core.text import msg
from circiso.files import marks
from circiso.files.lines import problem_at, quoted
from circiso.files.tables import headers
from circiso.files.tables.cells import number_in
from circiso.files.tables.headers import Column, Role


def is_no_device(cell: str) -> bool:
    """Whether this cell makes its row the norm or a summary, whatever column it stands in."""
    found = headers.described(cell)
    summed = found.kind in ("limit", "summary", "derived") or (found.extreme and not found.sign)
    return bool(summed) and not re.search(r"\d{3}|^\w+-?\d", cell)


def temperature_of(cell: str, title: str = "") -> float | None:
    """In °C, from a cell of a column of temperatures."""
    number = number_in(cell)
    if number is None:
        return marks.temperature_in(cell)
    if re.search(r"[,(\[] ?[KК][)\]]?$", title):
        return round(number - 273.15, 2)
    return round((number - 32.0) / 1.8, 1) if "°F" in title else number


def labelled(cells: Mapping[Role, str], file: str, line: int) -> Column:
    """The marks that a row's labels give its readings. A temperature must be in °C."""
    found = Column("", serial=_serial(cells.get("serial", "")) or None)
    if temperature := cells.get("temperature"):
        value_c = temperature_of(temperature)
        found = replace(
            found, temperature_c=value_c, climate=temperature if value_c is None else None
        )
    pair = cells.get("pair")
    if pair is None and "source" in cells and "target" in cells:
        pair = "-".join(re.sub(r"^\D+", "", cells[end]) for end in ("source", "target"))
    if pair is None:
        return found
    ports, parameter = marks.pair_in(pair), marks.parameter_in(pair)
    if (ports or parameter) is None or len(re.findall(r"\d", pair)) > 2:
        problem = msg("“{value}” is not a pair of ports, such as 2-1.", value=quoted(pair))
        raise problem_at(file, line, problem)
    return replace(found, pair=ports, parameter=parameter)


def _serial(cell: str) -> str:
    # The form in which programs keep Excel from dropping leading zeros.
    guarded = re.fullmatch(r'="([^"]*)"', cell)
    return guarded[1] if guarded else re.sub(r"^№ ?", "", cell)
