"""A study's file as rows of cells. Its rows are mostly names, so its titles show the separator."""

import csv
import re
from itertools import islice
from pathlib import Path

from circiso.core.text import msg
from circiso.errors import InputError
from circiso.files.lines import Row, numbered_lines, too_many_lines
from circiso.files.tables.quoting import quoted_cells, whole_rows, without_dittos
from circiso.files.tables.sheets import workbook_sheets
from circiso.files.tables.workbook import is_workbook
from circiso.specs.decoding import exact_text, read_bytes
from circiso.studies.tables.titles import role_of

MAX_BYTES = 10_000_000
MAX_ROWS = 50_000
MAX_COLUMNS = 300
HEADER_ROWS = 60
# In order of preference. The last two stand for a wide gap and for any space.
_SEPARATORS = (";", "\t", "|", ",", "  ", " ")
# Comments, Excel's hint and the rules of a drawn table.
_NO_ROW = re.compile(r"\s*(?:#\s[^;,\t|]*$|#$|sep=.$|[-=+|: ]{5,}$)")
_WIDE_GAP = re.compile(r'("[^"\s][^"]*")|\s{2,}')


def _tab(gap: re.Match[str]) -> str:
    return gap[1] or "\t"


def read_sheets(path: Path) -> dict[str, list[Row]]:
    """The filled rows of each visible sheet, by its name. A text file is one sheet."""
    data = read_bytes(path, MAX_BYTES)
    if not is_workbook(data, path):
        return {"": _filled(_text_rows(exact_text(data, str(path)), path))}
    sheets = {}
    for sheet in (each for each in workbook_sheets(data, path) if not each.hidden):
        rows = list(islice(sheet.rows, MAX_ROWS + 1))
        if len(rows) > MAX_ROWS:
            raise too_many_lines(sheet.place, MAX_ROWS)
        if filled := _filled(rows):
            sheets[sheet.name or ""] = filled
    return sheets


def _filled(rows: list[Row]) -> list[Row]:
    def bare(cell: str) -> str:
        # ="0012" is how programs keep Excel from dropping leading zeros.
        return re.sub(r'^="(.*)"$', r"\1", re.sub("[\u200b\ufeff]", "", cell).strip())

    filled = []
    for line, cells in rows:
        cells = [bare(cell) for cell in cells[:MAX_COLUMNS]]
        while cells and not cells[-1]:
            cells.pop()
        filled += [(line, cells)] * bool(cells)
    return filled


def _text_rows(text: str, path: Path) -> list[Row]:
    whole = whole_rows(numbered_lines(text, path, MAX_ROWS), path)
    lines = [(n, line.replace("\n", " ")) for n, line in whole if not _NO_ROW.match(line)]

    def split(some: list[tuple[int, str]], separator: str) -> list[Row]:
        if separator == "  ":
            return [(n, quoted_cells(_WIDE_GAP.sub(_tab, s.strip()), "\t")) for n, s in some]
        return [(n, quoted_cells(s.strip() if separator == " " else s, separator)) for n, s in some]

    def merit(separator: str) -> bool:
        rows = [cells for _, cells in split(lines[: 2 * HEADER_ROWS], separator)]
        headed = any(len(row) > 1 and {*map(role_of, row)} - {"label", "other"} for row in rows)
        return bool(headed) and 2 * sum(len(row) > 1 for row in rows) > len(rows)

    try:
        return list(without_dittos(split(lines, next(filter(merit, _SEPARATORS), ";"))))
    except csv.Error as error:
        raise InputError(msg("{file}: cannot be read: {cause}.", file=path, cause=error)) from None
