"""What reaches the operator in every view: a verdict's sound, and a scan that is not lost."""

from pathlib import Path

from nicegui import events, ui

from circiso.core.result import Verdict
from circiso.core.text import msg
from circiso.web.kit import Kit
from circiso.web.station.controller import StationController
from circiso.web.station.state import Phase, View

SCRIPT = f"<script>{Path(__file__).with_suffix('.js').read_text(encoding='utf-8')}</script>"


class Sounds:
    """One for each ending that this tab has seen come about; a reload repeats none."""

    def __init__(self, view: View) -> None:
        self._step = view.step

    def show(self, view: View) -> None:
        if view.step == self._step:
            return
        self._step, run = view.step, view.device.run
        if view.phase is Phase.REFUSED:
            ui.run_javascript(f"circisoSound('{Verdict.ERROR}')")
        elif view.phase is Phase.DONE and run is not None and run.verdict is not None:
            ui.run_javascript(f"circisoSound('{run.verdict}')")


def catch_scans(kit: Kit, controller: StationController, here: str) -> None:
    """Only the station takes scans. Elsewhere one presses nothing, and is said to be ignored."""

    def scanned(event: events.GenericEventArguments) -> None:
        view, text = controller.view, str(event.args)[:1000].strip()
        if view.phase is Phase.FORM:
            words = msg("“{text}” was ignored: no shift has been begun.", text=text[:40])
            ui.notify(kit(words), type="warning")
        elif here != "/":
            words = msg("“{text}” was ignored: only the station takes scans.", text=text[:40])
            ui.notify(kit(words), type="warning")
        elif text:
            # It answers no prompt, since none was on the screen.
            kit.act(controller.enter, view.step if view.phase.takes_scan else -1, text)

    ui.on("scanned", scanned)
