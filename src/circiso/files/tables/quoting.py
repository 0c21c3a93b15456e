"""Quotation marks in tables: cells that span lines, and the ditto mark."""

import csv
import re
from collections.abc import Iterable, Iterator

from circiso.core.text import msg
from circiso.files.lines import MAX_LINE_LENGTH, Row, problem_at

# A quoted cell begins and ends at a separator, whichever the table has.
_BEGINS, _ENDS, _INSIDE = r'(?<![^;,\t| ])"', r'"(?![^;,\t| ])', r'(?:[^"]|"")*+'
_CLOSED = re.compile(rf"{_BEGINS}(?![;,\t|]){_INSIDE}{_ENDS}")
_OPEN = re.compile(rf"{_BEGINS}{_INSIDE}$")
_CLOSING = re.compile(rf"({_INSIDE}){_ENDS}")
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


def whole_rows(lines: Iterable[tuple[int, str]], file: object) -> Iterator[tuple[int, str]]:
    """A quoted cell may hold line breaks, as in a spreadsheet. A mark never closed is text."""
    row: list[tuple[int, str]] = []
    # The lines since the open cell began, and what follows its opening mark.
    held: list[tuple[int, str]] = []
    opening, size = None, 0
    for number, line in lines:
        rest = line
        if opening is not None:
            size += len(line)
            if size <= MAX_LINE_LENGTH and '"' not in line.replace('""', ""):
                held.append((number, line))
                continue
            closing = _CLOSING.match(line) if size <= MAX_LINE_LENGTH else None
            if closing and not _are_dittos(row[0][1], opening, [*held, (number, line)], closing[1]):
                row, rest = [*row, *held, (number, line)], line[closing.end() :]
            else:
                yield _joined(row, file)
                yield from held
                row = []
            held = []
        elif '"' not in line:
            yield number, line
            continue
        else:
            size = len(line)
        if not row:
            row, size = [(number, line)], len(line)
        opened = None if line.startswith(("!", "# ")) else _OPEN.search(_CLOSED.sub("x", rest))
        opening = opened[0][1:] if opened else None
        if opening is None:
            yield _joined(row, file)
            row = []
    if row:
        yield _joined(row, file)
    yield from held


def _are_dittos(first: str, opening: str, lines: list[tuple[int, str]], closing: str) -> bool:
    """A mark alone in its cell opens a cell only if text closes it, and no row lies between."""
    if opening[:1] not in ";,\t| ":
        return False
    alone = closing[-1:] in ";,\t| "
    return alone or bool(rows_within("\n".join([first, *(line for _, line in lines)])))


def _joined(row: list[tuple[int, str]], file: object) -> tuple[int, str]:
    whole = "\n".join(line for _, line in row)
    if len(rows_within(whole)) > 1:
        problem = msg(
            "the quotation mark here is closed only in line {last}, and the lines between look "
            "like rows of the table. Remove the marks, or shorten the cell.",
            last=row[-1][0],
        )
        raise problem_at(file, row[0][0], problem)
    return row[0][0], whole


def rows_within(whole: str) -> list[str]:
    """The later lines of a row that begin as it does: stray marks may have swallowed them."""
    first, *later = whole.split("\n")
    if not later:
        return []
    before = first[: first.rfind('"')]
    separator = next((each for each in ";\t|," if each in before), None)

    def shape(line: str) -> list[bool]:
        cells = line.rstrip(separator).split(separator)
        return [bool(re.search(r"\d", cell)) for cell in cells]

    own = shape(before)
    return [line for line in later if any(own) and shape(line)[: len(own)] == own]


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
