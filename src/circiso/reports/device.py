"""The test report of one device (протокол измерений)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from circiso.core.result import Flag, Verdict
from circiso.core.text import Text, joined, msg
from circiso.record.authority import approval_text
from circiso.record.order import NO_ORDER, Order
from circiso.record.rows import failed_lines, line_text, scope_text, worst_lines
from circiso.record.run import Run, RunSummary
from circiso.record.standing import standing
from circiso.reports import attestation, sections
from circiso.reports.budgets import too_wide
from circiso.reports.calcheck import covers_words
from circiso.reports.climate import is_blank
from circiso.reports.layout import (
    Block,
    Conclusion,
    Heading,
    Note,
    Picture,
    Report,
    Table,
    Toned,
    Words,
)
from circiso.reports.lots.details import findings_of
from circiso.reports.plots import pairs_plot, quantities_plot
from circiso.reports.practice import practice
from circiso.reports.results import corrected_section, result_annexes, results_section
from circiso.reports.scope import subtitle
from circiso.reports.statements import statement
from circiso.reports.temperature import temperature_section
from circiso.reports.wording import ABSENT, Wording, is_void
from circiso.specs.product import Product

_PAIRS_ON_A_PAGE = 3
_MOST_NAMED = 6


@dataclass(frozen=True)
class History:
    """What the store knows besides: the device's runs, oldest first.

    `digest` is the run's own, if it is sealed.
    """

    runs: Sequence[RunSummary] = ()
    digest: str | None = None
    order: Order = NO_ORDER


def device_report(run: Run, history: History, say: Wording) -> Report:
    """What the report of one run says, in no format yet."""
    laboratory = attestation.laboratory_of([run])
    blocks = [
        *_identity(run, history, say),
        *results_section(run, say),
        Heading(say(msg("Conclusion"))),
        _conclusion(run, history, say),
        *([Picture(partial(quantities_plot, run, say))] if run.pairs else []),
        *corrected_section(run, say),
        *temperature_section(run, say),
        *sections.method_section(say, [run], practice(run)),
        *_bias(run, say),
        *sections.instruments_section(say, [run]),
        *sections.findings_section(say, findings_of(run)),
        *attestation.signatures(say, [run.operator], laboratory),
        *result_annexes(run, say),
    ]
    if run.pairs:
        blocks.append(Heading(say(msg("Annex. Isolation against frequency")), annex=True))
    for first in range(0, len(run.pairs), _PAIRS_ON_A_PAGE):
        pairs = run.pairs[first : first + _PAIRS_ON_A_PAGE]
        blocks.append(Picture(partial(pairs_plot, run, pairs, say)))
    if any((o.flags & Flag.LOWER_BOUND).any() for o in run.outcomes if o.flags is not None):
        text = msg(
            "Where the load's own wave or the floor hides the leakage, the curve is a lower bound."
        )
        blocks.append(Note(say(text)))
    if run.sources:
        blocks.append(Heading(say(msg("Annex. The files and how they were read")), annex=True))
        blocks += [Note(statement(source, say)) for source in run.sources]
    title = msg("Test report No. {run}", run=attestation.report_number(laboratory, run.id))
    return sections.framed(
        say,
        title,
        subtitle(run.lines, run.conditions.topology, of_lot=False),
        run.simulated,
        blocks,
    )


def _identity(run: Run, history: History, say: Wording) -> list[Block]:
    rows = sections.Rows(say)
    rows.add(msg("Revision of the report"), str(1 + len(run.summary().remarks)))
    rows.extend(attestation.issuer_facts(say, attestation.laboratory_of([run]), history.order))
    rows.add(msg("Product"), say.given(run.product))
    rows.add(msg("Product spec"), sections.stated([run], "product", "spec"))
    rows.add(msg("Product's revision"), approval_text(run))
    rows.add(msg("Serial"), say.given(run.serial))
    rows.add(msg("Lot"), run.lot)
    # A run from files, recomputed or not, began when they were read.
    dated = run.origin != "files" and not run.sources
    rows.add(msg("Date of measurement"), say.given(say.moment(run.started_at) if dated else None))
    if run.origin != "measured":
        rows.add(msg("Date of calculation"), say.moment(run.finished_at or run.started_at))
        parent = msg("recomputed from the raw traces of run {run}", run=run.parent)
        rows.add(msg("Source of the data"), parent if run.parent else msg("saved files"))
    rows.add(msg("Station"), run.bench)
    rows.add(msg("Morning check"), covers_words([run], say))
    if run.socket is not None:
        rows.add(msg("Socket and cycle"), f"{run.socket}, {run.cycle}")
    rows.add(msg("Operator"), say.given(run.operator))
    for other in history.runs:
        if (other.counts or other.altered) and other.id != run.id:
            verdict = say.verdict(other).words
            words = f"{verdict}, {say.moment(other.started_at)}, {other.id}"
            rows.add(msg("Other runs of this device"), words)
    digest = msg("Digest of the record, SHA-256: {digest}", digest=say.given(history.digest))
    return [
        Heading(say(msg("General"))),
        rows.facts(),
        Note(say(digest)),
        *attestation.software_note(say, [run]),
    ]


def _bias(run: Run, say: Wording) -> list[Block]:
    product = sections.spec_of(run, Product)
    rows: list[list[Words]] = []
    for each in run.measurements:
        pair, bias = each.traces.pair, each.bias
        state = product and product.state(pair.state)
        wanted = ABSENT
        if state and state.current_a is not None:
            wanted = say(msg("{value:g} A", value=state.current_a))
        elif state:
            wanted = say(msg("{value:g} V", value=state.voltage_v))
        if bias or state:
            read = (bias.current_a, bias.voltage_v, bias.soak_s) if bias else (None,) * 3
            rows.append([pair.label, wanted, *(say.number(value, ".4g") for value in read)])
    headers = say.all(
        msg("Pair"), msg("Bias set"), msg("Current, A"), msg("Voltage, V"), msg("Soak time, s")
    )
    return [Table(headers, rows, [5, 3, 3, 3, 3])] if rows else []


def _conclusion(run: Run, history: History, say: Wording) -> Conclusion:
    verdict, lines = say.verdict(run), [_meaning(run)]
    if run.verdict not in (None, Verdict.ERROR):
        if failed := failed_lines(run):
            shown = failed if len(failed) <= _MOST_NAMED else worst_lines(failed)
            named = joined([line_text(line, say.language) for line in shown], "; ")
            lines.append(msg("Does not conform: {line}.", line=named))
        for line in worst_lines(o for o in run.lines if o.verdict is Verdict.INDETERMINATE):
            lines.append(msg("Undecided: {serials}.", serials=line_text(line, say.language)))
        if run.verdict is Verdict.PASS:
            for line in worst_lines(each for each in run.lines if each.marginal):
                near = line_text(line, say.language)
                lines.append(msg("Inside the guard band of its limit: {line}.", line=near))
        if scope_text(run):
            lines.append(msg("The verdict is of isolation alone: nothing else has a limit."))
        if wide := too_wide(run):
            lines.append(wide)
        if any(not each.decides for each in run.outcomes):
            by_corrected = msg("The load-corrected result decided.")
            decides = run.conditions.corrected.decides
            lines.append(by_corrected if decides else msg("The standard's result decided."))
        if is_blank(run):
            lines.append(msg("The climate is not shown to meet 4.1.1."))
    reservations = _reservations(run, history, say)
    if reservations and verdict.tone == "pass":
        verdict = Toned(verdict.words, "doubt")
    if run.in_doubt and not run.withdrawn:
        verdict = Toned(f"{verdict.words} ({say(msg('in doubt'))})", verdict.tone)
    if run.simulated:
        verdict = Toned(f"{verdict.words} ({say(msg('simulated'))})", verdict.tone)
    stated = [statement(each, say) for each in (*lines, *reservations)]
    return Conclusion(verdict, stated, sticky=False)


def _meaning(run: Run) -> Text:
    if run.finished_at is None:
        return msg("The measurement was not finished. There is no verdict on the device.")
    if (now := standing(run.summary())).struck:
        return now.findings[0].text
    if is_void(run):
        return msg(
            "The measurement cannot be trusted and says nothing about the device. The findings "
            "give the cause."
        )
    if run.verdict is Verdict.PASS and len(run.lines) > len(run.pairs):
        return msg("Every line of the results that has a limit meets it.")
    pairs = ", ".join(pair.pair.label for pair in run.pairs)
    return {
        Verdict.PASS: msg("The isolation meets the limit (pairs measured: {pairs}).", pairs=pairs),
        Verdict.FAIL: msg("The device does not meet the requirements."),
        Verdict.INDETERMINATE: msg(
            "The measurement does not show whether the device meets the limit. See the findings."
        ),
    }.get(run.verdict or Verdict.ERROR, msg("The values are for information; there is no verdict."))


def _reservations(run: Run, history: History, say: Wording) -> list[Text]:
    """Why this verdict is not the last word on the device."""
    found = []
    if run.is_reference:
        found.append(msg("This run checks the bench with a reference device; it accepts nothing."))
    if run.origin == "recomputed":
        found.append(
            msg("A recomputed result does not replace the verdict of run {run}.", run=run.parent)
        )
    listed = next((each for each in history.runs if each.id == run.id), run.summary())
    if not (now := standing(listed, history.runs)).struck:
        found += [finding.text for finding in now.findings]
    return found
