"""Text as rows of cells, and cells as numbers, however they are separated and spelt."""

import csv
import math
import re
from collections.abc import Iterator
from itertools import islice

from circiso.files.axis import UNIT_PATTERN
from circiso.files.lines import numbered_lines

Row = tuple[int, list[str]]

_UNIT = rf"{UNIT_PATTERN}|db|дб"
_QUANTITY = re.compile(
    rf"([-+]?[.,]?\d[\d.,' ]{{0,40}}(?<![,' ])(?:[eе][-+]?\d{{1,3}})?) ?({_UNIT})?",
    re.IGNORECASE,
)
_GROUPED = re.compile(r"[-+]?\d{1,3}([ ,.'])\d{3}(?:\1\d{3})*(?!\1)(?=[.,]|$)")
_WORDY = re.compile(r"[^-+−.,\d\seE]")
_SPACE_BEFORE_UNIT = re.compile(rf"(?<=\d) (?=(?:{_UNIT})\b)", re.IGNORECASE)
# In order of preference: a decimal comma makes the later ones look right too. None is spaces.
_SEPARATORS = (";", "\t", "|", None, ", ", ",")
_SAMPLE_LINES = 1_100


def quantity(cell: str) -> tuple[float, str] | None:
    """The number in a cell, and the unit typed after it, if any."""
    match = _QUANTITY.fullmatch(" ".join(cell.split()).replace("−", "-").replace("–", "-"))
    if match is None:
        return None
    digits = match[1].lower().replace("е", "e")
    grouped = _GROUPED.match(digits)
    # A lone comma or point is a decimal mark.
    if grouped and (grouped[1] in " '" or digits.count(",") + digits.count(".") > 1):
        digits = digits.replace(grouped[1], "")
    try:
        number = float(digits.replace(",", "."))
    except ValueError:
        return None
    return (number, (match[2] or "").lower()) if math.isfinite(number) else None


def split(line: str, separator: str | None) -> list[str]:
    if separator is None:
        if not _WORDY.search(line):
            return line.split()
        if '"' in line:
            return [a or b for a, b in re.findall(r'"([^"]*)"|([^\s"#]+)', line)]
        line = _SPACE_BEFORE_UNIT.sub("", line.strip().lstrip("#!% "))
        wide = re.split(r"\s{2,}|\t", line)
        return wide if len(wide) > 1 and not quantity(line.partition(" ")[0]) else line.split()
    if '"' in line:
        return next(csv.reader([line], delimiter=separator[0], skipinitialspace=True))
    if separator == ", " and not quantity(line.partition(", ")[0]):
        return line.split(",")
    return line.split(separator)


def text_rows(text: str, file: object) -> Iterator[Row]:
    """Split by the separator that gives the most rows of numbers."""
    lines = (line for _, line in numbered_lines(text, file))
    sample = [line[:300] for line in islice(lines, _SAMPLE_LINES)]
    # A long preamble is followed by more rows than a short one, so the end tells the most.
    sample = [line for line in sample if re.search(r"\d", line)][-40:]
    counts = [sum(_has_numbers(line, each) for line in sample) for each in _SEPARATORS]
    separator = next(s for s, n in zip(_SEPARATORS, counts, strict=True) if 2 * n > max(counts) - 1)
    for number, line in numbered_lines(text, file):
        # The end of a comment may hold any separator.
        if "!" in line and quantity(line[:1]):
            line = line.partition("!")[0]
        yield number, split(line, separator)


def _has_numbers(line: str, separator: str | None) -> bool:
    if line.lstrip('" ').startswith(("!", "#", "%")):
        return False
    cells = split(line, separator)
    numbers = sum(quantity(cell) is not None for cell in cells)
    # The words of a title may have numbers among them.
    return numbers >= 2 and (separator is not None or 2 * numbers >= len(cells))
