"""What a column holds, from its Russian or English header."""

import re
from dataclasses import dataclass
from typing import Literal

from circiso.files.axis import UNIT_PATTERN, unit_scale

Role = Literal["frequency", "pair", "serial", "position", "value", "other"]
Form = Literal["db", "linear", "magnitude", "re", "im", "deg", "rad"]
Sign = Literal["gain", "attenuation"]
Extreme = Literal["min", "max"]
Ports = tuple[int, int]


def _words(pattern: str) -> re.Pattern[str]:
    """Whole words, where digits and underscores also end one."""
    return re.compile(rf"(?<![^\W\d_])(?:{pattern})(?![^\W\d_])", re.IGNORECASE)


SERIAL = re.compile(
    r"\W*(?:serials?(?:[ _]?(?:numbers?|no|nr|num))?|s/?n|ser\.? ?no|barcodes?|штрих-?код"
    r"|(?:зав|сер)(?:одск\w+|ийн\w+)?\.? ?(?:№|номера?|ном|no?)(?: [^\W\d]+)?"
    r"|(?:№|номер) ?(?:изделия|образца|прибора|циркулятора|зав\w*))\W*",
    re.IGNORECASE,
)
MILLIMETRES = re.compile(r"(?<![\d.,])(\d{1,6}(?:[.,]\d{1,9})?)[ _]?(?:mm|мм)(?![^\W\d_])", re.I)
_FREQUENCY = _words(r"freq|frequency|stimulus|частота|част|^\W*(?:f|частоты)")
_FREQUENCY_UNIT = _words(UNIT_PATTERN)
_PARAMETER = re.compile(r"(?<![^\W\d_])s[_(\[]?([1-9])(?:, ?)?([1-9])(?!\d)", re.IGNORECASE)
_PAIR = re.compile(r"(?<![\d.,])([123]) ?(?:->|[-–—−→>]|to) ?([123])(?![\d]|[.,]\d)", re.I)
_ATTENUATION = _words(
    r"isol\w*|iso|att|atten\w*|α\w*|alpha\w*|[aа][ _]?(?:min|max|мин|макс)|развязк\w*|ослаблен\w*"
    r"|затухан\w*|обратные потери"
)
_GAIN = _words(r"gain|transmission|передач\w*|log ?mag\w*")
_OTHER = _words(
    r"v?swr|ксв\w*|delay|limit|spec|error|margin|notes?|comments?|verdict|flags|date|temp\w*|ohms?"
    r"|insertion|return|forward|норма|допуск|погрешн\w*|запас|прим\w*|заключен\w*|дата|темп\w*"
    r"|прямые|вносимые|не менее|по ту|^\W*(?:№|№? ?п/п|no?|nr|index|point|#)\W*$"
)
_ROLES: tuple[tuple[Role, re.Pattern[str]], ...] = (
    ("pair", _words(r"pairs?|ports|direction|пар[аы]|плечи|плеч|направлени\w+")),
    ("position", _words(r"pos|position|положени\w+|позиция")),
)
_FORMS: tuple[tuple[Form, re.Pattern[str]], ...] = (
    ("rad", _words(r"rad|radians|рад")),
    ("deg", _words(r"deg|degrees|ang|angle|arg|phase|фаза|град")),
    ("re", _words(r"re|real|re(?=s\d).")),
    ("im", _words(r"im|imag|imaginary|im(?=s\d).")),
    ("db", _words(r"db|дб|log ?mag\w*|db(?=s\d).")),
    ("linear", _words(r"lin|linear|lin ?mag\w*")),
    ("magnitude", _words(r"mag|magnitude|abs|модуль")),
)
_EXTREMES: tuple[tuple[Extreme, re.Pattern[str]], ...] = (
    ("min", _words(r"(?:[αaа]|alpha)?(?:min|minimum|мин|миним\w+)")),
    ("max", _words(r"(?:[αaа]|alpha)?(?:max|maximum|макс|максим\w+)")),
)
# What continues the cell before it, where a separator has cut a header in two.
_TAIL = re.compile(rf"[(\[/].*|(?:{UNIT_PATTERN}|db|дб|mm|мм|min|max|мин|макс)\W*", re.I)


@dataclass(frozen=True)
class Column:
    """`parameter` is (from, to) at the analyser, as in S21; `pair` is at the device, as in 2-1."""

    title: str
    role: Role
    scale: float | None = None
    form: Form | None = None
    sign: Sign | None = None
    extreme: Extreme | None = None
    parameter: Ports | None = None
    pair: Ports | None = None
    position_mm: float | None = None

    @property
    def is_named(self) -> bool:
        """Whether the header says that this is a trace."""
        marks = (self.sign, self.extreme, self.parameter, self.pair, self.position_mm)
        return any(mark is not None for mark in marks)


def is_frequency(title: str) -> bool:
    return bool(_FREQUENCY.search(title) or unit_scale(title.strip("#!%()[] ")))


def frequency_scale(words: str) -> float | None:
    unit = _FREQUENCY_UNIT.search(words)
    return unit_scale(unit[0]) if unit else None


def parameter_in(words: str) -> Ports | None:
    match = _PARAMETER.search(re.sub(r"(?i)\b(re|im|db|ang|mag)(?=s\d)", r"\1 ", words))
    return (int(match[2]), int(match[1])) if match else None


def pair_in(words: str) -> Ports | None:
    match = _PAIR.search(words)
    return (int(match[1]), int(match[2])) if match and match[1] != match[2] else None


def titled_pair(words: str) -> Ports | None:
    """A title's 2-1 may be part of a type's name, unless a word or an arrow marks it."""
    marked = _ROLES[0][1].search(words) or re.search("→|->", words)
    return pair_in(words) if marked or _PAIR.fullmatch(words.strip()) else None


def extreme_in(words: str) -> Extreme | None:
    found = [name for name, pattern in _EXTREMES if pattern.search(words)]
    return found[0] if len(found) == 1 else None


def column(title: str) -> Column:
    title = " ".join(title.split())[:200]
    if SERIAL.fullmatch(title):
        return Column(title, "serial")
    parameter, pair, millimetres = parameter_in(title), pair_in(title), MILLIMETRES.search(title)
    sign: Sign | None = "gain" if parameter or _GAIN.search(title) else None
    sign = "attenuation" if _ATTENUATION.search(title) else sign
    form = next((name for name, pattern in _FORMS if pattern.search(title)), None)
    if is_frequency(title) and form is None:
        return Column(title, "frequency", frequency_scale(title))
    if _OTHER.search(title):
        return Column(title, "other")
    for role, pattern in _ROLES:
        if pattern.search(title) and not (sign or pair or form or re.search(r"\d", title)):
            return Column(title, role)
    position_mm = float(millimetres[1].replace(",", ".")) if millimetres else None
    return Column(title, "value", None, form, sign, extreme_in(title), parameter, pair, position_mm)


def fitted(titles: list[str], width: int) -> list[str]:
    """“Frequency, GHz” is one title, although it holds the separator."""
    whole: list[str] = []
    spare = len(titles) - width
    for title in titles:
        continues = _TAIL.fullmatch(title) or _PAIR.fullmatch(title.rstrip(","))
        unit = whole and unit_scale(title) and is_frequency(whole[-1])
        if whole and continues and (spare > 0 or unit):
            whole[-1] += f" {title}"
            spare -= 1
        else:
            whole.append(title)
    return whole
