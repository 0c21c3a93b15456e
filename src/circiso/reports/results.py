"""The tables of a device's report: its results, the readings behind them and their doubt."""

from circiso.core.result import PairResult, Point, Verdict
from circiso.core.text import Text, frequency_text, msg
from circiso.record.connection import connection_table
from circiso.record.run import Run
from circiso.record.terms import doubt_text
from circiso.record.words import rounded_margin
from circiso.reports.layout import Block, Heading, Note, Table, Toned, Words
from circiso.reports.practice import is_fitted
from circiso.reports.wording import ABSENT, Wording, is_void, zone_table

PAIRS_ON_A_PAGE = 3


def result_sections(run: Run, say: Wording) -> list[Block]:
    """Each note is printed only if it is true of this run."""
    return [*_results(run, say), *_connection(run, say), *_corrected(run, say)]


def result_annexes(run: Run, say: Wording) -> list[Block]:
    """What stands behind the results."""
    return [*_extremes(run, say), *_zones(run, say)]


def _results_table(say: Wording, rows: list[list[Words]], probability: float) -> Table:
    headers = say.all(
        msg("Pair"),
        msg("Worst at"),
        msg("Isolation, dB"),
        msg("Error at P = {probability:g}, dB", probability=probability),
        msg("Limit, dB"),
        msg("Margin, dB"),
        msg("Conformity"),
    )
    pair_width = 2.1 if all(len(str(row[0])) < 8 for row in rows) else 3.9
    return Table(headers, rows, [pair_width, 2.4, 1.9, 2.9, 1.5, 1.5, 7.8 - pair_width], left=())


def _row(say: Wording, pair: PairResult, point: Point, conformity: Toned) -> list[Words]:
    limit = ABSENT if point.limit_db is None else f"≥ {say.number(point.limit_db)}"
    frequency, margin = frequency_text(point.frequency_hz), rounded_margin(point, say.language)
    return [pair.pair.label, say(frequency), *say.isolation(point), limit, margin, conformity]


def _conformity(run: Run, pair: PairResult, say: Wording, *, corrected: bool) -> Toned:
    """Only the result that decides is coloured, and nothing conforms in a run with a fault."""
    if is_void(run):
        return say.conformity(Verdict.ERROR)
    other = pair.corrected
    if other is None or other.decides == corrected:
        return say.conformity(pair.verdict, pair.marginal)
    words = say.conformity(other.verdict if corrected else other.standard_verdict).words
    return Toned(f"{words} ({say(msg('for information'))})", "plain")


def _results(run: Run, say: Wording) -> list[Block]:
    derived = any(pair.obtained == "ratio" for pair in run.pairs)
    heading = Heading(say(msg("Results") if derived else msg("Results by the standard")))
    if not run.pairs:
        pairs = ", ".join(each.traces.pair.label for each in run.measurements) or ABSENT
        text = msg("There are no results. Pairs with stored traces: {pairs}.", pairs=pairs)
        return [heading, Note(say(text))]
    rows = [_row(say, p, p.worst, _conformity(run, p, say, corrected=False)) for p in run.pairs]
    notes = [msg("Each pair is given at its worst point."), _error_note(run)]
    read_directly = all(each.traces.extremes for each in run.measurements)
    if run.conditions.method == 2 and run.conditions.edition > 1 and not read_directly:
        notes.append(msg("The misfit of the readings is added to the error in quadrature."))
    notes += [msg("A derived pair has its own propagated error instead.")] * derived
    notes.append(msg("Results are rounded to match their error."))
    if run.conditions.limits and not is_void(run):
        notes.append(msg("Conformity is judged by unrounded values."))
        if any(pair.marginal and pair.verdict is not Verdict.INDETERMINATE for pair in run.pairs):
            notes.append(msg("“Marginal” marks a result inside the zone of doubt."))
    if any(None in (p.worst.error_minus_db, p.worst.error_plus_db) for p in run.pairs):
        notes.append(msg("A dash stands where the load reflects too much for an error to exist."))
    table = _results_table(say, rows, run.conditions.probability)
    return [heading, table, Note(" ".join(say.all(*notes)))]


def _connection(run: Run, say: Wording) -> list[Block]:
    headers, rows = connection_table(run)
    if not rows or is_void(run):
        return []
    table = Table(say.all(*headers), [say.all(*row) for row in rows], [2, 5.5, 6, 4.5], left=())
    blocks: list[Block] = [Heading(say(msg("All pairs in one connection"))), table]
    if any(pair.obtained == "ratio" for pair in run.pairs):
        note = msg(
            "A derived pair is found from how far a reflection moves with the load, against the "
            "direct pair's readings. The loss that was measured is taken for all three paths."
        )
        blocks.append(Note(say(note)))
    return blocks


def _error_note(run: Run) -> Text:
    if run.conditions.product_error_db is None:
        return msg("The error (measured minus true) is that of Annex A.")
    return msg("The error (measured minus true) is the larger of Annex A's and the product spec's.")


def _extremes(run: Run, say: Wording) -> list[Block]:
    """6.3.2: the two readings behind each pair's worst point."""
    rows: list[list[Words]] = []
    for pair in run.pairs:
        if pair.min_attenuation_db is not None and pair.max_attenuation_db is not None:
            at = int(abs(pair.frequency_hz - pair.worst.frequency_hz).argmin())
            readings_db = float(pair.min_attenuation_db[at]), float(pair.max_attenuation_db[at])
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
    zones = {pair.pair.label: pair.zone for pair in run.pairs if pair.zone is not None}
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


def _corrected(run: Run, say: Wording) -> list[Block]:
    rule, rows, others = run.conditions.corrected, [], []
    for pair in run.pairs:
        if (corrected := pair.corrected) is None:
            continue
        rows.append(_row(say, pair, corrected.worst, _conformity(run, pair, say, corrected=True)))
        if corrected.insertion_loss_db is not None and corrected.vswr is not None:
            loss = say.number(float(corrected.insertion_loss_db.max()), ".2f")
            forward = f"{pair.pair.target}→{pair.pair.source}"
            vswr = say.number(float(corrected.vswr.max()), ".3f")
            others.append([pair.pair.label, f"{loss} ({forward})", f"{vswr} ({pair.pair.source})"])
    if not rows:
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
    blocks: list[Block] = [Heading(say(title)), _results_table(say, rows, rule.probability)]
    if others:
        headers = say.all(
            msg("Pair"), msg("Highest insertion loss, dB (direction)"), msg("Highest VSWR (port)")
        )
        blocks.append(Table(headers, others, [2.3, 9.4, 6.3], left=()))
    return [*blocks, Note(say(note))]
