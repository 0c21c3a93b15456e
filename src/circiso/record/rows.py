"""An outcome as one row of the table that the terminal, the page and the reports all show."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from circiso.core.limits import ISOLATION
from circiso.core.quantities import quantities
from circiso.core.result import Flag, HasOutcomes, Outcome, OutcomeSummary, OutcomeT, Point, Verdict
from circiso.core.text import Text, frequency_text, joined, msg, verbatim
from circiso.i18n import Language, number, render
from circiso.record.run import Run, RunSummary
from circiso.record.words import rounded, rounded_interval, rounded_margin

_PRECEDENCE = {verdict: rank for rank, verdict in enumerate([None, *Verdict])}


class Row(NamedTuple):
    """All cells but the verdict, which each front words and colours in its own way."""

    quantity: str
    ports: str
    frequency: str
    value: str
    interval: str
    limit: str
    margin: str


def row_headers(run: Run, outcomes: Sequence[Outcome]) -> list[Text]:
    """Those of a `Row`, and the verdict's."""
    names = msg("Quantity"), msg("Ports"), msg("Worst at"), msg("Worst value")
    return [*names, interval_title(run, outcomes), msg("Limit"), msg("Margin"), msg("Verdict")]


def interval_title(run: Run, outcomes: Sequence[Outcome]) -> Text:
    """A run of an earlier release has no budget, and its interval has no known probability."""
    if not any(each.budget for each in outcomes):
        return msg("Range of the stated error")
    return msg("Interval, P = {probability:g}", probability=_probability(run, outcomes[0]))


def _probability(run: Run, outcome: Outcome) -> float:
    corrected = (outcome.quantity, outcome.basis) == (ISOLATION, "corrected")
    return run.conditions.corrected.probability if corrected else run.conditions.probability


def table_rows(run: Run, outcomes: Sequence[Outcome], language: Language) -> list[Row]:
    """An interval whose probability is not the header's gives its own."""
    rows = []
    for each in outcomes:
        row, probability = outcome_row(each, language), _probability(run, each)
        if each.budget and probability != _probability(run, outcomes[0]):
            row = row._replace(
                interval=f"{row.interval} (P = {number(probability, 'g', language)})"
            )
        rows.append(row)
    return rows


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


def with_unit(title: Text, quantity: str) -> Text:
    """As in “Margin, dB”."""
    return joined([title, *_unit(quantity)], ", ")


def _unit(quantity: str) -> list[Text]:
    unit = quantities()[quantity].unit
    return [{"dB": msg("dB"), "ns": msg("ns")}.get(unit) or verbatim(unit)] if unit else []


def quantity_title(name: str) -> Text:
    """With its unit."""
    return with_unit(quantities()[name].title, name)


def outcome_title(outcome: OutcomeSummary) -> Text:
    """With its unit."""
    return _with_basis(quantity_title(outcome.quantity), outcome)


def outcome_name(outcome: OutcomeSummary) -> Text:
    """Without its unit."""
    return _with_basis(quantities()[outcome.quantity].title, outcome)


def _with_basis(title: Text, outcome: OutcomeSummary) -> Text:
    """An isolation that is not by one of the standard's methods says so."""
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


def table_of(run: Run) -> list[Outcome]:
    """The datasheet's lines, and what the run gave with no limit on it."""
    return [*run.pairs, *(each for each in run.outcomes if each.quantity != ISOLATION)]


def by_quantity(outcomes: Iterable[OutcomeT]) -> dict[str, list[OutcomeT]]:
    """In the order of their first."""
    found: dict[str, list[OutcomeT]] = {}
    for each in outcomes:
        found.setdefault(each.quantity, []).append(each)
    return found


def worst_lines(outcomes: Iterable[OutcomeT]) -> list[OutcomeT]:
    """One for each quantity, since margins compare only within a quantity."""
    return [min(own, key=_worst_first) for own in by_quantity(outcomes).values()]


def _worst_first(line: OutcomeSummary) -> tuple[int, float]:
    margin = line.worst.margin
    if margin is None:
        margin = line.worst.value * (1.0 if quantities()[line.quantity].side == "min" else -1.0)
    return -_PRECEDENCE[line.verdict], margin


def failed_lines(run: HasOutcomes[OutcomeT]) -> list[OutcomeT]:
    """Those beyond their limit. Earlier releases failed a pair for its loss or VSWR too."""
    failed = (line for line in run.lines if line.verdict is Verdict.FAIL)
    return [line for line in failed if (line.worst.margin or 0.0) < 0.0]


def telling_lines(run: RunSummary) -> list[OutcomeSummary]:
    """The worst line of each quantity that gave the run its verdict; of a clear pass, the first."""
    if run.verdict is Verdict.FAIL:
        return worst_lines(failed_lines(run))
    if run.verdict is Verdict.ERROR:
        return []
    if run.verdict is Verdict.INDETERMINATE:
        return worst_lines(line for line in run.lines if line.verdict is run.verdict)
    return worst_lines(line for line in run.lines if line.marginal) or worst_lines(run.lines)[:1]


def is_marginal(run: RunSummary) -> bool:
    """Whether the verdict rests on a result inside the guard band."""
    lines = telling_lines(run)
    return bool(lines) and all(line.marginal for line in lines)


def line_name(line: OutcomeSummary) -> Text:
    """As in “Insertion loss 1→2” or “VSWR of port 1”."""
    label = verbatim(line.pair.label)
    ports = msg("of port {port}", port=label) if line.pair.is_reflection else label
    return joined([quantities()[line.quantity].title, ports], " ")


def line_text(line: OutcomeSummary, language: Language) -> Text:
    """A line of the datasheet as a phrase."""
    row = outcome_row(line, language)
    value = joined([verbatim(row.value), *_unit(line.quantity)], " ")
    text = msg(
        "{name}: {value} at {frequency}", name=line_name(line), value=value, frequency=row.frequency
    )
    if line.verdict in (None, Verdict.PASS):
        return text
    return msg("{line} (limit {limit})", line=text, limit=row.limit)


def cause_text(run: RunSummary, language: Language) -> Text:
    """What a listing says of a run beside its verdict."""
    parts = [line_text(line, language) for line in telling_lines(run)]
    if not parts and run.verdict in (Verdict.FAIL, Verdict.INDETERMINATE):
        return msg("see its own report for the cause")
    return joined(parts, "; ") if parts else verbatim("")


def scope_text(run: Run | RunSummary) -> Text | None:
    """Says that a verdict is of isolation alone, if it is.

    A summary has no limits, and only a pass is sure to have a line for each.
    """
    if isinstance(run, Run):
        judged = run.verdict not in (None, Verdict.ERROR)
        limited = {limit.quantity for limit in run.conditions.limits}
    else:
        judged, limited = run.verdict is Verdict.PASS, set()
    limited |= {line.quantity for line in run.lines}
    alone = judged and limited == {ISOLATION} and not run.withdrawn
    return msg("isolation alone") if alone else None
