"""Lists of serial numbers in text, CSV or xlsx. A serial is text, exactly as it is shown."""

import csv
import re
from collections.abc import Iterator
from datetime import date, time, timedelta
from itertools import groupby
from pathlib import Path
from typing import Any

from circiso.core.text import msg
from circiso.errors import InputError
from circiso.files.lines import Row, numbered_lines, problem_at, quoted
from circiso.files.tables.headers import SERIAL
from circiso.files.tables.labels import name_in
from circiso.files.tables.quoting import quoted_cells, whole_rows
from circiso.files.tables.workbook import is_workbook, layout_of, sheet_rows, shown_integer
from circiso.specs.base import checked_label
from circiso.specs.decoding import exact_text, read_bytes
from circiso.specs.units import InvalidValueError

MAX_BYTES = 20_000_000
MAX_LINES = 1_000_000
_HEADER_ROWS = 50
# Headers that mean the serial only where no column says so plainly, the likeliest first.
_LOOSE = tuple(
    re.compile(rf"\W*(?:{words})\W*", re.IGNORECASE)
    for words in (
        r".*\b(?:serial|заводск\w+ номер\w*|серийн\w+ номер\w*|зав\. ?№).*",
        r"номера?|numbers?|id|device id",
        r"издели[ея]|образ(?:ец|цы)|devices?|dut|units?",
        r"№|no|nr",
    )
)
_TITLE = re.compile(r"(?=.*[^\W\d_]{3})[\w№«\"][\w№«»\"().,:/–—-]*(?: +[\w№«»\"().,:/#–—-]+)+")
_FOOTER = re.compile(r"(?:итого|всего|total)\b", re.IGNORECASE)
_DIGITS_KEPT = 1e15


def read_serials(path: Path) -> list[str]:
    """In the file's order, repeats included, each as text."""
    data = read_bytes(path, MAX_BYTES)
    if is_workbook(data, path):
        sheets = [rows for rows in map(_filled, _sheets(data, path)) if rows]
        headed = [rows for rows in sheets if _header(rows) is not None]
        if len(headed or sheets) > 1:
            text = msg(
                "{file}: several sheets could hold the serials. Head one column “Serial”, on "
                "one sheet only.",
                file=path,
            )
            raise InputError(text)
        rows = next(iter(headed or sheets), [])
    else:
        rows = _filled(_text_rows(exact_text(data, str(path)), path))
    return [_serial(cell, line, path) for line, cell in _column(rows, path)]


def _filled(rows: list[Row]) -> list[Row]:
    stripped = ((line, [cell.strip() for cell in cells]) for line, cells in rows)
    return [(line, cells) for line, cells in stripped if any(cells)]


def _text_rows(text: str, path: Path) -> list[Row]:
    comment = re.compile(r"\s*(?:#\s|#$|sep=.$)")
    whole = whole_rows(numbered_lines(text, path, MAX_LINES), path)
    lines = [(number, line) for number, line in whole if not comment.match(line)]
    # A sign in one or two serials of a plain list is no separator.
    bare = [re.sub(r'"[^"\n]*\n[^"]*"', "", line) for _, line in lines]
    separator = next((s for s in "\t;,|" if 2 * sum(s in x for x in bare) > len(lines)), "\0")
    try:
        return [(n, quoted_cells(line, separator)) for n, line in lines]
    except csv.Error as error:
        raise InputError(msg("{file}: cannot be read: {cause}.", file=path, cause=error)) from None


def _sheets(data: bytes, path: Path) -> Iterator[list[Row]]:
    results = sheet_rows(data, path, values_only=False)
    typed = sheet_rows(data, path, formulas=True)
    for _, rows in groupby(zip(results, typed, strict=True), key=lambda both: both[0][0]):
        yield [
            (line, [_shown(cell, text) for cell, text in zip(cells, texts, strict=True)])
            for (_, line, cells), (_, _, texts) in rows
        ]


def _shown(cell: Any, typed: object) -> str:
    """As the sheet shows it. A formula that was never computed is its own text."""
    value = cell.value
    if value is None:
        return typed if isinstance(typed, str) and cell.data_type == "n" else ""
    if isinstance(value, date | time | timedelta) or cell.data_type == "e":
        return f"\0{value}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if not abs(value) < _DIGITS_KEPT:
        return f"\0{value}"
    return shown_integer(int(value), layout_of(cell)) if value == int(value) else str(value)


def _header(rows: list[Row]) -> tuple[int, int] | None:
    """The row and the column of the serials' header."""
    for pattern in (SERIAL, *_LOOSE):
        for at, (_, cells) in enumerate(rows[:_HEADER_ROWS]):
            # A loose word must be in a row of words, and in a table be more than a title.
            wordy = not re.search(r"\d", "".join(cells))
            alone = sum(map(bool, cells)) == 1 and sum(map(bool, rows[-1][1])) > 1
            for index, cell in enumerate(cells):
                found = len(cell) < 80 and pattern.fullmatch(" ".join(cell.split()))
                if found and (pattern is SERIAL or (wordy and not alone)):
                    return at, index
    return None


def _column(rows: list[Row], path: Path) -> list[tuple[int, str]]:
    while rows and _FOOTER.match(next(filter(None, rows[-1][1]))):
        rows = rows[:-1]
    header = _header(rows)
    if header is not None:
        at, index = header
        title = rows[at][1][index]
        rows = rows[at + 1 :]
        # Russian forms number their columns under the header.
        if len(rows) > 1 and len(rows[0][1]) > 1 and _counts(rows[0][1]) and rows[1][1][0] != "2":
            rows = rows[1:]
        cells = [(line, cells[index]) for line, cells in rows if index < len(cells)]
        return [(line, cell) for line, cell in cells if cell and cell != title]
    rows = _without_titles(rows)
    if len(rows) == 1 and not all(cell.isdecimal() for cell in rows[0][1][:2]):
        return [(rows[0][0], cell) for cell in rows[0][1] if cell]
    width = max((len(cells) for _, cells in rows), default=0)
    columns = [[(n, c[i]) for n, c in rows if i < len(c) and c[i]] for i in range(min(width, 100))]
    columns = [column for column in columns if column]
    if len(columns) > 1:
        # Row numbers, a lot's name in every row and remarks in words are not the serials.
        columns = [each for each in columns if _could_be_serials([cell for _, cell in each])]
    if len(columns) > 1 or (rows and not columns):
        problem = msg("it is not clear which column holds the serials. Head it “Serial”.")
        raise problem_at(path, rows[0][0], problem)
    return columns[0] if columns else []


def _counts(cells: list[str]) -> bool:
    return [cell.rstrip(".") for cell in cells] == [str(n + 1) for n in range(len(cells))]


def _could_be_serials(cells: list[str]) -> bool:
    numbered = sum(bool(re.search(r"\d", cell)) for cell in cells)
    return not _counts(cells) and len(set(cells)) > 1 and 2 * numbered > len(cells)


def _without_titles(rows: list[Row]) -> list[Row]:
    """A phrase above serials that are no phrases, or a row of words above a table."""
    texts = [" ".join(filter(None, cells)) for _, cells in rows[:_HEADER_ROWS]]
    shapes = [re.sub(r"\d+", "", text) for text in texts]
    for at, text in enumerate(texts):
        width, last_width = (sum(map(bool, rows[each][1])) for each in (at, -1))
        phrase = (width == 1 or width < last_width) and _TITLE.fullmatch(text[:300])
        titled = phrase or text.endswith(":") or (width > 1 and text == shapes[at])
        # “Sample 1” above “Sample 2” is a serial.
        if not titled or shapes[at] in shapes[at + 1 :]:
            return rows[at:]
    return rows


def _serial(cell: str, line: int, path: Path) -> str:
    cell = name_in(cell, path, line)
    try:
        return checked_label(cell)
    except InvalidValueError as error:
        problem = msg("the serial “{value}” {cause}.", value=quoted(cell), cause=error.text)
        raise problem_at(path, line, problem) from None
