"""Numbers that stand in no table, or beside one, and could be readings."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from circiso.core.arrays import real
from circiso.core.text import msg
from circiso.files.lines import Row, quoted
from circiso.files.tables import headers
from circiso.files.tables.block import Page
from circiso.files.tables.cells import number_in
from circiso.files.tables.columns import is_plausible
from circiso.files.tables.kinds import Kind
from circiso.files.tables.titles import COMMENT
from circiso.files.trace import Trace


def loose_trace(file: str, name: str, numbers: list[float]) -> Trace:
    """An unrecognised trace that has no frequencies, and so can only be named."""
    problem = msg("{file}: “{name}” has no frequencies.", file=file, name=name)
    unknown = np.full(len(numbers), np.nan)
    levels_db = np.abs(real(numbers)) if is_plausible(real(numbers)) else unknown
    return Trace(
        file, name, unknown, np.ones(len(numbers)), unrecognised_db=levels_db, problem=problem
    )


def loose_traces(page: Page, file: str, left_out: dict[str, Kind]) -> Iterator[Trace]:
    """Those of one sheet. What is recognised as something else is added to `left_out`."""
    for title, cells in page.beside:
        said = headers.column(title)
        numbers = [number for cell in cells if (number := number_in(cell)) is not None]
        kind = said.kind or ("summary" if said.extreme else None if numbers else "text")
        if kind:
            left_out[title] = kind
        elif said.role == "value":
            yield loose_trace(file, quoted(title), numbers)
    for rows, last in page.texts:
        yield from _in_text(rows, file, left_out, footer=last and bool(page.blocks), last=last)


def _in_text(
    rows: list[Row], file: str, left_out: dict[str, Kind], *, footer: bool, last: bool
) -> Iterator[Trace]:
    announced = False
    for _, cells in rows:
        words = " ".join(cell for cell in cells if number_in(cell) is None).strip()
        said = headers.column(words)
        announced |= last and (said.sign is not None or said.form == "db")
        numbers = [n for n in map(number_in, cells) if n is not None and is_plausible(real([n]))]
        if not numbers or said.role != "value":
            continue
        if COMMENT.match(cells[0]):
            if number_in(words.lstrip("#!%/ ")) is not None and any(n % 1 for n in numbers):
                # A row of data that someone has put out of use: it is named, but stops nothing.
                trace = loose_trace(file, quoted(" ".join(cells)), numbers)
                yield replace(trace, unrecognised_db=trace.frequency_hz)
            continue
        if kind := said.kind or (said.extreme and "summary"):
            if kind in ("limit", "summary"):
                left_out[quoted(words)] = kind
            continue
        # Whole numbers are more often counts and dates.
        count = sum(bool(number % 1) for number in numbers)
        named = said.sign == "attenuation" or announced
        if count > 1 or footer or (count and named) or (named and len(numbers) > 2):
            yield loose_trace(file, quoted(" ".join(cells)), numbers)
