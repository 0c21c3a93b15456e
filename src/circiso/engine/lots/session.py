"""A station's work on a lot: each serial once, resumed after any stop, with a reference device."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from circiso.core.findings import Finding
from circiso.core.result import Verdict
from circiso.core.text import msg
from circiso.engine.asking import settled_name
from circiso.engine.events import Notice
from circiso.engine.lots.lot import Lot, claimed_text
from circiso.engine.lots.reference import DriftMonitor, Reference, ReferenceOptions
from circiso.engine.lots.resuming import interrupted, resumable
from circiso.engine.repeating import Repeat
from circiso.engine.retests import RetestReason
from circiso.engine.serials import lot_findings, require_serial
from circiso.engine.session import Session, Shift, label
from circiso.errors import BenchError, InputError
from circiso.record.run import STUDY_LOT, Run, RunSummary
from circiso.record.standing import overturning, own_runs
from circiso.store import facts
from circiso.store.store import Store


@dataclass(frozen=True)
class Outlook:
    """What a lot has of one device: its `earlier_verdict`, and a run that `can_resume`."""

    earlier_verdict: Verdict | None = None
    can_resume: bool = False


class LotSession:
    """Measures devices into the shift's lot. Refuses specs other than the lot's.

    Before each run `admit` gives the shift as it is to be recorded, or refuses.
    """

    def __init__(
        self,
        session: Session,
        store: Store,
        shift: Shift,
        reference: Reference | ReferenceOptions | None = None,
        admit: Callable[[Shift], Shift] = lambda shift: shift,
    ) -> None:
        if shift.lot is None:
            raise InputError(msg("A lot needs a name."))
        self._findings = session.admit(shift.climate, store)
        self.id = _settled_lot(shift.lot, session, store)
        self.lot, shift = Lot(store, self.id), replace(shift, lot=self.id)
        self.session, self._store, self._shift = session, store, shift
        self._monitor = DriftMonitor(session, store, shift, self.id)
        self._admit, self._until_reference = admit, 0
        self._fixed: list[object] | None = None
        self._holding: list[str] = []
        self._claimed_elsewhere: list[str] = []
        self.lot.require_open()
        self.lot.require_specs(session.plan, fix=False)
        self.reference = self._monitor.settle(
            ReferenceOptions(**vars(reference or ReferenceOptions()))
        )
        session.attendant.reference = self.reference.serial if self.reference else None

    def run(self, serials: Iterable[str], *, retest: bool = False, listed: bool = True) -> None:
        """Raises BenchError if the bench stops the lot. `listed` is false for a scanner."""
        for finding in self._findings:
            self.session.observe(Notice(finding))
        if listed:
            self._run_list(self._once_each(serials), retest)
        else:
            self._measure_scanned(self._scans(serials), retest)
            self.finish()

    def _scans(self, serials: Iterable[str]) -> Iterator[str]:
        for serial in serials:
            typed = label(serial, "serial")
            try:
                self._checked(typed)
            except InputError as error:
                # A bad scan is scanned again; it does not end the lot.
                self._notice(Finding.of("serial_refused", cause=error.text))
            else:
                if settled := self.settled(serial):
                    yield settled

    def _measure_scanned(self, serials: Iterable[str], retest: bool) -> None:
        for serial in serials:
            _stop_at_fault(self.measure(serial, retest=retest))

    def settled(self, typed: str) -> str | None:
        """The serial to measure, once the operator has been asked of any doubt. None for none."""
        serial = self._checked(typed)
        if self._is_own_reference(serial) or self._store.summaries(self.id, serial):
            return serial
        return self.session.settled_serial(serial, self._store, self.id)

    def outlook(self, serial: str) -> Outlook:
        earlier = own_runs(self._store.summaries(self.id, serial))
        standing = [run.verdict for run in earlier if run.is_valid]
        run = interrupted(earlier, self._store, self.session, self._shift)
        stands = standing[-1] if standing and overturning(earlier) is None else None
        return Outlook(stands, can_resume=bool(run and run.measurements))

    def measure(
        self,
        serial: str,
        *,
        retest: bool = False,
        repeat: Repeat | None = None,
        tune: Callable[[], None] | None = None,
    ) -> Run | None:
        """None, with a Notice, if the serial is done or another station has it.

        The reference's own serial has the bench checked. `tune` comes before a first pair.
        """
        serial = self._checked(serial)
        if self.reference is not None and self._is_own_reference(serial):
            return self._check_reference(self.reference)
        self.require_device(serial)
        self._claimed_elsewhere = []
        run = self._measure(serial, None if retest else (), retest, repeat, tune)
        if run is None:
            self._tell_skipped(serial)
        return run

    def require_device(self, serial: str) -> None:
        """Raises InputError for a reference."""
        if self._is_reference(serial):
            raise InputError(Finding.of("serial_is_reference", serial=serial).text)

    def _tell_skipped(self, serial: str) -> None:
        claimed = serial in self._claimed_elsewhere
        name = "serial_claimed" if claimed else "serial_repeated.done"
        self._notice(Finding.of(name, serial=serial))

    def measure_trial(self, serial: str, operator: str | None) -> Run:
        """One trial of a study. Like a reference, it measures the bench and makes no yield."""
        with self.lot.claim(serial) as mine:
            if not mine:
                raise InputError(claimed_text(serial))
            self._holding = [serial]
            self._fix_specs()
            self.session.attendant.reference = None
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
        self._finish_before(serials)
        # Twice: the station that had a serial may have stopped since.
        for _ in range(2):
            self._claimed_elsewhere = []
            self._measure_listed(serials, replaced, retest)
            serials = self._claimed_elsewhere
        for serial in serials:
            self._notice(Finding.of("serial_claimed", serial=serial))
        self.finish()
        if retest and not serials:
            self._store.set_fact(self.id, fact, None)

    def _finish_before(self, serials: Collection[str]) -> None:
        """What a kill left unconfirmed may yet be withdrawn, and must not be skipped as done."""
        self.finish()

    def _measure_listed(self, serials: list[str], replaced: Collection[str], retest: bool) -> None:
        for serial in serials:
            if settled := self.settled(serial):
                _stop_at_fault(self._measure(settled, replaced, retest))

    @staticmethod
    def _is_done(earlier: Sequence[RunSummary], replaced: Collection[str] | None) -> bool:
        """The runs with an id in `replaced` do not make the serial done; with None, none does."""
        done = any(run.is_valid and run.id not in (replaced or ()) for run in earlier)
        return replaced is not None and done and overturning(earlier) is None

    def _measure(
        self,
        serial: str,
        replaced: Collection[str] | None,
        retest: bool,
        repeat: Repeat | None = None,
        tune: Callable[[], None] | None = None,
    ) -> Run | None:
        with self.lot.claim(serial) as mine:
            if not mine:
                self._claimed_elsewhere.append(serial)
                return None
            earlier = own_runs(self._store.summaries(self.id, serial))
            if self._is_done(earlier, replaced):
                return None
            self._holding = [serial]
            self._fix_specs()
            if self.reference is not None and self._until_reference <= 0:
                self._check_reference(self.reference, aside=serial)
            # Hours in a chamber are not given up without asking, nor is anything for a tuning.
            afresh = retest and not (self.session.plan.setup.product.temperatures or tune)
            resume = None if afresh else resumable(earlier, self._store, self.session, self._shift)
            if tune is not None and not (resume and resume.measurements):
                tune()
            shift = self._shift
            if repeat is not None:
                why = msg("a bad connection of pair {pair}", pair=repeat.pair.label)
                shift = replace(shift, retest=RetestReason(why))
            elif tune is not None:
                shift = replace(shift, retest=RetestReason(msg("the device was tuned")))
            run = self.session.measure(serial, self._store, shift, resume=resume, repeat=repeat)
        self._until_reference -= 1
        return run

    def _fix_specs(self) -> None:
        """Before each device: while a lot has no verdict, another station may change its specs."""
        self._shift = self._monitor.shift = self._admit(self._shift)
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

    def _check_reference(self, reference: Reference, aside: str | None = None) -> Run:
        self._fix_specs()
        self.session.attendant.aside = aside
        _stop_at_fault(run := self._monitor.check(reference))
        self._until_reference = reference.every
        return run

    def _is_own_reference(self, serial: str) -> bool:
        return self.reference is not None and serial == self.reference.serial

    def _is_reference(self, serial: str) -> bool:
        """Of this station or of another."""
        runs = (run for run in self._store.summaries(self.id, serial) if not run.voided)
        return self._is_own_reference(serial) or any(run.is_reference for run in runs)

    def _checked(self, typed: str) -> str:
        serial = label(typed, "serial")
        if not self._is_own_reference(serial):
            require_serial(serial, self.session.plan.setup.product)
        return serial

    def _once_each(self, serials: Iterable[str]) -> list[str]:
        # All are checked before the first is measured.
        seen: dict[str, None] = {}
        for serial in [self._checked(serial) for serial in serials]:
            if serial in seen:
                self._notice(Finding.of("serial_repeated.listed", serial=serial))
            seen[serial] = None
        for serial in list(filter(self._is_reference, seen)):
            self._notice(Finding.of("serial_is_reference", serial=serial))
            del seen[serial]
        return list(seen)

    def _notice(self, finding: Finding) -> None:
        self.session.observe(Notice(finding))


def _settled_lot(name: str, session: Session, store: Store) -> str:
    """A study names its own lots."""
    doubts = [] if name.startswith(STUDY_LOT) else lot_findings(name, store)
    lot = settled_name(session.operator, name, doubts, lambda n: n in store.lots(), of_lot=True)
    if lot is None:
        raise InputError(doubts[0].text)
    if doubts and lot == name:
        session.observe(Notice(doubts[0]))
    return lot


def _stop_at_fault(run: Run | None) -> None:
    if run is not None and run.verdict is Verdict.ERROR:
        raise BenchError.of("lot_stopped", serial=run.serial)
