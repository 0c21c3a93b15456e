"""An outcome as one row of the table that the terminal, the page and the reports all show."""

from typing import NamedTuple

from circiso.core.limits import ISOLATION
from circiso.core.quantities import quantities
from circiso.core.result import Flag, OutcomeSummary, Point, Verdict
from circiso.core.text import Text, frequency_text, joined, msg
from circiso.i18n import Language, number, render
from circiso.record.words import rounded, rounded_interval, rounded_margin


class Row(NamedTuple):
    """All cells but the verdict, which each front words and colours in its own way."""

    quantity: str
    ports: str
    frequency: str
    value: str
    interval: str
    limit: str
    margin: str


def row_headers(probability: float) -> list[Text]:
    """Those of a `Row`, and the verdict's."""
    interval = msg("Interval, P = {probability:g}", probability=probability)
    names = msg("Quantity"), msg("Ports"), msg("Worst at"), msg("Worst value"), interval
    return [*names, msg("Limit"), msg("Margin"), msg("Verdict")]


def outcome_row(outcome: OutcomeSummary, language: Language) -> Row:
    """A faulty measurement shows no figure: a dead path reads as perfect isolation."""
    worst, name = outcome.worst, render(outcome_title(outcome), language)
    limit = limit_words(worst, language)
    if outcome.verdict is Verdict.ERROR:
        return Row(name, outcome.pair.label, "—", "—", "—", limit, "—")
    value = rounded(worst, language)[0]
    return Row(
        name,
        outcome.pair.label,
        render(frequency_text(worst.frequency_hz), language),
        f"≥ {value}" if worst.flags & Flag.LOWER_BOUND else value,
        rounded_interval(worst, language),
        limit,
        rounded_margin(worst, language),
    )


def quantity_title(name: str) -> Text:
    """With its unit."""
    quantity = quantities()[name]
    units = {"dB": [msg("dB")], "ns": [msg("ns")], "": []}
    return joined([quantity.title, *units[quantity.unit]], ", ")


def outcome_title(outcome: OutcomeSummary) -> Text:
    """An isolation that is not by one of the standard's methods says so."""
    title = quantity_title(outcome.quantity)
    how = {"corrected": msg("load-corrected"), "ratio": msg("derived")}.get(outcome.basis)
    if how is None or outcome.quantity != ISOLATION:
        return title
    return Text("{title} ({how})", {"title": title, "how": how})


def limit_words(point: Point, language: Language) -> str:
    """As in ≥ 20, ≤ 0.5 or 1 … 2."""
    low, high = (None if e is None else number(e, "g", language) for e in (point.min, point.max))
    if low and high:
        return f"{low} … {high}"
    return f"≥ {low}" if low else f"≤ {high}" if high else "—"
