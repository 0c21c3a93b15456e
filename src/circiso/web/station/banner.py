"""The station's headline: what to do now, or the verdict."""

from dataclasses import dataclass, replace

from circiso.core.findings import Severity, having
from circiso.core.result import Verdict
from circiso.core.text import Text, frequency_text, joined, msg, verbatim
from circiso.instruments.operator import Prompt
from circiso.record.run import Run
from circiso.record.words import rounded, verdict_text
from circiso.web.kit import Kit, box
from circiso.web.station.state import Phase, Rf, View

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
    if view.rf is Rf.UNSAFE or (view.rf is Rf.BY_HAND and view.phase is Phase.STOPPED):
        return replace(shown, detail=joined([msg("Switch RF off by hand!"), shown.detail], " "))
    return shown


def _of_phase(kit: Kit, view: View) -> Headline:
    if view.prompt is not None:
        return _question(view.prompt)
    if view.device.run is not None:
        return _verdict(kit, view.device.run)
    if view.phase is Phase.WORKING:
        return _progress(view)
    if view.phase is Phase.REFUSED:
        fault = having(Severity.FAULT, view.device.findings)
        advice = msg("The device has no verdict. Mend what is listed below, then scan it again.")
        return Headline("error" if fault else "notice", msg("Not measured"), advice)
    if view.phase is Phase.STOPPED:
        detail = msg("The device has no verdict. Scan it again to go on where it stopped.")
        return Headline("error" if view.rf is Rf.UNSAFE else "notice", msg("Stopped"), detail)
    return {
        Phase.STOPPING: Headline("busy", msg("Stopping…")),
        Phase.READY: Headline("ready", msg("Scan a device")),
        Phase.REPEATED: Headline(
            "notice",
            msg("Already measured in this lot"),
            msg("Press Enter to measure it again, or scan another device."),
        ),
    }.get(view.phase, Headline("busy", msg("Preparing the bench…")))


def _question(prompt: Prompt) -> Headline:
    pair = prompt.pair.at(None).label if prompt.pair else ""
    if prompt.kind == "position":
        title = msg("Short: {position_mm:.2f} mm", position_mm=prompt.position_mm)
        leave = msg("Leave the connections as they are.")
        return Headline("ask", title, joined([prompt.text, leave], " "))
    if prompt.kind == "confirm":
        return Headline("ask", msg("Check the readings of pair {pair}", pair=pair))
    name = {"min": verbatim("α_min"), "max": verbatim("α_max")}.get(prompt.reading or "")
    titles = {
        "connect": msg("Connect pair {pair}", pair=pair),
        "device": msg("Connect the device") if prompt.pair else msg("Put the device in"),
        "resume": msg("Is it the same device?"),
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


def _verdict(kit: Kit, run: Run) -> Headline:
    worst = run.summary().worst
    detail = _NOTHING
    if run.verdict is Verdict.ERROR:
        detail = msg("The device has no verdict. Mend what is listed below, then scan it again.")
    elif having(Severity.FAILURE, run.findings):
        detail = msg("The reason is given below.")
    elif worst is not None:
        point = worst.worst
        detail = msg(
            "Worst: {value} dB at {frequency}, pair {pair}; limit {limit:g} dB",
            value=rounded(point, kit.language)[0],
            frequency=frequency_text(point.frequency_hz),
            pair=worst.pair.label,
            limit=point.min,
        )
        notes = [msg("load-corrected")] if worst.basis == "corrected" else []
        notes += [msg("closer to the limit than the error")] * worst.marginal
        detail = joined([detail, *notes], "; ")
    return Headline(run.verdict or "notice", verdict_text(run.verdict), detail)
