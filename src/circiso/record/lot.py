"""A lot's runs as devices, yields and statistics."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property

from circiso.core.arrays import real
from circiso.core.findings import Finding
from circiso.core.result import Verdict
from circiso.core.statistics import Capability, capability
from circiso.i18n import Language
from circiso.record.document import Document, findings_document, summary_document
from circiso.record.run import WITHDRAWN, PairSummary, Run, RunSummary, exit_status


@dataclass(frozen=True)
class DeviceHistory:
    """One serial with its runs that reached a verdict, oldest first."""

    serial: str
    runs: tuple[RunSummary, ...]

    @property
    def first(self) -> RunSummary:
        return self.runs[0]

    @property
    def final(self) -> RunSummary:
        return self.runs[-1]


def withdrawal(run: Run) -> list[Finding]:
    """Why the run no longer counts; empty if it does."""
    return [finding for finding in run.findings if finding.code == WITHDRAWN]


def run_with(remarks: Sequence[Finding], run: Run) -> Run:
    """The run with these findings before its own."""
    if run.result is None:
        return replace(run, setup_findings=(*remarks, *run.setup_findings))
    return replace(run, result=replace(run.result, findings=(*remarks, *run.findings)))


def runs_document(runs: Iterable[RunSummary], withdrawn: frozenset[str]) -> list[Document]:
    """The JSON of runs without their arrays."""
    return [summary_document(run, run.id in withdrawn) for run in runs]


def margin_db(run: RunSummary) -> float | None:
    """Of the run's worst pair; None without a limit."""
    return None if run.worst is None else run.worst.deciding.margin_db


@dataclass(frozen=True)
class LotRecord:
    """`runs` are all of the lot's, oldest first.

    Bench faults, references and the runs with an id in `withdrawn` make no yield. `under_way` has
    the ids of the runs that other stations were still measuring.
    """

    id: str
    runs: Sequence[RunSummary]
    findings: Sequence[Finding] = ()
    withdrawn: frozenset[str] = frozenset()
    under_way: frozenset[str] = frozenset()

    @cached_property
    def devices(self) -> tuple[DeviceHistory, ...]:
        by_serial: dict[str, list[RunSummary]] = {}
        for run in self.runs:
            if run.counts and run.id not in self.withdrawn:
                by_serial.setdefault(run.serial or run.id, []).append(run)
        return tuple(DeviceHistory(serial, tuple(runs)) for serial, runs in by_serial.items())

    @cached_property
    def unjudged(self) -> tuple[RunSummary, ...]:
        """The last run of each device that so far has met only faults or interruptions.

        A withdrawn run stands here as the bench fault that it turned out to be.
        """
        judged = {device.serial for device in self.devices}
        own = (run for run in self.runs if not run.is_reference and run.origin != "recomputed")
        last = {run.serial or run.id: run for run in own}
        return tuple(
            replace(run, verdict=Verdict.ERROR) if run.id in self.withdrawn else run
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
    def margins_db(self) -> dict[str, float]:
        """By serial, from each device's first run: retesting only failures would bias them."""
        margins = {device.serial: margin_db(device.first) for device in self.devices}
        return {serial: margin for serial, margin in margins.items() if margin is not None}

    @cached_property
    def capability(self) -> Capability | None:
        return capability(real(list(self.margins_db.values())))

    @property
    def failures(self) -> list[PairSummary]:
        """Each pair that failed on a device's first run."""
        pairs = (pair for device in self.devices for pair in device.first.pairs)
        return [pair for pair in pairs if pair.verdict is Verdict.FAIL]

    @property
    def exit_status(self) -> int:
        finals = [*(device.final for device in self.devices), *self.unjudged]
        # A device that was left half measured has not passed.
        verdicts = (run.verdict if run.finished_at else Verdict.ERROR for run in finals)
        return max(map(exit_status, verdicts), default=0)

    def document(self, language: Language = "en") -> Document:
        finals = Counter(device.final.verdict for device in self.devices)
        failures = self.failures
        return {
            "lot": self.id,
            "simulated": self.simulated,
            "runs": runs_document((run for run in self.runs if run.finished_at), self.withdrawn),
            "findings": findings_document(self.findings, language),
            "statistics": {
                "devices": len(self.devices),
                "passed": finals[Verdict.PASS],
                "failed": finals[Verdict.FAIL],
                "indeterminate": finals[Verdict.INDETERMINATE],
                "unjudged": [run.serial for run in self.unjudged],
                "retested": sum(len(device.runs) > 1 for device in self.devices),
                "first_pass_yield": self.first_pass_yield,
                "final_yield": self.final_yield,
                "margin": self.capability and asdict(self.capability),
                "failures_by_pair": dict(Counter(each.pair.label for each in failures)),
                "failure_frequency_hz": sorted(each.deciding.frequency_hz for each in failures),
            },
        }

    @staticmethod
    def _share(runs: list[RunSummary]) -> float | None:
        return sum(run.verdict is Verdict.PASS for run in runs) / len(runs) if runs else None
