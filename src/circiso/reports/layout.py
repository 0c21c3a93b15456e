"""What a report says, apart from the format that it is written in. All its words are rendered."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

from circiso.i18n import Language

Tone = Literal["pass", "fail", "doubt", "plain"]


@dataclass(frozen=True)
class Toned:
    """Words in the colour of a verdict."""

    words: str
    tone: Tone


Words = str | Toned
# For spreadsheets, which keep numbers and dates as such. None is an empty cell.
Value = Words | float | date | None


@dataclass(frozen=True)
class Heading:
    """The title of a section."""

    words: str
    # An annex follows the signatures and has no number.
    annex: bool = False
    new_page: bool = False


@dataclass(frozen=True)
class Note:
    """A paragraph in small print."""

    words: str
    # Stays on the page of what follows it.
    sticky: bool = False


@dataclass(frozen=True)
class EndMark:
    words: str


@dataclass(frozen=True)
class Facts:
    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Table:
    """`widths` are shares of the page; the columns in `left` are prose, the others are centred."""

    headers: Sequence[str]
    rows: Sequence[Sequence[Words]]
    widths: Sequence[float]
    left: Sequence[int] = (0,)
    small: bool = False


@dataclass(frozen=True)
class Conclusion:
    """The verdict, and the sentences that explain it."""

    verdict: Toned
    lines: Sequence[str]
    # Stays on the page of what follows it.
    sticky: bool = True


@dataclass(frozen=True)
class Picture:
    """`draw` takes "svg" or "png"."""

    draw: Callable[[str], bytes]


@dataclass(frozen=True)
class Signatures:
    """A row is a role and, if it is known, a name. `captions` stand under the three lines."""

    rows: Sequence[tuple[str, str]]
    captions: Sequence[str]


Block = Heading | Note | Facts | Table | Conclusion | Picture | Signatures | EndMark


@dataclass(frozen=True)
class Report:
    """`banner` stands on every page and sheet; `pages` holds {page} and {pages}."""

    language: Language
    title: str
    subtitle: str
    banner: str | None
    footer: str
    pages: str
    made_at: datetime
    blocks: Sequence[Block]
    # A PNG.
    logo: bytes | None = None


@dataclass(frozen=True)
class Sheet:
    """Unrounded data, for a worksheet or a CSV file."""

    name: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Value]]


def spelt_out(words: str, can_show: Callable[[str], bool]) -> str:
    """A character that the fonts lack becomes its code, so that two serials never look alike."""
    return "".join(c if can_show(c) else f"[U+{ord(c):04X}]" for c in words)
