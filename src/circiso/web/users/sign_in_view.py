"""The sign-in form, and the name in every view's frame."""

from asyncio import to_thread
from urllib.parse import parse_qsl

from nicegui import ui
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response

from circiso.app.authority.rights import sign_in
from circiso.core.findings import Finding
from circiso.core.text import Text, msg
from circiso.errors import CircisoError
from circiso.store.store import Location, Store
from circiso.web.kit import Kit, Region, address, box
from circiso.web.seats import Seats

_ACTIVITY = """<script>{
  let told = 0;
  for (const type of ["keydown", "pointerdown"]) addEventListener(type, () => {
    if (Date.now() - told < 1000 || !circiso.ready() || !circiso.connected()) return;
    told = Date.now();
    circiso.emit("active");
  }, true);
}</script>"""


def user_link(kit: Kit, here: str) -> None:
    """Work at the station is an operator's, and keeps nobody's other rights alive."""
    region, seat = Region("who"), kit.seat

    def build() -> None:
        if seat.name is not None:
            kit.link(seat.name, "/users", "lapsed" if seat.has_lost_rights else "")
        elif not kit.has_users:
            kit.link(msg("Users"), "/users")
        elif here == "/":
            ui.navigate.to("/sign-in")
        else:
            kit.link(msg("Sign in"), "/sign-in")

    def show() -> None:
        region.show((seat.name, seat.has_lost_rights), build)

    show()
    if kit.has_users:
        ui.timer(1.0, show)
        if here != "/":
            ui.add_head_html(_ACTIVITY)
            ui.on("active", seat.touch)


def sign_in_view(kit: Kit, refused: str) -> None:
    """A plain form, so that the password is in no element that the server keeps."""

    def field(title: Text, props: str) -> None:
        with box(tag="label"):
            kit.text(title, "caption")
            box(tag="input").props(f"{props} required autocomplete=off")

    with kit.card(msg("Sign in"), "setup sign-in"):
        with box("stack", "form").props("method=post action=/sign-in"):
            field(msg("User's name"), "name=name autofocus")
            field(msg("Password"), "name=password type=password")
            kit.text(msg("Sign in"), "key go", "button")
        if refused == "slowed":
            slowed = msg("Too many wrong passwords. Wait a minute, and try again.")
            kit.text(slowed, "finding is-refusal")
        elif refused == "store":
            kit.text(msg("The store cannot be used now."), "finding is-refusal")
        elif refused:
            kit.findings([Finding.of("sign_in_failed.wrong")])
        kit.text(msg("STOP works without a sign-in."), "caption")


async def take_sign_in(request: Request, seats: Seats, store: Store | Location) -> Response:
    """The answer to the form."""
    typed = dict(parse_qsl((await request.body())[:10_000].decode(errors="replace")))
    try:
        user = await to_thread(sign_in, store, typed.get("name", ""), typed.get("password", ""))
    except CircisoError as error:
        refused = "wrong" if error.findings[0].code == "sign_in_failed" else "store"
        refused = "slowed" if "seconds" in error.text.values else refused
        return RedirectResponse(address("/sign-in", refused=refused), 303)
    seats.seat(user, request, response := RedirectResponse("/", 303))
    return response
