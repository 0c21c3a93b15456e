"""Quotation marks in tables: cells that span lines, and the ditto mark."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator

from circiso.files.lines import MAX_LINE_LENGTH, Row

_OPEN_QUOTE = re.compile(r'(?:^|[;,\t]) ?"(?![;,\t])(?:[^"]|"")*$')
_CELL_LINES = 12
_DITTO = frozenset(['"', "»", "〃", "то же", "То же"]) | {
    f"{dash}{gap}{mark}{gap}{dash}"
    for dash in "-–—"
    for gap in ("", " ")
    for mark in ('"', "»", "//")
}


def quoted_cells(line: str, separator: str) -> list[str]:
    """The cells of one line of CSV. A mark that stands alone is a ditto, and opens nothing."""
    between = re.escape(separator)
    cell = rf'(?:^|(?<={between})) {{0,9}}(?:(")(?= {{0,9}}(?:{between}|$))|"(?:[^"]|"")*")'
    line = re.sub(cell, lambda match: '""""' if match[1] else match[0], line)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def whole_rows(
    lines: Iterable[tuple[int, str]], is_row: Callable[[str], bool] = lambda _: False
) -> Iterator[tuple[int, str]]:
    """A spreadsheet quotes a cell that has a line break in it.

    A stray mark must not swallow readings, so a line whose quoted part `is_row` stays by itself.
    """
    held: list[tuple[int, str]] = []
    for number, line in lines:
        if held:
            whole = "\n".join([*(part for _, part in held), line])
            fits = len(held) < _CELL_LINES and len(whole) <= MAX_LINE_LENGTH
            if fits and not is_row(line.replace('""', "").partition('"')[0]):
                held.append((number, line))
                if whole.count('"') % 2 == 0:
                    yield held[0][0], whole
                    held = []
                continue
            yield from held
            held = []
        opened = line.count('"') % 2 and _OPEN_QUOTE.search(line[-300:])
        if opened and not is_row(opened[0].partition('"')[2]):
            held = [(number, line)]
        else:
            yield number, line
    yield from held


def without_dittos(rows: Iterable[Row]) -> Iterator[Row]:
    """A ditto mark, or “то же”, stands for the cell above it."""
    above: list[str] = []
    for number, cells in rows:
        if not _DITTO.isdisjoint(cells):
            cells = [
                above[at] if cell in _DITTO and at < len(above) and above[at] else cell
                for at, cell in enumerate(cells)
            ]
        yield number, cells
        above = cells
