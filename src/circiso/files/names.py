"""What the names of files say: the device, its ports, its state and the short's position."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from circiso.files.headers import MILLIMETRES, Extreme, Ports, extreme_in, parameter_in

_START, _END = r"(?<![^\W_])", r"(?![^\W_])"
_POSITION = re.compile(rf"{_START}(?:pos|position|поз|позиция|положение)[ _.-]?\d*{_END}", re.I)
_PARAMETER = re.compile(rf"{_START}s[1-9],?[1-9]{_END}", re.IGNORECASE)
_EXTREME = re.compile(rf"{_START}(?:min|max|мин|макс)$", re.IGNORECASE)
# 2_1 is tried last: in A_2_13 the underscore only separates.
_NUMBERS = (
    re.compile(r"(?<!\d)([123](?:-|to|→)[123](?!\d)|\d+)"),
    re.compile(rf"({_START}[123]_[123](?!\d)|\d+)"),
)
_PORT_WORD = re.compile(rf"(?:{_START}(?:p|ports?|pair|пара|плечи)[ _-]?|{_START})$", re.I)
_GAP = "\0"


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

    @property
    def serial(self) -> str:
        parts = (re.sub(r"[ _.-]*\0[\0 _.-]*", "_", p).strip(" _") for p in self.rest.split("/"))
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
        self.take(re.compile(r"\d+"))


def take_ports(names: Sequence[Name]) -> None:
    """Two digits are ports only if, in names alike, that place holds ports and nothing else.

    So A_12, A_23 and A_13 are one device, and A_11, A_12 and A_13 are three.
    """
    for pattern in _NUMBERS:
        _take_ports([name for name in names if name.ports is None], pattern)


def _take_ports(names: Sequence[Name], pattern: re.Pattern[str]) -> None:
    families: dict[tuple[str, ...], list[tuple[Name, list[str]]]] = defaultdict(list)
    for name in names:
        parts = pattern.split(name.rest)
        families[tuple(parts[::2])].append((name, parts))
    for words, family in families.items():
        for slot in reversed(range(1, 2 * len(words) - 1, 2)):
            found = [_ports(parts[slot]) for _, parts in family]
            lead = _PORT_WORD.search(words[slot // 2])
            if lead and all(found) and len({frozenset(each or ()) for each in found}) > 1:
                for (name, parts), ports in zip(family, found, strict=True):
                    before = "".join(parts[: slot - 1]) + parts[slot - 1][: lead.start()]
                    name.rest, name.ports = before + _GAP + "".join(parts[slot + 1 :]), ports
                break


def _ports(token: str) -> Ports | None:
    match = re.fullmatch(r"([123])\D*([123])", token)
    return (int(match[1]), int(match[2])) if match and match[1] != match[2] else None
