"""A station's work on a lot: each serial once, resumed after any stop, with a reference device."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from circiso.core.findings import Finding
from circiso.core.result import Verdict
from circiso.core.text import msg
from circiso.engine.events import Notice
from circiso.engine.lots.lot import Lot, claimed_text
from circiso.engine.lots.reference import DriftMonitor, Reference, ReferenceOptions
from circiso.engine.lots.resuming import resumable
from circiso.engine.repeating import Repeat
from circiso.engine.serials import require_serial
from circiso.engine.session import Session, Shift, label
from circiso.errors import BenchError, InputError, refuse_if_forbidden
from circiso.record.lot import overturning, own_runs
from circiso.record.run import Run, now
from circiso.store import facts
from circiso.store.store import Store


class LotSession:
    """Measures devices into the shift's lot. Refuses specs other than the lot's."""

    def __init__(
        self,
        session: Session,
        store: Store,
        shift: Shift,
        reference: Reference | ReferenceOptions | None = None,
    ) -> None:
        if shift.lot is None:
            raise InputError(msg("A lot needs a name."))
        self._findings = session.plan.check(shift.climate, now().date())
        refuse_if_forbidden(self._findings)
        self.id, self.lot = shift.lot, Lot(store, shift.lot)
        self.session, self._store, self._shift = session, store, shift
        self._monitor = DriftMonitor(session, store, shift, self.id)
        self._until_reference = 0
        self._fixed: list[object] | None = None
        self._holding: str | None = None
        self._claimed_elsewhere: list[str] = []
        self.lot.require_open()
        self.lot.require_specs(session.plan, fix=False)
        self.reference = self._monitor.settle(
            ReferenceOptions(**vars(reference or ReferenceOptions()))
        )

    def run(self, serials: Iterable[str], *, retest: bool = False, listed: bool = True) -> None:
        """Raises BenchError if the bench stops the lot. `listed` is false for a scanner."""
        for finding in self._findings:
            self.session.observe(Notice(finding))
        if listed:
            self._run_list(self._once_each(serials), retest)
        else:
            for serial in serials:
                typed = label(serial, "serial")
                try:
                    self._checked(typed)
                except InputError as error:
                    # A bad scan is scanned again; it does not end the lot.
                    self._notice(Finding.of("serial_refused", cause=error.text))
                else:
                    _stop_at_fault(self.measure(serial, retest=retest))
            self.finish()

    def measure(
        self, serial: str, *, retest: bool = False, repeat: Repeat | None = None
    ) -> Run | None:
        """None, with a Notice, if the serial is done or another station has it."""
        serial = self._checked(serial)
        self._claimed_elsewhere = []
        run = self._measure(serial, None if retest else (), retest, repeat)
        if self._claimed_elsewhere:
            self._notice(Finding.of("serial_claimed", serial=serial))
        elif run is None:
            self._notice(Finding.of("serial_repeated.done", serial=serial))
        return run

    def measure_trial(self, serial: str, operator: str | None) -> Run:
        """One trial of a study. Like a reference, it measures the bench and makes no yield."""
        with self.lot.claim(serial) as mine:
            if not mine:
                raise InputError(claimed_text(serial))
            self._holding = serial
            self._fix_specs()
            shift = replace(self._shift, operator=operator)
            return self.session.measure(serial, self._store, shift, is_reference=True)

    def finish(self) -> None:
        """Confirm the last devices with the reference. Raises BenchError if the bench drifted."""
        if self.reference is not None and self._awaits_reference():
            self._check_reference(self.reference)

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
                _stop_at_fault(self._measure(serial, replaced, retest))
            serials = self._claimed_elsewhere
        for serial in serials:
            self._notice(Finding.of("serial_claimed", serial=serial))
        self.finish()
        if retest and not serials:
            self._store.set_fact(self.id, fact, None)

    def _measure(
        self,
        serial: str,
        replaced: Collection[str] | None,
        retest: bool,
        repeat: Repeat | None = None,
    ) -> Run | None:
        """The runs with an id in `replaced` do not make the serial done; with None, none does."""
        with self.lot.claim(serial) as mine:
            if not mine:
                self._claimed_elsewhere.append(serial)
                return None
            earlier = own_runs(self._store.summaries(self.id, serial))
            done = any(run.stands and run.id not in (replaced or ()) for run in earlier)
            if replaced is not None and done and overturning(earlier) is None:
                return None
            self._holding = serial
            self._fix_specs()
            if self.reference is not None and self._until_reference <= 0:
                self._check_reference(self.reference)
            # Hours in a chamber are not given up without asking.
            afresh = retest and not self.session.plan.setup.product.temperatures
            resume = None if afresh else resumable(earlier, self._store, self.session, self._shift)
            run = self.session.measure(
                serial, self._store, self._shift, resume=resume, repeat=repeat
            )
        self._until_reference -= 1
        return run

    def _fix_specs(self) -> None:
        """Before each device: while a lot has no verdict, another station may change its specs."""
        self.lot.require_open()
        if self._fixed is None or self._fixed != self._kept_specs():
            self.lot.require_specs(self.session.plan, fix=True, holding=self._holding)
            self._fixed = self._kept_specs()
            if self.reference is not None:
                self._monitor.keep(self.reference)

    def _kept_specs(self) -> list[object]:
        return [self._store.fact(self.id, facts.spec(name)) for name in ("product", "procedure")]

    def _awaits_reference(self) -> bool:
        return any(run.counts for run in self._monitor.unconfirmed())

    def _check_reference(self, reference: Reference) -> None:
        self._fix_specs()
        _stop_at_fault(self._monitor.check(reference))
        self._until_reference = reference.every

    def _checked(self, typed: str) -> str:
        serial = label(typed, "serial")
        require_serial(serial, self.session.plan.setup.product)
        return serial

    def _once_each(self, serials: Iterable[str]) -> list[str]:
        # All are checked before the first is measured.
        seen: dict[str, None] = {}
        for serial in [self._checked(serial) for serial in serials]:
            if serial in seen:
                self._notice(Finding.of("serial_repeated.listed", serial=serial))
            seen[serial] = None
        return list(seen)

    def _notice(self, finding: Finding) -> None:
        self.session.observe(Notice(finding))


def _stop_at_fault(run: Run | None) -> None:
    if run is not None and run.verdict is Verdict.ERROR:
        raise BenchError.of("lot_stopped", serial=run.serial)
