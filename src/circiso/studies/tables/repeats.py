"""Readings count as repeats only if nothing in the table tells them apart."""

import re
from collections.abc import Sequence

from circiso.core.text import msg
from circiso.errors import InputError
from circiso.files.lines import Row, problem_at, quoted
from circiso.files.tables.cells import number_in
from circiso.files.tables.labels import temperature_of
from circiso.studies.study import Reading
from circiso.studies.tables import titles
from circiso.studies.tables.layout import Layout, padded

# The room's temperature wanders by less, and a chamber's set points lie further apart.
_SAME_ROOM_C = 10.0


def require_repeats(layout: Layout, rows: list[Row], readings: list[Reading], place: str) -> None:
    """Refuse a column that is not used, or a caption, that sorts one device's rows into groups."""
    of_line = {each.line: each for each in readings}
    used = {*layout.keys.values(), *layout.values, *layout.errors}
    trials = [(each.operator, each.side, each.trial) for each in readings if each.trial]
    # Trials that repeat with no device are refused for the lack of that column.
    nameless = len(set(trials)) < len(trials) and not any(each.device for each in readings)
    width = max([len(layout.header), *(len(cells) for _, cells in rows)])
    for index, title in enumerate(padded(layout.header, width)):
        if index in used or titles.is_incidental(title):
            continue
        cells: list[tuple[Reading, str]] = []
        condition, held = titles.is_condition(title), ""
        for line, row in rows:
            cell = "".join(row[index : index + 1])
            # A merged cell has its text in its first row only.
            held = cell or held
            if line in of_line and held:
                cells.append((of_line[line], held))
        names = {cell for _, cell in cells}
        condition |= bool(names) and all(map(titles.points_in, names))
        # Under an unknown title, values that recur are a factor; others are notes or numbering.
        if condition or (2 * len(names) <= len(cells) and not nameless):
            _require_one(title or f"#{index + 1}", cells, place, by_device=condition)
    captions = [
        (line, " ".join(cells))
        for line, cells in rows
        if line > min(filter(None, of_line), default=line) and sum(map(bool, cells)) <= 2
        if line not in of_line and line < max(filter(None, of_line))
    ]
    for line, words in captions:
        if titles.points_in(words):
            raise _no_repeats(words, titles.points_in(words), place, line)


def require_alike_sheets(names: Sequence[str], place: str) -> None:
    """Sheets may be of operators or of days, but not of pairs or temperatures."""
    if len({titles.points_in(name) for name in names}) > 1:
        raise _no_repeats(", ".join(names), names, place, 1)


def _require_one(
    title: str, cells: list[tuple[Reading, str]], place: str, *, by_device: bool
) -> None:
    warmth = re.search(r"(?i)temp|темп|°|^\W*[tт]\b", title)
    first: dict[tuple[str, ...], str] = {}
    for each, cell in cells:
        whose = (each.device,) if by_device else (each.device, each.operator, each.side)
        other = first.setdefault(whose, cell)
        one, two = map(temperature_of if warmth else number_in, (cell, other))
        if one is None or two is None:
            same = titles.plain(cell) == titles.plain(other)
        else:
            same = abs(one - two) <= (_SAME_ROOM_C if warmth else 0.0)
        if not same:
            raise _no_repeats(title, [other, cell], place, each.line or 1)


def _no_repeats(title: str, values: Sequence[str], place: str, line: int) -> InputError:
    problem = msg(
        "“{title}” tells one device's readings apart ({values}), so they are no repeats. Keep "
        "one reading for each trial: the worst, or those of one pair, frequency and temperature. "
        "If they are repeats, remove it.",
        title=quoted(title),
        values=quoted("; ".join(values)),
    )
    return problem_at(place, line, problem)
