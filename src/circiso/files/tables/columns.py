"""What each column of a block is, from its title, its neighbours, the captions and its numbers."""

import re
from dataclasses import dataclass, replace

import numpy as np

from circiso.core.arrays import Real
from circiso.files.tables import headers
from circiso.files.tables.headers import Column
from circiso.files.tables.kinds import Kind
from circiso.files.tables.titles import COMMENT

# Numbers whose median size lies outside are not taken for decibels of isolation.
_PLAUSIBLE_DB = (3.0, 150.0)
_MOST_LOSS_DB = 10.0
_OF_THE_LOAD = re.compile(r"нагрузк|\bload", re.IGNORECASE)
_UNIT = re.compile(r"[,(\[] ?[^\s\d]{1,8}[)\]]?$")
_OF_CAPTIONS: tuple[Kind, ...] = ("reflection", "phase", "vswr", "loss")


@dataclass(frozen=True)
class Reading:
    """A column that is or may be a trace, and that of its phase or imaginary part."""

    index: int
    column: Column
    # Whether its title or the block's says that it is a trace.
    named: bool
    second: int | None = None


def caption_marks(captions: list[str], before: Column) -> Column:
    """What the lines above a block say of it. What they leave open holds on from `before`."""
    found = replace(before, parameter=None)
    lines = [line[:200] for line in captions[-60:]]
    for line in lines:
        said = headers.described(line)
        kind = "phase" if said.form in ("deg", "rad") else said.kind
        # “Delay 0 ns” and “VSWR 1.04” state a setting.
        bare = not re.search(r"\d", re.sub(r"(?i)s\d\d|\d ?[-–→] ?\d", "", line))
        if kind in _OF_CAPTIONS and said.sign != "attenuation" and (bare or kind == "reflection"):
            # A sentence may only mention the quantity; what follows it is then unrecognised.
            sentence = len(re.findall(r"[^\W\d_]{3,}", line)) > 3
            if not _OF_THE_LOAD.search(line):
                formatted = "format" in line.lower()
                found = replace(
                    found, kind=kind, sign=None, measured=formatted, unrecognised=sentence
                )
        elif said.sign == "attenuation" and not COMMENT.match(line):
            found = replace(
                found,
                kind=None,
                unrecognised=False,
                sign=None if kind in _OF_CAPTIONS else said.sign,
            )
        pair = None if headers.is_frequency(line) else headers.titled_pair(line)
        serial = (
            None
            if COMMENT.match(line) or re.match(r"(?i)протокол|акт|парти", line)
            else said.serial
        )
        own = Column(
            "", pair=pair, temperature_c=said.temperature_c, climate=said.climate, serial=serial
        )
        found = own.under(found)
    named = {headers.described(line).parameter for line in lines} - {None}
    return replace(found, parameter=named.pop() if len(named) == 1 else None)


def is_plausible(values: Real) -> bool:
    """Whether these numbers could be decibels of isolation."""
    sizes = np.abs(values[np.isfinite(values)])
    return bool(len(sizes)) and _PLAUSIBLE_DB[0] <= np.median(sizes) <= _PLAUSIBLE_DB[1]


def _is_constant(values: Real) -> bool:
    return len(values) > 1 and len(np.unique(values[np.isfinite(values)])) == 1


def _is_limit(values: Real) -> bool:
    """A limit is one number, or a few round ones; readings under such a title are not."""
    distinct = np.unique(values[np.isfinite(values)])
    halves = np.array_equal(2.0 * distinct, np.rint(2.0 * distinct))
    few = len(distinct) <= max(2, (len(values) + 1) // 2) and halves
    return few or len(distinct) <= 1 < len(values)


def resolve(
    columns: dict[int, Column], table: Real, written: set[int], caption: Column
) -> tuple[list[Reading], dict[int, Kind]]:
    """The traces among the columns, and what each of the others is.

    `written` has the columns in which some cell holds text.
    """
    found = _continued(columns, table)
    found = {i: _checked(each, table[:, i], i in written, caption) for i, each in found.items()}
    _limits_by_shape(found, table)
    seconds = {i: each for i, each in found.items() if each.form in ("im", "deg", "rad")}
    seconds = {i: each for i, each in seconds.items() if each.kind is None}
    firsts = {i: each for i, each in found.items() if each.kind is None and i not in seconds}
    named = {i for i, each in firsts.items() if each.is_named and not each.unrecognised}
    _summaries(found, firsts, named, table)
    if not named:
        # A limit that names the quantity names that of the column beside it.
        signs = (each.sign for each in found.values() if each.kind == "limit" and each.sign)
        caption = replace(caption, sign=next(signs, caption.sign))
    stems = {(headers.stem(each.title), each.form == "im"): i for i, each in seconds.items()}
    readings = []
    for index, each in firsts.items():
        second = stems.get((headers.stem(each.title), each.form == "re"))
        beside = seconds.get(index + 1)
        fits = beside and beside.parameter in (None, each.parameter)
        if beside and fits and (beside.form == "im") == (each.form == "re"):
            second = index + 1
        if each.form == "re" and second is None and len(named) > 1:
            found[index] = replace(each, kind="quantity")
            continue
        each = replace(each, unrecognised=each.unrecognised or (bool(named) and index not in named))
        marked = index in named or (caption.sign is not None and not each.worded)
        readings.append(Reading(index, _captioned(each, caption, len(firsts) == 1), marked, second))
    kinds = {index: each.kind for index, each in found.items() if each.kind}
    for index in seconds.keys() - {each.second for each in readings}:
        kinds[index] = "quantity" if seconds[index].form == "im" else "phase"
    return readings, dict(sorted(kinds.items()))


def _continued(columns: dict[int, Column], table: Real) -> dict[int, Column]:
    """“при +85 °C” goes on from the title before it, and “Result” from its limit's."""
    found: dict[int, Column] = {}
    lead: Column | None = None
    limits = {i: c for i, c in columns.items() if c.kind == "limit" and c.sign and not c.line}
    for index, each in columns.items():
        plain = not (each.sign or each.kind or each.worded or each.form not in (None, "db"))
        if plain and each.measured and limits:
            limit = limits[min((abs(at - index), at) for at in limits)[1]]
            each = each.under(replace(limit, kind=None, extreme=None, worded=False))
        elif plain and each.is_named and lead is not None:
            # A row of another device owes nothing to the norm or the summary above it.
            limit_too = lead.kind == "limit" and not each.line and _is_limit(table[:, index])
            kind = lead.kind if limit_too or lead.kind not in ("limit", "summary") else None
            each = each.under(replace(lead, kind=kind, serial=None, line=None, extreme=None))
        elif each.sign or each.form not in (None, "db") or each.kind in (*_OF_CAPTIONS, "derived"):
            lead = each
        elif each.worded and each.kind is None:
            lead = None
        found[index] = each
    return found


def _checked(column: Column, values: Real, written: bool, caption: Column) -> Column:
    """A title counts only if the numbers under it agree with it."""
    own_words = column.sign is not None and not (caption.measured and column.form is None)
    if column.kind is None and caption.kind and not own_words and column.form in (None, "db"):
        column = (
            replace(column, unrecognised=True)
            if caption.unrecognised
            else replace(column, kind=caption.kind)
        )
    numbers = values[np.isfinite(values)]
    if not len(numbers):
        # A column with a trace's name counts even if it is spoilt throughout.
        spoilt = written and column.is_named
        return (
            column
            if spoilt or column.kind
            else replace(column, kind="text" if written else "empty")
        )
    unknown = column.kind is None and not column.is_named
    counting = len(numbers) > 2 and numbers[0] in (0, 1) and (np.diff(numbers) == 1).all()
    if unknown and counting and column.form is None:
        return replace(column, kind="count")
    large, isolating = np.median(np.abs(numbers)) > _MOST_LOSS_DB, column.sign == "attenuation"
    # “Operator 2” or “After humidity”, with no unit of its own.
    unitless = column.worded and not column.parameter and not _UNIT.search(column.title)
    doubted = {
        "limit": not _is_limit(values),
        "loss": large,
        "vswr": isolating or (large and not column.parameter),
        "reflection": isolating,
        "derived": isolating and large,
        "quantity": isolating or (unitless and not _is_constant(values)),
        "remark": 2 * len(numbers) > len(values),
    }
    if doubted.get(column.kind or "") and is_plausible(values):
        return replace(column, kind=None, unrecognised=True)
    if unknown and not numbers.any() and column.form in (None, "db"):
        return replace(column, kind="empty")  # the unused half of a scalar format
    return column


def _limits_by_shape(found: dict[int, Column], table: Real) -> None:
    """One round number under “Isolation” or “Min” is the limit of the “Measured” beside it."""
    live = {i: each for i, each in found.items() if each.kind is None and not each.unrecognised}
    flat = {i for i in live if _is_constant(table[:, i]) and _is_limit(table[:, i])}
    extremes = {i for i, each in live.items() if each.extreme}
    measured = [i for i, each in live.items() if each.measured and i not in flat | extremes]
    limits = {i for i in flat if live[i].is_named and not live[i].serial} if measured else set()
    if extremes <= flat and live.keys() - flat:
        limits |= extremes
    for index in limits:
        found[index] = replace(live[index], kind="limit")
    for index in measured if limits else []:
        found[index] = replace(live[index], sign=live[index].sign or live[min(limits)].sign)


def _summaries(
    found: dict[int, Column], firsts: dict[int, Column], named: set[int], table: Real
) -> None:
    """A least or a mean of other columns is no lower than they are, or it is unrecognised."""
    extremes = {i for i in named if firsts[i].extreme}
    others = named - extremes
    unpaired = all(firsts[i].pair is None for i in extremes) and all(firsts[i].pair for i in others)
    if others and (len({firsts[i].extreme for i in extremes}) == 1 or unpaired):
        for index in extremes:
            found[index] = replace(firsts.pop(index), kind="summary")
        named -= extremes
    sizes = np.abs(table)
    least = np.fmin.reduce(sizes[:, sorted(named)], axis=None, initial=np.inf)
    for index, each in found.items():
        lower = each.kind == "summary" and (sizes[:, index] < least - 0.051).any()
        if lower and is_plausible(table[:, index]):
            firsts[index] = found[index] = replace(each, kind=None, unrecognised=True, extreme=None)


def _captioned(column: Column, caption: Column, alone: bool) -> Column:
    reflected = caption.parameter is not None and len(set(caption.parameter)) == 1
    unnamed = column.pair is None and column.parameter is None
    parameter = None
    if unnamed and ((reflected and column.sign != "attenuation") or (alone and not caption.pair)):
        parameter = caption.parameter
    outer = replace(
        caption,
        pair=caption.pair if column.parameter is None or alone else None,
        parameter=parameter,
        sign=None if column.unrecognised else caption.sign,
        kind=None,
        measured=False,
        unrecognised=False,
    )
    return column.under(outer)
