"""A finding as a report states it: the fact, without what the screen tells the operator to do.

Findings are stored as templates, so this also serves the runs of earlier releases. Only templates
are cut; users' text is a value and stays whole.
"""

import re
from datetime import date
from functools import cache

from circiso.core.text import Text, msg
from circiso.i18n import Language, render
from circiso.reports.wording import Wording

_VERBS = (
    "do not|add|ask|begin|calibrate|characterise|check|choose|close|connect|correct|enter|give|"
    "have|leave|look|lower|make|measure|mend|name|press|put|quote|raise|remove|repeat|replace|"
    "restore|run|save|scan|set|settle|switch|take|tighten|try|turn|update|use|wait"
)
_ORDER = {
    "en": re.compile(rf"^(?:(?:if|to) .*?, )?(?:{_VERBS}) (?!\{{run\}} (?:is|was|has))", re.I),
    # The polite imperative.
    "ru": re.compile(r"\b(?!защите|лимите|орбите)[а-яё]+[ийь]те(?:сь)?\b|^см\. [a-z]", re.I),
}
_VALUE = re.compile(r"\{[^}]*\}")
# An option, a command or a key of a spec file.
_NAME = re.compile(r"--[a-z]|\bcirciso [a-z]{3,}\b(?<!circiso has)|\b[a-z]{2,}[._][a-z_]{2,}")
_SENTENCE = re.compile(r"(?<=[.!?])(?<!\bсм\.) (?=[A-ZА-ЯЁ{-])")
_CLAUSE = re.compile(r"(?<=[:;]) ")
_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_MOMENT = re.compile(r"(\d\d)\.(\d\d)\.(\d{4})( \d\d:\d\d)")
_DATED = ("until", "measured", "day", "date")


def statement(text: Text, say: Wording) -> str:
    """The text in the report's language and date format, with no instruction or key name."""
    text = _restated(text)
    values = {name: _value(name, value, say) for name, value in text.values.items()}
    mark = "," if say.language == "ru" else "."
    return Text(_facts(text.template, say.language), values).filled(str, mark).strip()


def _value(name: str, value: str | int | float | Text, say: Wording) -> str | int | float | Text:
    if isinstance(value, Text):
        return statement(value, say)
    if isinstance(value, str) and name in _DATED and _DAY.fullmatch(value):
        try:
            return say.day(date.fromisoformat(value))
        except ValueError:
            return value
    if isinstance(value, str) and name == "time" and (moment := _MOMENT.fullmatch(value)):
        return value if say.language == "ru" else moment.expand(r"\3-\2-\1\4")
    if name in ("unit", "form") and (words := _TERMS.get(str(value).lower())):
        return say(words)
    return value


@cache
def _facts(template: str, language: Language) -> str:
    whole = render(Text(template), language)
    kept: list[str] = []
    for sentence in _SENTENCE.split(whole):
        clauses = _CLAUSE.split(sentence)
        first = next((i for i, each in enumerate(clauses) if _ORDER[language].search(each)), None)
        if first is not None:
            sentence = " ".join(clauses[:first]).rstrip(":;") + "." * bool(first)
        # The first sentence is the finding itself, and stays even if it names a key.
        if sentence and not (kept and _NAME.search(_VALUE.sub("", sentence))):
            kept.append(sentence)
    return " ".join(kept) or whole


def _restated(text: Text) -> Text:
    """The findings whose fact itself is told with a key or an option."""
    for start, words in _RESTATED.items():
        if text.template.startswith(start) and words.values.keys() <= text.values.keys():
            return Text(words.template, text.values)
    return text


_TERMS = {
    "hz": msg("hertz"),
    "khz": msg("kilohertz"),
    "mhz": msg("megahertz"),
    "ghz": msg("gigahertz"),
    "db": msg("decibels and phase"),
    "ma": msg("magnitude and phase"),
    "ri": msg("real and imaginary parts"),
}
_RESTATED = {
    "The climate was not given in full": msg(
        "The climate was not recorded in full, so it is not shown to meet 4.1.1."
    ),
    "The standard sets no load limit or error for line": msg(
        "The standard sets no load limit or error at {band}.", band=""
    ),
    "--band or --limit asks less": msg(
        "The band or the limit asks less than the product “{product}”, so this is not a test of "
        "that product.",
        product="",
    ),
    "The short's positions can be used only": msg(
        "The short's positions were not used, since its line is not known."
    ),
    "the path loses up to {excess_db:.1f} dB more": msg(
        "the path loses up to {excess_db:.1f} dB more than the product allows. If a joint is the "
        "cause, the isolation reads too high by as much.",
        excess_db=0.0,
    ),
    "at {frequency} the path loses": msg(
        "at {frequency} the path's loss beyond the product's {allowed_db:g} dB could account for "
        "the margin.",
        frequency="",
        allowed_db=0.0,
    ),
    "the worst point is above the class": msg(
        "the worst point is above the isolation for which the standard allows a load of VSWR "
        "{vswr:.4g}, so its value is for information.",
        vswr=0.0,
    ),
    "This run is void; do not use": msg("This run is void, and so is its verdict ({by}).", by=""),
    "The through loses {loss_db:.1f} dB": msg(
        "The through loses {loss_db:.1f} dB at {frequency}; the bench allows {allowed_db:g} dB.",
        loss_db=0.0,
        frequency="",
        allowed_db=0.0,
    ),
}
