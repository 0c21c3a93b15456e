"""A header that takes several rows, with cells merged across its columns, as one title each."""

import re
from itertools import pairwise

from circiso.files.axis import unit_scale
from circiso.files.lines import Row
from circiso.files.tables import headers
from circiso.files.tables.cells import quantity

# Not #N/A or #DIV/0!, which a spreadsheet leaves in place of a number.
COMMENT = re.compile(r"[!%]|//|#(?![\w/]+[!?]$|\w/\w$|#+$)")
# Keysight FieldFox states its units in comments.
_UNIT_HINT = re.compile(r"\W*(freq|data)\W+unit\b", re.IGNORECASE)
_MAX_TITLES = 2_000


def is_numbering(cells: list[str]) -> bool:
    """Russian forms number their columns under the header."""
    filled = [cell for cell in cells if cell] if cells[:1] == [""] else cells
    return filled[:1] == ["1"] and filled == [str(n + 1) for n in range(max(len(filled), 3))]


def is_header(cells: list[str]) -> bool:
    """Whether the row heads a table whose frequencies run down."""
    filled = [cell for cell in cells[:_MAX_TITLES] if cell]
    if len(filled) < 2 or _UNIT_HINT.match(" ".join(filled)) or any(map(quantity, filled)):
        return False
    return any(headers.is_frequency(cell[:200]) for cell in filled)


def over_header(rows: list[list[str]], main: list[str]) -> list[list[str]]:
    """Those of the rows just above a header that are part of it."""
    axis = next((i for i, cell in enumerate(main) if headers.is_frequency(cell[:200])), 0)
    only_units = any(unit_scale(cell.strip("()[] ")) for cell in main)
    upper: list[list[str]] = []
    for row in reversed(rows):
        lead = headers.column(row[axis] if axis < len(row) else "")
        if lead.role in ("serial", "temperature") and sum(map(bool, row)) > 2:
            mark = "№ {}" if lead.role == "serial" else "{} °C"
            row = [cell and mark.format(cell) if i > axis else "" for i, cell in enumerate(row)]
        elif not (only_units and is_header(row)):
            said = [headers.described(cell) for cell in row[axis + 1 : _MAX_TITLES]]
            if any(row[: axis + 1]) or not any(each.is_named or each.kind for each in said):
                break
        upper.insert(0, row)
    return upper


def joined_titles(
    upper: list[list[str]], main: list[str], lower: list[Row], width: int
) -> tuple[list[str], list[Row]]:
    """Each column's title, and those of the lower rows that are part of the header."""
    lower = [row for row in lower if len(row[1]) > 1 and not _is_remark(row[1])]
    rows = [*upper, headers.fitted(main, width), *(cells for _, cells in lower)]
    count = max(map(len, rows))
    rows = [row + [""] * (count - len(row)) for row in rows]
    for at, (row, _) in enumerate(pairwise(rows)):
        for index in range(1, count):
            below = next((each[index] for each in rows[at + 1 :] if each[index]), "")
            begun = any(each[index] != each[index - 1] for each in rows[:at])
            if not row[index] and below and not begun and _spans(row[index - 1], below):
                row[index] = row[index - 1]
    return [" ".join(parts) for parts in zip(*rows, strict=True)], lower


def _spans(left: str, below: str) -> bool:
    """Whether a merged cell may reach over this title."""
    own = headers.column(below)
    apart = own.kind in ("remark", "quantity") or own.role in ("frequency", "serial", "temperature")
    return not apart and not headers.is_frequency(left[:200])


def _is_remark(cells: list[str]) -> bool:
    remark = COMMENT.match(cells[0]) or cells[0].startswith(("BEGIN", "DATA", "FREQ", "--"))
    labelled = sum(map(bool, cells)) == 2 and headers.column(cells[0]).role in headers.LABELS
    return bool(remark or is_numbering(cells) or (labelled and any(map(quantity, cells))))
