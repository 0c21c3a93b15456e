"""A bench that stays open and calibrated from one device to the next."""

import socket
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, Self

from circiso.core.checks.conformity import Climate
from circiso.core.findings import Finding, Severity, having
from circiso.core.text import msg
from circiso.engine.asking import Attendant, settled_name
from circiso.engine.calcheck.cover import cover_of
from circiso.engine.events import Event, Notice, Observer, ignore
from circiso.engine.measuring.calibration import Calibration, CalibrationCache, calibration_fact
from circiso.engine.measuring.proving import ProofShelf
from circiso.engine.measuring.rig import Rig
from circiso.engine.measuring.run import DeviceRun
from circiso.engine.planning.plan import Plan
from circiso.engine.repeating import Repeat
from circiso.engine.retests import RetestReason
from circiso.engine.serials import require_serial, scan_findings
from circiso.engine.trays.loading import Measured, measure_tray
from circiso.errors import BenchError, InputError, SetupError, refuse_if_forbidden
from circiso.instruments.links.ports import Ports
from circiso.instruments.memory import memory_of
from circiso.instruments.operator import Operator
from circiso.instruments.roles.chamber import ChamberRole
from circiso.instruments.soak import ChamberProgress
from circiso.instruments.tape import Recorder, Tape
from circiso.record.authority import APPROVAL
from circiso.record.run import Cover, InstrumentRecord, Run, RunSummary, now
from circiso.specs.base import checked_label
from circiso.specs.sections.equipment import Remote, Role
from circiso.specs.units import InvalidValueError
from circiso.store.store import Store


def station_name(bench_name: str) -> str:
    """Stored with runs and with a lot's facts, which are found again by it."""
    return f"{bench_name}@{socket.gethostname()}"


def label(value: str, what: str) -> str:
    """A serial, lot or name as the user typed it, if it is fit to store."""
    try:
        return checked_label(value)
    except InvalidValueError as error:
        text = msg("{what} {value}: {cause}.", what=what, value=repr(value[:40]), cause=error.text)
        raise InputError(text) from None


@dataclass(frozen=True)
class Shift:
    """Who is measuring, in what air, and for which lot. `approval` is the product's."""

    operator: str | None = None
    climate: Climate = field(default_factory=Climate)
    lot: str | None = None
    retest: RetestReason = field(default_factory=RetestReason)
    approval: dict[str, Any] | None = None

    def __post_init__(self) -> None:
        for name in ("operator", "lot"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, label(value, name))


@dataclass(frozen=True)
class CheckResult:
    """What a check of the bench found, and who answered."""

    findings: tuple[Finding, ...]
    instruments: tuple[InstrumentRecord, ...]

    @property
    def exit_status(self) -> int:
        if having(Severity.REFUSAL, self.findings):
            return 2
        return 4 if having(Severity.FAULT, self.findings) else 0


class _WithChamber(Plan):
    """A plan that reaches the bench's chamber, whatever its product."""

    @property
    def remotes(self) -> dict[Role, Remote]:
        return super().remotes | {"chamber": self.setup.bench.remotes["chamber"]}


class Session:
    """An open bench that measures one device after another.

    Setting `stop` from any thread ends the run with KeyboardInterrupt and a safe bench.
    """

    def __init__(
        self,
        plan: Plan,
        operator: Operator,
        observe: Observer = ignore,
        ports: Ports | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        self.plan, self.observe = plan, observe
        self.attendant = Attendant(operator)
        # Whether somebody is there to do more than the plan foresees.
        self.attended = True
        self.stop = stop or threading.Event()
        self.station = station_name(plan.setup.bench.name)
        self._ports = ports or Ports(plan.setup.bench.visa)
        self._specs = plan.setup.snapshot()
        self._calibrations: dict[int | None, Calibration] = {}
        self._cover: Cover | None = None
        self._memory = memory_of(plan.setup.bench)

    @property
    def operator(self) -> Operator:
        return self.attendant.operator

    @operator.setter
    def operator(self, operator: Operator) -> None:
        self.attendant.operator = operator

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._ports.close()

    def rig(self, plan: Plan | None = None, *, checking: bool = False) -> Rig:
        """The bench's instruments, for the session's plan or for another on the same bench."""
        plan, tape = plan or self.plan, self.tape()
        rig = Rig(plan, self._ports, tape, self.attendant, self.observe, checking=checking)
        rig.cover = self._cover
        return rig

    def admit(self, climate: Climate, store: Store) -> list[Finding]:
        """What is to be said before a run, the morning check included. Raises SetupError."""
        self._cover, unchecked = cover_of(self.plan, store, self.station)
        findings = [*self.plan.check(climate, now().date()), *unchecked]
        refuse_if_forbidden(findings)
        return findings

    def tape(self) -> Tape:
        """A new one, for one run."""
        return Recorder(self.stop, self._ports.clock, self._memory)

    def check(self, climate: Climate) -> CheckResult:
        """Reach the instruments and set the sweep, then put it back; RF stays off."""
        findings = self.plan.check(climate, now().date())
        rig = self.rig(checking=True)
        try:
            rig.attempt(lambda: rig.connect(move=False), reconnect=False)
        except (BenchError, SetupError) as error:
            findings += error.findings
        finally:
            findings += rig.make_safe()
        return CheckResult((*findings, *rig.identity_findings(), *rig.notes), rig.instruments())

    def watch_chamber(
        self, *, look: bool = False, after_s: float = 0.0
    ) -> ChamberProgress | Finding | None:
        """Between runs: why the device may not be touched, or None. Sends the chamber back.

        Without `look` only a chamber that circiso has left hot or cold is reached. `after_s`
        passes first on a simulated bench whose clock stands still.
        """
        if self.plan.setup.bench.chamber is None or not (look or self._memory.get()):
            return None
        self._ports.clock.skip(after_s)
        # Not to be stopped: it is what follows a stop.
        tape = Recorder(None, self._ports.clock, self._memory)
        rig = Rig(self._with_chamber(), self._ports, tape, self.attendant, self.observe)
        role = rig.role(ChamberRole)
        return role.watch() if role else None

    def _with_chamber(self) -> Plan:
        return _WithChamber(*(getattr(self.plan, each.name) for each in fields(Plan)))

    def await_hands(self, *, look: bool = False) -> None:
        """For work that does not use the chamber: return once the device may be touched."""
        if not self.plan.setup.product.temperatures:
            found = self.watch_chamber(look=look)
            if isinstance(found, Finding) and found.code == "chamber_unread":
                # It may well be switched off, which must not keep the bench from other work.
                self.observe(Notice(found))
                return
            if found is None:
                return
        rig = self.rig(self._with_chamber())
        rig.ahead = ()
        try:
            rig.attempt(rig.connect, reconnect=False)
            rig.await_hands()
        finally:
            rig.make_safe()

    def settled_serial(self, typed: str, store: Store, lot: str | None) -> str | None:
        """The serial to measure, once the operator has been asked of any doubt. None for none."""
        product, serial = self.plan.setup.product, label(typed, "serial")
        require_serial(serial, product)

        def is_sound(other: str) -> bool:
            try:
                require_serial(label(other, "serial"), product)
            except InputError:
                return False
            return any(map(str.isdigit, other)) and not scan_findings(other, store, lot, product)

        doubts = scan_findings(serial, store, lot, product)
        return settled_name(self.operator, serial, doubts, is_sound)

    def measure(
        self,
        serial: str,
        store: Store,
        shift: Shift,
        *,
        is_reference: bool = False,
        resume: Run | None = None,
        repeat: Repeat | None = None,
    ) -> Run:
        """On a bench with sockets, the device is a tray of one."""
        run = self.header(
            serial, store, shift, is_reference=is_reference, resume=resume, repeat=repeat
        )
        if self.plan.sockets:
            return self.measure_tray([run], store).runs[0]
        if not self.plan.setup.product.temperatures:
            self.await_hands()
        # A resumed run stays under the check that its header names.
        self._cover = run.calcheck
        cache = self.calibrations(store, shift.lot)
        carried = repeat.carried() if repeat else ()
        shelf = ProofShelf(store, self.station, self.attended)
        run = DeviceRun(self.rig(), run, store, cache, resume is not None, carried, shelf).execute()
        self._tell_undelivered(store)
        return run

    def _tell_undelivered(self, store: Store) -> None:
        for finding in store.courier.findings():
            self.observe(Notice(finding))

    def measure_tray(self, headers: Sequence[Run], store: Store) -> Measured:
        """Take these runs, each in its socket, through the temperatures together."""
        if not self.plan.setup.product.temperatures:
            self.await_hands()
        told: list[Notice] = []

        def observe(event: Event) -> None:
            """What every run of the tray has to say is shown once."""
            if isinstance(event, Notice):
                if event in told:
                    return
                told.append(event)
            self.observe(event)

        def new_rig(plan: Plan, tape: Tape) -> Rig:
            return Rig(plan, self._ports, tape, self.attendant, observe)

        caches = partial(self.calibrations, store, headers[0].lot)
        measured = measure_tray(self.plan, headers, store, self.tape, new_rig, caches)
        self._tell_undelivered(store)
        return measured

    def header(
        self,
        serial: str,
        store: Store,
        shift: Shift,
        *,
        is_reference: bool = False,
        resume: Run | None = None,
        repeat: Repeat | None = None,
    ) -> Run:
        """Raises SetupError, before anything is touched, if the standard forbids the set-up."""
        findings = self.admit(shift.climate, store)
        setup, serial = self.plan.setup, label(serial, "serial")
        if not is_reference and resume is None:
            require_serial(serial, setup.product)
            for finding in scan_findings(serial, store, shift.lot, setup.product):
                # At once, while stopping still saves the measurement.
                self.observe(Notice(finding))
                findings.append(finding)
            findings += shift.retest.findings(serial, self._earlier(serial, store, shift.lot))
        if repeat is not None:
            repeat.require_allowed(serial, self.plan, store)
            findings += repeat.findings()
        return resume or Run(
            self.plan.conditions,
            serial=serial,
            lot=shift.lot,
            product=setup.product.name,
            bench=setup.bench.name,
            station=self.station,
            operator=shift.operator,
            is_reference=is_reference,
            simulated=setup.bench.simulated,
            climate=shift.climate,
            specs=self._specs | ({APPROVAL: shift.approval} if shift.approval else {}),
            setup_findings=tuple(findings),
            calcheck=self._cover,
            socket=self.plan.socket,
        )

    def _earlier(self, serial: str, store: Store, lot: str | None) -> list[RunSummary]:
        """Outside a lot, a serial is one device in a product."""
        runs, product = store.summaries(lot, serial), self.plan.setup.product.name
        return runs if lot else [r for r in runs if r.lot is None and r.product == product]

    def forget_calibration(self, store: Store, lot: str | None) -> None:
        """Have the next device start with a new through calibration, and prove the load anew."""
        ProofShelf(store, self.station).forget()
        self._calibrations.clear()
        if lot is not None:
            for place in self.plan.sockets or [None]:
                store.set_fact(lot, calibration_fact(self.station, place), None)

    def calibrations(
        self, store: Store, lot: str | None, place: int | None = None
    ) -> CalibrationCache:
        """A lot's calibration is stored, and so outlives the program. Each socket has its own."""
        place = place or self.plan.socket
        fact = calibration_fact(self.station, place)

        def get() -> Calibration | None:
            return self._calibrations.get(place) if lot is None else store.fact(lot, fact)

        def put(calibration: Calibration) -> None:
            self._calibrations[place] = calibration
            if lot is not None:
                store.set_fact(lot, fact, calibration)

        return CalibrationCache(get, put)
