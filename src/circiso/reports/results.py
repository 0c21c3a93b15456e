"""The tables of a device's report: its results, the readings behind them and their doubt."""

from collections.abc import Sequence

from circiso.core.result import Outcome, Verdict
from circiso.core.text import Text, frequency_text, msg
from circiso.record.rows import outcome_title, row_headers, table_of, table_rows, worst_lines
from circiso.record.run import Run
from circiso.record.words import as_stated
from circiso.reports.budgets import budget_blocks, guard_band_blocks
from circiso.reports.layout import Block, Heading, Note, Table, Toned, Words
from circiso.reports.practice import is_fitted
from circiso.reports.scope import by_the_standard, claims
from circiso.reports.wording import ABSENT, Wording, is_void

# A taller table would push the plots off the second page.
_MOST_LINES = 28
_SHORT_TITLE = 20


def result_annexes(run: Run, say: Wording) -> list[Block]:
    """What stands behind the results."""
    lines = table_of(run)
    whole = [_table(run, lines, say)] if _too_tall(lines, say) else []
    return [
        *_annex(say(msg("Annex. Every line of the results")), whole),
        *_annex(say(msg("Annex. Uncertainty budgets")), budget_blocks(run, say)),
        *_stated_errors(run, say),
        *_extremes(run, say),
        *_annex(say(msg("Annex. Guard band of the isolation, dB")), guard_band_blocks(run, say)),
    ]


def _too_tall(lines: Sequence[Outcome], say: Wording) -> bool:
    wrapped = (each.marginal or len(say(outcome_title(each))) > _SHORT_TITLE for each in lines)
    return len(lines) + sum(wrapped) > _MOST_LINES


def _annex(title: str, blocks: Sequence[Block]) -> list[Block]:
    return [Heading(title, annex=True), *blocks] if blocks else []


def _table(run: Run, outcomes: Sequence[Outcome], say: Wording) -> Table:
    """Only what decides is coloured, and nothing conforms in a run with a fault."""
    rows: list[list[Words]] = []
    for each, row in zip(outcomes, table_rows(run, outcomes, say.language), strict=True):
        conformity = say.conformity(each.verdict, each.marginal)
        if is_void(run):
            conformity = say.conformity(Verdict.ERROR)
        elif not each.decides:
            conformity = Toned(f"{conformity.words} ({say(msg('for information'))})", "plain")
        rows.append([*row, conformity])
    headers = say.all(*row_headers(run, outcomes)[:-1], msg("Conformity"))
    ports = 1.3 if all(len(each.pair.label) < 6 for each in outcomes) else 2.4
    return Table(headers, rows, [3.4, ports, 1.9, 1.7, 2.5, 1.3, 1.4, 3.6], small=True)


def results_section(run: Run, say: Wording) -> list[Block]:
    """The one table. Each note is printed only if it is true of this run."""
    heading = Heading(say(msg("Results")))
    if not run.pairs:
        pairs = ", ".join(each.traces.pair.label for each in run.measurements) or ABSENT
        text = msg("There are no results. Pairs with stored traces: {pairs}.", pairs=pairs)
        return [heading, Note(say(text))]
    lines = table_of(run)
    notes = [*claims(lines), msg("Results are rounded to match their error.")]
    if _too_tall(lines, say):
        lines = worst_lines(lines)
        notes.insert(0, msg("This is the worst line of each quantity; an annex has them all."))
    if run.conditions.limits and not is_void(run):
        notes.append(msg("Conformity is judged by unrounded values."))
        if any(each.marginal and each.verdict is not Verdict.INDETERMINATE for each in run.lines):
            notes.append(msg("“Marginal” marks a result inside the guard band."))
    if any(pair.basis == "ratio" for pair in run.pairs):
        note = msg(
            "A derived pair is found from how far a reflection moves with the load, against the "
            "direct pair's readings. The loss that was measured is taken for all three paths."
        )
        notes.append(note)
    return [heading, _table(run, lines, say), Note(" ".join(say.all(*notes)))]


def _by_the_standard(run: Run) -> list[Outcome]:
    return list(filter(by_the_standard, run.outcomes))


def _stated_errors(run: Run, say: Wording) -> list[Block]:
    rows: list[list[Words]] = [
        [each.pair.label, *say.isolation(as_stated(each.worst))] for each in _by_the_standard(run)
    ]
    if not rows or is_void(run):
        return []
    notes = [_error_note(run)]
    read_directly = all(each.traces.extremes for each in run.measurements)
    if run.conditions.method == 2 and run.conditions.edition > 1 and not read_directly:
        notes.append(msg("The misfit of the readings is added to the error in quadrature."))
    if any(None in (p.worst.error_minus, p.worst.error_plus) for p in _by_the_standard(run)):
        notes.append(msg("A dash stands where the load reflects too much for an error to exist."))
    headers = say.all(msg("Pair"), msg("Isolation, dB"), msg("Error, dB"))
    return [
        Heading(say(msg("Annex. The standard's error at the worst point")), annex=True),
        Table(headers, rows, [1, 1, 1], left=()),
        Note(" ".join(say.all(*notes))),
    ]


def _error_note(run: Run) -> Text:
    if run.conditions.product_error_db is None:
        return msg("The error (measured minus true) is that of Annex A.")
    return msg("The error (measured minus true) is the larger of Annex A's and the product spec's.")


def _extremes(run: Run, say: Wording) -> list[Block]:
    """6.3.2: the two readings behind each pair's worst point."""
    rows: list[list[Words]] = []
    for pair in _by_the_standard(run):
        if pair.extremes is not None:
            at = int(abs(pair.frequency_hz - pair.worst.frequency_hz).argmin())
            readings_db = pair.extremes[:, at].tolist()
            frequency = say(frequency_text(float(pair.frequency_hz[at])))
            rows.append([pair.pair.label, frequency, *(say.number(r, ".2f") for r in readings_db)])
    if not rows or is_void(run):
        return []
    headers = say.all(
        msg("Pair"), msg("Frequency"), msg("Least attenuation, dB"), msg("Greatest attenuation, dB")
    )
    title = msg("Annex. Attenuation over the load's phase at the worst point (6.3.2)")
    table = Table(headers, rows, [2, 2, 3, 3], left=())
    blocks: list[Block] = [Heading(say(title), annex=True), table]
    if any(is_fitted(run, each.traces) for each in run.measurements):
        blocks.append(Note(say(msg("These are the extremes of the fit, and not single readings."))))
    return blocks


def corrected_section(run: Run, say: Wording) -> list[Block]:
    """Of a pair's two isolations, the one that does not decide."""
    rule, outcomes = run.conditions.corrected, [each for each in run.outcomes if not each.decides]
    if not outcomes:
        return []
    role = msg("decides the verdict") if rule.decides else msg("for information")
    title = msg(
        "Load-corrected, P = {probability:g}: {role}", probability=rule.probability, role=role
    )
    if not outcomes[0].budget:
        title = msg("Load-corrected: {role}", role=role)
    note = msg(
        "The measured reflection of the load is taken out of the same readings. This is not one "
        "of the standard's two methods; the standard's result above is the result of record."
    )
    if rule.decides:
        note = msg(
            "The measured reflection of the load is taken out of the same readings. This is not "
            "one of the standard's two methods; the product spec lets it decide (clause 1)."
        )
    return [Heading(say(title)), _table(run, outcomes, say), Note(say(note))]
