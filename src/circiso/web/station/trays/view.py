"""The tray on the page: a tile for each socket, and what there is to say of them."""

from collections import Counter
from collections.abc import Callable
from functools import partial

from circiso.core.findings import Severity, having
from circiso.core.result import Verdict
from circiso.core.text import Text, joined, msg, verbatim
from circiso.record.rows import cause_text
from circiso.record.words import verdict_text
from circiso.web.kit import Kit, address, box
from circiso.web.station.state import Phase, View
from circiso.web.station.trays.state import Slot, TrayView


def tray_headline(view: View, tray: TrayView) -> tuple[str, Text, Text]:
    """The look, title and detail of the banner between cycles. No colour is a verdict's."""
    start = msg("Press Enter to measure the tray.")
    if view.phase is Phase.REFUSED and not tray.runs:
        look = "error" if having(Severity.FAULT, view.device.findings) else "notice"
        return look, msg("Not taken"), msg("The reason is given below.")
    if view.phase is Phase.STOPPED or any(s.done and not s.run for s in tray.slots):
        return "notice", msg("Stopped"), msg("Press Enter to go on with this tray.")
    if tray.runs:
        counts = Counter(run.verdict for run in tray.runs)
        parts = [joined([verdict_text(v), verbatim(str(n))], ": ") for v, n in counts.items()]
        return "ready", msg("The tray is measured"), joined(parts, " · ")
    if tray.next_socket is None:
        return "ready", msg("The tray is full"), start
    title = msg("Scan a device into socket {socket}", socket=tray.next_socket)
    return "ready", title, start if tray.serials else verbatim("")


def tray_tiles(kit: Kit, view: View, choose: Callable[[int], None]) -> None:
    """Between cycles, pressing a socket empties it for the next scan."""
    if (tray := view.shown_tray) is None:
        return
    count = len(view.plan.pairs) if view.plan else 0
    for slot in tray.slots:
        if slot.run is not None:
            tile = box(f"socket is-{slot.run.verdict}", "a")
            tile.props["href"] = address("/run", id=slot.run.id)
        else:
            chosen = tray.active if view.phase.busy else None if tray.runs else tray.next_socket
            tile = box("socket now" if slot.socket == chosen else "socket", "button")
            tile.on("click", partial(choose, slot.socket), args=[])
        with tile:
            kit.text(str(slot.socket), "number")
            kit.text(slot.serial or "—", "serial")
            kit.text(_state(view, tray, slot, count), "state")


def _state(view: View, tray: TrayView, slot: Slot, count: int) -> Text:
    if slot.run is not None:
        return verdict_text(slot.run.verdict)
    if not slot.serial:
        return msg("empty")
    if slot.is_faulty:
        return msg("faulty")
    if slot.done or view.phase.busy:
        return msg("pairs: {done} of {count}", done=slot.done, count=count)
    return msg("loaded")


def tray_results(kit: Kit, tray: TrayView) -> None:
    """Why each device that did not pass has its verdict."""
    for run in (run for run in tray.runs if run.verdict is not Verdict.PASS):
        name = msg("Socket {socket}: {serial}", socket=run.socket, serial=run.serial)
        kit.text(joined([name, verdict_text(run.verdict)], " · "), "strong")
        if run.verdict is not Verdict.ERROR:
            kit.text(cause_text(run.summary(), kit.language))
        kit.findings(f for f in run.findings if f.severity in (Severity.FAILURE, Severity.FAULT))
    kit.text(msg("Press a socket for its run. A scan begins the next tray."), "caption")
