"""The station, kept in the server: a tab only shows it and passes on what is typed."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from contextvars import copy_context
from dataclasses import replace
from functools import partial

from circiso.app.authority.rights import acting_name, authority_of
from circiso.app.lab.open_lots import setup_of_lot
from circiso.app.lot import LotOrder, open_lot
from circiso.core.findings import Finding
from circiso.core.result import Verdict
from circiso.core.text import Text, msg
from circiso.engine.lots.session import LotSession
from circiso.engine.lots.trays import TraySession
from circiso.engine.planning.plan import Plan
from circiso.engine.repeating import Repeat
from circiso.engine.retests import RetestReason
from circiso.engine.session import label
from circiso.engine.tuning import tuning_plan
from circiso.errors import CircisoError, InputError
from circiso.record.run import now
from circiso.specs.bench import Bench
from circiso.specs.sections.equipment import MANUAL
from circiso.specs.setup import load_bench
from circiso.store.store import Store
from circiso.web.station.choices import Settings, ShiftForm, recall, remember
from circiso.web.station.keeper import Keeper, unsafe
from circiso.web.station.panel import OperatorPanel
from circiso.web.station.state import DeviceView, Phase, Rf, View, findings_of, once
from circiso.web.station.trays import loader
from circiso.web.station.trays.state import Slot, TrayView
from circiso.web.station.tuner import Tuner

# Between two readings of a chamber that is on its way back, at most.
WATCH_S = 15.0
# A simulated one is read more often, and this much of its time passes if its clock stands still.
SIMULATED_WATCH_S, _SIMULATED_STEP_S = 2.0, 300.0
# The view's `heat` says these, for as long as they are true.
_OF_THE_HEAT = ("device_not_at_room", "chamber_not_at_room")


class _NotTunedError(Exception):
    """The tuning has ended with no wish to measure."""

    def __init__(self, hint: Text | None) -> None:
        self.hint = hint


class StationController:
    """Runs one bench for the page.

    Public methods return at once. Instruments are touched by the one worker thread alone.
    """

    def __init__(self, settings: Settings, store: Store) -> None:
        self.settings, self.store = settings, store
        self._keeper = Keeper(settings.bench, load_bench(settings.bench)[0], store)
        self._next_watch: threading.Timer | None = None
        self._worker = ThreadPoolExecutor(1, thread_name_prefix="station")
        self._opened = ExitStack()
        self._work: LotSession | None = None
        self._closing = False
        last = recall(store, self._keeper.station)
        choices = last if last.current else last.for_next_shift()
        self._panel = OperatorPanel(View(choices, simulated=self.bench.simulated))
        self.tuner = Tuner(self._panel)

    @property
    def view(self) -> View:
        return self._panel.view

    @property
    def bench(self) -> Bench:
        return self._keeper.bench

    def resume(self) -> None:
        """Go on with the last server's shift if it is not over, or make safe what it has left."""
        # A sign-in does not outlive its server.
        if self.view.choices.current and not authority_of(self.store).needs_sign_in:
            self._begin(self.view.choices)
        else:
            self._submit(self._secure_at_rest if self._keeper.is_taken else self._watch)

    def begin(self, choices: ShiftForm) -> None:
        self._begin(replace(choices, begun_at=now()))

    def end(self, findings: Sequence[Finding] = ()) -> None:
        """Back to the form, with the instruments free for other programs."""
        with self._panel.lock:
            if self.view.phase.takes_scan:
                self._start(Phase.OPENING, partial(self._end, tuple(findings)), device=DeviceView())

    def enter(self, step: int, text: str) -> None:
        """A line from the keyboard, a scanner or a foot switch, given while `step` was shown."""
        panel, text = self._panel, text.strip()
        with panel.lock:
            view = self.view
            if step == view.step and view.prompt and (view.prompt.wants_text or not text):
                panel.answer(text)
            elif step == view.step and view.phase is Phase.TUNING and not text:
                self.tuner.leave.set()
                panel.advance(Phase.WORKING, hint=None)
            elif step == view.step and view.phase.takes_scan and view.shown_tray:
                self._enter_tray(view.shown_tray, text)
            elif step == view.step and view.phase.takes_scan:
                if text:
                    self._scan(text, retest=False)
                elif view.phase is Phase.REPEATED:
                    self._scan(view.device.serial, retest=True)
            elif text:
                hint = msg(
                    "“{text}” was ignored: the station was not waiting for a scan.", text=text[:40]
                )
                panel.amend(hint=hint)

    def repeat(self, step: int, repeat: Repeat) -> None:
        """Measure one pair of the device again, whose verdict was shown at `step`."""
        with self._panel.lock:
            if step == self.view.step and self.view.phase is Phase.DONE:
                self._scan(self.view.device.serial, retest=True, repeat=repeat)

    def choose_socket(self, socket: int) -> None:
        """Empty a socket, and have the next scan go there."""
        with self._panel.lock:
            if self.view.phase.takes_scan and self.view.tray is not None:
                tray = replace(self.view.tray.unloaded().with_slot(Slot(socket)), cursor=socket)
                self._panel.advance(Phase.READY, tray=tray, device=DeviceView(), hint=None)

    def stop(self) -> None:
        """Ends the run. Between runs, switches everything off once more."""
        with self._panel.lock:
            if self.view.phase.busy:
                self._panel.interrupt()
            else:
                self._submit(self._secure_at_rest)

    def recalibrate(self) -> None:
        with self._panel.lock:
            if self.view.phase.takes_scan:
                self._start(Phase.OPENING, self._forget_calibration, device=DeviceView())

    def reread(self) -> None:
        """After a void or a correction, the station must not go on showing the old verdict."""
        self._submit(self._reread)

    def toggle_tuning(self) -> None:
        """Whether a scan leads to the tuning view, or straight to the measurement."""
        with self._panel.lock:
            view = self.view
            if view.phase.takes_scan and view.plan is not None:
                self._panel.amend(tuning_plan=None if view.tuning_plan else tuning_plan(view.plan))

    def tune_at(self, place: int) -> None:
        """Go on to tune another pair or state."""
        with self._panel.lock:
            if self.view.phase is Phase.TUNING and place != self.tuner.place:
                self.tuner.place = place
                self.tuner.leave.set()
                self._panel.advance(Phase.WORKING, hint=None)

    def close(self) -> tuple[Finding, ...]:
        """Returns once the bench is safe, with the findings of what could not be made so."""
        with self._panel.lock:
            if not self._closing:
                self._closing = True
                if self._next_watch is not None:
                    self._next_watch.cancel()
                if self.view.phase.busy:
                    self._panel.interrupt()
                self._closed = self._worker.submit(lambda: self._release(self.view.rf))
                self._worker.shutdown(wait=False)
        while not self._closed.done():
            # A second Ctrl-C must not leave RF on.
            with suppress(KeyboardInterrupt):
                self._closed.exception()
        view = self.view
        return unsafe([*view.findings, *view.device.findings]) if view.rf is Rf.UNSAFE else ()

    def _begin(self, choices: ShiftForm) -> None:
        with self._panel.lock:
            if self.view.phase is Phase.FORM:
                self._start(Phase.OPENING, self._open, choices=choices, findings=())

    def _scan(self, text: str, *, retest: bool, repeat: Repeat | None = None) -> None:
        if not self.view.choices.current:
            self.end([Finding.of("shift_over")])
            return
        try:
            serial = label(text, "serial")
        except InputError as error:
            # The old verdict goes even so: the device in hand is another one.
            self._panel.advance(
                Phase.REFUSED, device=DeviceView(findings=error.findings), hint=None
            )
        else:
            if (name := acting_name()) is not None:
                self._panel.amend(choices=replace(self.view.choices, operator=name))
            plan = self.view.tuning_plan if repeat is None else None
            job = partial(self._measure, serial, retest, repeat, plan)
            self._start(Phase.WORKING, job, device=DeviceView(serial), rf=Rf.LIVE)

    def _enter_tray(self, tray: TrayView, text: str) -> None:
        work, panel = self._work, self._panel
        assert isinstance(work, TraySession)

        def measure() -> None:
            phase, changes = loader.measure(work, panel, self._keeper)
            self._rest(phase, look=False, **changes)

        is_reference = text == work.session.attendant.reference and not tray.serials
        if is_reference or not self.view.choices.current:
            panel.amend(tray=tray.unloaded())
            self._scan(text, retest=False)
        elif text:
            self._start(Phase.OPENING, partial(loader.scan, work, panel, text), device=DeviceView())
        elif tray.serials:
            self._start(Phase.WORKING, measure, device=DeviceView(), rf=Rf.LIVE)

    def _start(self, phase: Phase, job: Callable[[], None], **changes: object) -> None:
        if not self._closing:
            self._panel.stop.clear()
            self._panel.rf_before = self.view.rf
            self._panel.advance(phase, hint=None, **changes)
            # With the sign-in of whoever has asked for it.
            self._worker.submit(copy_context().run, job)

    def _submit(self, job: Callable[[], None]) -> None:
        with self._panel.lock:
            if not self._closing:
                self._worker.submit(job)

    # From here on, the worker thread.

    def _open(self) -> None:
        panel, keeper, choices = self._panel, self._keeper, self.view.choices
        findings: tuple[Finding, ...] = ()
        try:
            shift = replace(choices.shift(), retest=RetestReason(person=panel))
            settings = self.settings
            files = choices.procedure, settings.bench, choices.product
            setup, kept = setup_of_lot(*files, self.store, label(choices.lot, "lot"))
            order = LotOrder(reference=choices.reference_device(), handler=settings.handler)
            opening = open_lot(
                setup, order, shift, self.store, panel, panel.observe, settings.dut, panel.stop
            )
            self._work = work = self._opened.enter_context(opening)
            keeper.bench, keeper.session = setup.bench, (session := work.session)
            keeper.take(choices.procedure, choices.product)
            choices = replace(choices, lot=work.id)
            panel.amend(plan=session.plan, tuning_plan=None, choices=choices)
            checked = session.check(shift.climate)
            findings = _lasting([*kept, *checked.findings])
            served = any(each.is_simulator for each in checked.instruments)
            panel.amend(simulated=setup.bench.simulated or served)
            if not checked.exit_status:
                record = self.store.lot(work.id)
                remember(self.store, keeper.station, choices)
                own = [run for run in record.runs if run.station == session.station]
                phase, device = Phase.READY, DeviceView()
                tray = loader.tray_of(work) if isinstance(work, TraySession) else None
                panel.amend(tray=tray)
                if tray is not None:
                    phase = Phase.STOPPED if tray.serials else Phase.READY
                elif own and not (own[-1].finished_at or own[-1].is_reference or own[-1].withdrawn):
                    serial = own[-1].serial or ""
                    phase, device = Phase.STOPPED, DeviceView(serial, outlook=work.outlook(serial))
                self._rest(
                    phase, look=True, rf=Rf.OFF, findings=findings, lot=record, device=device
                )
                return
        except BaseException as error:
            findings = (*findings, *findings_of(error))
        rf, findings = Rf.UNKNOWN, _lasting([*findings, *self.view.device.findings])
        # A form that is refused sends no command, unless the last server has left things on.
        if taken := keeper.is_taken:
            rf, findings = keeper.secure(findings)
        self._release(rf)
        self._to_form(rf, findings, look=taken)

    def _end(self, findings: tuple[Finding, ...]) -> None:
        unconfirmed, rf = self._confirm()
        findings += unconfirmed
        choices = self.view.choices.for_next_shift()
        try:
            self._release(rf)
            remember(self.store, self._keeper.station, choices)
        except Exception as error:
            findings += findings_of(error)
        self._to_form(rf, findings, choices=choices)

    def _to_form(
        self, rf: Rf, findings: Sequence[Finding], *, look: bool = False, **changes: object
    ) -> None:
        # Another program may use the instruments now, so "off" is no longer known.
        changes |= {"rf": rf if rf is Rf.UNSAFE else Rf.UNKNOWN, "findings": _lasting(findings)}
        self._rest(Phase.FORM, look=look, plan=None, tray=None, device=DeviceView(), **changes)

    def _confirm(self) -> tuple[tuple[Finding, ...], Rf]:
        """Measure the reference once more, if the shift's last devices still need it."""
        assert self._work is not None
        try:
            self._work.finish()
        except BaseException as error:
            seen = once([*self.view.device.findings, *findings_of(error)])
            rf, findings = self._keeper.secure(seen)
            return (*findings, Finding.of("reference_pending")), rf
        return (), self.view.rf

    def _tune(self, plan: Plan, serial: str) -> None:
        assert self._work is not None
        try:
            hint = self.tuner.tune(self._work.session, plan, serial, self.store, self._work.id)
        except KeyboardInterrupt:
            raise _NotTunedError(None) from None
        if hint is not None or self.tuner.has_fault:
            raise _NotTunedError(hint)

    def _measure(self, typed: str, retest: bool, repeat: Repeat | None, tuned: Plan | None) -> None:
        work, panel = self._work, self._panel
        assert work is not None
        serial, run, phase, hint = None, None, Phase.READY, None
        failure: tuple[Finding, ...] = ()
        try:
            if (serial := work.settled(typed)) is not None:
                panel.amend(device=DeviceView(serial))
                tune = None if tuned is None else partial(self._tune, tuned, serial)
                # A device that has been tuned is no longer the one that was measured.
                run = work.measure(serial, retest=retest or bool(tune), repeat=repeat, tune=tune)
                phase = Phase.REFUSED if run is None else Phase.DONE
        except _NotTunedError as ended:
            phase, hint = Phase.REFUSED if self.tuner.has_fault else Phase.READY, ended.hint
        except KeyboardInterrupt:
            phase = Phase.READY if serial is None else Phase.STOPPED
        except BaseException as error:
            serial, phase, failure = serial or typed, Phase.REFUSED, findings_of(error)
        panel.connected, shown = None, self.view.device
        findings = _lasting([*(run.findings if run else ()), *shown.findings, *failure])
        if run is None and any(finding.code == "serial_repeated" for finding in findings):
            phase, findings = Phase.REPEATED, ()
        rf, lot, outlook = Rf.OFF, self.view.lot, None
        if unjudged := (run is None or run.verdict is Verdict.ERROR):
            rf, findings = self._keeper.secure(findings)
        with suppress(CircisoError):  # the tally can wait; the verdict cannot
            lot = lot and self.store.lot(lot.id)
            outlook = work.outlook(serial) if serial and unjudged else None
        pairs = run.pairs if run else () if shown.is_reference else shown.pairs
        is_reference = serial is not None and serial == work.session.attendant.reference
        device = DeviceView(serial or "", pairs, (), run, findings, is_reference, outlook=outlook)
        self._rest(phase, rf=rf, device=device, lot=lot, hint=hint)

    def _reread(self) -> None:
        if (shown := self.view.lot) is None:
            return
        with suppress(CircisoError):
            lot = self.store.lot(shown.id)
            with self._panel.lock:
                run, tray = self.view.device.run, self.view.tray
                good = {(r.id, r.serial) for r in lot.runs if not r.withdrawn}
                self._panel.amend(lot=lot, tray=tray and tray.keeping(good))
                stale = run and (run.id, run.serial) not in good
                if stale and self.view.phase is Phase.DONE:
                    self._panel.advance(Phase.READY, device=DeviceView())
            if self._work is not None and (device := self.view.device).outlook is not None:
                outlook = self._work.outlook(device.serial)
                with self._panel.lock:
                    if self.view.device is device:
                        self._panel.amend(device=replace(device, outlook=outlook))

    def _forget_calibration(self) -> None:
        assert self._work is not None
        try:
            self._work.recalibrate()
        except Exception as error:
            self._panel.advance(Phase.REFUSED, device=DeviceView(findings=findings_of(error)))
        else:
            hint = msg("The next device starts with a through calibration.")
            self._panel.advance(Phase.READY, hint=hint)

    def _secure_at_rest(self) -> None:
        rf, findings = self._keeper.secure(())
        with self._panel.lock:
            view = self.view
            if view.phase is Phase.FORM:
                self._keeper.give_back(rf)
                off = msg("RF was switched off at {time}.", time=f"{now():%H:%M:%S}")
                kept = [each for each in view.findings if each not in unsafe(view.findings)]
                self._panel.amend(
                    rf=rf if rf is Rf.UNSAFE else Rf.UNKNOWN,
                    hint=off if rf is Rf.OFF and self.bench.analyser.driver != MANUAL else None,
                    findings=once([*kept, *findings]),
                )
            elif not view.phase.busy:
                self._panel.amend(rf=rf)
        self._watch(look=True)

    def _rest(self, phase: Phase, *, look: bool = False, **changes: object) -> None:
        """Every job ends here, so that no ending invites a hand before the chamber is read."""
        self._watch(look=look)
        self._panel.advance(phase, **changes)

    def _watch(self, *, look: bool = False, after_s: float = 0.0) -> None:
        heat, chamber = self._keeper.watch(look=look, after_s=after_s), self.bench.chamber
        with self._panel.lock:
            if heat != self.view.heat:
                self._panel.amend(heat=heat)
            if self._next_watch is not None:
                self._next_watch.cancel()
            if heat is not None and chamber is not None and not self._closing:
                pause_s = SIMULATED_WATCH_S if self.bench.simulated else WATCH_S
                again = partial(self._watch, after_s=_SIMULATED_STEP_S)
                pause_s = min(pause_s, chamber.interval_s)
                self._next_watch = threading.Timer(pause_s, self._submit, [again])
                self._next_watch.daemon = True
                self._next_watch.start()

    def _release(self, rf: Rf) -> None:
        if self._work is not None or self.view.phase is Phase.OPENING:
            self._keeper.give_back(rf)
        self._work = self._keeper.session = None
        self._opened.close()


def _lasting(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    return once([finding for finding in findings if finding.code not in _OF_THE_HEAT])
