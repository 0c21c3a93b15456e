"""Where a study's table begins, and what each of its columns holds."""

import re
from collections import Counter
from dataclasses import dataclass, field

from circiso.core.text import Text, joined, msg
from circiso.files.lines import Row, problem_at, quoted
from circiso.files.tables.cells import quantity
from circiso.studies.tables import titles
from circiso.studies.tables.sheets import HEADER_ROWS
from circiso.studies.tables.titles import Key, Role

KEYS: tuple[Key, ...] = ("device", "operator", "side", "trial")
BLANK = ("", "-", "–", "—")


@dataclass
class Layout:
    """`values` has each column of readings, with the keys that its title gives."""

    header: list[str]
    keys: dict[Key, int] = field(default_factory=dict)
    values: dict[int, dict[Key, str]] = field(default_factory=dict)
    errors: list[int] = field(default_factory=list)


def find_table(rows: list[Row]) -> tuple[int, list[str], list[Row]] | None:
    """The header's line, its titles, and the rows below it."""
    best, at = 0, 0
    for index, (_, cells) in enumerate(rows[:HEADER_ROWS]):
        roles = [titles.role_of(cell) for cell in cells if cell]
        known = len({*roles} & {*KEYS, "value"})
        # “Operator; Ivanov” above the table is a caption, and the table's own header comes later.
        if known > best or (known == best == 1 and len(roles) > 1):
            best, at = known, index
    if not best:
        return None
    (line, header), below = rows[at], rows[at + 1 :]
    keyed = [i for i, title in enumerate(header) if titles.role_of(title) in KEYS]
    above = rows[at - 1][1] if at and rows[at - 1][0] == line - 1 else []
    under = below[0][1] if below else []
    if keyed and not any(under[i] for i in keyed if i < len(under)) and sum(map(bool, under)) > 1:
        header, below = _stacked(header, under), below[1:]
    elif keyed and sum(map(bool, above)) > 1 and not any(above[: keyed[-1] + 1]):
        header = _stacked(above, header)
    # Russian forms number their columns under the header.
    counted = [str(number + 1) for number in range(len(header))]
    return (
        line,
        header,
        below[1:] if len(header) > 2 and below and below[0][1] == counted else below,
    )


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    """Two rows of titles as one. A merged upper title stands over the empty ones after it."""
    width, last, both = max(len(upper), len(lower)), "", []
    for top, bottom in zip(padded(upper, width), padded(lower, width), strict=True):
        last = top or (last if bottom else "")
        both.append(last if last == bottom else f"{last} {bottom}".strip())
    return both


def padded(cells: list[str], width: int) -> list[str]:
    return cells + [""] * (width - len(cells))


def layout_of(header: list[str], rows: list[Row], place: str, line: int) -> Layout:
    roles: list[Role] = [titles.role_of(title) if title else "other" for title in header]
    for index, title in enumerate(header):
        cells = [row[index] for _, row in rows if index < len(row) and row[index] not in BLANK]
        numbers = sum(numbers_in(cell) is not None for cell in cells)
        # “Result” may head verdicts, but the only column of isolation never gives way to another.
        spare = roles[index] == "label" or (roles[index] == "value" and roles.count("value") > 1)
        if (spare or titles.may_hold_words(title)) and 2 * numbers <= len(cells):
            roles[index] = "other"
        elif titles.may_count_trials(title) and "trial" not in roles and roles.count("value") > 1:
            roles[index] = "trial" if all(cell.isdecimal() for cell in cells) else roles[index]
        elif roles[index] == "index" and "device" not in roles:
            roles[index] = "device" if {"operator", "label"} & {*roles} else "other"
    layout = Layout(header, errors=[index for index, role in enumerate(roles) if role == "error"])
    for key in KEYS:
        columns = [index for index, role in enumerate(roles) if role == key]
        if columns:
            # Of a device's number and its type, the one that tells more rows apart.
            layout.keys[key] = max(
                columns, key=lambda i: len({"".join(r[i : i + 1]) for _, r in rows})
            )
    plain = [index for index, role in enumerate(roles) if role == "value"]
    labelled = [index for index, role in enumerate(roles) if role == "label"]
    columns = plain if len(plain) == 1 else sorted(plain + labelled)
    labels = [titles.label_of(header[index]) for index in columns]
    # Readings of several pairs or frequencies are no repeats of one another.
    points = {titles.points_in(header[index]) for index in columns}
    if len(columns) == 1:
        layout.values = {columns[0]: {}}
    elif len(points) == 1 and (given := _keys_in(labels, set(layout.keys))) is not None:
        layout.values = dict(zip(columns, given, strict=True))
    elif columns:
        problem = msg(
            "several columns could hold the readings: {titles}. Head only one “Isolation”.",
            titles=quoted(", ".join(header[index] for index in columns)),
        )
        raise problem_at(place, line, problem)
    else:
        raise problem_at(place, line, msg("no column of readings was found. Head it “Isolation”."))
    return layout


def _keys_in(labels: list[str], present: set[Key]) -> list[dict[Key, str]] | None:
    """What the titles of a wide table stand for: the keys that have no column of their own."""

    def all_name(key: Key) -> bool:
        return key not in present and all(titles.names(key, label) for label in labels)

    if all_name("device") or ("device" not in present and {"operator", "trial"} <= present):
        return [{"device": titles.without("device", label)} for label in labels]
    bare = [titles.without("trial", label) for label in labels]
    counted = all(re.fullmatch(r"[№#]? ?(?:\d+|[IVX]+)?", label) for label in bare)
    if "trial" not in present and (counted or (all_name("trial") and "operator" in present)):
        return [{"trial": label} if len({*bare}) == len(bare) else {} for label in bare]
    who: Key = "side" if all_name("side") else "operator"
    if who in present:
        return None
    split = [re.fullmatch(r"(.*[^\W\d].*?)[ .#№-]*(?<!\d)(\d+)", label) for label in bare]
    parts = [(found[1].strip(" .#№-"), found[2]) for found in split if found]
    # “A1, A2, B1, B2” name trials too, and “Operator 1, Operator 2” do not.
    people = Counter(name for name, _ in parts)
    if len(parts) == len(bare) and "trial" not in present and 1 < len(people) < len(parts):
        return [{who: name, "trial": trial} for name, trial in parts]
    return [{who: label} for label in labels]


def numbers_in(cell: str) -> list[float] | None:
    """One reading, or a few with spaces between them."""
    for parts in ([cell], re.split(r"[\s;/]+", cell)):
        found = [quantity(part) for part in parts]
        numbers = [each[0] for each in found if each and each[1] in ("", "db", "дб")]
        if len(numbers) == len(parts):
            return numbers
    return None


def described(layout: Layout, place: str, count: int) -> Text:
    def listed(columns: list[int]) -> str:
        return "; ".join(quoted(layout.header[index]) for index in columns)

    names = {
        "device": msg("device"),
        "operator": msg("operator"),
        "side": msg("method or bench"),
        "trial": msg("trial"),
    }
    parts = [(names[key], [index]) for key, index in layout.keys.items()]
    parts += [(msg("readings"), list(layout.values))]
    parts += [(msg("error"), layout.errors)] * bool(layout.errors)
    used = {index for _, columns in parts for index in columns}
    spare = [index for index, title in enumerate(layout.header) if title and index not in used]
    parts += [(msg("not used"), spare)] * bool(spare)
    told = [msg("{role}: “{titles}”", role=role, titles=listed(columns)) for role, columns in parts]
    return msg(
        "{file}: readings taken: {count}. Columns: {columns}.",
        file=place,
        count=count,
        columns=joined(told, "; "),
    )
