"""One table of a sheet: its columns, its numbers and the text above it."""

import math
from array import array
from dataclasses import dataclass, field

from circiso.core.findings import Finding
from circiso.core.text import Text, msg
from circiso.files.axis import unit_scale
from circiso.files.lines import Row, problem_at
from circiso.files.tables.cells import quantity
from circiso.files.tables.headers import LABELS, Column


@dataclass(frozen=True)
class Layout:
    """`exported` is set where an instrument wrote the block, so that its decibels are gain."""

    name: Text
    exported: bool
    scale: float | None = None


@dataclass
class Block:
    """`values` has a number for each cell, row by row, and NaN where the cell holds none."""

    file: str
    columns: list[Column]
    headed: bool
    # The text before it, a row to a line, and that part of it which is not its header.
    above: list[str] = field(default_factory=list)
    captions: list[str] = field(default_factory=list)
    # Where its reader knows it.
    layout: Layout | None = None
    lines: "array[int]" = field(default_factory=lambda: array("l"))
    values: "array[float]" = field(default_factory=lambda: array("d"))
    # By column and row: the cells that are no numbers. Empty ones are not kept.
    flaws: dict[int, dict[int, str]] = field(default_factory=dict)
    # By row: the scale of a unit typed in the frequency's cell.
    scales: dict[int, float] = field(default_factory=dict)
    first_row: list[str] = field(default_factory=list)
    last_frequency: str = ""

    def __post_init__(self) -> None:
        self.axis = next(i for i, each in enumerate(self.columns) if each.role == "frequency")
        # By column: the cells that say whose reading a row is.
        self.labels: dict[int, list[str]] = {
            index: [] for index, each in enumerate(self.columns) if each.role in LABELS
        }

    def add(self, line: int, cells: list[str]) -> None:
        """Take a row of data."""
        width, row = len(self.columns), len(self.lines)
        if any(map(quantity, cells[width:])):
            problem = msg(
                "{count} cells stand where the table has {width} columns. With decimal commas, "
                "separate the columns by semicolons.",
                count=len(cells),
                width=width,
            )
            raise problem_at(self.file, line, problem)
        cells = cells[:width] + [""] * (width - len(cells))
        self.first_row, self.last_frequency = self.first_row or cells, cells[self.axis]
        for index, cell in enumerate(cells):
            number, unit = (cell and quantity(cell)) or (math.nan, "")
            scale = unit_scale(unit)
            if index == self.axis and scale:
                self.scales[row] = scale
            elif cell and (number != number or (unit and (index == self.axis or scale))):
                number = math.nan
                self.flaws.setdefault(index, {})[row] = cell
            self.values.append(number)
        for index, labels in self.labels.items():
            # A merged cell has its text in its first row only.
            labels.append(cells[index] or (labels[-1] if labels else ""))
        self.lines.append(line)


@dataclass(frozen=True)
class Page:
    """A sheet's tables, and each run of its other rows with whether it ends the sheet."""

    blocks: list[Block]
    texts: list[tuple[list[Row], bool]] = field(default_factory=list)
    # The title and the cells of each column that stands beside frequencies which run across.
    beside: list[tuple[str, list[str]]] = field(default_factory=list)
    sheet: str | None = None
    hidden: bool = False
    findings: list[Finding] = field(default_factory=list)
