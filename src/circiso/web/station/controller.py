"""The station, kept in the server: a tab only shows it and passes on what is typed."""

import logging
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial

from circiso.app.lot import LotOrder, open_lot
from circiso.core.findings import Finding, Severity, having
from circiso.core.result import Verdict
from circiso.core.text import msg
from circiso.engine.lots.session import LotSession
from circiso.engine.planning.plan import Plan
from circiso.engine.repeating import Repeat
from circiso.engine.session import label, station_name
from circiso.engine.tuning import tuning_plan
from circiso.errors import CircisoError, InputError
from circiso.instruments.roles import all_roles
from circiso.record.run import now
from circiso.specs.setup import load_bench, load_setup
from circiso.store.store import Store
from circiso.web.station.choices import Settings, ShiftForm, recall, remember
from circiso.web.station.panel import OperatorPanel
from circiso.web.station.state import DeviceView, Phase, Rf, View
from circiso.web.station.tuner import Tuner

_SOURCES = ("source", *(role.name for role in all_roles() if role.live))
_log = logging.getLogger(__name__)


class StationController:
    """Runs one bench for the page.

    Public methods return at once. Instruments are touched by the one worker thread alone.
    """

    def __init__(self, settings: Settings, store: Store) -> None:
        self.settings, self.store = settings, store
        self.bench = load_bench(settings.bench)[0]
        self._station = station_name(self.bench.name)
        self._worker = ThreadPoolExecutor(1, thread_name_prefix="station")
        self._opened = ExitStack()
        self._work: LotSession | None = None
        self._closing = False
        last = recall(store, self._station)
        choices = last if last.current else last.for_next_shift()
        self._panel = OperatorPanel(View(choices, simulated=self.bench.simulated))
        self.tuner = Tuner(self._panel)

    @property
    def view(self) -> View:
        return self._panel.view

    def resume(self) -> None:
        """Go on with the shift that the last server was in, if it is not over."""
        if self.view.choices.current:
            self._begin(self.view.choices)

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

    def stop(self) -> None:
        """Ends the run. Between runs, switches everything off once more."""
        with self._panel.lock:
            if self.view.phase.busy:
                self._panel.interrupt()
            elif not self._closing:
                self._worker.submit(self._secure_at_rest)

    def recalibrate(self) -> None:
        with self._panel.lock:
            if self.view.phase.takes_scan:
                self._start(Phase.OPENING, self._forget_calibration, device=DeviceView())

    def reread(self) -> None:
        """After a void or a correction, the station must not go on showing the old verdict."""
        with self._panel.lock:
            if not self._closing:
                self._worker.submit(self._reread)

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
                if self.view.phase.busy:
                    self._panel.interrupt()
                self._closed = self._worker.submit(self._release)
                self._worker.shutdown(wait=False)
        while not self._closed.done():
            # A second Ctrl-C must not leave RF on.
            with suppress(KeyboardInterrupt):
                self._closed.exception()
        view = self.view
        return _unsafe([*view.findings, *view.device.findings]) if view.rf is Rf.UNSAFE else ()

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
            job = partial(self._measure, serial, retest, repeat)
            if self.view.tuning_plan is not None and repeat is None:
                job = partial(self._tune, self.view.tuning_plan, serial)
            self._start(Phase.WORKING, job, device=DeviceView(serial), rf=Rf.LIVE)

    def _start(self, phase: Phase, job: Callable[[], None], **changes: object) -> None:
        if not self._closing:
            self._panel.stop.clear()
            self._panel.advance(phase, hint=None, **changes)
            self._worker.submit(job)

    # From here on, the worker thread.

    def _open(self) -> None:
        panel, choices = self._panel, self.view.choices
        findings: tuple[Finding, ...] = ()
        try:
            shift, settings = choices.shift(), self.settings
            setup = load_setup(choices.procedure, settings.bench, choices.product)
            order = LotOrder(reference=choices.reference_device(), handler=settings.handler)
            opening = open_lot(
                setup, order, shift, self.store, panel, panel.observe, settings.dut, panel.stop
            )
            self._work = work = self._opened.enter_context(opening)
            session = work.session
            self.bench = setup.bench
            panel.amend(plan=session.plan, tuning_plan=None)
            checked = session.check(shift.climate)
            findings = checked.findings
            served = any(each.is_simulator for each in checked.instruments)
            panel.amend(simulated=setup.bench.simulated or served)
            if not checked.exit_status:
                record = self.store.lot(work.id)
                remember(self.store, self._station, choices)
                own = [run for run in record.runs if run.station == session.station]
                cut = bool(own) and own[-1].finished_at is None and not own[-1].is_reference
                device = DeviceView(own[-1].serial or "") if cut else DeviceView()
                phase = Phase.STOPPED if cut else Phase.READY
                panel.advance(phase, rf=Rf.OFF, findings=findings, lot=record, device=device)
                return
        except BaseException as error:
            findings = (*findings, *findings_of(error))
        rf, findings = self._secure(_once([*findings, *self.view.device.findings]))
        self._release()
        # Another program may use the instruments now, so "off" is no longer known.
        rf = rf if rf is Rf.UNSAFE else Rf.UNKNOWN
        panel.advance(Phase.FORM, rf=rf, findings=findings, plan=None, device=DeviceView())

    def _end(self, findings: tuple[Finding, ...]) -> None:
        unconfirmed, rf = self._confirm()
        findings += unconfirmed
        choices = self.view.choices.for_next_shift()
        try:
            self._release()
            remember(self.store, self._station, choices)
        except Exception as error:
            findings += findings_of(error)
        rf = rf if rf is Rf.UNSAFE else Rf.UNKNOWN
        changes = {"choices": choices, "plan": None, "device": DeviceView()}
        self._panel.advance(Phase.FORM, rf=rf, findings=findings, **changes)

    def _confirm(self) -> tuple[tuple[Finding, ...], Rf]:
        """Measure the reference once more, if the shift's last devices still need it."""
        assert self._work is not None
        try:
            self._work.finish()
        except BaseException as error:
            unconfirmed = Finding.of("reference_pending")
            rf, findings = self._secure(_once([*self.view.device.findings, *findings_of(error)]))
            return (*findings, unconfirmed), rf
        return (), self.view.rf

    def _tune(self, plan: Plan, serial: str) -> None:
        assert self._work is not None
        hint = None
        failure: tuple[Finding, ...] = ()
        try:
            hint = self.tuner.tune(self._work.session, plan, serial, self.store, self._work.id)
            if hint is None and not self.view.device.findings:
                # A device that has been tuned is no longer the one that was measured.
                self._measure(serial, retest=True)
                return
        except KeyboardInterrupt:
            pass
        except BaseException as error:
            failure = findings_of(error)
        finally:
            self._panel.connected = None
        rf, findings = self._secure(_once([*self.view.device.findings, *failure]))
        phase = Phase.REFUSED if findings else Phase.READY
        self._panel.advance(phase, rf=rf, hint=hint, device=DeviceView(serial, findings=findings))

    def _measure(self, serial: str, retest: bool, repeat: Repeat | None = None) -> None:
        assert self._work is not None
        run, phase = None, Phase.REFUSED
        failure: tuple[Finding, ...] = ()
        try:
            run = self._work.measure(serial, retest=retest, repeat=repeat)
        except KeyboardInterrupt:
            phase = Phase.STOPPED
        except BaseException as error:
            failure = findings_of(error)
        findings = _once([*(run.findings if run else ()), *self.view.device.findings, *failure])
        if run is not None:
            phase = Phase.DONE
        elif any(finding.code == "serial_repeated" for finding in findings):
            phase, findings = Phase.REPEATED, ()
        rf = Rf.OFF
        if run is None or run.verdict is Verdict.ERROR:
            rf, findings = self._secure(findings)
        lot = self.view.lot
        with suppress(CircisoError):  # the tally can wait; the verdict cannot
            lot = lot and self.store.lot(lot.id)
        shown = self.view.device
        pairs = run.pairs if run else shown.pairs * (not shown.is_reference)
        device = DeviceView(serial, pairs, (), run, findings)
        self._panel.advance(phase, rf=rf, device=device, lot=lot)

    def _reread(self) -> None:
        if (shown := self.view.lot) is None:
            return
        with suppress(CircisoError):
            lot = self.store.lot(shown.id)
            with self._panel.lock:
                self._panel.amend(lot=lot)
                run = self.view.device.run
                good = {(r.id, r.serial) for r in lot.runs if not r.withdrawn}
                stale = run and (run.id, run.serial) not in good
                if stale and self.view.phase is Phase.DONE:
                    self._panel.advance(Phase.READY, device=DeviceView())

    def _forget_calibration(self) -> None:
        assert self._work is not None
        try:
            self._work.recalibrate()
        except Exception as error:
            self._panel.advance(Phase.REFUSED, device=DeviceView(findings=findings_of(error)))
        else:
            hint = msg("The next device starts with a through calibration.")
            self._panel.advance(Phase.READY, hint=hint)

    def _secure(self, findings: tuple[Finding, ...]) -> tuple[Rf, tuple[Finding, ...]]:
        """After an ending that is not the usual one, "off" needs each source's own word."""
        if _unsafe(findings):
            return Rf.UNSAFE, findings
        if self._work is None:
            return Rf.UNKNOWN, findings
        try:
            rig = self._work.session.rig()
            left_on = rig.make_safe()
        except Exception as error:
            return Rf.UNKNOWN, _once([*findings, *findings_of(error)])
        if left_on:
            return Rf.UNSAFE, (*findings, *left_on)
        # An instrument that is not the one named gets no command, and gives no finding.
        reached = all(each.identity for each in rig.instruments() if each.role in _SOURCES)
        return Rf.OFF if reached else Rf.UNKNOWN, findings

    def _secure_at_rest(self) -> None:
        if self._work is not None:
            rf, _ = self._secure(())
            with self._panel.lock:
                if not self.view.phase.busy:
                    self._panel.amend(rf=rf)

    def _release(self) -> None:
        self._work = None
        self._opened.close()


def _unsafe(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    return tuple(f for f in having(Severity.FAULT, findings) if f.code == "not_made_safe")


def _once(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    return tuple({finding.message: finding for finding in findings}.values())


def findings_of(error: BaseException) -> tuple[Finding, ...]:
    if isinstance(error, KeyboardInterrupt):
        return ()
    if isinstance(error, CircisoError):
        return error.findings
    # A defect of ours. The station must still come back, and say so.
    _log.error("Unexpected error at the station", exc_info=error)
    return (Finding.of("internal_error", cause=repr(error)),)
