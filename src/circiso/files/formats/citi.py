"""CITIfile: packages of arrays, which follow in the order of their DATA lines."""

import math
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from circiso.core.arrays import real
from circiso.core.text import msg
from circiso.files.formats import dataset
from circiso.files.formats.dataset import Axis
from circiso.files.lines import numbered_lines, problem_at, quoted
from circiso.files.trace import Contents

MARK = re.compile(r"^[ \t]*CITIFILE[ \t]+A\.", re.IGNORECASE | re.MULTILINE)
# The form of each format, and its numbers in a row.
_FORMATS = {
    "RI": ("RI", 2), "MAGANGLE": ("MA", 2), "DBANGLE": ("DB", 2), "MAG": ("MA", 1), "DB": ("DB", 1),
}  # fmt: skip
_Lines = Iterator[tuple[int, list[str]]]


@dataclass
class _Package:
    line: int
    variables: list[tuple[str, int]] = field(default_factory=list)
    arrays: list[tuple[str, str]] = field(default_factory=list)
    axes: list[Axis] = field(default_factory=list)
    blocks: int = 0


def read_citi(text: str, file: str) -> Contents:
    """The S-parameters of every package. Other arrays are counted and left out."""
    contents, package = Contents(msg("CITIfile")), _Package(1)
    lines = _lines(text, file)
    # A segment takes no room in the file, but its points do, further on.
    room = text.count("\n") + 1
    for line, words in lines:
        key = words[0].upper()
        if key == "CITIFILE":
            _require_whole(package, file)
            package = _Package(line)
        elif key == "VAR" and len(words) == 4 and re.fullmatch(r"[0-9]{1,9}", words[3]):
            package.variables.append((words[1], int(words[3])))
        elif key == "DATA" and len(words) > 2:
            package.arrays.append(("".join(words[1:-1]), words[-1].upper()))
        elif key in ("VAR_LIST_BEGIN", "SEG_LIST_BEGIN") and package.variables[len(package.axes) :]:
            name, count = package.variables[len(package.axes)]
            axis = _axis(name, _until(lines, key[:-5] + "END", file, line), room, file)
            if len(axis.values) != count:
                raise dataset.wrong_count(name, len(axis.values), count, file, line)
            package.axes.append(axis)
            room -= count * key.startswith("SEG")
        elif key == "BEGIN" and package.blocks < len(package.arrays):
            _read_array(contents, package, _until(lines, "END", file, line), file, line)
        elif key != "NAME":
            problem = msg("“{value}” cannot be used here.", value=quoted(" ".join(words)))
            raise problem_at(file, line, problem)
    _require_whole(package, file)
    return contents


def _lines(text: str, file: str) -> _Lines:
    begun = False
    for number, line in numbered_lines(text, file):
        words = line.split()
        begun = begun or bool(MARK.match(line))
        if begun and words and not words[0].upper().startswith(("#", "!", "COMMENT", "CONSTANT")):
            yield number, words


def _until(lines: _Lines, end: str, file: str, start: int) -> _Lines:
    for line, words in lines:
        if words[0].upper() == end:
            return
        yield line, words
    raise problem_at(file, start, msg("this BEGIN has no END: the file is cut short."))


def _axis(name: str, rows: _Lines, room: int, file: str) -> Axis:
    values, lines = array("d"), array("l")
    for line, words in rows:
        numbers = dataset.numbers_in(words[words[0].upper() == "SEG" :], file, line)
        if words[0].upper() == "SEG":
            sound = len(numbers) == 3 and math.isfinite(numbers[1] - numbers[0])
            if not sound or not 1 <= numbers[2] <= room - len(values):
                problem = msg("this segment is damaged, or the file is cut short.")
                raise problem_at(file, line, problem)
            numbers = np.linspace(numbers[0], numbers[1], int(numbers[2])).tolist()
        values.extend(numbers)
        lines.extend([line] * len(numbers))
    return Axis(name, real(values), lines)


def _read_array(contents: Contents, package: _Package, rows: _Lines, file: str, start: int) -> None:
    name, layout = package.arrays[package.blocks]
    package.blocks += 1
    if dataset.ports_of(name) is None or layout not in _FORMATS:
        contents.left_out[quoted(name)] = "phase" if layout in ("ANGLE", "PHASE") else "quantity"
        for _ in rows:
            pass
        return
    (form, width), values = _FORMATS[layout], array("d")
    for line, words in rows:
        numbers = dataset.numbers_in(" ".join(words).replace(",", " ").split(), file, line)
        if len(numbers) != width:
            raise dataset.wrong_count(" ".join(words), len(numbers), width, file, line)
        values.extend(numbers)
    if len(package.axes) < max(len(package.variables), 1):
        raise problem_at(
            file, start, msg("“{name}” is not given over frequency.", name=quoted(name))
        )
    table = real(values).reshape(-1, width)
    waves = dataset.waves_of(table[:, 0], table[:, 1] if width == 2 else None, form, file, start)
    dataset.add_traces(contents, name, waves, package.axes, (file, start))


def _require_whole(package: _Package, file: str) -> None:
    if package.blocks < len(package.arrays):
        raise dataset.wrong_count("DATA", package.blocks, len(package.arrays), file, package.line)
