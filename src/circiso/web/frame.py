"""What every view has: the way to the others, the state of RF, Stop, and the lost-link cover."""

from collections.abc import Callable
from pathlib import Path

from nicegui import ui

from circiso.core.text import Text, msg
from circiso.i18n import Language
from circiso.web import nicegui_internals
from circiso.web.kit import Kit, Region, box
from circiso.web.manual import help_link
from circiso.web.station import signals
from circiso.web.station.controller import StationController
from circiso.web.station.state import Phase, Rf, View
from circiso.web.users.sign_in_view import user_link

LANGUAGE_COOKIE = "circiso-language"
# Short enough for the tuning view to miss none of ten sweeps a second.
_POLL_S = 0.04
_STYLE = "".join(
    Path(__file__).with_name(name).read_text(encoding="utf-8") for name in ("page.css", "setup.css")
)
_SCRIPT = """<script>
addEventListener("keydown", (event) => {
  // In an open list Escape only closes the list.
  if (event.key === "Escape" && !event.repeat && !document.querySelector(".q-menu"))
    document.querySelector(".stop")?.click();
}, true);
</script>"""


def frame(kit: Kit, controller: StationController | None, here: str, setup: bool) -> ui.element:
    """Returns the element that the view goes into. `setup` shows the way to the set-up."""
    ui.add_head_html(f"<style>{_STYLE}</style>{_SCRIPT}")
    ui.add_head_html(nicegui_internals.SCRIPT + _lost_link_style(kit))
    ui.colors(primary="#1b5fb0")
    views = {
        "/": msg("Station"),
        "/calcheck": msg("Morning check"),
        "/runs": msg("Runs"),
        "/lots": msg("Lots"),
        "/verification": msg("Verification"),
        "/study": msg("Study"),
        "/files": msg("Files"),
        "/upkeep": msg("Upkeep"),
    }
    if controller is None:
        views = {"/": msg("Station")}
    if setup:
        views["/setup"] = msg("Set-up")
    other: Language = "en" if kit.language == "ru" else "ru"
    switch = f"() => {{ document.cookie = '{LANGUAGE_COOKIE}={other}; path=/'; location.reload() }}"
    with box("top", "header") as top:
        with box(tag="nav"):
            for path, title in views.items():
                kit.link(title, path, "here" if path == here else "")
        status = Region("status")
        with box("aids"):
            user_link(kit, here)
            help_link(kit, has_bench=controller is not None)
        kit.text(other.upper(), "language", "button").on("click", js_handler=switch)
    if controller is None:
        return box("view", "main")
    with top, kit.button(msg("STOP"), controller.stop, "stop"):
        kit.text("Esc", tag="kbd")

    def show(view: View) -> None:
        job = {"/study": view.study is not None, "/upkeep": view.characterizing}
        job["/calcheck"] = view.checking
        waits = not job.get(here, here == "/") and view.phase is Phase.PROMPT
        hot = here != "/" and view.too_hot is not None

        def build() -> None:
            if waits:
                kit.link(
                    msg("The station is waiting"),
                    "/calcheck" if view.checking else "/",
                    "badge waiting",
                )
            elif hot:
                kit.link(msg("Do not touch the device yet"), "/", "badge hot")
            elif view.simulated:
                kit.text(msg("SIMULATED BENCH"), "badge simulated")
            kit.text(_rf_text(view.rf), f"badge rf is-{view.rf}")

        status.show((view.rf, waits, hot, view.simulated), build)
        sounds.show(view)

    ui.add_head_html(signals.SCRIPT)
    signals.catch_scans(kit, controller, here)
    sounds = signals.Sounds(controller.view)
    follow(controller, show)
    return box("view", "main")


def follow(controller: StationController, show: Callable[[View], None]) -> None:
    """Show the station now, and again whenever it has changed."""
    shown = None

    def poll() -> None:
        nonlocal shown
        if (view := controller.view) is not shown:
            show(view)
            shown = view

    poll()
    ui.timer(_POLL_S, poll)


def _rf_text(rf: Rf) -> Text:
    return {
        Rf.OFF: msg("RF is off"),
        Rf.LIVE: msg("RF may be on"),
        Rf.HELD: msg("RF is on, at the lowest power"),
        Rf.BY_HAND: msg("RF is switched by hand"),
        Rf.UNKNOWN: msg("RF state unknown"),
        Rf.UNSAFE: msg("Switch RF off by hand!"),
    }[rf]


def _lost_link_style(kit: Kit) -> str:
    advice = msg(
        "RF may be on, and Stop does not work from here. Check that circiso serve is running. "
        "This page comes back by itself."
    )
    return nicegui_internals.style(kit(msg("No connection to the station")), kit(advice))
