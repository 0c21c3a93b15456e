"""The station, kept in the server: a tab only shows it and passes on what is typed."""

import logging
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial

from circiso.app.station import open_station
from circiso.core.findings import Finding, Severity, having
from circiso.core.result import Verdict
from circiso.core.text import Text, msg
from circiso.engine.lot import Lot
from circiso.engine.session import Session, label, station_name
from circiso.errors import CircisoError, InputError
from circiso.record.run import now
from circiso.specs.setup import load_bench, load_setup
from circiso.store.store import Store
from circiso.web.board import Board
from circiso.web.choices import Choices, Settings, recall, remember
from circiso.web.state import Device, Phase, Rf, View

_SOURCES = ("analyser", "source", "bias")
_log = logging.getLogger(__name__)


class Desk:
    """Public methods return at once. Instruments are touched by the one worker thread alone."""

    def __init__(self, settings: Settings, store: Store) -> None:
        self.settings, self.store = settings, store
        self.bench = load_bench(settings.bench)[0]
        self._station = station_name(self.bench.name)
        self._worker = ThreadPoolExecutor(1, thread_name_prefix="station")
        self._opened = ExitStack()
        self._session: Session | None = None
        self._lot: Lot | None = None
        self._closing = False
        last = recall(store, self._station)
        choices = last if last.current else last.for_next_shift()
        self._board = Board(View(choices, simulated=self.bench.simulated))

    @property
    def view(self) -> View:
        return self._board.view

    def resume(self) -> None:
        """Go on with the shift that the last server was in, if it is not over."""
        if self.view.choices.current:
            self._begin(self.view.choices)

    def begin(self, choices: Choices) -> None:
        self._begin(replace(choices, begun_at=now()))

    def end(self, findings: Sequence[Finding] = ()) -> None:
        """Back to the form, with the instruments free for other programs."""
        with self._board.lock:
            if self.view.phase.takes_scan:
                self._start(Phase.OPENING, partial(self._end, tuple(findings)), device=Device())

    def enter(self, step: int, text: str) -> None:
        """A line from the keyboard, a scanner or a foot switch, given while `step` was shown."""
        board, text = self._board, text.strip()
        with board.lock:
            view = self.view
            if step == view.step and view.prompt and (view.prompt.wants_text or not text):
                board.answer(text)
            elif step == view.step and view.phase.takes_scan:
                if text:
                    self._scan(text, retest=False)
                elif view.phase is Phase.REPEATED:
                    self._scan(view.device.serial, retest=True)
            elif text:
                hint = msg(
                    "“{text}” was ignored: the station was not waiting for a scan.", text=text[:40]
                )
                board.amend(hint=hint)

    def stop(self) -> None:
        """Ends the run. Between runs, switches everything off once more."""
        with self._board.lock:
            if self.view.phase.busy:
                self._board.interrupt()
            elif not self._closing:
                self._worker.submit(self._secure_at_rest)

    def recalibrate(self) -> None:
        with self._board.lock:
            if self.view.phase.takes_scan:
                self._start(Phase.OPENING, self._forget_calibration, device=Device())

    def close(self) -> tuple[Finding, ...]:
        """Returns once the bench is safe, with the findings of what could not be made so."""
        with self._board.lock:
            if not self._closing:
                self._closing = True
                if self.view.phase.busy:
                    self._board.interrupt()
                self._closed = self._worker.submit(self._release)
                self._worker.shutdown(wait=False)
        while not self._closed.done():
            # A second Ctrl-C must not leave RF on.
            with suppress(KeyboardInterrupt):
                self._closed.exception()
        view = self.view
        return _unsafe([*view.findings, *view.device.findings]) if view.rf is Rf.UNSAFE else ()

    def _begin(self, choices: Choices) -> None:
        with self._board.lock:
            if self.view.phase is Phase.FORM:
                self._start(Phase.OPENING, self._open, choices=choices, findings=())

    def _scan(self, text: str, *, retest: bool) -> None:
        if not self.view.choices.current:
            notice = msg("The shift is over. Enter your name and the climate, then scan again.")
            self.end([Finding("shift_over", "4.1.1", Severity.WARNING, notice)])
            return
        try:
            serial = label(text, "serial")
        except InputError as error:
            # The old verdict goes even so: the device in hand is another one.
            self._board.advance(Phase.REFUSED, device=Device(findings=error.findings), hint=None)
        else:
            job = partial(self._measure, serial, retest)
            self._start(Phase.WORKING, job, device=Device(serial), rf=Rf.LIVE)

    def _start(self, phase: Phase, job: Callable[[], None], **changes: object) -> None:
        if not self._closing:
            self._board.stop.clear()
            self._board.advance(phase, hint=None, **changes)
            self._worker.submit(job)

    # From here on, the worker thread.

    def _open(self) -> None:
        board, choices = self._board, self.view.choices
        findings: tuple[Finding, ...] = ()
        try:
            shift, settings = choices.shift(), self.settings
            setup = load_setup(choices.procedure, settings.bench, choices.product)
            station = open_station(setup, board, board.observe, settings.dut, board.stop)
            self._session = session = self._opened.enter_context(station).session
            self.bench = setup.bench
            board.amend(plan=session.plan)
            checked = session.check(shift.climate)
            findings = checked.findings
            served = any(each.is_simulator for each in checked.instruments)
            board.amend(simulated=setup.bench.simulated or served)
            if not checked.exit_status:
                self._lot = Lot(session, self.store, shift)
                record = self.store.lot(self._lot.id)
                remember(self.store, self._station, choices)
                own = [run for run in record.runs if run.station == session.station]
                cut = bool(own) and own[-1].finished_at is None and not own[-1].is_reference
                device = Device(own[-1].serial or "") if cut else Device()
                phase = Phase.STOPPED if cut else Phase.READY
                board.advance(phase, rf=Rf.OFF, findings=findings, lot=record, device=device)
                return
        except BaseException as error:
            findings = (*findings, *_findings_of(error))
        rf, findings = self._secure(_once([*findings, *self.view.device.findings]))
        self._release()
        # Another program may use the instruments now, so "off" is no longer known.
        rf = rf if rf is Rf.UNSAFE else Rf.UNKNOWN
        board.advance(Phase.FORM, rf=rf, findings=findings, plan=None, device=Device())

    def _end(self, findings: tuple[Finding, ...]) -> None:
        view = self.view
        choices = view.choices.for_next_shift()
        try:
            self._release()
            remember(self.store, self._station, choices)
        except Exception as error:
            findings += _findings_of(error)
        rf = Rf.UNSAFE if view.rf is Rf.UNSAFE else Rf.UNKNOWN
        self._board.advance(Phase.FORM, choices=choices, rf=rf, findings=findings, plan=None)

    def _measure(self, serial: str, retest: bool) -> None:
        assert self._lot is not None
        run, phase = None, Phase.REFUSED
        failure: tuple[Finding, ...] = ()
        try:
            run = self._lot.measure(serial, retest=retest)
        except KeyboardInterrupt:
            phase = Phase.STOPPED
        except BaseException as error:
            failure = _findings_of(error)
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
        device = Device(serial, run.pairs if run else self.view.device.pairs, (), run, findings)
        self._board.advance(phase, rf=rf, device=device, lot=lot)

    def _forget_calibration(self) -> None:
        assert self._session is not None
        try:
            self._session.forget_calibration(self.store, self.view.choices.shift().lot)
        except Exception as error:
            self._board.advance(Phase.REFUSED, device=Device(findings=_findings_of(error)))
        else:
            hint = msg("The next device starts with a through calibration.")
            self._board.advance(Phase.READY, hint=hint)

    def _secure(self, findings: tuple[Finding, ...]) -> tuple[Rf, tuple[Finding, ...]]:
        """After an ending that is not the usual one, "off" needs each source's own word."""
        if _unsafe(findings):
            return Rf.UNSAFE, findings
        if self._session is None:
            return Rf.UNKNOWN, findings
        try:
            rig = self._session.rig()
            left_on = rig.make_safe()
        except Exception as error:
            return Rf.UNKNOWN, _once([*findings, *_findings_of(error)])
        if left_on:
            return Rf.UNSAFE, (*findings, *left_on)
        # An instrument that is not the one named gets no command, and gives no finding.
        reached = all(each.identity for each in rig.instruments() if each.role in _SOURCES)
        return Rf.OFF if reached else Rf.UNKNOWN, findings

    def _secure_at_rest(self) -> None:
        if self._session is not None:
            rf, _ = self._secure(())
            with self._board.lock:
                if not self.view.phase.busy:
                    self._board.amend(rf=rf)

    def _release(self) -> None:
        self._session = self._lot = None
        self._opened.close()


def _unsafe(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    return tuple(f for f in having(Severity.FAULT, findings) if f.code == "not_made_safe")


def _once(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    return tuple({finding.message: finding for finding in findings}.values())


def _findings_of(error: BaseException) -> tuple[Finding, ...]:
    if isinstance(error, KeyboardInterrupt):
        return ()
    if isinstance(error, CircisoError):
        return error.findings
    # A defect of ours. The station must still come back, and say so.
    _log.error("Unexpected error at the station", exc_info=error)
    return (Finding("internal_error", "", Severity.FAULT, defect_text(error)),)


def defect_text(error: BaseException) -> Text:
    return msg(
        "The program failed: {cause}. The server's window has the details.", cause=repr(error)
    )
