"""Rows of cells as blocks of numbers under their headers. No row of data is ever skipped."""

import math
import re
from collections.abc import Iterable

from circiso.core.text import Text, msg
from circiso.errors import InputError
from circiso.files.lines import Row, problem_at, quoted
from circiso.files.tables import headers
from circiso.files.tables.across import Across, across_header
from circiso.files.tables.block import Block, Page
from circiso.files.tables.cells import quantity
from circiso.files.tables.headers import LABELS, Column
from circiso.files.tables.solver import solver_columns
from circiso.files.tables.titles import COMMENT, is_header, is_numbering, joined_titles, over_header

MAX_COLUMNS = 2_000
MAX_BLOCKS = 10_000
# In a row, with no data among them.
MAX_TEXT_ROWS = 1_000
_DATE = re.compile(r"\d\d[./]\d\d[./]\d{4}|\d{4}-\d\d-\d\d")
_FOOTER = re.compile(r"(?!(?:nan|inf|infinity|null|none)$)[^\W\d]{3}\D*", re.IGNORECASE)


def read_blocks(rows: Iterable[Row], file: object) -> Page:
    """The tables of one sheet, and the text around them."""
    scanner = _Scanner(file)
    for line, cells in rows:
        scanner.feed(line, cells)
    scanner.finish()
    return Page(scanner.blocks, scanner.texts, scanner.beside)


class _Scanner:
    def __init__(self, file: object) -> None:
        self.file = file
        self.blocks: list[Block] = []
        # The rows of text since the last row of data, and which of them is the header.
        self.above: list[Row] = []
        self.header: Row | None = None
        self.block: Block | None = None
        self.begun: int | None = None
        # The numbers now coming are a list or a log.
        self.listing = False
        self.across: Across | None = None
        self.beside: list[tuple[str, list[str]]] = []
        # Each run of rows that are in no table, and whether it follows the last one's data.
        self.texts: list[tuple[list[Row], bool]] = []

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
        if self.across is not None and self.across.takes(line, cells):
            return
        self._close_across(cells)
        block = self.block
        if block and not self.above and self._shares_frequency(block, cells):
            cells[block.axis] = block.last_frequency
        within = block is not None and self.header is None and self._is_data(block, cells)
        if not within or not cells[0]:
            self.across = across_header(line, cells, self.above, str(self.file))
        if self.across is not None:
            self._require_no_data_above(len(self.across.upper))
            self.block = None
            return
        if self.header is not None or self.block is None:
            self.block = self._opened(line, cells)
        elif self._is_data(self.block, cells) and self.above:
            self.block = self._resumed(self.block)
        if self.block is not None and self._is_data(self.block, cells):
            self.block.add(line, cells)
        else:
            self._text(line, cells)

    def _text(self, line: int, cells: list[str]) -> None:
        self.listing &= any(map(quantity, cells))
        if len(self.above) >= MAX_TEXT_ROWS and not self.listing:
            problem = msg("more than {count} rows are not data.", count=MAX_TEXT_ROWS)
            raise self.fail(line, problem)
        word = re.match(r"(BEGIN|END)\b", cells[0])
        if word and word[1] == "BEGIN":
            self._require_ended()
        if word:
            self.begun = line if word[1] == "BEGIN" else None
        if word or is_header(cells):
            self._require_no_data_above()
            self.block = None
        self.above.append((line, cells))
        if is_header(cells):
            self.header = line, cells

    def _close_across(self, following: list[str]) -> None:
        across, self.across = self.across, None
        if across is None:
            return
        if blocks := across.blocks():
            self._note_texts(self.above[: len(self.above) - len(across.upper)])
            self.beside += across.beside()
            for block in blocks:
                self._added(block, across.line)
        else:
            self.above.append((across.line, across.cells))
            if across.heads_columns(following):
                self.header = self.above[-1] = across.line, across.as_titles()
        for line, cells in across.trailing:
            self._text(line, cells)

    def _note_texts(self, rows: list[Row], *, last: bool = False) -> None:
        if rows:
            self.texts.append((list(rows), last))

    @staticmethod
    def _shares_frequency(block: Block, cells: list[str]) -> bool:
        """A frequency merged over the rows of its pairs or temperatures."""
        if len(cells) <= block.axis or cells[block.axis] or not any(map(quantity, cells)):
            return False
        inner = [cells[index] for index in block.labels if block.axis < index < len(cells)]
        return any(inner) and not any(headers.described(c).kind == "summary" for c in inner)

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
            self.listing |= bool(above) and _heads_a_list(above[-1][1], filled[0])
            if self.listing:
                return None
            columns = [Column("")] * len(cells)
            columns[filled[0]] = Column("", "frequency")
            between, captions = above[-1:], above
        else:
            at = above.index(self.header)
            between = above[at + 1 :]
            upper = over_header([row for _, row in above[max(at - 2, 0) : at]], self.header[1])
            titles, lower = joined_titles(upper, self.header[1], between[:6], len(cells))
            columns = solver_columns(titles) or headers.columns(titles, cells)
            if not any(each.role == "frequency" for each in columns):
                return None
            captions = above[: at - len(upper)] + [row for row in between if row not in lower]
        block = Block(str(self.file), columns, self.header is not None)
        if not self._is_data(block, cells):
            return None
        # Russian forms number their columns under the header.
        if block.headed and is_numbering(cells):
            return None
        self._require_no_data(block, between, followed=block.headed)
        block.above = [" ".join(row) for _, row in above]
        block.captions = [" ".join(row) for _, row in captions]
        self._note_texts(captions)
        return self._added(block, line)

    def _resumed(self, block: Block) -> Block:
        """Text among the rows: a comment, or the title of the rows that follow."""
        self._require_no_data(block, self.above, followed=True)
        captions = [" ".join(row) for _, row in self.above]
        self._note_texts(self.above)
        if any(_is_marked(each) or headers.described(each).kind for each in captions):
            fresh = Block(block.file, block.columns, block.headed, block.above, captions)
            return self._added(fresh, self.above[-1][0])
        self.above.clear()
        return block

    def _added(self, block: Block, line: int) -> Block:
        if len(self.blocks) >= MAX_BLOCKS:
            raise self.fail(line, msg("there are more than {count} tables.", count=MAX_BLOCKS))
        self.blocks.append(block)
        self.above.clear()
        self.header = None
        return block

    def _require_no_data_above(self, spared: int = 0) -> None:
        if self.block is not None:
            rows = self.above[: len(self.above) - spared]
            self._require_no_data(self.block, rows, followed=False)

    def _require_no_data(self, block: Block, rows: Iterable[Row], *, followed: bool) -> None:
        """Among the data no row with numbers is text. Under them, one led by a word is a footer."""
        for line, cells in rows:
            if COMMENT.match(cells[0]) or is_numbering(cells) or _is_caption(cells):
                continue
            named = list(zip(block.columns, cells, strict=False))
            valued = any(
                each.role == "value" and not each.kind and quantity(cell) for each, cell in named
            )
            frequency = cells[block.axis] if block.axis < len(cells) else ""
            lead = next((cell for each, cell in named if cell and each.role not in LABELS), "")
            summed = headers.described(lead).kind in ("limit", "summary")
            footer = summed or (not followed and _FOOTER.fullmatch(lead))
            worded = _is_marked(frequency) or _DATE.match(frequency)
            garbled = re.match(r"[-+]?\d", frequency) and not worded
            if (valued and not footer) or (garbled and len(cells) > 1) or (garbled and followed):
                problem = msg("“{value}” is not a frequency.", value=quoted(frequency))
                raise self.fail(line, problem)

    def _require_ended(self) -> None:
        if self.begun is not None:
            raise self.fail(self.begun, msg("this BEGIN has no END: the file is cut short."))

    def finish(self) -> None:
        self._close_across([])
        self._require_no_data_above()
        self._note_texts(self.above, last=True)
        if self.blocks:
            self._require_ended()


def _is_marked(words: str) -> bool:
    """Whether the words name the pair, the temperature or the device of what follows."""
    found = headers.described(words)
    marks = found.temperature_c, found.climate, found.serial if found.serial != words else None
    return bool(headers.titled_pair(words)) or any(mark is not None for mark in marks)


def _is_caption(cells: list[str]) -> bool:
    """“Температура; 85” holds a number, but no reading."""
    filled = [cell for cell in cells if cell]
    return len(filled) == 2 and headers.column(filled[0]).role in ("temperature", "serial")


def _heads_a_list(titles: list[str], first: int) -> bool:
    """Whether numbers under these titles are serials, a log or the like, and not a sweep."""
    if len(titles) < first + 2 or any(map(quantity, titles)) or COMMENT.match(titles[0]):
        return False
    lead, second = headers.columns(titles[: first + 2])[first:]
    known = second.role in LABELS or second.kind or second.sign
    return bool(known) and (lead.role in LABELS or lead.kind in ("count", "quantity"))
