"""Where the engine's thread and the tabs meet: the current View, and the answer to its prompt."""

import threading
from dataclasses import replace
from typing import Any

from circiso.engine.events import Event, RunStarted
from circiso.instruments.operator import Prompt
from circiso.instruments.tape import Stopped
from circiso.web.station.state import Phase, Rf, View


class OperatorPanel:
    """Shows the engine's prompts and events on the page, and takes the answers. Hold `lock` to
    act on what `view` says."""

    def __init__(self, view: View) -> None:
        self.view = view
        self.lock = threading.Condition()
        self.stop = threading.Event()
        self._answer: str | None = None
        # The connection that the tuner has left, which is not asked for again if it comes next.
        self.connected: Prompt | None = None
        # The sockets and serials that were loaded as they were scanned, and are not asked for.
        self.loaded: set[tuple[int | None, str | None]] = set()
        # What was known of RF when the present job began.
        self.rf_before = view.rf

    def amend(self, **changes: Any) -> None:
        """Change what is shown; the question stays the same."""
        with self.lock:
            view = replace(self.view, **changes)
            rf_off = view.plan and view.plan.rf_off
            if rf_off == "by_hand" and view.rf is not Rf.UNSAFE:
                view = replace(view, rf=Rf.BY_HAND)
            elif rf_off == "held" and view.rf is Rf.OFF:
                view = replace(view, rf=Rf.HELD)
            self.view = view

    def advance(self, phase: Phase, **changes: Any) -> None:
        with self.lock:
            self.amend(**{"phase": phase, "step": self.view.step + 1, "prompt": None, **changes})

    def observe(self, event: Event) -> None:
        with self.lock:
            heat = None if isinstance(event, RunStarted) else self.view.heat
            tray = self.view.shown_tray.after(event) if self.view.shown_tray else self.view.tray
            self.amend(device=self.view.device.after(event), heat=heat, tray=tray)

    def ask(self, prompt: Prompt) -> str:
        with self.lock:
            self._answer, made, self.connected = None, self.connected, None
            if prompt == made or (prompt.socket, prompt.serial) in self.loaded:
                return ""
            if prompt.needs_hands:
                self.loaded = set()
            if not self.stop.is_set():
                rf = self.rf_before if prompt.is_question else Rf.LIVE
                if prompt.needs_hands:
                    rf = Rf.OFF
                    self.amend(device=replace(self.view.device, chamber=None))
                self.advance(Phase.PROMPT, prompt=prompt, rf=rf)
            self.lock.wait_for(lambda: self._answer is not None or self.stop.is_set())
            if self._answer is None or self.stop.is_set():
                raise Stopped
            return self._answer

    def answer(self, text: str) -> None:
        with self.lock:
            self._answer = text
            self.advance(Phase.WORKING, rf=Rf.LIVE, hint=None)
            self.lock.notify_all()

    def interrupt(self) -> None:
        with self.lock:
            self.stop.set()
            self.advance(Phase.STOPPING, hint=None)
            self.lock.notify_all()
