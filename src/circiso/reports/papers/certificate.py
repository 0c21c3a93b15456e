"""The certificate of conformity."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from circiso.core.checks.temperature import celsius_text
from circiso.core.findings import Severity
from circiso.core.limits import ISOLATION, Limit
from circiso.core.result import OutcomeSummary, Point
from circiso.core.text import Text, band_text, joined, msg, verbatim
from circiso.core.traces import Pair
from circiso.record.authority import approval_text
from circiso.record.order import Order
from circiso.record.rows import Row, limit_words, outcome_row, quantity_title
from circiso.record.run import Run, RunSummary, now
from circiso.reports import attestation, sections
from circiso.reports.layout import (
    Block,
    Conclusion,
    EndMark,
    Heading,
    Note,
    Report,
    Signatures,
    Table,
    Toned,
    Words,
)
from circiso.reports.lots.details import LotDetails
from circiso.reports.lots.statistics import named
from circiso.reports.papers.worst_values import worst_values
from circiso.reports.scope import claims
from circiso.reports.statements import statement
from circiso.reports.wording import ABSENT, Wording, each_once
from circiso.specs.sections.laboratory import Laboratory

_LIMITS_IN_A_TABLE = 5


@dataclass(frozen=True)
class Device:
    """The run that a device is certified by, and its worst value against each limit."""

    serial: str
    run: RunSummary
    values: dict[Limit, OutcomeSummary | None]


@dataclass
class Certificate:
    """Gathered one run at a time, so that no traces are kept."""

    lot: str
    order: Order
    devices: list[Device] = field(default_factory=list)
    details: LotDetails = field(default_factory=LotDetails)
    logo: bytes | None = None
    made_at: datetime = field(default_factory=now)

    def add(self, run: Run) -> None:
        self.devices.append(Device(run.serial or run.id, run.summary(), worst_values(run)))
        self.details.add(run)

    @property
    def laboratory(self) -> Laboratory:
        return attestation.laboratory_of(sorted(self.details.setups, key=lambda r: r.started_at))

    @property
    def customer(self) -> str | None:
        return self.order.customer or self.laboratory.customer

    @property
    def number(self) -> str:
        """The same for the same runs and order, and another for any others."""
        runs = sorted(f"{each.serial} {each.run.id}" for each in self.devices)
        parts = [self.customer or "", self.order.number or "", *runs]
        tail = hashlib.sha256("\n".join(parts).encode()).hexdigest()[:6].upper()
        return attestation.report_number(self.laboratory, f"{self.lot}-{tail}")

    @property
    def product(self) -> str:
        return each_once(each.run.product for each in self.devices)

    @property
    def spec(self) -> str:
        return sections.stated(self.details.setups, "product", "spec")

    @property
    def simulated(self) -> bool:
        return any(each.run.simulated for each in self.devices)

    @property
    def limits(self) -> list[Limit]:
        return list(dict.fromkeys(limit for each in self.devices for limit in each.values))


def certificate_report(certificate: Certificate, say: Wording) -> Report:
    """As a PDF or a workbook has it."""
    laboratory = certificate.laboratory
    verdict = msg("Devices that conform: {count}", count=len(certificate.devices))
    if certificate.simulated:
        verdict = Text("{title} ({how})", {"title": verdict, "how": msg("simulated")})
    approves = "\n".join(filter(None, [say(msg("Approved by")), laboratory.approver_post]))
    signing = [(say(msg("Quality control")), ""), (approves, laboratory.approver or "")]
    blocks = [
        *_identity(certificate, say),
        *_values(certificate, say),
        *sections.instruments_section(say, certificate.details.setups),
        *_remarks(certificate, say),
        Heading(say(msg("Conclusion"))),
        Conclusion(Toned(say(verdict), "pass"), conclusion(certificate, say)),
        Signatures(signing, say.all(msg("signature"), msg("name"), msg("date"))),
    ]
    title = msg("Certificate of conformity No. {number}", number=certificate.number)
    subtitle = msg("Issued on the results of acceptance measurements")
    report = sections.framed(say, title, subtitle, certificate.simulated, blocks)
    end = EndMark(say(msg("End of the certificate")))
    return replace(report, blocks=[*blocks, end], logo=certificate.logo)


def _identity(certificate: Certificate, say: Wording) -> list[Block]:
    rows, laboratory = sections.Rows(say), certificate.laboratory
    rows.add(msg("Laboratory"), say.given(laboratory.name))
    rows.add(msg("Laboratory's address"), laboratory.address)
    rows.add(msg("Accreditation"), laboratory.accreditation)
    rows.add(msg("Customer"), say.given(certificate.customer))
    rows.add(msg("Order number"), certificate.order.number)
    rows.add(msg("Product"), say.given(certificate.product))
    rows.add(msg("Product spec"), certificate.spec)
    rows.extend((msg("Product's revision"), approval_text(r)) for r in certificate.details.setups)
    rows.add(msg("Product's revision"), revision(certificate, say))
    rows.add(msg("Lot"), certificate.lot)
    rows.add(msg("Number of devices"), str(len(certificate.devices)))
    for name, origin in (
        (msg("Date of measurement"), "measured"),
        (msg("Date of calculation from saved files"), "files"),
    ):
        if moments := [d.run.started_at for d in certificate.devices if d.run.origin == origin]:
            rows.add(name, each_once(map(say.day, (min(moments), max(moments))), " – "))
    rows.add(msg("Decision rule"), decision_rule(certificate, say))
    software = attestation.software_note(say, certificate.details.setups)
    return [Heading(say(msg("General"))), rows.facts(), *software]


def revision(certificate: Certificate, say: Wording) -> str:
    """The product's, with who approved it; empty in a store with no users."""
    return each_once(map(say, filter(None, map(approval_text, certificate.details.setups))))


def decision_rule(certificate: Certificate, say: Wording) -> str:
    """The rule by which the devices passed."""
    return each_once(say(sections.rule_text(run.conditions)) for run in certificate.details.setups)


def scope_of(limit: Limit) -> Text:
    """The band of a limit, and the ports, state and temperature if it names them."""
    parts = [band_text(*limit.band_hz)]
    if limit.ports is not None:
        parts.append(verbatim(Pair(*limit.ports).label))
    if limit.state is not None:
        parts.append(verbatim(limit.state))
    if limit.temperature_c is not None:
        parts.append(celsius_text(limit.temperature_c))
    return joined(parts, "; ")


def row_of(limit: Limit, value: OutcomeSummary | None, say: Wording) -> Row:
    """A limit that was not measured has a row too, which says so."""
    if value is not None:
        row = outcome_row(value, say.language)
        port = say(msg("port {port}", port=row.ports))
        return row._replace(ports=port) if value.pair.is_reflection else row
    bound = limit_words(Point(0.0, 0.0, min=limit.min, max=limit.max), say.language)
    name = say(quantity_title(limit.quantity))
    return Row(name, ABSENT, ABSENT, say(msg("not measured")), ABSENT, bound, ABSENT)


def _values(certificate: Certificate, say: Wording) -> list[Block]:
    note = msg(
        "Each cell has the worst value, in brackets the interval of the true value, and the ports "
        "and frequency at which it was found."
    )
    blocks: list[Block] = [
        Heading(say(msg("Worst values against the limits"))),
        Note(say(note), sticky=True),
    ]
    limits = certificate.limits
    tables = -(-len(limits) // _LIMITS_IN_A_TABLE)
    for at in range(tables):
        own = limits[at * len(limits) // tables : (at + 1) * len(limits) // tables]
        blocks.append(_table(certificate.devices, own, say))
    return blocks


def _table(devices: Sequence[Device], limits: Sequence[Limit], say: Wording) -> Table:
    headers = say.all(msg("No."), msg("Serial"))
    columns: list[list[str]] = []
    for limit in limits:
        rows = [row_of(limit, each.values.get(limit), say) for each in devices]
        name = each_once(row.quantity for row in rows)
        headers.append(f"{name}\n{say(scope_of(limit))}\n{rows[0].limit}")
        columns.append([_cell(row) for row in rows])
    lines: list[list[Words]] = [
        [str(at + 1), device.serial, *(column[at] for column in columns)]
        for at, device in enumerate(devices)
    ]
    return Table(headers, lines, [0.9, 2.4, *[14.7 / len(limits)] * len(limits)], (1,), small=True)


def _cell(row: Row) -> str:
    if row.ports == ABSENT:
        return row.value
    return f"{row.value} ({row.interval})\n{row.ports}; {row.frequency}"


def remarks(certificate: Certificate, say: Wording) -> list[str]:
    """The warnings of the devices' runs: one for each kind, with the devices."""
    found = []
    for remark in certificate.details.remarks.values():
        if remark.first.severity is not Severity.NOTE:
            words, serials = statement(remark.first.text, say), list(remark.serials)
            if not remark.alike:
                words = say(msg("For example, {serial}: {text}", serial=serials[0], text=words))
            whom = msg("Devices: {serials}.", serials=named(serials))
            everyone = len(serials) == len(certificate.devices)
            found.append(words if everyone else f"{words} {say(whom)}")
    return found


def _remarks(certificate: Certificate, say: Wording) -> list[Block]:
    notes = [Note(words) for words in remarks(certificate, say)]
    return [Heading(say(msg("Remarks"))), *notes] if notes else []


def conclusion(certificate: Certificate, say: Wording) -> list[str]:
    """What is certified, and which of it was measured by the standard."""
    devices = certificate.devices
    lines = [msg("The devices listed meet the limits against which a value is given.")]
    if {limit.quantity for limit in certificate.limits} == {ISOLATION}:
        lines.append(msg("The verdicts are of isolation alone: nothing else has a limit."))
    if marginal := [d.serial for d in devices if any(line.marginal for line in d.run.lines)]:
        lines.append(msg("Passed inside the guard band: {serials}.", serials=named(marginal)))
    kinds = {(o.quantity, o.basis, o.pair): o for each in devices for o in each.run.lines}
    return say.all(*lines, *claims(list(kinds.values())))
