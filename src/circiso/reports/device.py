"""The test report of one device (протокол измерений)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from circiso.core.result import PairResult, Point, Verdict
from circiso.core.text import Text, frequency_text, msg
from circiso.record.lot import withdrawal
from circiso.record.run import Run, RunSummary
from circiso.record.terms import zone_rows
from circiso.record.words import rounded_margin
from circiso.reports import sections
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
from circiso.reports.plots import pairs_plot
from circiso.reports.wording import ABSENT, Wording, is_void
from circiso.specs.product import Product
from circiso.version import __version__

_PAIRS_ON_A_PAGE = 3


@dataclass(frozen=True)
class History:
    """What the store knows besides: the device's runs, oldest first, and the withdrawn ids."""

    runs: Sequence[RunSummary] = ()
    withdrawn: frozenset[str] = frozenset()

    def source_of(self, run: Run) -> RunSummary:
        """The run that took the traces, as far as it is known."""
        known, source = {each.id: each for each in self.runs}, run.summary()
        while source.parent in known:
            source = known.pop(source.parent)
        return source


def device_report(run: Run, history: History, say: Wording) -> Report:
    """What the report of one run says, in no format yet."""
    unfinished = [f for each in run.measurements for f in each.findings] * (run.result is None)
    blocks = [
        *_identity(run, history, say),
        *sections.method_section(say, [run]),
        *_bias(run, say),
        *sections.instruments_section(say, [run]),
        *_results(run, say),
        *_extremes(run, say),
        *_corrected(run, say),
        *_zones(run, say),
        *sections.findings_section(say, [*run.findings, *unfinished]),
        Heading(say(msg("Conclusion"))),
        _conclusion(run, history, say),
        sections.signatures(say, [run.operator]),
    ]
    if run.pairs:
        blocks.append(
            Heading(say(msg("Annex. Isolation against frequency")), annex=True, new_page=True)
        )
    for first in range(0, len(run.pairs), _PAIRS_ON_A_PAGE):
        pairs = run.pairs[first : first + _PAIRS_ON_A_PAGE]
        blocks.append(Picture(partial(pairs_plot, run, pairs, say)))
    if run.sources:
        blocks.append(Heading(say(msg("Annex. The files and how they were read")), annex=True))
        blocks += [Note(say(source)) for source in run.sources]
    title = msg("Test report No. {run}", run=run.id)
    subtitle = msg("Isolation of a three-port circulator by GOST R 71433-2024")
    return sections.framed(say, title, subtitle, run.simulated, blocks)


def _identity(run: Run, history: History, say: Wording) -> list[Block]:
    rows = sections.Rows(say)
    rows.add(msg("Product"), say.given(run.product))
    rows.add(msg("Product spec"), sections.stated([run], "product", "spec"))
    rows.add(msg("Serial"), say.given(run.serial))
    rows.add(msg("Lot"), run.lot)
    # A run from files, recomputed or not, began when they were read.
    dated = run.origin != "files" and not run.sources
    rows.add(msg("Date of measurement"), say.given(say.moment(run.started_at) if dated else None))
    if run.origin != "measured":
        rows.add(msg("Date of calculation"), say.moment(run.finished_at or run.started_at))
        parent = msg("recomputed from the raw traces of run {run}", run=run.parent)
        rows.add(msg("Source of the data"), parent if run.parent else msg("saved files"))
    rows.add(msg("Laboratory"), sections.stated([run], "bench", "laboratory"))
    rows.add(msg("Station"), run.bench)
    rows.add(msg("Operator"), say.given(run.operator))
    if run.software_version != __version__:
        rows.add(msg("Calculated by"), f"circiso {run.software_version}")
    for other in history.runs:
        if other.counts and other.id != run.id:
            verdict = say.verdict(other, history.withdrawn).words
            words = f"{verdict}, {say.moment(other.started_at)}, {other.id}"
            rows.add(msg("Other runs of this device"), words)
    return [Heading(say(msg("Device under test"))), rows.facts()]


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
    heading = Heading(say(msg("Results by the standard")))
    if not run.pairs:
        pairs = ", ".join(each.traces.pair.label for each in run.measurements) or ABSENT
        text = msg("There are no results. Pairs with stored traces: {pairs}.", pairs=pairs)
        return [heading, Note(say(text))]
    rows = [_row(say, p, p.worst, _conformity(run, p, say, corrected=False)) for p in run.pairs]
    notes = [
        msg(
            "Each pair is given at its worst point. The error (measured minus true) is that of "
            "Annex A. Results are rounded to match their error; verdicts use unrounded values."
        )
    ]
    if any(pair.min_attenuation_db is not None for pair in run.pairs):
        notes.append(msg("The misfit of the readings is added to the error in quadrature."))
    if any(pair.marginal for pair in run.pairs) and not run.conditions.corrected.decides:
        notes.append(msg("“Marginal” compares the margin with the error at the limit itself."))
    if run.conditions.product_error_db is not None:
        notes.append(msg("The product's own error is quoted where it is larger."))
    if any(None in (p.worst.error_minus_db, p.worst.error_plus_db) for p in run.pairs):
        notes.append(msg("A dash stands where the load reflects too much for an error to exist."))
    table = _results_table(say, rows, run.conditions.probability)
    return [heading, table, Note(" ".join(say.all(*notes)))]


def _extremes(run: Run, say: Wording) -> list[Block]:
    """6.3.2: the two readings behind each pair's worst point."""
    rows: list[list[Words]] = []
    for pair in run.pairs:
        if pair.min_attenuation_db is not None and pair.max_attenuation_db is not None:
            at = int(abs(pair.frequency_hz - pair.worst.frequency_hz).argmin())
            readings_db = float(pair.min_attenuation_db[at]), float(pair.max_attenuation_db[at])
            frequency = say(frequency_text(float(pair.frequency_hz[at])))
            rows.append([pair.pair.label, frequency, *(say.number(r, ".2f") for r in readings_db)])
    headers = say.all(msg("Pair"), msg("Worst at"), msg("α_min, dB"), msg("α_max, dB"))
    return [Table(headers, rows, [1, 1, 1, 1], left=())] if rows else []


def _zones(run: Run, say: Wording) -> list[Block]:
    zones = {pair.pair.label: pair.zone for pair in run.pairs if pair.zone is not None}
    if not zones or is_void(run):
        return []
    blocks: list[Block] = [Heading(say(msg("Zone of doubt around the limit, dB")))]
    for first in range(0, len(zones), _PAIRS_ON_A_PAGE):
        labels = list(zones)[first : first + _PAIRS_ON_A_PAGE]
        columns = [
            {say(name): sides for name, sides in zone_rows(zones[label], say.language)}
            for label in labels
        ]
        whole = say(msg("Zone of doubt"))
        names = [*dict.fromkeys(n for column in columns for n in column if n != whole), whole]
        rows = [[name, *(column.get(name, ABSENT) for column in columns)] for name in names]
        blocks.append(Table([say(msg("Source")), *labels], rows, [2, *[1] * len(labels)]))
    note = msg(
        "Each pair is given where a pass is most in doubt. The error and the misfit add in "
        "quadrature, and the other parts add whole."
    )
    return [*blocks, Note(say(note))]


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
    blocks: list[Block] = [Heading(say(title)), _results_table(say, rows, rule.probability)]
    if others:
        headers = say.all(
            msg("Pair"), msg("Highest insertion loss, dB (direction)"), msg("Highest VSWR (port)")
        )
        blocks.append(Table(headers, others, [2.3, 9.4, 6.3], left=()))
    return [*blocks, Note(say(note))]


def _conclusion(run: Run, history: History, say: Wording) -> Conclusion:
    verdict, lines = say.verdict(run), [_meaning(run)]
    if run.verdict not in (None, Verdict.ERROR):
        if failed := [p.pair.label for p in run.pairs if p.verdict is Verdict.FAIL]:
            lines.append(msg("Pairs that do not conform: {pairs}.", pairs=", ".join(failed)))
        if run.verdict is Verdict.PASS and any(pair.marginal for pair in run.pairs):
            lines.append(msg("The margin is smaller than the error of measurement."))
        if any(pair.corrected for pair in run.pairs):
            by_corrected = msg("The load-corrected result decided.")
            decides = run.conditions.corrected.decides
            lines.append(by_corrected if decides else msg("The standard's result decided."))
    reservations = _reservations(run, history, say)
    if reservations and verdict.tone == "pass":
        verdict = Toned(verdict.words, "doubt")
    if run.simulated:
        verdict = Toned(f"{verdict.words} ({say(msg('simulated'))})", verdict.tone)
    return Conclusion(verdict, say.all(*lines, *reservations))


def _meaning(run: Run) -> Text:
    if run.finished_at is None:
        return msg("The measurement was not finished. There is no verdict on the device.")
    if why := withdrawal(run):
        return why[0].text
    if is_void(run):
        return msg(
            "The measurement cannot be trusted and says nothing about the device. Remove the "
            "cause given in the findings and measure again."
        )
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
    ids = [each.id for each in history.runs]
    after = history.runs[ids.index(run.id) + 1 :] if run.id in ids else ()
    if later := [each for each in after if each.counts and each.id not in history.withdrawn]:
        text = msg(
            "The device was measured again later, in run {run}: {verdict}.",
            run=later[-1].id,
            verdict=say.verdict(later[-1]).words,
        )
        found.append(text)
    return found
