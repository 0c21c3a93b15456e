"""Text as rows of cells, and cells as numbers, however they are separated and spelt."""

import math
import re
from collections.abc import Iterator
from itertools import islice

from circiso.core.findings import Finding
from circiso.files.axis import UNIT_PATTERN
from circiso.files.lines import Row, numbered_lines, quoted
from circiso.files.tables.quoting import quoted_cells, rows_within, whole_rows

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
_SIGNS = str.maketrans("−–－＋．，", "---+.,")


def quantity(cell: str) -> tuple[float, str] | None:
    """The number in a cell, and the unit typed after it, if any."""
    match = _QUANTITY.fullmatch(" ".join(cell.split()).translate(_SIGNS))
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


def number_in(cell: str) -> float | None:
    """A cell as a plain number or as decibels; None for anything else."""
    found = quantity(cell)
    return found[0] if found and found[1] in ("", "db", "дб") else None


def split(line: str, separator: str | None) -> list[str]:
    if separator is None:
        if not _WORDY.search(line):
            return line.split()
        if re.search(r'" ?, ?"|\d,"|",\d', line):
            return [line]
        if '"' in line:
            return [a or b for a, b in re.findall(r'"([^"]*)"|([^\s"#]+)', line)]
        line = _SPACE_BEFORE_UNIT.sub("", line.strip().lstrip("#!% "))
        wide = re.split(r"\s{2,}|\t", line)
        return wide if len(wide) > 1 and not quantity(line.partition(" ")[0]) else line.split()
    if '"' in line:
        return quoted_cells(line, separator[0])
    if separator == ", " and not quantity(line.partition(", ")[0]):
        return line.split(",")
    return line.split(separator)


def text_rows(text: str, file: object, findings: list[Finding]) -> Iterator[Row]:
    """Split by the separator that gives the most rows of numbers. Adds to `findings`."""
    lines = (line.replace("\n", " ") for _, line in whole_rows(numbered_lines(text, file), file))
    sample = [line[:300] for line in islice(lines, _SAMPLE_LINES)]
    # A long preamble is followed by more rows than a short one, so the end tells the most.
    sample = [line for line in sample if re.search(r"\d", line)][-40:]
    counts = [sum(_has_numbers(line, each) for line in sample) for each in _SEPARATORS]
    if not any(counts):
        # A table of one number a row, such as a list of devices.
        counts = [sum(each in line for line in sample) if each else 0 for each in _SEPARATORS]
    separator = next(s for s, n in zip(_SEPARATORS, counts, strict=True) if 2 * n > max(counts) - 1)
    if separator == ", " and not _is_even(sample, ", ") and _is_even(sample, ","):
        separator = ","  # the spaces were only padding
    for number, line in whole_rows(numbered_lines(text, file), file):
        if "\n" in line:
            for hidden in (each for each in rows_within(line) if _has_numbers(each, separator)):
                findings.append(Finding.of("numbers_unused", spare=quoted(hidden)))
            line = line.replace("\n", " ")
        yield number, split(_without_comment(line, separator) if "!" in line else line, separator)


def _is_even(lines: list[str], separator: str) -> bool:
    """Whether the rows of numbers all have the same count of cells."""
    return len({len(split(line, separator)) for line in lines if _has_numbers(line, ",")}) == 1


def _without_comment(line: str, separator: str | None) -> str:
    """After a number, “!” starts a comment, which may hold separators. In a remark it is text."""
    data, _, comment = line.partition("!")
    if data.count('"') % 2:
        return line
    last = split(data, separator)[-1:]
    if not quantity(line.lstrip()[:1]) or not last or not quantity(last[0]):
        return line
    spaced = separator is None or data[-1:].isspace()
    return data if spaced or not any(map(quantity, split(comment, separator))) else line


def _has_numbers(line: str, separator: str | None) -> bool:
    if line.lstrip('" ').startswith(("!", "#", "%")):
        return False
    cells = split(line, separator)
    numbers = sum(quantity(cell) is not None for cell in cells)
    # The words of a title may have numbers among them.
    return numbers >= 2 and (separator is not None or 2 * numbers >= len(cells))
