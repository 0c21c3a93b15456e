"""A station's work on a lot: each serial once, resumed after any stop, with a reference device."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from circiso.core.findings import Finding, Severity
from circiso.core.result import Verdict
from circiso.core.text import Text, msg
from circiso.engine.events import Notice
from circiso.engine.lot import Lot, claimed_text
from circiso.engine.lot_specs import differences
from circiso.engine.reference import DriftMonitor, Reference
from circiso.engine.session import Session, Shift, label
from circiso.errors import BenchError, InputError, refuse_if_forbidden
from circiso.record.codec import pack
from circiso.record.lot import withdrawal
from circiso.record.run import Run, RunSummary, now
from circiso.store import facts
from circiso.store.store import Store
from circiso.version import __version__


class LotSession:
    """Measures devices into the shift's lot. Refuses specs other than the lot's."""

    def __init__(
        self, session: Session, store: Store, shift: Shift, reference: Reference | None = None
    ) -> None:
        if shift.lot is None:
            raise InputError(msg("A lot needs a name."))
        self._findings = session.plan.check(shift.climate, now().date())
        refuse_if_forbidden(self._findings)
        self.id, self.lot = shift.lot, Lot(store, shift.lot)
        self.session, self._store, self._shift = session, store, shift
        self._reference, self._monitor = reference, DriftMonitor(session, store, shift, self.id)
        self._until_reference = 0
        self._specs_fixed = False
        self._claimed_elsewhere: list[str] = []
        self.lot.require_specs(session.plan.setup, fix=False)
        if reference is None:
            self._monitor.require_no_drift()

    def run(self, serials: Iterable[str], *, retest: bool = False, listed: bool = True) -> None:
        """Raises BenchError if the bench stops the lot. `listed` is false for a scanner."""
        for finding in self._findings:
            self.session.observe(Notice(finding))
        if listed:
            self._run_list(self._once_each(serials), retest)
        else:
            for serial in serials:
                _stop_at_fault(self.measure(serial, retest=retest))
            self.finish()

    def measure(self, serial: str, *, retest: bool = False) -> Run | None:
        """None, with a Notice, if the serial is done or another station has it."""
        serial = label(serial, "serial")
        self._claimed_elsewhere = []
        run = self._measure(serial, None if retest else ())
        if self._claimed_elsewhere:
            self._notice_claimed(serial)
        elif run is None:
            text = msg(
                "{serial} was already measured in this lot. Ask for a retest to measure it again.",
                serial=serial,
            )
            self._notice("serial_repeated", text)
        return run

    def finish(self) -> None:
        """Confirm the last devices with the reference. Raises BenchError if the bench drifted."""
        if self._reference is not None and self._awaits_reference():
            self._check_reference(self._reference)

    def recalibrate(self) -> None:
        """Have the next device start with a new through calibration."""
        self.session.forget_calibration(self._store, self.id)

    def _run_list(self, serials: list[str], retest: bool) -> None:
        replaced: set[str] = set()
        fact = facts.retest(serials)
        if retest:
            # Remembered, so that a retest that is cut short goes on where it was.
            listed, runs = set(serials), self._store.summaries(self.id)
            before = [run.id for run in runs if run.counts and run.serial in listed]
            self._store.set_fact(self.id, fact, before, keep_first=True)
            kept = self._store.fact(self.id, fact)
            replaced = set(before if kept is None else kept)
        # What a kill left unconfirmed may yet be withdrawn, and must not be skipped as done.
        self.finish()
        # Twice: the station that had a serial may have stopped since.
        for _ in range(2):
            self._claimed_elsewhere = []
            for serial in serials:
                _stop_at_fault(self._measure(serial, replaced))
            serials = self._claimed_elsewhere
        for serial in serials:
            self._notice_claimed(serial)
        self.finish()
        if retest and not serials:
            self._store.set_fact(self.id, fact, None)

    def _measure(self, serial: str, replaced: Collection[str] | None) -> Run | None:
        """The runs with an id in `replaced` do not make the serial done; with None, none does."""
        with self.lot.claim(serial) as mine:
            if not mine:
                self._claimed_elsewhere.append(serial)
                return None
            earlier = [r for r in self._store.summaries(self.id, serial) if not r.is_reference]
            if replaced is not None:
                done = {run.id for run in earlier if run.stands and run.id not in replaced}
                if done:
                    return None
            self._fix_specs()
            if self._reference is not None and self._until_reference <= 0:
                self._check_reference(self._reference)
            resume = self._resumable(earlier)
            run = self.session.measure(serial, self._store, self._shift, resume=resume)
        self._until_reference -= 1
        return run

    def _fix_specs(self) -> None:
        if not self._specs_fixed:
            self.lot.require_specs(self.session.plan.setup, fix=True)
            self._specs_fixed = True

    def _awaits_reference(self) -> bool:
        return any(run.counts for run in self._monitor.unconfirmed())

    def _check_reference(self, reference: Reference) -> None:
        self._fix_specs()
        _stop_at_fault(self._monitor.check(reference))
        self._until_reference = reference.every

    def _resumable(self, earlier: list[RunSummary]) -> Run | None:
        """The interrupted run, if its header is as true of the pairs still to come."""
        last = next((run for run in reversed(earlier) if run.origin == "measured"), None)
        if last is None or last.finished_at is not None or last.station != self.session.station:
            return None
        run, plan, shift = self._store.load(last.id), self.session.plan, self._shift
        # That much is known only once the instruments have answered.
        conditions = replace(plan.conditions, real_bench=run.conditions.real_bench)
        same = (
            (run.operator, run.climate) == (shift.operator, shift.climate)
            and run.software_version == __version__
            and pack(run.conditions) == pack(conditions)
            and not any(differences(run.specs, plan.setup.snapshot(), ("address", "simulation")))
        )
        return run if same and not withdrawal(run) else None

    def _once_each(self, serials: Iterable[str]) -> list[str]:
        # All are checked before the first is measured.
        seen: dict[str, None] = {}
        for serial in [label(serial, "serial") for serial in serials]:
            if serial in seen:
                text = msg("{serial} is listed more than once; it is measured once.", serial=serial)
                self._notice("serial_repeated", text)
            seen[serial] = None
        return list(seen)

    def _notice_claimed(self, serial: str) -> None:
        self._notice("serial_claimed", claimed_text(serial))

    def _notice(self, code: str, text: Text) -> None:
        self.session.observe(Notice(Finding(code, "", Severity.WARNING, text)))


def _stop_at_fault(run: Run | None) -> None:
    if run is not None and run.verdict is Verdict.ERROR:
        text = msg(
            "A bench fault at device {serial} stopped the lot. Mend it and run the same command "
            "again. If the device itself is the cause, set it aside and take it off the list.",
            serial=run.serial,
        )
        raise BenchError("lot_stopped", text)
