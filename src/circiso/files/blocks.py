"""Rows of cells as blocks of numbers under their headers. No row of data is ever skipped."""

import math
import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest

from circiso.core.text import Text, msg
from circiso.errors import InputError
from circiso.files import headers
from circiso.files.axis import unit_scale
from circiso.files.cells import Row, quantity
from circiso.files.headers import Column
from circiso.files.lines import problem_at, quoted

MAX_COLUMNS = 2_000
MAX_BLOCKS = 10_000
# In a row, with no data among them.
MAX_TEXT_ROWS = 1_000
_LABELS = ("pair", "serial")
# Not #N/A or #DIV/0!, which a spreadsheet leaves in place of a number.
_COMMENT = re.compile(r"[!%]|//|#(?![\w/]+[!?]$|\w/\w$|#+$)")
_DATE = re.compile(r"\d\d[./]\d\d[./]\d{4}|\d{4}-\d\d-\d\d")
_FOOTER = re.compile(r"(?!(?:nan|inf|infinity|null|none)$)[^\W\d]{3}\D*", re.IGNORECASE)
# Keysight FieldFox states its units in comments.
_UNIT_HINT = re.compile(r"\W*(freq|data)\W+unit\b", re.IGNORECASE)


@dataclass
class Block:
    """`values` has a number for each cell, row by row, and NaN where the cell holds none."""

    file: str
    columns: list[Column]
    headed: bool
    # The text before it, a row to a line.
    above: list[str]
    lines: "array[int]" = field(default_factory=lambda: array("l"))
    values: "array[float]" = field(default_factory=lambda: array("d"))
    # By column: the cells of a pair or serial column, and the first cell that is no number.
    labels: dict[int, list[str]] = field(default_factory=dict)
    flaws: dict[int, tuple[int, str]] = field(default_factory=dict)
    # By row: the scale of a unit typed in the frequency's cell.
    scales: dict[int, float] = field(default_factory=dict)
    first_row: list[str] = field(default_factory=list)

    @property
    def axis(self) -> int:
        return next(i for i, each in enumerate(self.columns) if each.role == "frequency")


def read_blocks(rows: Iterable[Row], file: object) -> list[Block]:
    scanner = _Scanner(file)
    for line, cells in rows:
        scanner.feed(line, cells)
    scanner.finish()
    if scanner.blocks:
        return scanner.blocks
    turned = _Scanner(file)
    for line, cells in _transposed(scanner.above):
        turned.feed(line, cells)
    turned.finish()
    return turned.blocks


def _transposed(rows: Iterable[Row]) -> list[Row]:
    """A table with the frequencies along its first row."""
    table: list[Row] = []
    for line, cells in rows:
        filled = [cell for cell in cells if cell]
        across = len(filled) > 1 and headers.is_frequency(filled[0]) and quantity(filled[1])
        if across or (table and any(map(quantity, filled))):
            table.append((line, cells))
    if len(table) < 2:
        return []
    return [(table[0][0], list(c)) for c in zip_longest(*(r for _, r in table), fillvalue="")]


class _Scanner:
    def __init__(self, file: object) -> None:
        self.file = file
        self.blocks: list[Block] = []
        # The rows of text since the last row of data, and which of them is the header.
        self.above: list[Row] = []
        self.header: Row | None = None
        self.block: Block | None = None
        self.begun: int | None = None

    def fail(self, line: int, problem: Text) -> InputError:
        return problem_at(self.file, line, problem)

    def feed(self, line: int, cells: list[str]) -> None:
        while cells and not cells[-1].strip():
            cells.pop()
        block = self.block
        if block and not self.above and not block.labels and len(cells) == len(block.columns):
            try:
                numbers = [float(cell.replace(",", ".")) for cell in cells]
            except ValueError:
                pass
            else:
                if math.isfinite(sum(numbers)) and "_" not in "".join(cells):
                    block.values.extend(numbers)
                    block.lines.append(line)
                    return
        if cells:
            self._unusual(line, [cell.strip() for cell in cells])

    def _unusual(self, line: int, cells: list[str]) -> None:
        if self.header is not None or self.block is None:
            self.block = self._opened(line, cells)
        elif self._is_data(self.block, cells) and self.above:
            self.block = self._resumed(self.block)
        if self.block is not None and self._is_data(self.block, cells):
            self._append(self.block, line, cells)
            return
        if len(self.above) >= MAX_TEXT_ROWS:
            problem = msg("more than {count} rows are not data.", count=MAX_TEXT_ROWS)
            raise self.fail(line, problem)
        word = re.match(r"(BEGIN|END)\b", cells[0])
        if word and word[1] == "BEGIN":
            self._require_ended()
        if word:
            self.begun = line if word[1] == "BEGIN" else None
        if word or _is_header(cells):
            self._require_no_data_above()
            self.block = None
        self.above.append((line, cells))
        if _is_header(cells):
            self.header = line, cells

    @staticmethod
    def _is_data(block: Block, cells: list[str]) -> bool:
        return len(cells) > block.axis and quantity(cells[block.axis]) is not None

    def _opened(self, line: int, cells: list[str]) -> Block | None:
        """A new block, if this row is the first of one."""
        if len(cells) > MAX_COLUMNS or not any(map(quantity, cells)):
            return None
        above = self.above
        if self.header is None:
            filled = [index for index, cell in enumerate(cells) if cell]
            if len(filled) < 2 or not all(quantity(cells[index]) for index in filled[:2]):
                return None
            columns = [Column("", "value" if cell else "other") for cell in cells]
            columns[filled[0]] = Column("", "frequency")
            between = above[-1:]
        else:
            at = above.index(self.header)
            between = above[at + 1 :]
            titles = _titles(
                above[at - 1][1] if at else [], self.header[1], between[:6], len(cells)
            )
            columns = list(map(headers.column, titles))
            if not any(each.role == "frequency" for each in columns):
                return None
        block = Block(str(self.file), columns, self.header is not None, [])
        if not self._is_data(block, cells):
            return None
        # Russian forms number their columns under the header.
        if block.headed and _is_numbering(cells):
            return None
        self._require_no_data(block, between, followed=block.headed)
        block.above = [" ".join(row) for _, row in above]
        return self._added(block, line)

    def _resumed(self, block: Block) -> Block:
        """Text among the rows: a comment, or the title of another pair's rows."""
        self._require_no_data(block, self.above, followed=True)
        above = [" ".join(row) for _, row in self.above]
        if any(map(headers.titled_pair, above)):
            return self._added(
                Block(block.file, block.columns, block.headed, above), self.above[-1][0]
            )
        self.above.clear()
        return block

    def _added(self, block: Block, line: int) -> Block:
        if len(self.blocks) >= MAX_BLOCKS:
            raise self.fail(line, msg("there are more than {count} tables.", count=MAX_BLOCKS))
        block.labels = {i: [] for i, each in enumerate(block.columns) if each.role in _LABELS}
        self.blocks.append(block)
        self.above.clear()
        self.header = None
        return block

    def _append(self, block: Block, line: int, cells: list[str]) -> None:
        width = len(block.columns)
        if any(map(quantity, cells[width:])):
            problem = msg(
                "{count} cells stand where the table has {width} columns. With decimal commas, "
                "separate the columns by semicolons.",
                count=len(cells),
                width=width,
            )
            raise self.fail(line, problem)
        cells = cells[:width] + [""] * (width - len(cells))
        block.first_row = block.first_row or cells
        for index, cell in enumerate(cells):
            number, unit = quantity(cell) or (math.nan, "")
            scale = unit_scale(unit)
            if index == block.axis and scale:
                block.scales[len(block.lines)] = scale
            elif number != number or (unit and (index == block.axis or scale)):
                block.flaws.setdefault(index, (line, cell))
            block.values.append(number)
        for index, labels in block.labels.items():
            # A merged cell has its text in its first row only.
            labels.append(cells[index] or (labels[-1] if labels else ""))
        block.lines.append(line)

    def _require_no_data_above(self) -> None:
        if self.block is not None:
            self._require_no_data(self.block, self.above, followed=False)

    def _require_no_data(self, block: Block, rows: Iterable[Row], *, followed: bool) -> None:
        """Among the data no row with numbers is text. Under them, one led by a word is a footer."""
        for line, cells in rows:
            if _COMMENT.match(cells[0]) or _is_numbering(cells):
                continue
            named = list(zip(block.columns, cells, strict=False))
            valued = any(each.role == "value" and quantity(cell) for each, cell in named)
            frequency = cells[block.axis] if block.axis < len(cells) else ""
            lead = next((cell for each, cell in named if cell and each.role not in _LABELS), "")
            footer = not followed and _FOOTER.fullmatch(lead)
            worded = headers.titled_pair(frequency) or _DATE.match(frequency)
            garbled = re.match(r"[-+]?\d", frequency) and not worded
            if (valued and not footer) or (garbled and len(cells) > 1) or (garbled and followed):
                problem = msg("“{value}” is not a frequency.", value=quoted(frequency))
                raise self.fail(line, problem)

    def _require_ended(self) -> None:
        if self.begun is not None:
            raise self.fail(self.begun, msg("this BEGIN has no END: the file is cut short."))

    def finish(self) -> None:
        self._require_no_data_above()
        if self.blocks:
            self._require_ended()


def _is_numbering(cells: list[str]) -> bool:
    return cells == [str(n + 1) for n in range(max(len(cells), 3))]


def _is_header(cells: list[str]) -> bool:
    filled = [cell for cell in cells[:MAX_COLUMNS] if cell]
    if len(filled) < 2 or _UNIT_HINT.match(" ".join(filled)) or any(map(quantity, filled)):
        return False
    return any(headers.is_frequency(cell[:200]) for cell in filled)


def _titles(upper: list[str], main: list[str], lower: list[Row], width: int) -> list[str]:
    """A header may go on in the rows next to it, with cells merged across its columns."""
    rows = [headers.fitted(main, width)]
    rows += [cells for _, cells in lower if len(cells) > 1 and not _is_remark(cells)]
    only_units = any(unit_scale(cell.strip("()[] ")) for cell in main) and _is_header(upper)
    if only_units or (upper[:1] == [""] and any(map(headers.pair_in, upper))):
        rows.insert(0, upper)
    count = max(map(len, rows))
    rows = [row + [""] * (count - len(row)) for row in rows]
    for row, below in pairwise(rows):
        for index in range(1, count):
            if not row[index] and below[index] and not headers.is_frequency(row[index - 1]):
                row[index] = row[index - 1]
    return [" ".join(parts) for parts in zip(*rows, strict=True)]


def _is_remark(cells: list[str]) -> bool:
    remark = _COMMENT.match(cells[0]) or cells[0].startswith(("BEGIN", "DATA", "FREQ", "--"))
    return bool(remark or _is_numbering(cells))
