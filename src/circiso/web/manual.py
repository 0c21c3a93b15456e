"""Help: the manual that was built with the package, and each view's link into it."""

from html import escape

from nicegui import app, ui
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.staticfiles import StaticFiles

from circiso.core.text import msg
from circiso.i18n import render
from circiso.specs.data import DATA
from circiso.web.kit import Kit

MANUAL = DATA / "manual"
# The how-to page of each route.
TOPICS = {
    "/": "measure-a-shift",
    "/runs": "issue-reports",
    "/run": "mend-a-mistake",
    "/lots": "run-a-lot",
    "/calcheck": "check-the-calibration",
    "/verification": "check-the-calibration",
    "/study": "prove-a-bench",
    "/files": "judge-saved-files",
    "/upkeep": "keep-the-record",
    "/setup": "set-up-a-bench",
    "/sign-in": "manage-users",
    "/users": "manage-users",
}


def help_link(kit: Kit, *, has_bench: bool) -> None:
    """With no bench yet, the station's place is taken by the welcome."""
    route = ui.context.client.request.url.path
    topic = TOPICS.get("/setup" if route == "/" and not has_bench else route)
    folder = "/manual/ru/" if kit.language == "ru" else "/manual/"
    link = kit.link(msg("Help"), folder + (f"how-to/{topic}.html" if topic else ""), "help")
    link.props("target=_blank rel=noopener")
    # The cursor stays in its field, so the next scan or foot switch does not land on this link.
    link.on("mousedown", js_handler="(event) => event.preventDefault()")


def add_manual() -> None:
    """Open to all who reach the page, signed in or not."""
    files = StaticFiles(directory=MANUAL, html=True, check_dir=False)

    @app.get("/manual/{path:path}")
    async def manual(request: Request, path: str) -> Response:
        try:
            response = await files.get_response(path, request.scope)
        except HTTPException:
            return _missing(path)
        # After an update, the browser must not show the earlier release's page.
        response.headers["Cache-Control"] = "no-cache"
        return response


def _missing(path: str) -> Response:
    if (MANUAL / "index.html").is_file():
        text = msg("The manual has no such page.")
    else:
        text = msg(
            "This copy of circiso was installed without its manual. To build it, run "
            "“python3 dev.py manual” in the folder of circiso's source, or install circiso again "
            "with pip. The same pages are in that folder, under docs."
        )
    words = escape(render(text, "ru" if path.startswith("ru/") else "en"))
    style = "font: 20px sans-serif; margin: 20vh auto; max-width: 34em"
    page = f'<!doctype html><meta charset="utf-8"><title>circiso</title><p style="{style}">{words}'
    return HTMLResponse(page, 404)
