"""A study's typed table: one reading to a row, or several under titles that tell them apart."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from circiso.core.text import Text, msg
from circiso.errors import InputError
from circiso.files.lines import Row, problem_at, quoted
from circiso.files.tables.cells import quantity
from circiso.files.tables.labels import name_in
from circiso.specs.base import checked_label
from circiso.specs.units import InvalidValueError
from circiso.studies.statistics.comparison import Error
from circiso.studies.study import Reading
from circiso.studies.tables import titles
from circiso.studies.tables.layout import (
    BLANK,
    KEYS,
    Layout,
    described,
    find_table,
    layout_of,
    numbers_in,
    padded,
)
from circiso.studies.tables.repeats import require_alike_sheets, require_repeats
from circiso.studies.tables.sheets import read_sheets
from circiso.studies.tables.titles import Key

MAX_READINGS = 20_000
_LARGEST_DB = 200.0
# Readings this far from zero are isolations, and all have one sign. Nearer ones may be deviations.
_SIGNED_DB = 10.0


def read_study(path: Path) -> tuple[list[Reading], list[Text]]:
    """The readings in the file's order, and how the file was understood."""
    sheets = read_sheets(path)
    tables = {name: table for name, rows in sheets.items() if (table := find_table(rows))}
    if not tables:
        text = msg(
            "{file}: no table of a study was found. Head its columns “Device”, “Operator”, "
            "“Trial” and “Isolation”.",
            file=path,
        )
        raise InputError(text)
    require_alike_sheets(list(tables), str(path))
    readings: list[Reading] = []
    sources = [msg("Sheet “{name}” was not used.", name=n) for n in sheets if n not in tables]
    for sheet, (line, header, rows) in tables.items():
        place = f"{path} [{sheet}]" if len(sheets) > 1 else str(path)
        layout = layout_of(header, rows, place, line)
        found = list(_readings(layout, rows, place))
        require_repeats(layout, rows, found, place)
        if len(tables) > 1:
            found = [replace(each, operator=each.operator or sheet) for each in found]
        readings += found
        sources.append(described(layout, place.replace(str(path), path.name), len(found)))
    if not readings:
        raise InputError(msg("{file}: the table has no readings.", file=path))
    if len(readings) > MAX_READINGS:
        raise InputError(msg("A study has at most {count} trials in all.", count=MAX_READINGS))
    readings, flipped = _signed(_numbered(_one_spelling(readings), path), path)
    return readings, sources + [msg("The negative readings were taken as gain, in dB.")] * flipped


def _readings(layout: Layout, rows: list[Row], place: str) -> Iterator[Reading]:
    last: dict[Key, str] = {}
    width = len(layout.header)
    for line, cells in rows:
        cells = padded(cells, width)
        own = {key: cells[index] for key, index in layout.keys.items() if cells[index]}
        typed = [cells[index] for index in layout.values if cells[index] not in BLANK]
        heads = [cell for cell in cells[: min(layout.values)] if cell] or cells[:1]
        repeated = bool(own) and all(titles.role_of(cell) == key for key, cell in own.items())
        # A numbered trial is a reading, even if its operator's initials are SD.
        numbered = len(own) == len(layout.keys) and own.get("trial", "").isdecimal()
        summary = any(map(titles.is_summary, heads)) and not numbered
        if summary or (repeated and len(own) == len(layout.keys)):
            continue
        if any(quantity(cell) for cell in cells[width:]):
            problem = msg("there are more numbers than titles. Is a decimal comma a separator too?")
            raise problem_at(place, line, problem)
        # A merged cell is empty in all its rows but the first. Signatures have no number at all.
        if not typed and len(own) > 1 and len(own) == len(layout.keys) and len(layout.values) == 1:
            raise problem_at(place, line, msg("the reading is missing."))
        last |= own
        if typed and (absent := [i for key, i in layout.keys.items() if key not in last]):
            problem = msg("“{title}” is empty.", title=quoted(layout.header[absent[0]]))
            raise problem_at(place, line, problem)
        for number, (index, given) in enumerate(layout.values.items()):
            paired = len(layout.errors) == len(layout.values)
            errors = [cells[at] for at in ([layout.errors[number]] if paired else layout.errors)]
            error_db = _error(errors, place, line) if typed else None
            values_db = [] if cells[index] in BLANK else _required(cells[index], place, line)
            for value_db in values_db:
                device, operator, side, trial = (
                    _name((last | given).get(key, ""), place, line) for key in KEYS
                )
                trial = trial * (len(values_db) == 1)
                yield Reading(device, operator, trial, value_db, side, error_db, line=line)


def _error(cells: list[str], place: str, line: int) -> Error | None:
    """One bound for both sides, or two that their signs tell apart."""
    bare = (re.sub(r"±|\+/?-", "", cell) for cell in cells if cell not in BLANK)
    sides_db = sorted(side_db for cell in bare for side_db in _required(cell, place, line))
    if len(sides_db) == 2 and sides_db[0] < 0.0 < sides_db[1]:
        return -sides_db[0], sides_db[1]
    if len({*sides_db}) > 1:
        problem = msg("it is not clear which error applies. Write it as 1.5 or as -3.5/+4.5.")
        raise problem_at(place, line, problem)
    return (abs(sides_db[0]), abs(sides_db[0])) if sides_db else None


def _required(cell: str, place: str, line: int) -> list[float]:
    numbers = numbers_in(cell)
    if numbers is None or max(map(abs, numbers)) > _LARGEST_DB:
        raise problem_at(place, line, msg("“{value}” is not a reading in dB.", value=quoted(cell)))
    return numbers


def _name(cell: str, place: str, line: int) -> str:
    cell = name_in(cell, place, line)
    try:
        # A spreadsheet may show every number with decimals.
        return cell and checked_label(re.sub(r"^(\d+)[.,]0+$", r"\1", " ".join(cell.split())))
    except InvalidValueError as error:
        problem = msg("the name “{value}” {cause}.", value=quoted(cell), cause=error.text)
        raise problem_at(place, line, problem) from None


def _one_spelling(readings: list[Reading]) -> list[Reading]:
    """Names that differ only in case, or in Latin and Cyrillic look-alikes, are one."""
    alike = str.maketrans("авсенкмортхё", "abcehkmoptxe")
    first: dict[tuple[str, str], str] = {}

    def spelt(key: str, name: str) -> str:
        return first.setdefault((key, name.casefold().translate(alike)), name)

    return [
        replace(
            each,
            device=spelt("device", each.device),
            operator=spelt("operator", each.operator),
            side=spelt("side", each.side),
        )
        for each in readings
    ]


def _numbered(readings: list[Reading], path: Path) -> list[Reading]:
    """Trials with no number get one. A number that stands twice is a slip."""
    taken: dict[tuple[str, str, str], dict[str, int | None]] = {}
    numbered = []
    for each in readings:
        trials = taken.setdefault((each.device, each.operator, each.side), {})
        trial = each.trial or str(len(trials) + 1)
        if trial in trials and not each.device:
            problem = msg("no column of devices was found. Head it “Device”.")
            raise problem_at(path, each.line or 1, problem)
        if trial in trials:
            problem = msg(
                "device {device}, {who}, trial {trial} stands in line {line} too. Keep one "
                "reading for each trial.",
                device=each.device,
                who=each.operator or each.side or "—",
                trial=trial,
                line=trials[trial],
            )
            raise problem_at(path, each.line or 1, problem)
        trials[trial] = each.line
        numbered.append(replace(each, device=each.device or "1", trial=trial))
    return numbered


def _signed(readings: list[Reading], path: Path) -> tuple[list[Reading], bool]:
    """With isolation positive, and whether the signs were turned for that."""
    gains = [each for each in readings if each.isolation_db < -_SIGNED_DB]
    losses = [each for each in readings if each.isolation_db > _SIGNED_DB]
    if gains and losses and 2 * (len(gains) + len(losses)) > len(readings):
        odd = min(gains, losses, key=len)[0]
        problem = msg("{value:g} has the other sign than most readings.", value=odd.isolation_db)
        raise problem_at(path, odd.line or 1, problem)
    if 2 * len(gains) <= len(readings):
        return readings, False
    return [replace(each, isolation_db=-each.isolation_db) for each in readings], True
