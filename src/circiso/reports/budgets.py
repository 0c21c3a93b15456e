"""The terms behind each interval and the parts of each guard band, for a report and the page."""

from collections.abc import Sequence

from circiso.core.limits import ISOLATION
from circiso.core.result import GuardBand, Outcome, Point, Term
from circiso.core.text import Text, frequency_text, msg
from circiso.record.rows import outcome_title
from circiso.record.run import Run
from circiso.record.terms import budget_text, doubt_text, guard_band_rows, law_text
from circiso.record.words import two_digits
from circiso.reports.layout import Note, Table
from circiso.reports.wording import ABSENT, Wording, is_void

_BANDS_ACROSS = 3


def budget_blocks(run: Run, say: Wording) -> list[Table | Note]:
    """A table for each quantity: a row for each line, and a column for each term."""
    groups: dict[str, list[Outcome]] = {}
    for each in () if is_void(run) else run.outcomes:
        if each.budget:
            groups.setdefault(say(outcome_title(each)), []).append(each)
    if not groups:
        return []
    notes = [msg("Each term is a standard uncertainty at the worst point, in the line's unit.")]
    if any(term.assumed for each in run.outcomes for term in each.budget):
        notes.append(msg("A term marked * is assumed, because the bench file does not state it."))
    tables = [_budget_table(title, own, say) for title, own in groups.items()]
    return [Note(" ".join(say.all(*notes)), sticky=True), *tables]


def _budget_table(title: str, outcomes: Sequence[Outcome], say: Wording) -> Table:
    def name(term: Term) -> str:
        mark = " *" if term.assumed else ""
        return f"{say(budget_text(term.source))}{mark}\n({say(law_text(term.law))})"

    cells = [
        {
            name(term): two_digits(float(term.sigma), say.language)
            for term in each.budget
            if term.sigma
        }
        for each in outcomes
    ]
    names = list(dict.fromkeys(name for row in cells for name in row))
    rows = [
        [each.pair.label, *(row.get(name, ABSENT) for name in names)]
        for each, row in zip(outcomes, cells, strict=True)
    ]
    return Table([title, *names], rows, [1.0] * (1 + len(names)), small=True)


def too_wide(run: Run) -> Text | None:
    """Says where the bench's interval is wider than the product's `error` allows."""
    if (allowed_db := run.conditions.product_error_db) is None or is_void(run):
        return None
    minus_db, plus_db = allowed_db

    def exceeds(at: Point) -> bool:
        if at.lower is None or at.upper is None:
            return True
        return at.upper - at.value > minus_db or at.value - at.lower > plus_db

    wide = [each.pair.label for each in run.pairs if each.budget and exceeds(each.worst)]
    text = msg(
        "The bench's interval is wider than the error that the product spec allows, "
        "−{minus:g} / +{plus:g} dB, for: {pairs}.",
        minus=minus_db,
        plus=plus_db,
        pairs="; ".join(wide),
    )
    return text if wide else None


def guard_band_blocks(run: Run, say: Wording) -> list[Table | Note]:
    """Of the isolations. That of any other line is its interval."""
    bands = [(each.pair.label, each.guard_band) for each in run.pairs if each.guard_band]
    if not bands or is_void(run):
        return []
    notes = [
        msg(
            "A result within the guard band of the limit does not show on which side of it the "
            "device is. Each pair is given at the frequency where a pass is most in doubt."
        )
    ]
    shown = {name.template for _, band in bands for name, _ in guard_band_rows(band, say.language)}
    if shown & {doubt_text(source).template for source in ("misfit", "study")}:
        text = msg(
            "The error, the misfit and a study's scatter add in quadrature; other parts add whole."
        )
        notes.append(text)
    if any(line.quantity != ISOLATION for line in run.lines):
        notes.append(msg("The guard band of any other quantity is its interval."))
    starts = range(0, len(bands), _BANDS_ACROSS)
    tables = [_band_table(dict(bands[first : first + _BANDS_ACROSS]), say) for first in starts]
    return [*tables, Note(" ".join(say.all(*notes)))]


def _band_table(bands: dict[str, GuardBand], say: Wording) -> Table:
    columns = [
        {say(name): sides for name, sides in guard_band_rows(band, say.language)}
        for band in bands.values()
    ]
    whole = say(msg("Guard band"))
    names = [*dict.fromkeys(n for column in columns for n in column if n != whole), whole]
    rows = [[name, *(column.get(name, ABSENT) for column in columns)] for name in names]
    at = (say(frequency_text(band.frequency_hz)) for band in bands.values())
    rows.append([say(msg("At the frequency")), *at])
    return Table([say(msg("Part of the band")), *bands], rows, [2, *[1] * len(bands)], small=True)
