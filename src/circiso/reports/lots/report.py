"""The report of a lot."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from circiso.core.arrays import real
from circiso.core.result import Verdict
from circiso.core.statistics import Index
from circiso.core.text import Text, frequency_text, msg
from circiso.record.lot import DeviceHistory, LotRecord, conducts
from circiso.record.run import ALTERED, Run, RunSummary
from circiso.record.standing import standing
from circiso.record.words import rounded_margin, verdict_text
from circiso.reports import attestation, sections
from circiso.reports.climate import is_blank
from circiso.reports.layout import (
    Block,
    Conclusion,
    Heading,
    Note,
    Picture,
    Report,
    Table,
    Tone,
    Toned,
    Words,
)
from circiso.reports.lots import charts as lot_charts
from circiso.reports.lots.amendments import amendments_section
from circiso.reports.lots.details import LotDetails
from circiso.reports.statements import statement
from circiso.reports.wording import ABSENT, Wording, each_once

# With fewer devices the interval of an index is about a third of its value to either side.
_ENOUGH_DEVICES = 25
_MOST_NAMED = 30


def lot_report(lot: LotRecord, details: LotDetails, say: Wording, *, annex: bool) -> Report:
    """A workbook needs no `annex`: it has the devices on a sheet of their own."""
    setups = details.setups
    laboratory = attestation.laboratory_of(setups)
    blocks = [
        *_identity(lot, setups, say),
        *sections.method_section(say, setups, details.practice),
        *sections.instruments_section(say, setups),
        *_yield(lot, say),
        *_statistics(lot, say),
        *_failures(lot, setups, say),
        *_unjudged(lot, details, say),
        *_references(lot, say),
        *amendments_section(say, lot.amendments),
        *_findings(lot, details, say),
        Heading(say(msg("Conclusion"))),
        _conclusion(lot, setups, say),
        *attestation.signatures(say, (run.operator for run in lot.runs), laboratory),
        *(_devices(lot, say) if annex and lot.devices else ()),
    ]
    title = msg("Test report of lot {lot}", lot=lot.id)
    subtitle = msg("Isolation of three-port circulators by GOST R 71433-2024")
    return sections.framed(say, title, subtitle, lot.simulated, blocks)


def _identity(lot: LotRecord, setups: Sequence[Run], say: Wording) -> list[Block]:
    rows = sections.Rows(say)
    own = [run for run in lot.runs if run.origin != "recomputed"]
    laboratory = attestation.laboratory_of(setups)
    rows.add(msg("Report number"), attestation.report_number(laboratory, lot.id))
    entries = len(lot.runs) + len(lot.amendments) + len(_drifted(lot))
    revision = msg("{count} (the number of entries in the lot's record)", count=entries)
    rows.add(msg("Revision of the report"), revision)
    rows.extend(attestation.issuer_facts(say, laboratory))
    rows.add(msg("Product"), say.given(each_once(run.product for run in own)))
    rows.add(msg("Product spec"), sections.stated(setups, "product", "spec"))
    rows.add(msg("Lot"), lot.id)
    rows.add(msg("State of the lot"), msg("closed") if lot.closed else msg("open"))
    for name, origin in (
        (msg("Date of measurement"), "measured"),
        (msg("Date of calculation from saved files"), "files"),
    ):
        if moments := [run.started_at for run in own if run.origin == origin]:
            rows.add(name, each_once(map(say.moment, (min(moments), max(moments))), " – "))
    rows.add(msg("Station"), each_once(run.bench for run in own))
    rows.add(msg("Operator"), say.given(each_once(run.operator for run in own)))
    return [Heading(say(msg("General"))), rows.facts()]


def _percent(say: Wording, share: float | None) -> str:
    """100 % is kept for a lot without a failure."""
    if share is None:
        return ABSENT
    return say.number(100.0 * (share if share == 1.0 else min(share, 0.999)), ".1f")


def _yield(lot: LotRecord, say: Wording) -> list[Block]:
    verdicts = (Verdict.PASS, Verdict.FAIL, Verdict.INDETERMINATE)
    rows: list[list[Words]] = []
    for name, runs, share in (
        (msg("First-pass yield"), [each.first for each in lot.devices], lot.first_pass_yield),
        (msg("Final yield"), [each.final for each in lot.devices], lot.final_yield),
    ):
        counts = Counter(run.verdict for run in runs)
        numbers = [len(runs), *(counts[verdict] for verdict in verdicts)]
        rows.append([say(name), *map(str, numbers), _percent(say, share)])
    headers = ["", *say.all(msg("With a verdict"), *map(verdict_text, verdicts), msg("Yield, %"))]
    note = msg(
        "Devices retested: {retested}; without a verdict, and so in neither yield: {unjudged}.",
        retested=sum(len(each.runs) > 1 for each in lot.devices),
        unjudged=len(lot.unjudged),
    )
    table = Table(headers, rows, [5.2, 2.7, 2.0, 2.3, 3.6, 2.2])
    return [Heading(say(msg("Yield"))), table, Note(say(note))]


def _index(say: Wording, index: Index | None) -> Text | str:
    if index is None:
        return ABSENT
    value, low, high = (say.number(each, ".2f") for each in (index.value, index.low, index.high))
    return msg("{value} (95 % confidence interval {low} … {high})", value=value, low=low, high=high)


def _statistics(lot: LotRecord, say: Wording) -> list[Block]:
    margins_db, found = lot.margins_db, lot.capability
    if not margins_db:
        return []
    heading = Heading(say(msg("Margin to the limit")))
    notes = [msg("A device's margin is that of its worst pair in its first run.")]
    if backwards := [each.serial for each in lot.devices if conducts(each.first)]:
        text = msg(
            "Runs in which a device conducted, as if connected backwards, are left out: {serials}.",
            serials=_named(backwards),
        )
        notes.append(text)
    if found is None:
        notes.append(msg("Statistics need at least two devices."))
        return [heading, Note(" ".join(say.all(*notes)))]
    rows = sections.Rows(say)
    for name, values_db in (
        (msg("Mean, dB"), [found.mean_db]),
        (msg("Standard deviation, dB"), [found.deviation_db]),
        (msg("Least and greatest, dB"), [min(margins_db.values()), max(margins_db.values())]),
        (msg("Control limits, dB"), [found.lower_control_db, found.upper_control_db]),
    ):
        rows.add(name, " … ".join(say.number(value, ".2f") for value in values_db))
    rows.add(msg("Cpk, one-sided"), _index(say, found.cpk))
    rows.add(msg("Ppk, one-sided"), _index(say, found.ppk))
    beyond = found.beyond_control(real(list(margins_db.values())))
    serials = [serial for serial, is_beyond in zip(margins_db, beyond, strict=True) if is_beyond]
    rows.add(msg("Beyond the control limits"), _named(serials))
    notes.append(
        msg(
            "Cpk rests on the moving range and Ppk on the standard deviation; both assume a "
            "stable process and a normal law."
        )
    )
    if found.count < _ENOUGH_DEVICES:
        notes.append(msg("With fewer than {count} devices they are rough.", count=_ENOUGH_DEVICES))
    if serials:
        notes.append(msg("Points beyond the control limits put that stability in doubt."))
    return [
        heading,
        rows.facts(),
        Note(" ".join(say.all(*notes))),
        Picture(partial(lot_charts.histogram, lot, say)),
        Picture(partial(lot_charts.control_chart, lot, say)),
    ]


def _named(serials: Sequence[str]) -> Text | str:
    shown, rest = ", ".join(serials[:_MOST_NAMED]), len(serials) - _MOST_NAMED
    return msg("{serials} and {count} more", serials=shown, count=rest) if rest > 0 else shown


def _failures(lot: LotRecord, setups: Sequence[Run], say: Wording) -> list[Block]:
    by_pair: dict[str, list[float]] = {}
    for each in lot.failures:
        by_pair.setdefault(each.pair.label, []).append(each.worst.frequency_hz)
    if not by_pair:
        return []
    rows = []
    for label, at_hz in sorted(by_pair.items(), key=lambda item: -len(item[1])):
        commonest_hz, count = Counter(at_hz).most_common(1)[0]
        span = each_once((say(frequency_text(end)) for end in (min(at_hz), max(at_hz))), " – ")
        rows.append(
            [label, str(len(at_hz)), span, f"{say(frequency_text(commonest_hz))} ({count})"]
        )
    headers = say.all(
        msg("Pair"), msg("Number of failures"), msg("Worst points"), msg("Most often at (times)")
    )
    ends_hz = [end for run in setups for end in run.conditions.band_hz or ()]
    ends_hz += [each for at_hz in by_pair.values() for each in at_hz]
    return [
        Heading(say(msg("First-run failures by pair and frequency"))),
        Table(headers, rows, [4, 4, 5, 5], left=()),
        Picture(partial(lot_charts.failure_chart, lot, (min(ends_hz), max(ends_hz)), say)),
    ]


def _unjudged(lot: LotRecord, details: LotDetails, say: Wording) -> list[Block]:
    rows: list[list[Words]] = []
    for run in lot.unjudged:
        cause = "\n".join(statement(each.text, say) for each in details.causes.get(run.id, ()))
        rows.append([run.serial or ABSENT, run.id, say.verdict(run), cause or ABSENT])
    headers = say.all(msg("Serial"), msg("Run"), msg("Outcome"), msg("Cause"))
    table = Table(headers, rows, [3.2, 4.6, 3.0, 7.2], left=(0, 3))
    return [Heading(say(msg("Devices without a verdict"))), table] if rows else []


def _references(lot: LotRecord, say: Wording) -> list[Block]:
    rows: list[list[Words]] = []
    for run in lot.runs:
        if run.is_reference and run.origin != "recomputed":
            sound = run.pairs and run.verdict is not Verdict.ERROR and not run.altered
            each_pair = (f"{p.pair.label}: {say.number(p.worst.value, '.2f')}" for p in run.pairs)
            reading = "; ".join(each_pair) if sound else say.verdict(run)
            rows.append([run.serial or ABSENT, say.moment(run.started_at), reading])
    headers = say.all(msg("Serial"), msg("Time"), msg("Isolation, dB"))
    table = Table(headers, rows, [4, 6, 8])
    return [Heading(say(msg("Checks with the reference device"))), table] if rows else []


def _drifted(lot: LotRecord) -> set[str]:
    """The ids of the runs that were withdrawn, and not voided or altered."""
    return {run.id for run in lot.runs if standing(run).kind == "withdrawn"}


def _findings(lot: LotRecord, details: LotDetails, say: Wording) -> list[Block]:
    """The lot's own, and those of its runs: one row for each kind, with the devices."""
    stated = [(each, statement(each.text, say)) for each in lot.findings]
    everyone = {run.serial or run.id for run in details.setups}
    for remark in details.remarks.values():
        words, serials = statement(remark.first.text, say), list(remark.serials)
        whom = msg("All devices.")
        if set(serials) != everyone:
            whom = msg("Devices: {serials}.", serials=_named(serials))
        if not remark.alike:
            words = say(msg("For example, {serial}: {text}", serial=serials[0], text=words))
        stated.append((remark.first, f"{words}\n{say(whom)}"))
    return sections.findings_table(say, stated)


def _conclusion(lot: LotRecord, setups: Sequence[Run], say: Wording) -> Conclusion:
    def serials(verdict: Verdict) -> list[str]:
        return [each.serial for each in lot.devices if each.final.verdict is verdict]

    total, lines = len(lot.devices) + len(lot.unjudged), []
    passed, failed = serials(Verdict.PASS), serials(Verdict.FAIL)
    if failed:
        lines.append(msg("Not conforming: {serials}.", serials=_named(failed)))
    if undecided := serials(Verdict.INDETERMINATE):
        lines.append(msg("Undecided: {serials}.", serials=_named(undecided)))
    if unjudged := [run.serial or run.id for run in lot.unjudged]:
        lines.append(msg("Without a verdict: {serials}.", serials=_named(unjudged)))
    if doubted := [each.serial for each in lot.devices if _fails_corrected(each.final)]:
        text = msg("Under the limit once load-corrected: {serials}.", serials=_named(doubted))
        lines.append(text)
    if voided := [each.serial or ABSENT for each in lot.amendments if each.voids_failure]:
        lines.append(
            msg("FAILURES WERE VOIDED for these devices: {serials}.", serials=_named(voided))
        )
    if lot.clashes:
        lines.append(msg("A CORRECTED SERIAL IS DISPUTED; see the findings."))
    if altered := any(each.code == ALTERED for each in lot.findings):
        lines.append(msg("THE RECORD IS DAMAGED OR WAS CHANGED; see the findings."))
    if count := len(_drifted(lot)):
        lines.append(
            msg("Runs withdrawn (see the findings) and not counted: {count}.", count=count)
        )
    if count := sum(run.voided for run in lot.runs):
        lines.append(msg("Runs voided and not counted: {count}.", count=count))
    if any(map(is_blank, setups)):
        lines.append(msg("The climate is not shown to meet 4.1.1."))
    lines.append(msg("Each device counts by its last verdict; unmeasured devices are not counted."))
    whole = len(passed) == total > 0 and not (doubted or voided or altered)
    tone: Tone = "pass" if whole else "fail" if failed else "doubt"
    words = say(msg("Devices that conform: {passed} of {total}", passed=len(passed), total=total))
    if not lot.devices:
        words = say(msg("No device has a verdict"))
    words += f" ({say(msg('simulated'))})" * lot.simulated
    return Conclusion(Toned(words, tone), say.all(*lines))


def remarks(device: DeviceHistory, say: Wording) -> str:
    final, found = device.final, []
    if len(device.runs) > 1:
        first = say.verdict(device.first).words
        found.append(msg("runs: {count}, first {verdict}", count=len(device.runs), verdict=first))
    if device.failure_voided:
        found.append(msg("a FAILURE was voided"))
    if final.worst is not None and final.worst.basis == "corrected":
        found.append(msg("load-corrected"))
    if final.verdict is not Verdict.INDETERMINATE and final.worst and final.worst.marginal:
        found.append(msg("marginal"))
    if _fails_corrected(final):
        found.append(msg("under the limit once load-corrected"))
    if final.verdict is Verdict.FAIL and _meets_the_limit(final):
        found.append(msg("see its own report for the cause"))
    return "; ".join(say.all(*found))


def _fails_corrected(run: RunSummary) -> bool:
    """It passed by the standard, and the result that is only for information disagrees."""
    margins_db = (each.worst.margin or 0.0 for each in run.outcomes if each.basis == "corrected")
    return run.verdict is Verdict.PASS and min(margins_db, default=0.0) < 0.0


def _meets_the_limit(run: RunSummary) -> bool:
    return all((line.worst.margin or 0.0) >= 0.0 for line in run.lines)


def _devices(lot: LotRecord, say: Wording) -> list[Block]:
    rows: list[list[Words]] = []
    for number, device in enumerate(lot.devices, 1):
        run, figures = device.final, [ABSENT] * 3
        if (worst := run.worst) is not None:
            margins = (
                f"{each.pair.label}:\u00a0{rounded_margin(each.worst, say.language)}"
                for each in run.pairs
            )
            at = f"{worst.pair.label}; {say(frequency_text(worst.worst.frequency_hz))}"
            figures = [at, " ".join(say.isolation(worst.worst)), "  ".join(margins)]
        rows.append([str(number), device.serial, *figures, say.verdict(run), remarks(device, say)])
    headers = say.all(
        msg("No."),
        msg("Serial"),
        msg("Worst point"),
        msg("Isolation and its error, dB"),
        msg("Margin of each pair, dB"),
        msg("Verdict"),
        msg("Remarks"),
    )
    note = msg(
        "Each device is given by its last run that counts, with the result that decided it. The "
        "error is at P = 0.95, unless another probability is stated with the method."
    )
    return [
        Heading(say(msg("Annex. Results of each device")), annex=True, new_page=True),
        Note(say(note)),
        Table(headers, rows, [0.9, 2.2, 2.4, 2.5, 4.7, 2.5, 2.8], left=(1, 6), small=True),
    ]
