"""What numbers may be other than isolation, by the Russian or English words above them."""

import re
from typing import Literal

from circiso.core.text import Text, msg

Kind = Literal[
    "reflection", "phase", "vswr", "loss", "derived", "limit", "summary", "quantity", "remark",
    "count", "variable", "repeat", "empty", "text",
]  # fmt: skip


def whole_words(pattern: str) -> re.Pattern[str]:
    """Whole words, where digits and underscores also end one."""
    return re.compile(rf"(?<![^\W\d_])(?:{pattern})(?![^\W\d_])", re.IGNORECASE)


_LIMIT = (
    r"норм[аыуе]?|нормир\w*|норматив\w*|допус\w*|требу\w*|требован\w*|заданн\w*|ту|предел\w*"
    r"|не (?:менее|меньше|хуже|ниже|более)|порог\w*|номинал\w*|гарант\w*|паспорт\w*|lim|limits?"
    r"|specs?|specif\w*|req|requir\w*|target|threshold|nominal|guarant\w*|at least|allow\w*|mask"
    r"|datasheet|goal|≥|>="
)
# “не менее 20 дБ” in a title states the limit of the readings under it.
STATED_LIMIT = re.compile(
    rf"(?:(?<![^\W\d_])(?:{_LIMIT})[ .:=>≥-]*(?:по )?)+\d+(?:[.,]\d+)? ?(?:db|дб)?", re.IGNORECASE
)
# These hold even beside a word for isolation, as in “isolation margin”.
_DECISIVE: tuple[tuple[Kind, re.Pattern[str]], ...] = (
    ("vswr", whole_words(r"v?swr|ксв\w*|кбв")),
    ("reflection", whole_words(r"return\w*|refl\w*|rl|match|отраж\w*|возвратн\w*|согласовани\w")),
    ("derived", whole_words(
        r"error|uncert\w*|margin|delta|deviation|ripple|погрешн\w*|неопредел\w*|запас\w*"
        r"|отклонен\w*|неравномерн\w*|разниц\w*|разност\w*|ско|std|stdev|sigma|разброс"
    )),
    ("quantity", whole_words(
        r"\w*delay|гвз|задержк\w*|ohms?|ом|impedance|resistance|reactance|capacitance|inductance"
        r"|admittance|quality factor|(?:impulse|step) response|dbuv|smith|polar"
    )),
    ("loss", whole_words(r"insertion|il|forward|fwd|прям(?:ые|ое|ых|ой|ом)|вносим\w*")),
    ("limit", whole_words(_LIMIT)),
)  # fmt: skip
# These yield to it, as in “isolation after humidity”.
_YIELDING: tuple[tuple[Kind, re.Pattern[str]], ...] = (
    ("loss", whole_words(r"loss|losses|потери")),
    ("summary", whole_words(
        r"average|avg|mean|median|worst|best|total|marker\w*|средн\w*|(?:наи)?худш\w*|итог\w*"
        r"|наименьш\w*|наибольш\w*|маркер\w*"
    )),
    ("remark", whole_words(
        r"notes?|comments?|remarks?|verdict|status|flags|прим|примечан\w*|заключен\w*|коммент\w*"
        r"|вывод\w*|отметк\w*"
    )),
    ("count", whole_words(r"^\W*(?:№|№? ?п[/.]? ?п|no?|nr|index|point|pnt|#|точка|№ точки)\W*$")),
)  # fmt: skip
# These yield to decibels too, as in “after humidity, dB”.
_OTHER_QUANTITY = whole_words(
    r"date|time|humidity|pressure|power|current|voltage|mass|weight|operator|lot|batch|version"
    r"|band|range|page|bench|points|диапазон\w*|полоса|частот|лист|стр|стенд|всего"
    r"|дата|время|влажн\w*|давлен\w*|мощн\w*|ток|напряжен\w*|масса|оператор|исполнитель|парти[яи]"
    r"|(?:(?<=[,(\[] )|(?<=[,(\[]))(?:%|ma|ма|mw|мвт|вт|ns|нс|kpa|кпа)"
)


def kind_of(words: str, *, of_isolation: bool = False, in_db: bool = False) -> Kind | None:
    """What these words name, if it is not isolation.

    `of_isolation` says that they also name isolation or a transmission.
    """
    for kind, pattern in _DECISIVE if of_isolation else _DECISIVE + _YIELDING:
        if pattern.search(words):
            return kind
    return "quantity" if not (of_isolation or in_db) and _OTHER_QUANTITY.search(words) else None


def kind_text(title: str, kind: Kind) -> Text:
    """What a column that is left out was taken for."""
    words = {
        "reflection": msg("a reflection"),
        "phase": msg("a phase"),
        "vswr": msg("a reflection, as VSWR"),
        "loss": msg("insertion loss"),
        "derived": msg("an error or a margin"),
        "limit": msg("a limit"),
        "summary": msg("a summary of the readings"),
        "quantity": msg("another quantity"),
        "remark": msg("a remark"),
        "count": msg("a numbering"),
        "variable": msg("a variable of the sweep"),
        "repeat": msg("the same trace in another form"),
        "empty": msg("left empty"),
        "text": msg("text without numbers"),
    }
    return msg("“{title}” is {kind}", title=title, kind=words[kind])
