"""The station's headline: what to do now, or the verdict."""

from dataclasses import dataclass, replace

from circiso.core.findings import Severity, having
from circiso.core.result import Verdict
from circiso.core.text import Text, frequency_text, joined, msg, verbatim
from circiso.engine.lots.session import Outlook
from circiso.instruments.operator import Prompt
from circiso.instruments.soak import ChamberProgress
from circiso.record.run import Run
from circiso.record.words import verdict_text
from circiso.web.kit import Kit, box
from circiso.web.station.state import Heat, Phase, Rf, View
from circiso.web.station.trays.view import tray_headline
from circiso.web.station.verdict import verdict_detail

_NOTHING = verbatim("")
_OF_A_PAIR = ("connect", "position", "reading", "confirm", "save")
_ICONS = {"pass": "check_circle", "fail": "cancel", "indeterminate": "help", "error": "build"}


@dataclass(frozen=True)
class Headline:
    look: str
    title: Text
    detail: Text = _NOTHING
    place: Text | None = None


def banner(kit: Kit, view: View, headline: Headline) -> None:
    with box(f"banner is-{headline.look}").props("role=status"):
        if headline.look in _ICONS:
            kit.text(_ICONS[headline.look], "material-icons", "i").props("aria-hidden=true")
        with box("words"):
            if headline.place is not None:
                kit.text(headline.place, "place")
            kit.text(headline.title, "title")
            kit.text(headline.detail, "detail")
        if view.device.serial:
            with box("device"):
                kit.text(msg("Reference") if view.device.is_reference else msg("Serial"), "caption")
                kit.text(view.device.serial, "serial" + " long" * (len(view.device.serial) > 14))
                if run := view.device.run:
                    marks = [kit.moment(run.finished_at or run.started_at)]
                    kit.text(" · ".join(marks + [kit(msg("simulated"))] * run.simulated), "caption")


def headline(kit: Kit, view: View) -> Headline:
    shown = replace(_of_phase(kit, view), place=_place(view))
    if view.too_hot is not None and view.phase is Phase.READY:
        shown = Headline("notice", msg("Do not touch the device yet"), _heat(view.too_hot))
    elif view.too_hot is not None:
        shown = replace(shown, place=msg("Do not touch the device yet"))
    if view.rf is Rf.UNSAFE or (view.rf is Rf.BY_HAND and view.phase is Phase.STOPPED):
        return replace(shown, detail=joined([msg("Switch RF off by hand!"), shown.detail], " "))
    return shown


def _heat(heat: Heat) -> Text:
    return heat.detail if isinstance(heat, ChamberProgress) else _NOTHING


def _of_phase(kit: Kit, view: View) -> Headline:
    if view.prompt is not None:
        return _swapping(view.prompt, view) or _question(view.prompt)
    if view.device.run is not None:
        return _verdict(kit, view, view.device.run)
    if view.shown_tray and view.phase.takes_scan and not view.device.serial:
        return Headline(*tray_headline(view, view.shown_tray))
    if view.phase is Phase.WORKING:
        return _progress(view)
    if view.phase is Phase.REFUSED:
        fault = having(Severity.FAULT, view.device.findings)
        return Headline("error" if fault else "notice", msg("Not measured"), _mend(view))
    if view.phase is Phase.STOPPED:
        look = "error" if view.rf is Rf.UNSAFE else "notice"
        return Headline(look, msg("Stopped"), _after_a_stop(view))
    return {
        Phase.STOPPING: Headline("busy", msg("Stopping…")),
        Phase.READY: Headline("ready", msg("Scan a device")),
        Phase.REPEATED: Headline(
            "notice",
            msg("Already measured in this lot"),
            msg("Press Enter to measure it again, or scan another device."),
        ),
    }.get(view.phase, Headline("busy", msg("Preparing the bench…")))


def _after_a_stop(view: View) -> Text:
    """What the lot has of the device, and what its next scan will do."""
    outlook = view.device.outlook or Outlook()
    if view.device.is_reference:
        return msg("The reference has not been checked.")
    if outlook.earlier_verdict is not None:
        return joined([_stands(outlook.earlier_verdict), msg("For a retest, scan it again.")], " ")
    if outlook.can_resume:
        return msg("The device has no verdict. Scan it again to go on where it stopped.")
    return msg("The device has no verdict. Scan it again to measure it from the start.")


def _mend(view: View) -> Text:
    if stands := view.device.outlook and view.device.outlook.earlier_verdict:
        return joined([_stands(stands), msg("The reason is given below.")], " ")
    return msg("The device has no verdict. Mend what is listed below, then scan it again.")


def _stands(verdict: Verdict) -> Text:
    return msg("Its earlier verdict stands: {verdict}.", verdict=verdict_text(verdict))


def _swapping(prompt: Prompt, view: View) -> Headline | None:
    """The reference's prompts have a colour of their own."""
    if prompt.swap == "out":
        return Headline("ask", msg("Swap back to {serial}", serial=prompt.serial), prompt.text)
    if prompt.swap == "in":
        title = msg("Put the REFERENCE in")
        if prompt.kind == "connect" and prompt.pair is not None:
            title = msg("REFERENCE: pair {pair}", pair=prompt.pair.at(None).label)
        return Headline("reference", title, prompt.text)
    if view.device.is_reference:
        return replace(_question(prompt), look="reference")
    return None


def _question(prompt: Prompt) -> Headline:
    pair = prompt.pair.at(None).label if prompt.pair else ""
    if prompt.kind == "position":
        title = msg("Short: {position_mm:.2f} mm", position_mm=prompt.position_mm)
        leave = msg("Leave the connections as they are.")
        return Headline("ask", title, joined([prompt.text, leave], " "))
    if prompt.kind == "confirm":
        return Headline("ask", msg("Check the readings of pair {pair}", pair=pair))
    if prompt.kind == "connect" and prompt.load == "short":
        return Headline("ask", msg("Connect pair {pair} with a short", pair=pair), prompt.text)
    name = {"min": verbatim("α_min"), "max": verbatim("α_max")}.get(prompt.reading or "")
    titles = {
        "connect": msg("Connect pair {pair}", pair=pair),
        "device": msg("Connect the device") if prompt.pair else msg("Put the device in"),
        "resume": msg("Is it the same device?"),
        "serial": msg("Is the serial right?"),
        "reason": msg("Why is it retested?"),
        "lot": msg("Is the lot right?"),
        "through": msg("Through calibration"),
        "reflect": msg("Connect the load"),
        "chamber": msg("Set the chamber"),
        "temperature": msg("Read the chamber"),
        "save": msg("Save a sweep"),
        "reading": msg(
            "{name} at {frequency}",
            name=name or msg("Attenuation"),
            frequency=frequency_text(prompt.frequency_hz or 0.0),
        ),
    }
    if prompt.kind == "device" and prompt.socket is not None:
        titles["device"] = msg("Load socket {socket}", socket=prompt.socket)
    elif len(prompt.tray) > 1:
        titles["resume"] = msg("Is it the same tray?")
    return Headline("ask", titles.get(prompt.kind, _NOTHING), prompt.text)


def _progress(view: View) -> Headline:
    chamber = view.device.chamber
    if chamber is not None and chamber.stage != "measure" and not view.device.sweeps:
        return Headline("busy", chamber.title, chamber.detail)
    return Headline("busy", msg("Measuring…"))


def _place(view: View) -> Text | None:
    """How far the device's measurement has come."""
    plan, prompt, sweeps = view.plan, view.prompt, view.device.sweeps
    pair = (prompt and prompt.pair) or view.pair
    about_a_pair = prompt.kind in _OF_A_PAIR if prompt else view.phase is Phase.WORKING
    if plan is None or pair is None or not (about_a_pair and view.device.serial):
        return None
    place = msg("All pairs")
    if plan.conditions.connections == "each" and pair in plan.pairs:
        number = plan.pairs.index(pair) + 1
        place = msg("Pair {number} of {count}", number=number, count=len(plan.pairs))
    count = len(plan.position_mm)
    if not count or (prompt is not None and prompt.kind == "connect"):
        return place
    number = min(sweeps[-1].number + 1 if sweeps else 1, count)
    return joined([place, msg("position {number} of {count}", number=number, count=count)], ", ")


def _verdict(kit: Kit, view: View, run: Run) -> Headline:
    if run.verdict is Verdict.ERROR:
        return Headline(run.verdict, verdict_text(run.verdict), _mend(view))
    if run.is_reference:
        detail = msg("It is not a device of the lot, and does not count. Scan a device.")
        return Headline("ready", msg("The reference is checked"), detail)
    detail = verdict_detail(run, kit.language)
    return Headline(run.verdict or "notice", verdict_text(run.verdict), detail)
