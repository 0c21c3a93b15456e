"""MDIF, generic and ACDATA. Headers and rows may wrap, so numbers are counted, not lines."""

import re
from array import array
from dataclasses import dataclass, field

from circiso.core.arrays import real
from circiso.core.text import msg
from circiso.files.axis import unit_scale
from circiso.files.formats import dataset
from circiso.files.formats.dataset import Axis
from circiso.files.lines import numbered_lines, problem_at, quoted
from circiso.files.trace import Contents

MARK = re.compile(r"^[ \t]*BEGIN[ \t]+\S.*\n(?:[ \t]*(?:[!#].*)?\n){0,200}[ \t]*%", re.I | re.M)
_NAME = re.compile(r"(\S+?)(?:\((real|complex|int|integer|string|[0-3])\))?", re.IGNORECASE)
_PART = re.compile(r"n(\d\d|\d\d?_\d\d?)([xy])", re.IGNORECASE)


@dataclass
class _Block:
    name: str
    line: int
    variables: dict[str, str]
    options: list[str] = field(default_factory=list)
    # A name for each number of a row; a complex one's second has none.
    columns: list[str] = field(default_factory=list)
    values: "array[float]" = field(default_factory=lambda: array("d"))
    lines: "array[int]" = field(default_factory=lambda: array("l"))
    # Settled by its first row.
    wanted: bool | None = None


def read_mdif(text: str, file: str) -> Contents:
    """The S-parameters of every block. Other blocks and columns are left out."""
    blocks: list[_Block] = []
    block: _Block | None = None
    variables: dict[str, str] = {}
    for number, whole in numbered_lines(text, file):
        line = whole.partition("!")[0].strip()
        key = line.split(maxsplit=1)[0].upper() if line else "REM"
        if key == "REM":
            continue
        if block is None and key == "VAR":
            name, _, value = line[3:].partition("=")
            variables[quoted(name.partition("(")[0])] = quoted(value).strip('"')
        elif block is None and key == "BEGIN":
            block = _Block(line[5:].strip(), number, variables)
            blocks.append(block)
        elif block is not None and key == "END":
            block, variables = None, {}
        elif block is not None and key != "BEGIN":
            _feed(block, line, file, number)
        elif block is not None:
            break
        elif blocks and line[0] != "#":
            raise problem_at(
                file, number, msg("“{value}” cannot be used here.", value=quoted(line))
            )
    if block is not None:
        raise problem_at(file, block.line, msg("this BEGIN has no END: the file is cut short."))
    contents = Contents(msg("MDIF file"))
    swept = sum(bool(each.wanted) for each in blocks) > 1
    for each in blocks:
        _add_block(contents, each, swept, file)
    return contents


def _feed(block: _Block, line: str, file: str, number: int) -> None:
    if line[0] == "#" and block.wanted is None:
        block.options += re.findall(r"[^\s()#]+", line.upper())
    elif (line[0] == "%" or _PART.match(line)) and block.wanted is None:
        for word in re.sub(r", +", ",", line.lstrip("%")).split():
            name, kind = _typed(word)
            block.columns += [name, ""] if kind in ("complex", "3") else [name]
    else:
        if block.wanted is None:
            # In a block of noise data, n11 is the best source's reflection.
            noise = block.name.upper() == "NDATA"
            block.wanted = not noise and any(_parameter(block, name) for name in block.columns)
        if block.wanted:
            numbers = dataset.numbers_in(line.split(), file, number)
            width, filled = len(block.columns), len(block.values) % len(block.columns)
            # A row starts on a line of its own, so a lost number cannot shift the rest.
            if filled + len(numbers) > width:
                start = block.lines[-1] if filled else number
                raise dataset.wrong_count(block.name, filled + len(numbers), width, file, start)
            block.lines.extend([number] * (not filled))
            block.values.extend(numbers)


def _typed(word: str) -> tuple[str, str]:
    match = _NAME.fullmatch(word[:200])
    return (match[1], (match[2] or "").lower()) if match else (word, "")


def _parameter(block: _Block, name: str) -> str | None:
    """The S-parameter that this column begins."""
    part = _PART.fullmatch(name)
    if part is None:
        return name if dataset.ports_of(name) else None
    scattering = not {"Y", "Z", "H", "G"} & set(block.options[:8])
    return (
        f"S{part[1]}"
        if scattering and part[2] in "xX" and dataset.ports_of(f"S{part[1]}")
        else None
    )


def _add_block(contents: Contents, block: _Block, swept: bool, file: str) -> None:
    if not block.wanted:
        contents.left_out[quoted(block.name)] = "quantity"
        return
    width, place = len(block.columns), (file, block.line)
    if len(block.values) % width:
        raise dataset.wrong_count(
            block.name, len(block.values) % width, width, file, block.lines[-1]
        )
    table = real(block.values).reshape(-1, width)
    scale = next(filter(None, map(unit_scale, block.options)), None)
    form = next((word for word in block.options if word in ("RI", "MA", "DB")), None)
    if any(map(_PART.fullmatch, block.columns)) and not (scale and form):
        problem = msg("this block needs an option line such as “# GHz S DB R 50”.")
        raise problem_at(*place, problem)
    axis = Axis(block.columns[0], table[:, 0], block.lines)
    variant = [f"{name} = {value}" for name, value in block.variables.items() if swept][:10]
    places = {name.lower(): index for index, name in enumerate(block.columns)}
    for index, name in enumerate(block.columns[1:], start=1):
        parameter, part = _parameter(block, name), _PART.fullmatch(name)
        paired = block.columns[index + 1 : index + 2] == [""]
        second = places.get(f"n{part[1]}y") if part else index + 1 if paired else None
        if parameter and second:
            waves = dataset.waves_of(table[:, index], table[:, second], form or "RI", *place)
            dataset.add_traces(contents, parameter, waves, [axis], place, variant, scale or 1.0)
        elif name and not (part and part[2] in "yY"):
            contents.left_out[quoted(name)] = "quantity"
