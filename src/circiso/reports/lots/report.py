"""The report of a lot."""

from collections import Counter
from collections.abc import Sequence

from circiso.core.limits import ISOLATION
from circiso.core.result import OutcomeSummary, Verdict
from circiso.core.text import msg
from circiso.core.topology import Topology
from circiso.record.authority import approval_text
from circiso.record.lot import DeviceHistory, LotRecord
from circiso.record.rows import (
    by_quantity,
    failed_lines,
    is_marginal,
    line_name,
    outcome_row,
    quantity_title,
    telling_lines,
    worst_lines,
)
from circiso.record.run import ALTERED, Run, RunSummary
from circiso.record.spread import cause_title
from circiso.record.standing import standing
from circiso.record.words import rounded_margin, verdict_text
from circiso.reports import attestation, sections
from circiso.reports.calcheck import covers_words
from circiso.reports.climate import is_blank
from circiso.reports.layout import (
    Block,
    Conclusion,
    Heading,
    Note,
    Report,
    Table,
    Tone,
    Toned,
    Words,
)
from circiso.reports.lots.amendments import amendments_section
from circiso.reports.lots.details import LotDetails
from circiso.reports.lots.retests import retests_section
from circiso.reports.lots.statistics import failures_section, margins_section, named
from circiso.reports.scope import claims, subtitle
from circiso.reports.statements import statement
from circiso.reports.wording import ABSENT, Wording, each_once


def lot_report(lot: LotRecord, details: LotDetails, say: Wording, *, annex: bool) -> Report:
    """A workbook needs no `annex`: it has the devices on a sheet of their own."""
    setups = details.setups
    laboratory = attestation.laboratory_of(setups)
    blocks = [
        *_identity(lot, setups, say),
        *sections.method_section(say, setups, details.practice),
        *sections.instruments_section(say, setups),
        *_yield(lot, say),
        *margins_section(lot, say),
        *failures_section(lot, setups, say),
        *_unjudged(lot, details, say),
        *_references(lot, say),
        *retests_section(say, lot, setups),
        *amendments_section(say, lot.amendments),
        *_findings(lot, details, say),
        Heading(say(msg("Conclusion"))),
        _conclusion(lot, setups, say),
        *attestation.signatures(say, (run.operator for run in lot.runs), laboratory),
        *(_devices(lot, details, say) if annex and lot.devices else ()),
    ]
    title = msg("Test report of lot {lot}", lot=lot.id)
    topology = lot.runs[-1].topology if lot.runs else Topology()
    return sections.framed(
        say, title, subtitle(_lines(lot), topology, of_lot=True), lot.simulated, blocks
    )


def _lines(lot: LotRecord) -> list[OutcomeSummary]:
    """One of each kind that the devices have."""
    lines = (line for device in lot.devices for line in device.final.lines)
    return list({(each.quantity, each.basis, each.pair): each for each in lines}.values())


def _identity(lot: LotRecord, setups: Sequence[Run], say: Wording) -> list[Block]:
    rows = sections.Rows(say)
    own = [run for run in lot.runs if run.origin != "recomputed"]
    laboratory = attestation.laboratory_of(setups)
    rows.add(msg("Report number"), attestation.report_number(laboratory, lot.id))
    entries = len(lot.runs) + len(lot.amendments) + len(_drifted(lot))
    entries += sum(run.in_doubt for run in lot.runs)
    revision = msg("{count} (the number of entries in the lot's record)", count=entries)
    rows.add(msg("Revision of the report"), revision)
    rows.extend(attestation.issuer_facts(say, laboratory, lot.order))
    rows.add(msg("Product"), say.given(each_once(run.product for run in own)))
    rows.add(msg("Product spec"), sections.stated(setups, "product", "spec"))
    rows.extend((msg("Product's revision"), approval_text(run)) for run in setups)
    rows.add(msg("Lot"), lot.id)
    rows.add(msg("State of the lot"), msg("closed") if lot.closed else msg("open"))
    for name, origin in (
        (msg("Date of measurement"), "measured"),
        (msg("Date of calculation from saved files"), "files"),
    ):
        if moments := [run.started_at for run in own if run.origin == origin]:
            rows.add(name, each_once(map(say.moment, (min(moments), max(moments))), " – "))
    rows.add(msg("Station"), each_once(run.bench for run in own))
    rows.add(msg("Morning check"), covers_words(setups, say))
    rows.add(msg("Operator"), say.given(each_once(run.operator for run in own)))
    return [Heading(say(msg("General"))), rows.facts(), *attestation.software_note(say, setups)]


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
            whom = msg("Devices: {serials}.", serials=named(serials))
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
        lines.append(msg("Not conforming: {serials}.", serials=named(failed)))
    on: dict[str, list[str]] = {}
    for device in (each for each in lot.devices if each.final.verdict is Verdict.FAIL):
        for name in by_quantity(failed_lines(device.final)):
            on.setdefault(name, []).append(device.serial)
    for name, own in on.items() if len(lot.spreads) > 1 else ():
        lines.append(msg("{quantity}: {serials}.", quantity=cause_title(name), serials=named(own)))
    if undecided := serials(Verdict.INDETERMINATE):
        lines.append(msg("Undecided: {serials}.", serials=named(undecided)))
    if unjudged := [run.serial or run.id for run in lot.unjudged]:
        lines.append(msg("Without a verdict: {serials}.", serials=named(unjudged)))
    if doubted := [each.serial for each in lot.devices if _fails_corrected(each.final)]:
        text = msg("Under the limit once load-corrected: {serials}.", serials=named(doubted))
        lines.append(text)
    if voided := [each.serial or ABSENT for each in lot.amendments if each.voids_failure]:
        lines.append(
            msg("FAILURES WERE VOIDED for these devices: {serials}.", serials=named(voided))
        )
    if lot.in_doubt:
        text = msg("IN DOUBT after a failed morning check: {serials}.", serials=named(lot.in_doubt))
        lines.append(text)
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
    limited = {limit.quantity for run in setups for limit in run.conditions.limits}
    if lot.devices and limited | set(by_quantity(_lines(lot))) == {ISOLATION}:
        lines.append(msg("The verdicts are of isolation alone: nothing else has a limit."))
    lines += claims(_lines(lot))
    lines.append(msg("Each device counts by its last verdict; unmeasured devices are not counted."))
    whole = len(passed) == total > 0 and not (doubted or voided or altered or lot.in_doubt)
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
    if final.in_doubt:
        found.append(msg("in doubt"))
    if device.failure_voided:
        found.append(msg("a FAILURE was voided"))
    if final.worst is not None and final.worst.basis == "corrected":
        found.append(msg("load-corrected"))
    if final.verdict is not Verdict.INDETERMINATE and is_marginal(final):
        found.append(msg("marginal"))
    if _fails_corrected(final):
        found.append(msg("under the limit once load-corrected"))
    if final.verdict is Verdict.FAIL and not failed_lines(final):
        found.append(msg("see its own report for the cause"))
    return "; ".join(say.all(*found))


def _fails_corrected(run: RunSummary) -> bool:
    """It passed by the standard, and the result that is only for information disagrees."""
    margins_db = (each.worst.margin or 0.0 for each in run.outcomes if each.basis == "corrected")
    return run.verdict is Verdict.PASS and min(margins_db, default=0.0) < 0.0


def _devices(lot: LotRecord, details: LotDetails, say: Wording) -> list[Block]:
    """With isolation alone the margins are each pair's, and otherwise each quantity's."""
    names = list(by_quantity(_lines(lot)))
    alone = names == [ISOLATION]
    rows: list[list[Words]] = []
    for number, device in enumerate(lot.devices, 1):
        run, figures = device.final, [ABSENT] * 2
        if telling := telling_lines(run):
            row = outcome_row(telling[0], say.language)
            where = row.ports if alone else say(line_name(telling[0]))
            figures = [f"{where}\n{row.frequency}", f"{row.value}\n({row.interval})"]
        if alone:
            margins = (
                f"{p.pair.label}:\u00a0{rounded_margin(p.worst, say.language)}" for p in run.pairs
            )
            figures.append("  ".join(margins))
        else:
            own = {
                o.quantity: rounded_margin(o.worst, say.language) for o in worst_lines(run.lines)
            }
            figures += [own.get(name, ABSENT) for name in names]
        rows.append([str(number), device.serial, *figures, say.verdict(run), remarks(device, say)])
    margin_titles = [msg("Margin of each pair, dB")]
    if not alone:
        margin_titles = [msg("Margin: {quantity}", quantity=quantity_title(name)) for name in names]
    headers = say.all(
        msg("No."),
        msg("Serial"),
        msg("Worst point"),
        msg("Isolation and its interval, dB") if alone else msg("Value and its interval"),
        *margin_titles,
        msg("Verdict"),
        msg("Remarks"),
    )
    kinds = (details.intervals.get(device.final.id) for device in lot.devices)
    note = msg(
        "Each device is given by its last run that counts, with the line that decided it. In "
        "brackets: {intervals}.",
        intervals=each_once(say(kind) for kind in kinds if kind) or ABSENT,
    )
    middle = [2.2, 2.7, 4.9] if alone else [3.4, 2.7, *[1.7] * len(names)]
    return [
        Heading(say(msg("Annex. Results of each device")), annex=True, new_page=True),
        Note(say(note)),
        Table(headers, rows, [0.9, 2.2, *middle, 2.5, 2.6], left=(1, len(headers) - 1), small=True),
    ]
