"""The line that takes scans, readings and Enter. Its keyboard rules are in entry.js."""

from collections.abc import Callable

from nicegui import events, ui

from circiso.core.text import msg
from circiso.web.kit import Kit, Words
from circiso.web.station.state import Phase, View


class Entry(ui.element, component="entry.js"):
    def __init__(self, kit: Kit, enter: Callable[[int, str], None]) -> None:
        super().__init__()
        self._kit = kit
        self.props["away-notice"] = kit(msg("Click here: scans go to another window"))

        def entered(event: events.GenericEventArguments) -> None:
            step, text = event.args
            kit.act(enter, int(step), str(text))

        self.on("entered", entered)

    def show(self, view: View) -> None:
        kind = view.prompt and view.prompt.kind
        placeholder: Words = ""
        action: Words = ""
        if view.phase.takes_scan:
            placeholder = msg("Scan or type a serial number")
            action = msg("Retest") if view.phase is Phase.REPEATED else msg("Measure")
        elif view.phase is Phase.TUNING:
            action = msg("Measure")
        elif kind == "reading":
            placeholder, action = msg("Reading, dB"), msg("Next")
        elif kind == "temperature":
            placeholder, action = msg("Temperature, °C"), msg("Next")
        elif kind == "confirm":
            placeholder, action = msg("The number of a reading to correct"), msg("Accept")
        elif kind == "resume":
            placeholder, action = msg("Type “no” to start afresh"), msg("Next")
        elif kind in ("serial", "lot"):
            placeholder, action = msg("The right one, or “no”"), msg("It is right")
        elif kind == "reason":
            placeholder, action = msg("The reason, in words"), msg("Next")
        elif kind is not None:
            action = msg("Done")
        self.props.update(
            {
                "step": view.step,
                "wants-text": bool(placeholder),
                "placeholder": self._kit(placeholder),
                "action": self._kit(action),
                "back": self._kit(msg("Back")) if kind in ("reading", "confirm") else "",
            }
        )
