"""The station as every tab shows it. A change makes a new View."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from circiso.core.findings import Finding, Severity, having
from circiso.core.result import Outcome
from circiso.core.text import Text
from circiso.core.traces import Pair
from circiso.engine import events
from circiso.engine.lots.session import Outlook
from circiso.engine.planning.plan import Plan
from circiso.engine.tuning import Tuned
from circiso.errors import CircisoError
from circiso.instruments.operator import Prompt
from circiso.instruments.soak import ChamberProgress
from circiso.record.conclude import pair_so_far
from circiso.record.lot import LotRecord
from circiso.record.run import Run
from circiso.web.station.choices import ShiftForm
from circiso.web.station.trays.state import TrayView

# Why the device may not be touched: the chamber's reading, or what is known in its place.
Heat = ChamberProgress | Finding | None

_SWEEPS_SHOWN = 12
_log = logging.getLogger(__name__)


class Phase(StrEnum):
    FORM = "form"
    OPENING = "opening"
    READY = "ready"
    WORKING = "working"
    PROMPT = "prompt"
    TUNING = "tuning"
    STOPPING = "stopping"
    DONE = "done"
    STOPPED = "stopped"
    REPEATED = "repeated"
    # The scan led to no run; the findings say why.
    REFUSED = "refused"

    @property
    def busy(self) -> bool:
        return self in (Phase.OPENING, Phase.WORKING, Phase.PROMPT, Phase.TUNING, Phase.STOPPING)

    @property
    def takes_scan(self) -> bool:
        return not self.busy and self is not Phase.FORM


class Rf(StrEnum):
    """OFF only once the instruments have confirmed it."""

    OFF = "off"
    LIVE = "live"
    # As low as an analyser with no RF switch goes.
    HELD = "held"
    BY_HAND = "by-hand"
    UNKNOWN = "unknown"
    UNSAFE = "unsafe"


@dataclass(frozen=True, eq=False)
class DeviceView:
    """All that is shown of the device last scanned, so that a scan replaces all of it."""

    serial: str = ""
    pairs: tuple[Outcome, ...] = ()
    # Of the pair being measured.
    sweeps: tuple[events.SweepDone, ...] = ()
    run: Run | None = None
    findings: tuple[Finding, ...] = ()
    # While the lot's reference is on the bench, ahead of the device that was scanned.
    is_reference: bool = False
    # The serial that waits for the reference.
    aside: str = ""
    chamber: ChamberProgress | None = None
    # What a scan would find, after a run that gave no verdict.
    outlook: Outlook | None = None

    def after(self, event: events.Event) -> "DeviceView":
        if isinstance(event, events.RunStarted):
            run = event.run
            pairs = (pair_so_far(run, each)[0] for each in run.measurements)
            started = replace(self, pairs=tuple(pairs), is_reference=run.is_reference)
            aside = self.aside if isinstance(event, events.TurnStarted) else self.serial
            return replace(started, serial=run.serial or "", aside=aside)
        if isinstance(event, events.RunFinished) and event.run.is_reference:
            faults = having(Severity.FAULT, event.run.findings)
            return DeviceView(self.aside, findings=(*self.findings, *faults))
        if isinstance(event, events.SweepDone):
            earlier = self.sweeps[1 - _SWEEPS_SHOWN :] if event.number > 1 else ()
            return replace(self, sweeps=(*earlier, event))
        if isinstance(event, ChamberProgress):
            sweeps = self.sweeps if event.stage == "measure" else ()
            return replace(self, chamber=event, sweeps=sweeps)
        if isinstance(event, events.PairDone):
            return replace(self, pairs=(*self.pairs, event.result), sweeps=())
        if isinstance(event, events.Notice):
            return replace(self, findings=(*self.findings, event.finding))
        return self


@dataclass(frozen=True, eq=False)
class View:
    """`step` names the question being asked. An answer to any other step does not count."""

    choices: ShiftForm
    phase: Phase = Phase.FORM
    step: int = 0
    rf: Rf = Rf.UNKNOWN
    simulated: bool = False
    plan: Plan | None = None
    # What holds for the whole shift, or why it could not begin.
    findings: tuple[Finding, ...] = ()
    lot: LotRecord | None = None
    device: DeviceView = DeviceView()
    prompt: Prompt | None = None
    # As found between runs.
    heat: Heat = None
    # Why the last entry changed nothing.
    hint: Text | None = None
    # The study that has the station, and whose trial it is.
    study: str | None = None
    turn: Text | None = None
    # Whether the loads' characterisation has it.
    characterizing: bool = False
    # Whether the morning check has it.
    checking: bool = False
    # Set while each scan leads to the tuning view first.
    tuning_plan: Plan | None = None
    tuned: Tuned | None = None
    best: Tuned | None = None
    # Of a bench with sockets.
    tray: TrayView | None = None

    @property
    def shown_tray(self) -> TrayView | None:
        """Tuning, a study and the loads' characterisation take one device at a time."""
        return None if self.tuning_plan or self.study or self.characterizing else self.tray

    @property
    def too_hot(self) -> Heat:
        """The heat, until a run has taken the chamber over."""
        asks = self.prompt is not None and self.prompt.is_question
        return self.heat if asks or not self.phase.busy else None

    @property
    def pair(self) -> Pair | None:
        """The pair being connected or measured."""
        if self.plan is None or not self.phase.busy:
            return None
        return next(iter(self.plan.pairs[len(self.device.pairs) :]), None)


def once(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    return tuple({finding.message: finding for finding in findings}.values())


def findings_of(error: BaseException) -> tuple[Finding, ...]:
    if isinstance(error, KeyboardInterrupt):
        return ()
    if isinstance(error, CircisoError):
        return error.findings
    # A defect of ours. The station must still come back, and say so.
    _log.error("Unexpected error at the station", exc_info=error)
    return (Finding.of("internal_error", cause=repr(error)),)
