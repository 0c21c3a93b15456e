"""Tables whose frequencies run across: a row for each device, pair or quantity."""

import re
from dataclasses import dataclass, field, replace
from itertools import compress, pairwise

from circiso.core.text import msg
from circiso.files.axis import UNIT_PATTERN
from circiso.files.lines import Row, problem_at
from circiso.files.tables import headers
from circiso.files.tables.block import Block, Layout
from circiso.files.tables.cells import number_in, quantity
from circiso.files.tables.columns import caption_marks
from circiso.files.tables.headers import LABELS, Column, Role
from circiso.files.tables.kinds import whole_words
from circiso.files.tables.labels import is_no_device, labelled, position_of, temperature_of
from circiso.files.tables.titles import COMMENT, is_header, is_numbering
from circiso.files.trace import MAX_TRACES

_FREQUENCY = re.compile(
    rf"(?<![\d.,])(?:\d{{1,3}}(?: \d{{3}})+|\d+)(?:[.,]\d+)? ?(?:{UNIT_PATTERN})(?![^\W\d_])", re.I
)
_ABOUT_FREQUENCY = whole_words(
    rf"(?:(?:на|при|at|vs) )?(?:частот\w*|част|freq\w*|f(?:\d|н|в|ср|min|max|low|high)?)"
    rf"|{UNIT_PATTERN}|(?:на|at)\W*$"
)
_SETTING = whole_words(
    r"диапазон\w*|полос\w*|шаг|band|range|start|stop|span|cent[er]{2}|step|\w*bw"
)
_MAX_COLUMNS = 20_000
# Between two rows of data.
_MAX_CAPTIONS = 20


def across_header(line: int, cells: list[str], above: list[Row], file: str) -> "Across | None":
    """A table, if this row holds its frequencies."""
    if len(cells) > _MAX_COLUMNS or COMMENT.match(cells[0]) or is_numbering(cells):
        return None
    bare = [i for i, cell in enumerate(cells) if number_in(cell) is not None]
    united = [i for i, cell in enumerate(cells) if len(_FREQUENCY.findall(cell[:200])) == 1]
    found = bare or united
    if not found or _SETTING.search(" ".join(cells[: found[-1]])[:500]):
        return None
    first, upper = found[0], _upper(above, line)
    lead = next((cell for cell in reversed(cells[:first]) if cell), "")
    if len(found) < 2:
        heads = first == len(cells) - 1 and not bare and headers.column(lead).role == "serial"
    elif any(cells[first + 1 : found[1]]) or (bare and united):
        heads = False
    elif united:
        heads = first > 0 or len(found) > 2
    else:
        over = [row[first : found[1] + 1] for _, row in upper]
        merged = any(row and headers.is_frequency(row[0]) and not any(row[1:]) for row in over)
        named = headers.columns(cells[:first])
        listed = any(c.role in ("serial", "pair") for c in named) and _rise(cells, found[:3])
        worded = headers.is_frequency(lead[:200]) and not _is_code(lead)
        heads = first > 0 and (worded or merged or listed)
    if not heads:
        return None
    captions = [" ".join(row) for _, row in above[-60 : len(above) - len(upper)]]
    return Across(file, line, cells, found, upper, captions)


def _rise(cells: list[str], found: list[int]) -> bool:
    return all(
        0 < (number_in(cells[a]) or 0) < (number_in(cells[b]) or 0) for a, b in pairwise(found)
    )


def _upper(above: list[Row], line: int) -> list[Row]:
    """The rows of the header that stand over the frequencies."""
    upper: list[Row] = []
    for number, cells in reversed(above[-2:]):
        titles = len(cells) > 1 and not any(map(quantity, cells)) and not COMMENT.match(cells[0])
        heads = not cells[0] or any(
            each.role != "value" or each.kind == "count" for each in headers.columns(cells[:20])
        )
        if not (titles and heads and number == line - len(upper) - 1):
            break
        upper.insert(0, (number, cells))
    return upper


def _cell(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


@dataclass
class Across:
    """Collects the rows under a row of frequencies, and turns them into blocks that run down."""

    file: str
    line: int
    cells: list[str]
    found: list[int]
    upper: list[Row]
    captions: list[str]
    lower: list[list[str]] = field(default_factory=list)
    # Each row of data with the captions before it, and the text since the last one.
    rows: list[tuple[Row, list[Row]]] = field(default_factory=list)
    trailing: list[Row] = field(default_factory=list)

    def heads_columns(self, cells: list[str]) -> bool:
        """Whether this row shows that the numbers above were titles, such as serials."""
        axis = next((i for i, c in enumerate(self.cells) if headers.is_frequency(c[:200])), None)
        first = None if axis is None or axis >= self.found[0] else number_in(_cell(cells, axis))
        if axis is None or first is None:
            return False
        titles = [self.cells[index] for index in self.found]
        if any(re.match(r"[-+−]|0\d", title) for title in titles):
            return True
        if re.match(r"0\d", cells[axis]) or not all(map(str.isdecimal, titles)):
            return False
        numbers = [float(title) for title in titles]
        return bool(first % 1) or first > max(numbers) or max(numbers) < 1.02 * min(numbers)

    def as_titles(self) -> list[str]:
        """The row as a header. Numbers that head columns are temperatures if any has a sign."""
        signed = any(self.cells[index][0] in "+-−" for index in self.found)
        return [f"{c} °C" if signed and number_in(c) is not None else c for c in self.cells]

    def takes(self, line: int, cells: list[str]) -> bool:
        """False once the table has ended."""
        first = self.found[0]
        if is_header(cells) or len(self.trailing) > _MAX_CAPTIONS:
            return False
        if (not self.rows and self.heads_columns(cells)) or self._starts_another(line, cells):
            return False
        readings = [cell for cell in cells[first : self.found[-1] + 1] if cell]
        numbers = any(map(quantity, readings))
        if is_numbering(cells) and not self.rows:
            return True
        comment = COMMENT.match(cells[0]) and not (numbers and re.fullmatch(r"# ?\w+", cells[0]))
        if comment or not (numbers or self._is_device(cells, readings)):
            if readings and not self.rows and len(self.lower) < 3:
                self.lower.append(cells)
            self.trailing.append((line, cells))
        elif len(self.rows) >= MAX_TRACES:
            problem = msg("there are more than {count} traces.", count=MAX_TRACES)
            raise problem_at(self.file, line, problem)
        else:
            captions = [row for row in self.trailing if row[1] not in self.lower]
            self.rows.append(((line, cells), captions))
            self.trailing = []
        return True

    def _starts_another(self, line: int, cells: list[str]) -> bool:
        return across_header(line, cells, self.trailing, self.file) is not None

    def _is_device(self, cells: list[str], readings: list[str]) -> bool:
        """A row with no number counts if it is labelled like one of data: it is spoilt or empty."""
        labels = [cell for cell in cells[: self.found[0]] if cell]
        coded = any(re.fullmatch(r"[\w/→-]*\d[\w/→-]*", cell[:50]) for cell in labels)
        spoilt = bool(self.rows) and len(readings) >= len(self.found)
        return spoilt or (coded and (bool(readings) or self._is_serial(cells)))

    def _is_serial(self, cells: list[str]) -> bool:
        titles = [self._title(index) for index in range(self.found[0])]
        return any(
            c.role == "serial" and _cell(cells, i) for i, c in enumerate(headers.columns(titles))
        )

    def _title(self, index: int) -> str:
        rows = [*(cells for _, cells in self.upper), self.cells, *self.lower]
        return " ".join(filter(None, (_cell(row, index) for row in rows)))

    def _groups(self) -> dict[str, dict[int, str]]:
        """The columns of each title, such as a pair or a quantity, with their frequencies."""
        groups: dict[str, dict[int, str]] = {}
        found, frequency, own = set(self.found), "", ""
        over = [""] * len(self.upper)
        for index in range(self.found[0], max(map(len, [self.cells, *self.lower]))):
            cell, under = _cell(self.cells, index), [_cell(row, index) for row in self.lower]
            above = [_cell(row, index) for _, row in self.upper]
            for level, title in enumerate(above):
                if title:
                    over[level:] = [title] + [""] * (len(over) - level - 1)
            if index in found:
                match = _FREQUENCY.search(cell)
                frequency, own = (match[0], cell.replace(match[0], " ")) if match else (cell, "")
            elif cell or any(above) or not any(under):
                frequency = ""
            if frequency:
                title = _ABOUT_FREQUENCY.sub(" ", " ".join([*over, own.rstrip(), *under]))
                title = re.sub(r"(?: ?[,=@]| ?\(\s*\))+", ",", " ".join(title.split())).strip(" ,")
                groups.setdefault(title, {})[index] = frequency
        return groups

    def _label_places(self) -> list[int]:
        """The columns before the frequencies, and those after them that are headed as labels."""
        after = range(
            self.found[-1] + 1, max(len(row) for _, row in [*self.upper, (0, self.cells)])
        )
        labels = [index for index in after if headers.column(self._title(index)).role in LABELS]
        return [*range(self.found[0]), *labels]

    def _label_columns(self) -> list[Column]:
        columns = headers.columns([self._title(index) for index in self._label_places()])
        if any(each.role in LABELS for each in columns) or len(self.rows) < 2:
            return columns
        # Rows that nothing else tells apart are devices.
        filled = [i for i in range(len(columns)) if any(_cell(r[1], i) for r, _ in self.rows)]
        if filled and columns[filled[-1]].kind in (None, "count"):
            cells = [_cell(row[1], filled[-1]) for row, _ in self.rows]
            if all(not cell or _is_code(cell) or is_no_device(cell) for cell in cells):
                columns[filled[-1]] = Column(columns[filled[-1]].title, "serial")
        return columns

    def _row_marks(self) -> list[Column]:
        """What each row's labels say. A merged cell has its text in its first row only."""
        columns, found = self._label_columns(), []
        held, caption, places = [""] * len(columns), Column(""), self._label_places()
        used = [any(_cell(row[1], index) for row, _ in self.rows) for index in places]
        for (line, cells), captions in self.rows:
            if captions:
                caption = caption_marks([" ".join(row) for _, row in captions], caption)
            own = [_cell(cells, index) for index in places]
            labels = [c for c, each in zip(own, columns, strict=True) if c and _is_label(each, c)]
            if any(map(is_no_device, labels)):
                said = headers.described(" ".join(filter(None, own)))
                found.append(replace(said, kind=said.kind or "summary", line=line))
                continue
            held = [cell or before for cell, before in zip(own, held, strict=True)]
            outer = replace(
                caption, kind=None if caption.unrecognised else caption.kind, measured=False
            )
            marks = self._marks([*compress(columns, used)], [*compress(held, used)], line)
            found.append(replace(marks.under(outer), line=line))
        return found

    def _marks(self, columns: list[Column], cells: list[str], line: int) -> Column:
        labels: dict[Role, str] = {}
        said = Column("")
        for each, cell in zip(columns, cells, strict=True):
            if each.role in LABELS and each.role != "words":
                value_c = temperature_of(cell, each.title) if each.role == "temperature" else None
                labels[each.role] = cell if value_c is None else f"{value_c:g}"
            elif each.role == "position" and re.search(r"\b(mm|мм)\b", each.title):
                said = replace(said, position_mm=position_of(cell, self.file, line))
            elif each.kind is None and (number_in(cell) is None or re.fullmatch(r"0\d+", cell)):
                said = replace(headers.described(cell), pair=headers.titled_pair(cell)).under(said)
        shown = [cell for each, cell in zip(columns, cells, strict=True) if cell and not each.kind]
        return replace(labelled(labels, self.file, line).under(said), title=" ".join(shown))

    def blocks(self) -> list[Block]:
        """One for each title over the frequencies, with a column for each row."""
        if not self.rows:
            return []
        rows, blocks = self._row_marks(), []
        stated = [self._title(index) for index in range(self.found[0] + 1)] + self.captions[::-1]
        scales = (
            headers.frequency_scale(each)
            for each in stated
            if _ABOUT_FREQUENCY.search(each) and not _FREQUENCY.search(each)
        )
        axis = Column("", "frequency", next(filter(None, scales), None))
        groups = self._groups()
        isolating = any(headers.described(title).sign for title in groups)
        for title, frequencies in groups.items():
            group = headers.described(title)
            # The rows' pairs and serials do not make an unknown title one of readings.
            group = replace(group, unrecognised=isolating and group.worded and not group.is_named)
            columns = [
                replace(row.under(group), title=f"{title} {row.title}".strip() or f"#{row.line}")
                for row in rows
            ]
            layout = Layout(msg("table with the frequencies across"), False)
            block = Block(self.file, [axis, *columns], True, self.captions, self.captions, layout)
            for index, frequency in frequencies.items():
                block.add(self.line, [frequency, *(_cell(r[1], index) for r, _ in self.rows)])
            blocks.append(block)
        return blocks

    def beside(self) -> list[tuple[str, list[str]]]:
        """The title and the cells of each column that is neither a label nor under a frequency."""
        used = {index for group in self._groups().values() for index in group}
        labels = self._label_columns()
        places = zip(self._label_places(), labels, strict=True)
        used |= {index for index, each in places if each.role not in ("value", "frequency")}
        cells: dict[int, list[str]] = {}
        for (_, row), _ in self.rows:
            for index, cell in enumerate(row):
                if cell and index not in used and (index >= self.found[0] or quantity(cell)):
                    cells.setdefault(index, []).append(cell)
        return [(self._title(index) or f"#{index + 1}", rows) for index, rows in cells.items()]


def _is_code(cell: str) -> bool:
    """Like “017” or “A1”, and no pair, parameter or temperature."""
    said = headers.described(cell)
    marked = (
        said.pair or said.sign or said.temperature_c is not None or said.position_mm is not None
    )
    return cell.isdecimal() or bool(not marked and re.fullmatch(r"[\w/-]*\d[\w/-]*", cell[:50]))


def _is_label(column: Column, cell: str) -> bool:
    """Under “Parameter”, “min” is α_min; under the serials it is a summary."""
    return column.role in ("serial", "pair") or headers.described(cell).kind in ("limit", "summary")
