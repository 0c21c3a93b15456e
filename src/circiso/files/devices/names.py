"""What the names of files say: the device, its ports, state and temperature, and the position."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from circiso.files.marks import CLIMATE, Ports, parameter_in
from circiso.files.tables.headers import MILLIMETRES, Extreme, extreme_in

_START, _END = r"(?<![^\W_])", r"(?![^\W_])"
_POSITION = re.compile(rf"{_START}(?:pos|position|поз|позиция|положение)[ _.-]?\d*{_END}", re.I)
_PARAMETER = re.compile(rf"{_START}s[1-9],?[1-9]{_END}", re.IGNORECASE)
_EXTREME = re.compile(rf"{_START}(?:min|max|мин|макс)(?=[)\]}}»]?$)", re.IGNORECASE)
# 2_1 is tried last: in A_2_13 the underscore only separates.
_NUMBERS = (
    re.compile(r"(?<!\d)([123](?:-|to|→)[123](?!\d)|\d+)"),
    re.compile(rf"({_START}[123]_[123](?!\d)|\d+)"),
)
_PORT_WORD = re.compile(rf"(?:{_START}(?:p|ports?|pair|пара|плечи)[ _-]?|{_START})$", re.I)
_SERIAL_WORD = re.compile(
    rf"(?:[№#]|{_START}(?:no?|nr|s[/_-]?n|serial|зав|сер|номер))[ _.°º-]*$", re.IGNORECASE
)
_TEMPERATURE = re.compile(
    rf"(?:(?P<plus>\+|{_START}(?:plus|плюс|p)[ _]?)"
    rf"|(?P<minus>{_START}(?:[-−–]|(?:minus|минус|m)[ _]?))|(?P<dash>[-−–])|{_START})"
    rf"(?P<size>\d{{1,3}})(?P<unit>[ _]?(?:[°º˚]|deg|град)[ .]?[cс]?|[ _]?[cс℃])?{_END}",
    re.IGNORECASE,
)
_PORT = r"(?:p|ports?|п|порт|плечо|in|out|вх|вых)[ _]?\d\d?"
# Two ports, each with its own word: p11_p23, port1-port3, in2_out1.
OWN_PORTS = re.compile(rf"{_START}{_PORT}[ _,-]*(?:to[ _-]*)?{_PORT}{_END}", re.IGNORECASE)
_GAP = "\0"
_LEAD = re.compile(
    r"(?<=[ _,;(\[\0])(?:(?:at|при|temp|темп|state|состояние)[ _.=]*|[tт] ?= ?|[tт])(?=\0)", re.I
)


@dataclass
class Name:
    """`rest` is what is left of the name once the rest has been understood."""

    rest: str
    ports: Ports | None = None
    parameter: Ports | None = None
    position_mm: float | None = None
    is_position: bool = False
    extreme: Extreme | None = None
    state: str | None = None
    temperature_c: float | None = None
    climate: str | None = None
    # Of a one-path analyser, which takes two files for a pair: A_12 and A_21.
    one_path: bool = False

    @property
    def serial(self) -> str:
        parts = map(_without_gaps, self.rest.split("/"))
        return "/".join(dict.fromkeys(filter(None, parts)))

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """The last match, which is cut out."""
        match = next(reversed(list(pattern.finditer(self.rest))), None)
        if match is not None:
            self.rest = self.rest[: match.start()] + _GAP + self.rest[match.end() :]
        return match

    def take_state(self, states: Sequence[str]) -> None:
        for state in sorted(states, key=len, reverse=True):
            if self.take(re.compile(f"{_START}{re.escape(state)}{_END}", re.IGNORECASE)):
                self.state = state
                return

    def take_temperature(self, ranges_c: Sequence[tuple[float, float]]) -> None:
        """One that the name spells, such as -60C or НКУ, if there is only one."""
        found = [
            (match, value_c)
            for match in _TEMPERATURE.finditer(self.rest)
            if not _SERIAL_WORD.search(self.rest[: match.start("size")])
            for value_c in _temperatures_c(match, ranges_c)
        ]
        if len(found) == 1:
            match, self.temperature_c = found[0]
            self.rest = self.rest[: match.start()] + _GAP + self.rest[match.end() :]
        elif not found and (words := self.take(CLIMATE)):
            self.climate = words[0]

    def take_parameter(self) -> None:
        if match := self.take(_PARAMETER):
            self.parameter = parameter_in(match[0])

    def take_position(self) -> None:
        if match := self.take(MILLIMETRES):
            self.position_mm = float(match[1].replace(",", "."))
        if extreme := self.take(_EXTREME):
            self.extreme = extreme_in(extreme[0])
        self.is_position = any([self.take(_POSITION), match, extreme])

    def take_count(self) -> None:
        """A position that is only numbered."""
        self.take(re.compile(r"(?<![№\d])(?<!№[ _])\d+"))


def _without_gaps(rest: str) -> str:
    """A mark takes with it the word that led to it, its punctuation and its brackets."""
    rest, before = _LEAD.sub("", rest), ""
    while rest != before:
        before, rest = rest, re.sub(r"[ _.,;=@–—-]*\0[\0 _.,;=@–—-]*", _GAP, rest)
        rest = re.sub(r"[(\[{«]\0[)\]}»]", _GAP, rest)
    rest = re.sub(r"(?<=[(\[{«])\0|\0(?=[)\]}»])", "", rest)
    return re.sub(r"\0(?=[(\[{«])", " ", rest).replace(_GAP, "_").strip(" _")


def _temperatures_c(match: re.Match[str], ranges_c: Sequence[tuple[float, float]]) -> list[float]:
    """What it may mean. Without both a sign and a unit, it must be one of the product's."""
    size_c, sign = float(match["size"]), match["plus"] or match["minus"] or ""
    # A dash that touches the serial may be a minus or a separator.
    values_c = {-size_c} if match["minus"] else {size_c, -size_c} if match["dash"] else {size_c}
    if sign and match["unit"]:
        return list(values_c)
    if not match["unit"] and sign.casefold() in ("", "m", "p"):
        return []
    return [each for each in values_c if any(low <= each <= high for low, high in ranges_c)]


# Names that differ only in their numbers, each split into words and numbers in turn.
_Family = list[tuple[Name, list[str]]]


def take_ports(names: Sequence[Name]) -> None:
    """Two digits are ports only if, in names alike, that place holds ports and nothing else.

    So A_12, A_23 and A_13 are one device, and A_11, A_12 and A_13 are three. So are №12, №23
    and №13.
    """
    for pattern in _NUMBERS:
        _take_ports([name for name in names if name.ports is None], pattern)


def take_common_ports(names: Sequence[Name]) -> str | None:
    """The ports of one pair's positions, which are the same in all the names: A001_21_0mm.

    They follow the serial, and only a position follows them. Returns digits that may as well be
    the serial, as in DUT_21_0mm, if that would turn the files round.
    """
    doubtful = None
    for pattern in _NUMBERS:
        for family, slot, lead in _slots([name for name in names if name.ports is None], pattern):
            name, parts = family[0]
            token, before, after = parts[slot], "".join(parts[:slot]), "".join(parts[slot + 1 :])
            last = re.fullmatch(r"[\W_]*" if name.is_position else r"[\W_]+\d+\W*", after)
            if not last or len(family) < 2 or any(each[slot] != token for _, each in family):
                continue
            marked = lead[0] or not token.isdigit()
            if marked or re.search(r"\d.*[ _/(\[\0]$", before):
                _cut(family, slot, lead)
            elif token in ("21", "32", "13"):
                doubtful = token
    return doubtful


def _take_ports(names: Sequence[Name], pattern: re.Pattern[str]) -> None:
    for family, slot, lead in _slots(names, pattern):
        named = {_ports(parts[slot]) or () for _, parts in family}
        turned = len(named) > 1 and all(name.one_path for name, _ in family)
        if turned or len(set(map(frozenset, named))) > 1:
            _cut(family, slot, lead)


def _slots(
    names: Sequence[Name], pattern: re.Pattern[str]
) -> Iterator[tuple[_Family, int, re.Match[str]]]:
    """The places that could hold ports in all the names alike, last first, until one is cut."""
    families: dict[tuple[str, ...], _Family] = defaultdict(list)
    for name in names:
        parts = pattern.split(name.rest)
        families[tuple(parts[::2])].append((name, parts))
    for words, family in families.items():
        for slot in reversed(range(1, 2 * len(words) - 1, 2)):
            before = words[slot // 2]
            lead = None if _SERIAL_WORD.search(before) else _PORT_WORD.search(before)
            if lead and not family[0][0].ports and all(_ports(p[slot]) for _, p in family):
                yield family, slot, lead


def _cut(family: _Family, slot: int, lead: re.Match[str]) -> None:
    for name, parts in family:
        before = "".join(parts[: slot - 1]) + parts[slot - 1][: lead.start()]
        name.rest, name.ports = before + _GAP + "".join(parts[slot + 1 :]), _ports(parts[slot])


def _ports(token: str) -> Ports | None:
    match = re.fullmatch(r"([123])\D*([123])", token)
    return (int(match[1]), int(match[2])) if match and match[1] != match[2] else None
