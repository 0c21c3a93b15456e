"""The tables of a device's report: its results, the readings behind them and their doubt."""

from collections.abc import Sequence

from circiso.core.limits import ISOLATION
from circiso.core.result import Outcome, Verdict
from circiso.core.text import Text, frequency_text, msg
from circiso.record.rows import outcome_row, row_headers
from circiso.record.run import Run
from circiso.record.terms import doubt_text
from circiso.record.words import as_stated
from circiso.reports.layout import Block, Heading, Note, Table, Toned, Words
from circiso.reports.practice import is_fitted
from circiso.reports.wording import ABSENT, Wording, is_void, zone_table

PAIRS_ON_A_PAGE = 3


def result_sections(run: Run, say: Wording) -> list[Block]:
    """Each note is printed only if it is true of this run."""
    return [*_results(run, say), *_for_information(run, say)]


def result_annexes(run: Run, say: Wording) -> list[Block]:
    """What stands behind the results."""
    return [*_stated_errors(run, say), *_extremes(run, say), *_zones(run, say)]


def _table(run: Run, outcomes: Sequence[Outcome], say: Wording) -> Table:
    """Only what decides is coloured, and nothing conforms in a run with a fault."""
    rows: list[list[Words]] = []
    for each in outcomes:
        conformity = say.conformity(each.verdict, each.marginal)
        if is_void(run):
            conformity = say.conformity(Verdict.ERROR)
        elif not each.decides:
            conformity = Toned(f"{conformity.words} ({say(msg('for information'))})", "plain")
        rows.append([*outcome_row(each, say.language), conformity])
    headers = say.all(*row_headers(run.conditions.probability)[:-1], msg("Conformity"))
    return Table(headers, rows, [3.2, 2.0, 2.0, 1.7, 2.7, 1.4, 1.5, 3.5], left=(0,))


def _results(run: Run, say: Wording) -> list[Block]:
    heading = Heading(say(msg("Results")))
    if not run.pairs:
        pairs = ", ".join(each.traces.pair.label for each in run.measurements) or ABSENT
        text = msg("There are no results. Pairs with stored traces: {pairs}.", pairs=pairs)
        return [heading, Note(say(text))]
    notes = [msg("Results are rounded to match their error.")]
    if run.conditions.limits and not is_void(run):
        notes.append(msg("Conformity is judged by unrounded values."))
        if any(each.marginal and each.verdict is not Verdict.INDETERMINATE for each in run.lines):
            notes.append(msg("“Marginal” marks a result inside the zone of doubt."))
    if any(pair.basis == "ratio" for pair in run.pairs):
        note = msg(
            "A derived pair is found from how far a reflection moves with the load, against the "
            "direct pair's readings. The loss that was measured is taken for all three paths."
        )
        notes.append(note)
    return [heading, _table(run, run.lines, say), Note(" ".join(say.all(*notes)))]


def _by_the_standard(run: Run) -> list[Outcome]:
    return [
        o for o in run.outcomes if o.quantity == ISOLATION and o.basis in ("direct", "three_port")
    ]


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


def _zones(run: Run, say: Wording) -> list[Block]:
    zones = {pair.pair.label: pair.guard_band for pair in run.pairs if pair.guard_band is not None}
    if not zones or is_void(run):
        return []
    blocks: list[Block] = [
        Heading(say(msg("Annex. Zone of doubt around the limit, dB")), annex=True)
    ]
    misfit = False
    for first in range(0, len(zones), PAIRS_ON_A_PAGE):
        labels = list(zones)[first : first + PAIRS_ON_A_PAGE]
        rows = zone_table(say, {label: zones[label] for label in labels})
        misfit |= any(row[0] == say(doubt_text("misfit")) for row in rows)
        blocks.append(Table([say(msg("Part of the zone")), *labels], rows, [2, *[1] * len(labels)]))
    notes = [
        msg(
            "A result within this zone of the limit does not show on which side of it the device "
            "is. Each pair is given at the frequency where a pass is most in doubt."
        )
    ]
    if misfit:
        notes.append(msg("The error and the misfit add in quadrature; any other part adds whole."))
    return [*blocks, Note(" ".join(say.all(*notes)))]


def _for_information(run: Run, say: Wording) -> list[Block]:
    """Of a pair's two isolations, the one that does not decide."""
    rule, outcomes = run.conditions.corrected, [each for each in run.outcomes if not each.decides]
    if not outcomes:
        return []
    role = msg("decides the verdict") if rule.decides else msg("for information")
    title = msg(
        "Load-corrected, P = {probability:g}: {role}", probability=rule.probability, role=role
    )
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
