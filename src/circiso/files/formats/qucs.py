"""Qucs datasets: tagged vectors with one value a line."""

import re
from array import array
from dataclasses import dataclass, field

from circiso.core.arrays import real
from circiso.core.text import msg
from circiso.files.formats import dataset
from circiso.files.formats.dataset import Axis
from circiso.files.lines import numbered_lines, problem_at, quoted
from circiso.files.trace import Contents

MARK = re.compile(r"^[ \t]*<Qucs Dataset\b", re.MULTILINE)
_TAG = re.compile(r"<(indep|dep) +(\S+)((?: [^<>]*)?)>")


@dataclass
class _Vector:
    tag: str
    name: str
    # The count of an independent vector; the variables of a dependent one, the fastest first.
    words: list[str]
    line: int
    parts: "array[float]" = field(default_factory=lambda: array("d"))
    lines: "array[int]" = field(default_factory=lambda: array("l"))


def read_qucs(text: str, file: str) -> Contents:
    """The vectors called S[i,j]. The user's own equations are left out."""
    contents, vectors = Contents(msg("Qucs dataset")), _vectors(text, file)
    axes = {}
    for each in (each for each in vectors if each.tag == "indep"):
        if each.words != [str(len(each.lines))]:
            declared = int(each.words[0][:18]) if each.words and each.words[0].isdecimal() else 0
            raise dataset.wrong_count(each.name, len(each.lines), declared, file, each.line)
        axes[each.name] = Axis(each.name, real(each.parts[::2]), each.lines)
    for each in (each for each in vectors if each.tag == "dep"):
        if not _is_parameter(each):
            contents.left_out[quoted(each.name)] = "quantity"
            continue
        if not set(each.words) <= axes.keys():
            problem = msg("“{name}” is not given over frequency.", name=quoted(each.name))
            raise problem_at(file, each.line, problem)
        waves = dataset.waves_of(
            real(each.parts[::2]), real(each.parts[1::2]), "RI", file, each.line
        )
        own = [axes[name] for name in reversed(each.words)]
        dataset.add_traces(contents, each.name, waves, own, (file, each.line))
    return contents


def _is_parameter(vector: _Vector) -> bool:
    """An equation may well be called S21, and hold decibels."""
    return vector.name.startswith("S[") and dataset.ports_of(vector.name) is not None


def _vectors(text: str, file: str) -> list[_Vector]:
    vectors: list[_Vector] = []
    vector, wanted = None, False
    for number, whole in numbered_lines(text, file):
        line = whole.strip()
        if vector is not None and line == f"</{vector.tag}>":
            vector = None
        elif vector is not None and not line.startswith("<"):
            if wanted and line:
                parts = re.split(r"(?<=\d)(?=[-+][ji])", line, maxsplit=1)
                words = [parts[0], parts[1][0] + parts[1][2:] if parts[1:] else "0"]
                vector.parts.extend(dataset.numbers_in(words, file, number))
                vector.lines.append(number)
        elif vector is None and (tag := _TAG.fullmatch(line)):
            vector = _Vector(tag[1], tag[2], tag[3].split(), number)
            wanted = vector.tag == "indep" or _is_parameter(vector)
            vectors.append(vector)
        elif line and vectors:
            raise problem_at(
                file, number, msg("“{value}” cannot be used here.", value=quoted(line))
            )
    if vector is not None:
        raise problem_at(file, vector.line, msg("this vector has no end: the file is cut short."))
    return vectors
