"""A lot's runs as devices, yields and statistics."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property

from circiso.core.arrays import real
from circiso.core.findings import Finding
from circiso.core.limits import ISOLATION
from circiso.core.result import OutcomeSummary, Verdict
from circiso.core.statistics import Capability, capability
from circiso.core.text import Text, msg
from circiso.i18n import Language
from circiso.record.amendment import Amendment
from circiso.record.document import Document, findings_document, pair_verdict, summary_document
from circiso.record.order import Order
from circiso.record.rows import failed_lines
from circiso.record.run import ALTERED, Run, RunSummary, exit_status
from circiso.record.spread import Spread, causes_of, spreads_of
from circiso.record.standing import open_clashes, overturning, own_runs, standing

# Half the power: no isolation at all.
_CONDUCTING_DB = 3.0


@dataclass(frozen=True)
class DeviceHistory:
    """One serial with its runs that reached a verdict, oldest first."""

    serial: str
    runs: tuple[RunSummary, ...]
    failure_voided: bool = False

    @property
    def first(self) -> RunSummary:
        return self.runs[0]

    @property
    def final(self) -> RunSummary:
        return self.runs[-1]


def run_with(remarks: Sequence[Finding], run: Run) -> Run:
    """The run with these findings before its own."""
    remarks = [each for each in remarks if each not in run.findings]
    if run.result is None:
        return replace(run, setup_findings=(*remarks, *run.setup_findings))
    return replace(run, result=replace(run.result, findings=(*remarks, *run.findings)))


def is_closed(amendments: Sequence[Amendment]) -> bool:
    """Whether these, oldest first, leave a lot closed."""
    return [each.kind for each in amendments if each.run is None][-1:] == ["close"]


def lot_closed_text(lot: str) -> Text:
    """Says that a lot takes no more runs."""
    return msg(
        "Lot {lot} is closed. Start a new lot, or reopen it with: circiso close --reopen", lot=lot
    )


def lot_altered(lot: str) -> Finding:
    """Says that what is kept of a lot besides its runs is not whole."""
    return Finding.of("record_altered.lot", lot=lot)


def conducts(run: RunSummary) -> bool:
    """Whether a pair passed the signal on, as in a device that is connected backwards."""
    return any(pair.worst.value < _CONDUCTING_DB for pair in run.pairs)


def margin_db(run: RunSummary) -> float | None:
    """Of the run's worst pair; None without a limit."""
    return None if run.worst is None else run.worst.worst.margin


@dataclass(frozen=True)
class LotRecord:
    """`runs` are all of the lot's, oldest first.

    Only the devices' own runs that stand make the yield. `under_way` has the ids of the runs that
    other stations were still measuring. `amendments` are the voids, corrections and closings,
    oldest first.
    """

    id: str
    runs: Sequence[RunSummary]
    findings: Sequence[Finding] = ()
    under_way: frozenset[str] = frozenset()
    amendments: Sequence[Amendment] = ()
    order: Order = field(default_factory=Order)

    @classmethod
    def of(
        cls,
        name: str,
        runs: Sequence[RunSummary],
        findings: Sequence[Finding],
        amendments: Sequence[Amendment],
    ) -> "LotRecord":
        """With a finding for each run that is altered, or whose verdict a slip may have hidden."""
        lot = cls(name, runs, amendments=amendments)
        found = [*findings, *(f for run in runs for f in run.remarks if f.code == ALTERED)]
        for each in (each for each in amendments if each.voids_failure):
            found.append(
                Finding.of(
                    "failure_voided",
                    serial=each.serial or "—",
                    who=each.who,
                    run=each.run,
                    reason=each.reason,
                )
            )
        found += lot.clashes
        if lot.in_doubt:
            found.append(Finding.of("devices_in_doubt", serials=", ".join(lot.in_doubt)))
        references = [run for run in runs if run.is_reference and not run.is_trial]
        serials = {run.serial for run in references}
        for run in (run for run in runs if run.serial in serials and run.is_valid):
            found += standing(run, references).findings
        for runs_of_one in lot._by_serial.values():
            doubt = overturning(runs_of_one)
            if doubt is not None and not doubt.altered:
                found.append(
                    Finding.of(
                        "retest_failing",
                        serial=doubt.serial,
                        pairs=", ".join(
                            p.pair.label for p in doubt.lines if p.verdict is Verdict.FAIL
                        ),
                        run=doubt.id,
                    )
                )
        return replace(lot, findings=list({f.message: f for f in found}.values()))

    @property
    def closed(self) -> bool:
        return is_closed(self.amendments)

    @cached_property
    def clashes(self) -> list[Finding]:
        """The corrections that are still to be settled."""
        return open_clashes(self.runs)

    @cached_property
    def in_doubt(self) -> list[str]:
        """The serials of the devices whose last verdict a failed morning check has put in doubt."""
        return [each.serial for each in self.devices if standing(each.final).kind == "doubted"]

    @cached_property
    def voided_failures(self) -> dict[str, RunSummary]:
        """By serial, the last of a device's own runs that failed and was voided."""
        own = (run for run in self.runs if run.origin != "recomputed" and not run.is_reference)
        return {run.serial or run.id: run for run in own if run.voided and run.shows_failure}

    @cached_property
    def _own(self) -> list[RunSummary]:
        return own_runs(self.runs)

    @cached_property
    def _by_serial(self) -> dict[str, list[RunSummary]]:
        by_serial: dict[str, list[RunSummary]] = {}
        for run in self._own:
            by_serial.setdefault(run.serial or run.id, []).append(run)
        return by_serial

    @cached_property
    def devices(self) -> tuple[DeviceHistory, ...]:
        """Those with a verdict that stands, in the order of their first."""
        by_serial: dict[str, list[RunSummary]] = {}
        for run in self._own:
            if run.is_valid:
                by_serial.setdefault(run.serial or run.id, []).append(run)
        return tuple(
            DeviceHistory(serial, tuple(runs), serial in self.voided_failures)
            for serial, runs in by_serial.items()
            if overturning(self._by_serial[serial]) is None
        )

    @cached_property
    def unjudged(self) -> tuple[RunSummary, ...]:
        """The last run of each device that was begun and has no verdict that stands.

        A withdrawn run stands here as the bench fault that it turned out to be. A device whose
        runs are all void was never begun.
        """
        judged = {device.serial for device in self.devices}
        last = {serial: runs[-1] for serial, runs in self._by_serial.items()}
        return tuple(
            replace(run, verdict=Verdict.ERROR) if run.withdrawn else run
            for serial, run in last.items()
            if serial not in judged and run.id not in self.under_way
        )

    @property
    def simulated(self) -> bool:
        return any(run.simulated for run in self.runs)

    @property
    def first_pass_yield(self) -> float | None:
        return self._share([device.first for device in self.devices])

    @property
    def final_yield(self) -> float | None:
        return self._share([device.final for device in self.devices])

    @cached_property
    def spreads(self) -> list[Spread]:
        """From each device's first run: retesting only failures would bias them.

        A run that conducts says nothing of the process's spread, and gives way to the next.
        """
        firsts = (next((r for r in each.runs if not conducts(r)), None) for each in self.devices)
        return spreads_of(filter(None, firsts))

    @property
    def margins_db(self) -> dict[str, float]:
        """Of the isolation, by serial."""
        return next((each.by_serial for each in self.spreads if each.quantity == ISOLATION), {})

    @cached_property
    def capability(self) -> Capability | None:
        """Of the isolation."""
        return capability(real(list(self.margins_db.values())))

    @cached_property
    def failures(self) -> list[OutcomeSummary]:
        """Each line of the datasheet that failed on a device's first run."""
        return [line for device in self.devices for line in failed_lines(device.first)]

    @cached_property
    def causes(self) -> dict[str, int]:
        """How many devices failed their first run on each quantity."""
        return causes_of(device.first for device in self.devices)

    @property
    def exit_status(self) -> int:
        finals = [*(device.final for device in self.devices), *self.unjudged]
        # A device that was left half measured has not passed.
        verdicts = (run.verdict if run.finished_at else Verdict.ERROR for run in finals)
        altered = [Verdict.ERROR for finding in self.findings if finding.code == ALTERED]
        excused = [run for run in self.runs if run.altered and run.voided]
        return max(map(exit_status, [*verdicts, *altered[len(excused) :]]), default=0)

    def document(self, language: Language = "en") -> Document:
        finals = Counter(device.final.verdict for device in self.devices)
        failed = [device.first for device in self.devices if device.first.shows_failure]
        failures = [p for run in failed for p in run.pairs if pair_verdict(run, p) is Verdict.FAIL]
        return {
            "lot": self.id,
            "simulated": self.simulated,
            "closed": self.closed,
            "customer": self.order.customer,
            "order": self.order.number,
            "amendments": [asdict(each) | {"at": each.at.isoformat()} for each in self.amendments],
            "runs": [summary_document(run) for run in self.runs if run.finished_at],
            "findings": findings_document(self.findings, language),
            "statistics": {
                "devices": len(self.devices),
                "passed": finals[Verdict.PASS],
                "failed": finals[Verdict.FAIL],
                "indeterminate": finals[Verdict.INDETERMINATE],
                "unjudged": [run.serial for run in self.unjudged],
                "retested": sum(len(device.runs) > 1 for device in self.devices),
                "voided": sum(each.kind == "void" for each in self.amendments),
                "voided_failures": sum(each.voids_failure for each in self.amendments),
                "first_pass_yield": self.first_pass_yield,
                "final_yield": self.final_yield,
                "margin": self.capability and asdict(self.capability),
                "failures_by_pair": dict(Counter(each.pair.label for each in failures)),
                "failure_frequency_hz": sorted(each.worst.frequency_hz for each in failures),
                "quantities": {each.quantity: each.document() for each in self.spreads},
                "failures_by_quantity": self.causes,
            },
        }

    @staticmethod
    def _share(runs: list[RunSummary]) -> float | None:
        return sum(run.verdict is Verdict.PASS for run in runs) / len(runs) if runs else None
