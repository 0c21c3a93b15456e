"""What a column holds, from its Russian or English header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import Literal

from circiso.files import marks
from circiso.files.axis import UNIT_PATTERN, unit_scale
from circiso.files.marks import PAIR, PORT_WORD, Ports, pair_in, parameter_in
from circiso.files.tables.kinds import STATED_LIMIT, Kind, kind_of, whole_words

# “words” is a column whose cells say what each row holds.
Role = Literal[
    "frequency", "pair", "source", "target", "serial", "temperature", "state", "words", "position",
    "value",
]  # fmt: skip
LABELS: tuple[Role, ...] = ("pair", "source", "target", "serial", "temperature", "state", "words")
Form = Literal["db", "linear", "magnitude", "re", "im", "deg", "rad"]
Sign = Literal["gain", "attenuation"]
Extreme = Literal["min", "max"]

SERIAL = re.compile(
    r"\W*(?:serials?(?:[ _]?(?:numbers?|no|nr|num))?|s/?n|ser\.? ?no|barcodes?|штрих-?код"
    r"|(?:зав|сер)(?:одск\w+|ийн\w+)?\.? ?(?:№|номера?|ном|no?)(?: [^\W\d]+)?"
    r"|(?:№|номер) ?(?:изд|изделия|вентиля|образца|прибора|циркулятора|зав\w*))\W*",
    re.IGNORECASE,
)
MILLIMETRES = re.compile(r"(?<![\d.,])(\d{1,6}(?:[.,]\d{1,9})?)[ _]?(?:mm|мм)(?![^\W\d_])", re.I)
# The serial only where no column says so plainly.
_DEVICE = re.compile(
    r"\W*(?:издели[ея]|образец|прибор|циркулятор|вентиль|номер|device|dut|sample|id|unit no)"
    r"(?: ?(?:№|id|no|number))?\W*",
    re.IGNORECASE,
)
_FREQUENCY = whole_words(
    r"freq|frequency|frequencies|stimulus|частот(?:а|е|ах)|част|^\W*(?:f|частоты)"
)
_FREQUENCY_UNIT = whole_words(UNIT_PATTERN)
_ATTENUATION = whole_words(marks.ISOLATION_WORD)
_GAIN = whole_words(r"gain|transmission|передач\w*|log ?mag\w*")
_MEASURED = whole_words(
    r"results?|data|получен\w*"
    r"|meas|measured|actual|values?|readings?|факт\w*|изм|измер\w*|значени\w*|результат\w*"
)
_FILLER = whole_words(
    rf"db|дб|mm|мм|при|at|t|т|temp\w*|темп\w*|pair|пара|min|max|мин|макс|xw|[pjxх]|{PORT_WORD}"
)
_PAIR_WORD = whole_words(r"pairs?|ports|arms|direction|path|пар[аы]|плечи|плеч|направлени\w+")
_PORT = rf"(?:(?:{PORT_WORD}|№)\W*)*"
_END = rf"^\W*{_PORT}(?:{{}})\W*{_PORT}$"
_ROLES: tuple[tuple[Role, re.Pattern[str]], ...] = (
    ("source", whole_words(_END.format(r"вход\w*|вх|from|input|in|source|из|от|откуда"))),
    ("target", whole_words(_END.format(r"выход\w*|вых|to|output|out|target|в|на|куда"))),
    ("pair", _PAIR_WORD),
    ("pair", whole_words(r"^\W*(?:плечо|порты|канал)\W*$")),
    ("state", whole_words(r"^\W*(?:(?:switch )?state|состояние(?: \w+)?)\W*$")),
    ("position", whole_words(r"pos|position|положени\w+|позиция")),
    ("temperature", marks.TEMPERATURE_WORD),
    ("temperature", re.compile(r"^\W*[tт]?\w{0,4}\W*° ?[cс]\W*$", re.IGNORECASE)),
    ("words", whole_words(
        r"^\W*(?:parameter|quantity|conditions?|stage|mode|(?:наименование )?параметра?|величина"
        r"|наименование|услови[ея](?: \w+)?|режим|этап|вид испытани[йя])\W*$"
    )),
)  # fmt: skip
_FORMS: tuple[tuple[Form, re.Pattern[str]], ...] = (
    ("rad", whole_words(r"rad|radians|рад")),
    ("deg", whole_words(r"deg|degrees?|c?ang|angle|arg|phase|phs|фаз\w*|угол|град\w*|φ|°")),
    ("re", whole_words(r"re|real|re(?=s\d).")),
    ("im", whole_words(r"im|imag|imaginary|im(?=s\d).")),
    ("db", whole_words(r"db|дб|log ?mag\w*|db(?=s\d).")),
    ("linear", whole_words(r"lin|linear|lin ?mag\w*")),
    ("magnitude", whole_words(r"mag|magnitude|abs|модуль")),
)
_EXTREMES: tuple[tuple[Extreme, re.Pattern[str]], ...] = (
    ("min", whole_words(r"(?:[αaа]|alpha)?(?:min|minimum|мин|миним\w+)")),
    ("max", whole_words(r"(?:[αaа]|alpha)?(?:max|maximum|макс|максим\w+)")),
)
# What continues the cell before it, where a separator has cut a header in two.
_TAIL = re.compile(rf"[(\[/].*|(?:{UNIT_PATTERN}|db|дб|mm|мм|min|max|мин|макс)\W*", re.I)


@dataclass(frozen=True)
class Column:
    """`parameter` is (from, to) at the analyser, as in S21; `pair` is at the device, as in 2-1."""

    title: str
    role: Role = "value"
    scale: float | None = None
    form: Form | None = None
    sign: Sign | None = None
    extreme: Extreme | None = None
    parameter: Ports | None = None
    pair: Ports | None = None
    position_mm: float | None = None
    temperature_c: float | None = None
    climate: str | None = None
    serial: str | None = None
    state: str | None = None
    # What it is, if not isolation.
    kind: Kind | None = None
    # The title has a word such as “measured”; it has words that mean nothing here.
    measured: bool = False
    worded: bool = False
    # Numbers that nothing marks as readings.
    unrecognised: bool = False
    # Where it is a row of the file.
    line: int | None = None

    @property
    def is_named(self) -> bool:
        """Whether the header says that this is a trace."""
        plain = (self.sign, self.extreme, self.parameter, self.pair, self.position_mm)
        alone = () if self.worded else (self.temperature_c, self.climate, self.serial)
        return any(mark is not None for mark in (*plain, *alone))

    def under(self, outer: "Column") -> "Column":
        """With what `outer` says wherever this one is silent."""
        own = {name: getattr(self, name) for name in _INHERITED}
        taken = {
            k: getattr(outer, k) for k, value in own.items() if value is None or value is False
        }
        if self.temperature_c is not None or self.climate is not None:
            taken |= {"temperature_c": self.temperature_c, "climate": self.climate}
        return replace(self, **taken)


_INHERITED = [each.name for each in fields(Column) if each.name not in ("title", "role")]


def is_frequency(title: str) -> bool:
    return bool(_FREQUENCY.search(title) or unit_scale(title.strip("#!%()[] ")))


def frequency_scale(words: str) -> float | None:
    unit = _FREQUENCY_UNIT.search(words)
    return unit_scale(unit[0]) if unit else None


def titled_pair(words: str) -> Ports | None:
    """A title's 2-1 may be part of a type's name, unless a word or an arrow marks it."""
    marked = _PAIR_WORD.search(words) or _ATTENUATION.search(words)
    marked = marked or re.search(rf"→|->|{PORT_WORD}", words, re.IGNORECASE)
    return pair_in(words) if marked or PAIR.fullmatch(words.strip()) else None


def extreme_in(words: str) -> Extreme | None:
    found = [name for name, pattern in _EXTREMES if pattern.search(words)]
    return found[0] if len(found) == 1 else None


def stem(title: str) -> str:
    """What the titles of one trace's forms have in common."""
    for _, pattern in _FORMS:
        title = pattern.sub("", title)
    return re.sub(r"[\W_]", "", title).casefold()


@lru_cache(maxsize=4096)
def column(title: str) -> Column:
    """The column under this title."""
    title = " ".join(title.split())[:200]
    if SERIAL.fullmatch(title):
        return Column(title, "serial")
    found = described(title)
    if is_frequency(title) and found.form is None:
        return Column(title, "frequency", frequency_scale(title))
    in_degrees = found.form == "deg" and marks.TEMPERATURE_WORD.search(title)
    if not (
        found.sign or found.climate or (found.form and not in_degrees) or re.search(r"\d", title)
    ):
        for role, pattern in _ROLES:
            if pattern.search(title) and (found.kind is None or role == "target"):
                return Column(title, role)
    return found


def columns(titles: list[str], first_row: Sequence[str] = ()) -> list[Column]:
    """The columns under one header. Its first row tells “Sample” over readings from serials."""
    found = list(map(column, titles))
    if all(each.role != "serial" for each in found):
        for index in [i for i, title in enumerate(titles) if _DEVICE.fullmatch(title[:50])][-1:]:
            if not re.fullmatch(r"[-−]?\d+[.,]\d+", "".join(first_row[index : index + 1])):
                found[index] = Column(found[index].title, "serial")
    return found


@lru_cache(maxsize=4096)
def described(title: str) -> Column:
    """What these words say of the numbers that they stand over."""
    title = " ".join(title.split())[:200]
    parameter, millimetres = parameter_in(title), MILLIMETRES.search(title)
    words = marks.without_marks(title)
    sign: Sign | None = "gain" if parameter or _GAIN.search(words) else None
    sign = "attenuation" if _ATTENUATION.search(words) else sign
    form = next((name for name, pattern in _FORMS if pattern.search(_without_celsius(words))), None)
    words = STATED_LIMIT.sub(" ", words) if sign and _ATTENUATION.match(words) else words
    kind = kind_of(words, of_isolation=sign is not None, in_db=form == "db")
    if (
        parameter
        and kind in ("loss", "reflection")
        and (kind == "reflection") == (len(set(parameter)) == 1)
    ):
        kind = None  # “insertion loss S21” is still that parameter
    temperature_c = marks.temperature_in(title)
    return Column(
        title,
        form=form,
        sign=sign,
        extreme=extreme_in(words),
        parameter=parameter,
        pair=pair_in(title),
        position_mm=float(millimetres[1].replace(",", ".")) if millimetres else None,
        temperature_c=temperature_c,
        climate=marks.climate_in(title) if temperature_c is None else None,
        serial=marks.serial_in(title),
        kind=None if kind == "count" and words != title else kind,
        measured=bool(_MEASURED.search(words)),
        worded=bool(re.search(r"[^\W\d_]", _MEASURED.sub("", _FILLER.sub("", words)))),
    )


def _without_celsius(words: str) -> str:
    return re.sub(r"(?i)° ?[cс]\b", "", words)


def fitted(titles: list[str], width: int) -> list[str]:
    """“Frequency, GHz” is one title, although it holds the separator."""
    whole: list[str] = []
    spare = len(titles) - width
    for title in titles:
        continues = _TAIL.fullmatch(title) or PAIR.fullmatch(title.rstrip(","))
        unit = whole and unit_scale(title) and is_frequency(whole[-1])
        if whole and continues and (spare > 0 or unit):
            whole[-1] += f" {title}"
            spare -= 1
        else:
            whole.append(title)
    return whole
