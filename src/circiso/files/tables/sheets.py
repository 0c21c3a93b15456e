"""A table of any kind and encoding as sheets of cells. `cells.number_in` reads a cell."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

from circiso.core.findings import Finding
from circiso.files.lines import MAX_BYTES, Row
from circiso.files.tables.cells import text_rows
from circiso.files.tables.quoting import without_dittos
from circiso.files.tables.workbook import is_workbook, layout_of, sheet_rows, shown_integer
from circiso.specs.decoding import decode, read_bytes


@dataclass(frozen=True, eq=False)
class Sheet:
    """`rows` are (line, cells), and can be read once, before the next sheet is taken.

    `place` names the file and the sheet for a message. A text file is one sheet with no name.
    """

    place: str
    name: str | None
    rows: Iterator[Row]
    hidden: bool = False
    # Complete once the rows have been read.
    findings: list[Finding] = field(default_factory=list)


def read_sheets(path: Path) -> Iterator[Sheet]:
    """The sheets of a CSV, text or xlsx file, hidden ones last. Raises InputError."""
    data = read_bytes(path, MAX_BYTES)
    if is_workbook(data, path):
        return workbook_sheets(data, path)
    return iter([text_sheet(decode(data, str(path))[0], path)])


def text_sheet(text: str, path: Path) -> Sheet:
    """Text, split by the separator that it shows."""
    findings: list[Finding] = []
    rows = without_dittos(text_rows(text, path, findings))
    return Sheet(str(path), None, rows, findings=findings)


def workbook_sheets(data: bytes, path: Path) -> Iterator[Sheet]:
    """A merged cell has its text in its first row and column only."""
    for hidden in (False, True):
        found = sheet_rows(data, path, values_only=False, hidden=hidden)
        for name, rows in groupby(found, key=lambda row: row[0]):
            cells = ((line, list(map(_text, row))) for _, line, row in rows)
            yield Sheet(f"{path} [{name}]", name, without_dittos(cells), hidden)


def _text(cell: Any) -> str:
    """With every digit, and with the leading zeros that a serial's format shows."""
    value = cell.value
    if type(value) is int and (layout := layout_of(cell)).startswith(("00", '"', "\\")):
        return shown_integer(value, layout)
    return "" if value is None else str(value)
