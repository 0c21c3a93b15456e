"""Keeps the tuning sweeps going for as long as somebody is watching them."""

import threading
import time
from collections.abc import Iterator

import numpy as np

from circiso.core.arrays import to_amplitude
from circiso.core.findings import Severity, having
from circiso.core.text import Text, msg
from circiso.engine.planning.plan import Plan
from circiso.engine.session import Session
from circiso.engine.tuning import Tuned, tuning, tuning_prompt
from circiso.store.store import Store
from circiso.web.station.panel import OperatorPanel
from circiso.web.station.state import Phase, Rf

# A tab that shows the view says so twice a second.
UNSEEN_S = 3.0
IDLE_S = 300.0
# A tuner's hands are on the device, not on the keys: a leakage that moves by this share is one.
_MOVED = 0.1


class Tuner:
    """Setting `leave` ends the sweeps, to measure the device or to tune at `place` instead.

    `place` counts the plan's acquisitions.
    """

    def __init__(self, panel: OperatorPanel) -> None:
        self._panel = panel
        self.leave = threading.Event()
        self.place = 0
        self._seen_at = self._touched_at = 0.0

    def seen(self, touched: bool) -> None:
        """From a tab in front, with whether a key or the pointer was used since its last word."""
        self._seen_at = time.monotonic()
        if touched:
            self._touched_at = self._seen_at

    @property
    def has_fault(self) -> bool:
        return bool(having(Severity.FAULT, self._panel.view.device.findings))

    def forget_best(self) -> None:
        with self._panel.lock:
            self._panel.amend(best=self._panel.view.tuned)

    def tune(
        self, session: Session, plan: Plan, serial: str, store: Store, lot: str
    ) -> Text | None:
        """In the worker's thread. Returns why it stopped, or None to have the device measured."""
        panel, self.place = self._panel, 0
        session.await_hands()
        while True:
            place, pairs = self.place, plan.acquisitions[self.place]
            self.leave.clear()
            with tuning(session.rig(plan), serial, pairs, session.calibrations(store, lot)) as live:
                with panel.lock:
                    if not panel.stop.is_set():
                        panel.advance(Phase.TUNING, rf=Rf.LIVE, tuned=None, best=None)
                cause = self._follow(live)
            panel.connected = tuning_prompt(plan, serial, pairs)
            if cause is not None or place == self.place or self.has_fault:
                return cause

    def _follow(self, sweeps: Iterator[Tuned]) -> Text | None:
        self.seen(touched=True)
        settled = None
        for tuned in sweeps:
            with self._panel.lock:
                best = self._panel.view.best
                best = tuned if best is None or tuned.merit > best.merit else best
                self._panel.amend(tuned=tuned, best=best)
            leakage = to_amplitude([each.value for each in tuned.isolations])
            now = time.monotonic()
            if settled is None or np.abs(leakage - settled).mean() > _MOVED * settled.max():
                settled, self._touched_at = leakage, now
            if now - self._seen_at > UNSEEN_S:
                return msg("Tuning stopped, since no tab showed it. Scan the device to go on.")
            if now - self._touched_at > IDLE_S:
                return msg("Tuning stopped, since nothing had moved. Scan the device to go on.")
            if self.leave.is_set():
                break
        return None
