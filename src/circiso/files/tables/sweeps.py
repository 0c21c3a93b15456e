"""The rows of a block, sorted into the sweeps of each serial, pair, temperature and position."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from circiso.core.arrays import Real
from circiso.core.text import msg
from circiso.files.lines import problem_at, quoted
from circiso.files.tables import headers
from circiso.files.tables.block import Block
from circiso.files.tables.headers import Column, Role
from circiso.files.tables.labels import is_no_device, labelled, position_of, temperature_of

Rows = NDArray[np.intp]
# A chamber's logged temperature wanders; its set points lie further apart.
_SAME_TEMPERATURE_C = 2.0
_AGREEING_C = 5.0


@dataclass(frozen=True, eq=False)
class Sweep:
    """`variant` names the values of the swept `variables`, which are columns."""

    rows: Rows
    marks: Column
    variant: str = ""
    variables: tuple[int, ...] = ()


def rows_by_words(block: Block) -> dict[str, Rows]:
    """A cell may say what its row holds: “КСВН” under “Параметр”, “Норма” among the serials."""
    worded = [
        cells if block.columns[index].role == "words" else [c * is_no_device(c) for c in cells]
        for index, cells in block.labels.items()
    ]
    if not worded:
        return {"": np.arange(len(block.lines))}
    groups: dict[str, list[int]] = {}
    for row, cells in enumerate(zip(*worded, strict=True)):
        groups.setdefault(" ".join(filter(None, cells)), []).append(row)
    return {words: np.asarray(rows) for words, rows in groups.items()}


def sweeps(block: Block, table: Real, rows: Rows, *, has_states: bool) -> Iterator[Sweep]:
    """These rows, by their labels, and then by any variable at which the frequency starts again."""
    labels = _labels(block, rows)
    if not has_states:
        labels.pop("state", None)  # it may hold verdicts
    position = next((i for i, each in enumerate(block.columns) if each.role == "position"), None)
    if not labels and position is None:
        yield from _by_variable(block, table, Sweep(rows, Column("")))
        return
    groups: dict[tuple[tuple[str, ...], float | None], list[int]] = {}
    place = None
    for at, row in enumerate(rows.tolist()):
        if position is not None and np.isfinite(table[row, position]):
            place = float(table[row, position])
        elif position is not None and row in block.flaws.get(position, {}):
            place = position_of(block.flaws[position][row], block.file, block.lines[row])
        groups.setdefault((tuple(cells[at] for cells in labels.values()), place), []).append(row)
    in_mm = position is not None and re.search(
        r"(?i)(?<![^\W\d])(mm|мм)\b",
        " ".join([block.columns[position].title, *block.flaws.get(position, {}).values()]),
    )
    for (cells, place), own in groups.items():
        marks = labelled(dict(zip(labels, cells, strict=True)), block.file, block.lines[own[0]])
        marks = replace(marks, position_mm=place if in_mm else None)
        yield from _by_variable(block, table, Sweep(np.asarray(own), marks))


def _labels(block: Block, rows: Rows) -> dict[Role, list[str]]:
    labels: dict[Role, list[str]] = {}
    for index, every in block.labels.items():
        column, cells = block.columns[index], [every[row] for row in rows.tolist()]
        if column.role == "temperature":
            cells = _set_points(cells, column.title)
        # One name under “Изделие” is the type's.
        typed = column.role == "serial" and not headers.SERIAL.fullmatch(column.title)
        if column.role == "words" or is_no_device(cells[0]) or not any(cells):
            continue
        if typed and len(set(cells)) == 1:
            continue
        if column.role == "temperature" and column.role in labels:
            _require_agreement(block, rows, labels[column.role], cells)
        else:
            labels[column.role] = cells
    return labels


def _require_agreement(block: Block, rows: Rows, first: list[str], second: list[str]) -> None:
    """A set point and a thermometer's reading agree. The chamber's and the room's do not."""
    for row, one, other in zip(rows.tolist(), first, second, strict=True):
        one_c, other_c = temperature_of(one), temperature_of(other)
        if one_c is not None and other_c is not None and abs(one_c - other_c) > _AGREEING_C:
            problem = msg(
                "two columns give different temperatures, {one} and {other}. Keep the device's.",
                one=quoted(one),
                other=quoted(other),
            )
            raise problem_at(block.file, block.lines[row], problem)


def _set_points(cells: list[str], title: str) -> list[str]:
    """Temperatures that lie close together are one, and are named by their median."""
    values = {cell: temperature_of(cell, title) for cell in set(cells)}
    known = np.sort([values[cell] for cell in cells if values[cell] is not None]).astype(float)
    names: dict[float | None, str] = {}
    for group in np.split(known, np.flatnonzero(np.diff(known) > _SAME_TEMPERATURE_C) + 1):
        if len(group):
            names |= dict.fromkeys(group.tolist(), f"{group[len(group) // 2]:g}")
    return [names.get(values[cell], cell) for cell in cells]


def _by_variable(block: Block, table: Real, sweep: Sweep) -> Iterator[Sweep]:
    frequencies = table[sweep.rows, block.axis]
    if len(np.unique(frequencies)) < len(frequencies):
        loose = [
            index
            for index, each in enumerate(block.columns[:20])
            if each.role in ("value", "state") and not each.is_named and each.form is None
        ]
        swept = tuple(index for index in loose if block.columns[index].kind == "variable")
        for variables in filter(None, [swept, *((index,) for index in loose)]):
            if parts := _split(block, table, sweep, variables):
                yield from parts
                return
    yield sweep


def _split(block: Block, table: Real, sweep: Sweep, variables: tuple[int, ...]) -> list[Sweep]:
    """Empty unless each value of these columns has each of its frequencies once."""
    groups: dict[tuple[str, ...], list[int]] = {}
    for row in sweep.rows.tolist():
        key = tuple(block.flaws.get(i, {}).get(row) or f"{table[row, i]:g}" for i in variables)
        groups.setdefault(key, []).append(row)
    if any(len(set(table[rows, block.axis])) != max(len(rows), 2) for rows in groups.values()):
        return []
    titles = [block.columns[index].title for index in variables]
    return [
        Sweep(
            np.asarray(rows),
            sweep.marks,
            ", ".join(f"{title} = {value}" for title, value in zip(titles, key, strict=True)),
            variables,
        )
        for key, rows in groups.items()
    ]
