"""The record of one device's measurement. `stored_types` says how it lies on disk."""

import secrets
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from typing import TYPE_CHECKING, Any, Literal

from circiso.checksum import checksum
from circiso.core.checks.conformity import Climate
from circiso.core.conditions import Conditions
from circiso.core.findings import Finding
from circiso.core.result import HasOutcomes, Outcome, OutcomeSummary, Result, Verdict
from circiso.core.text import Text
from circiso.core.topology import Topology
from circiso.core.traces import PairTraces
from circiso.record.temperature import ChamberRecord, TemperatureLog, joined_logs
from circiso.version import __version__

Origin = Literal["measured", "files", "recomputed"]

# The codes of what is found out about a run after it was recorded.
WITHDRAWN = "run_withdrawn"
VOIDED = "run_voided"
ALTERED = "record_altered"
CORRECTED = "serial_corrected"
IN_DOUBT = "calibration_in_doubt"

# How the name of a study's lot begins.
STUDY_LOT = "study: "

_EXIT_STATUS = {None: 0, Verdict.PASS: 0, Verdict.FAIL: 1, Verdict.INDETERMINATE: 3}


def exit_status(verdict: Verdict | None) -> int:
    """The program's exit status for a verdict."""
    return _EXIT_STATUS.get(verdict, 4)


def disqualifying(findings: Iterable[Finding]) -> list[Finding]:
    """Those that take a run out of every count: a drift, a void, or a broken seal."""
    return [finding for finding in findings if finding.code in (WITHDRAWN, VOIDED, ALTERED)]


def now() -> datetime:
    """Local time with its offset: what the person who signs sees on the wall."""
    return datetime.now(UTC).astimezone()


def new_run_id() -> str:
    """The local time, and a random tail that keeps stations apart."""
    return f"{now():%Y%m%d-%H%M%S}-{secrets.token_hex(4)}"


@dataclass(frozen=True)
class InstrumentRecord:
    """`role` is a Role or "fixed_load"; `identity` is what the instrument said of itself."""

    role: str
    name: str
    driver: str | None = None
    serial: str | None = None
    verified_until: date | None = None
    identity: str | None = None
    address: str | None = None
    certificate: str | None = None

    @property
    def is_simulator(self) -> bool:
        """`circiso sim` serves its instruments at addresses that look real."""
        return "SIMULATED" in (self.identity or "")


@dataclass(frozen=True)
class Cover:
    """The passed morning check that a run was made under, and who its analyser said it was."""

    id: str
    at: datetime
    analyser: str | None


@dataclass(frozen=True)
class BiasRecord:
    """The control current and voltage as last measured, and the soak before the sweeps."""

    current_a: float
    voltage_v: float
    soak_s: float


@dataclass(frozen=True, eq=False)
class Measurement:
    """One pair as it was measured. `calibrated_at` dates a scalar bench's through."""

    traces: PairTraces
    bias: BiasRecord | None = None
    calibrated_at: datetime | None = None
    findings: tuple[Finding, ...] = ()
    chamber: ChamberRecord | None = None


class _Remarked:
    """What a run's own remarks say of it. `standing` has the whole of what it is worth."""

    if TYPE_CHECKING:

        @property
        def remarks(self) -> tuple[Finding, ...]: ...

    @property
    def withdrawn(self) -> bool:
        """Whether its verdict must not be used: after a drift, and if voided or altered too."""
        return bool(disqualifying(self.remarks))

    @property
    def voided(self) -> bool:
        return any(finding.code == VOIDED for finding in self.remarks)

    @property
    def in_doubt(self) -> bool:
        """Whether a morning check has failed, with no passed one between it and the run."""
        return any(finding.code == IN_DOUBT for finding in self.remarks)

    @property
    def altered(self) -> bool:
        """Whether its record fails its seal. Its verdict is then `error`, and it has no pairs."""
        return any(finding.code == ALTERED for finding in self.remarks)


@dataclass(frozen=True)
class RunSummary(HasOutcomes[OutcomeSummary], _Remarked):
    """A run without its arrays. One that was interrupted has no `finished_at`.

    `remarks` has what was found out since: a drift, a void, a corrected serial, a broken seal.
    `corrected_at` is set if a correction has given it to another device.
    """

    id: str
    serial: str | None
    lot: str | None
    product: str | None
    bench: str | None
    station: str
    operator: str | None
    method: int
    origin: Origin
    parent: str | None
    is_reference: bool
    simulated: bool
    started_at: datetime
    finished_at: datetime | None
    verdict: Verdict | None
    outcomes: tuple[OutcomeSummary, ...]
    remarks: tuple[Finding, ...] = ()
    corrected_at: datetime | None = None
    topology: Topology = field(default_factory=Topology)
    cycle: str | None = None
    socket: int | None = None

    @property
    def device(self) -> tuple[object, ...]:
        """Equal for the runs of one device. Outside a lot, a serial is one device in a product."""
        scope = self.lot or (self.product, self.simulated)
        return scope, self.serial or self.parent or self.id

    @property
    def serials(self) -> list[str]:
        """The one that it has, and those that it had before a correction."""
        former = (str(f.text.values["old"]) for f in self.remarks if f.code == CORRECTED)
        return [*filter(None, [self.serial]), *former]

    @property
    def is_trial(self) -> bool:
        """Whether it belongs to a study of the bench."""
        return self.is_reference and (self.lot or "").startswith(STUDY_LOT)

    @property
    def is_valid(self) -> bool:
        """Whether it counts, and nothing has taken it out."""
        return self.counts and not self.withdrawn

    @property
    def shows_failure(self) -> bool:
        """Whether it failed, or had a pair that failed before it was stopped."""
        return Verdict.FAIL in (self.verdict, *(line.verdict for line in self.lines))

    @property
    def counts(self) -> bool:
        """Whether it is a device's own test that reached a verdict."""
        judged = self.verdict not in (None, Verdict.ERROR)
        return judged and not self.is_reference and self.origin != "recomputed"


@dataclass(frozen=True, eq=False)
class Run(HasOutcomes[Outcome], _Remarked):
    """One device's measurement, from its header to its result."""

    conditions: Conditions
    id: str = field(default_factory=new_run_id)
    serial: str | None = None
    lot: str | None = None
    product: str | None = None
    bench: str | None = None
    station: str = ""
    operator: str | None = None
    origin: Origin = "measured"
    # The run whose readings this one has, and whose fate it shares.
    parent: str | None = None
    is_reference: bool = False
    simulated: bool = False
    software_version: str = __version__
    started_at: datetime = field(default_factory=now)
    climate: Climate = field(default_factory=Climate)
    # Snapshots under the keys procedure, bench, product and profiles, where they apply.
    specs: dict[str, Any] = field(default_factory=dict)
    instruments: tuple[InstrumentRecord, ...] = ()
    # How each source file was understood.
    sources: tuple[Text, ...] = ()
    setup_findings: tuple[Finding, ...] = ()
    measurements: tuple[Measurement, ...] = ()
    # What ended the measuring, or went wrong after it.
    closing_findings: tuple[Finding, ...] = ()
    result: Result | None = None
    finished_at: datetime | None = None
    # The chamber's readings after the last pair.
    closing_log: TemperatureLog | None = None
    # Of the code that computed the result. Earlier releases recorded none.
    software_checksum: str | None = field(default_factory=checksum)
    calcheck: Cover | None = None
    # Of a device in a tray: what the tray's runs share, and its place.
    cycle: str | None = None
    socket: int | None = None

    @property
    def verdict(self) -> Verdict | None:
        return None if self.result is None else self.result.verdict

    @property
    def outcomes(self) -> tuple[Outcome, ...]:
        return () if self.result is None else self.result.outcomes

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.setup_findings if self.result is None else self.result.findings

    @property
    def remarks(self) -> tuple[Finding, ...]:
        """What was found out since it was recorded."""
        others = (finding for finding in self.findings if finding.code in (CORRECTED, IN_DOUBT))
        return (*disqualifying(self.findings), *others)

    @property
    def temperature_log(self) -> TemperatureLog | None:
        """All readings of the chamber, with the time counted from the first."""
        logs = [each.chamber.log for each in self.measurements if each.chamber is not None]
        return joined_logs([*logs, self.closing_log])

    def summary(self) -> RunSummary:
        return RunSummary(
            id=self.id,
            serial=self.serial,
            lot=self.lot,
            product=self.product,
            bench=self.bench,
            station=self.station,
            operator=self.operator,
            method=self.conditions.method,
            topology=self.conditions.topology,
            origin=self.origin,
            parent=self.parent,
            is_reference=self.is_reference,
            simulated=self.simulated,
            started_at=self.started_at,
            finished_at=self.finished_at,
            verdict=self.verdict,
            outcomes=tuple(each.summary() for each in self.outcomes),
            remarks=self.remarks,
            cycle=self.cycle,
            socket=self.socket,
        )
