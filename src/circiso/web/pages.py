"""The routes. Only / is promised to stay."""

from asyncio import to_thread
from collections.abc import Iterator
from contextlib import contextmanager

from fastapi import HTTPException, Request, Response
from nicegui import app, ui

from circiso.app.authority.rights import authority_of
from circiso.core.text import msg
from circiso.errors import AlteredError, CircisoError, InputError
from circiso.i18n import Language
from circiso.web.frame import LANGUAGE_COOKIE, frame
from circiso.web.guard import is_local
from circiso.web.jobs import JobController
from circiso.web.kit import Kit
from circiso.web.review.amend_view import amend_run
from circiso.web.review.calcheck_view import calcheck_view
from circiso.web.review.files_view import files_view
from circiso.web.review.lot_view import lot_view
from circiso.web.review.run_view import run_view
from circiso.web.review.search_view import search_view
from circiso.web.review.study_view import study_view
from circiso.web.seats import Seats
from circiso.web.server_state import ServerState
from circiso.web.setup.upkeep_view import only_here, upkeep_view
from circiso.web.setup.view import setup_view, welcome_view
from circiso.web.station.controller import StationController
from circiso.web.station.state import findings_of
from circiso.web.station.verification import verification_view
from circiso.web.station.view import station_view
from circiso.web.users.sign_in_view import sign_in_view, take_sign_in
from circiso.web.users.users_view import users_view

_STORE_WAIT_S = 60.0


def add_pages(server_state: ServerState, language: Language) -> None:
    seats = Seats()

    def may_edit() -> bool:
        return is_local(ui.context.client.request)

    @contextmanager
    def page(here: str, controller: StationController | None) -> Iterator[Kit]:
        chosen = ui.context.client.request.cookies.get(LANGUAGE_COOKIE, language)
        demo = server_state.is_demo and controller is not None
        seat = seats.of(ui.context.client.request)
        kit = Kit("ru" if chosen == "ru" else "en", seat, seats.has_users and not demo)
        with frame(kit, controller, here, server_state.workspace is not None and may_edit()):
            ui.on_exception(
                lambda error: ui.notify(kit(findings_of(error)[0].text), type="negative")
            )
            if demo:
                # The demo's station is closed once the lab's own is set up.
                ui.timer(1.0, lambda: None if server_state.is_demo else ui.navigate.reload())
            try:
                yield kit
            except CircisoError as error:
                kit.findings(error.findings)

    def opened() -> JobController:
        if server_state.controller is None:
            raise HTTPException(303, headers={"Location": "/"})
        return server_state.controller

    @ui.page("/")
    async def station() -> None:
        await seats.look(server_state.own_store)
        if seats.has_users and not (
            server_state.is_demo or seats.of(ui.context.client.request).name
        ):
            raise HTTPException(303, headers={"Location": "/sign-in"})
        with page("/", controller := server_state.controller) as kit:
            if controller is not None:
                station_view(kit, controller)
            elif server_state.workspace is not None and may_edit():
                welcome_view(kit, server_state, server_state.workspace)
            else:
                raise InputError(only_here())

    @ui.page("/sign-in")
    def sign_in(refused: str = "") -> None:
        with page("/sign-in", server_state.own) as kit:
            sign_in_view(kit, refused)

    @app.post("/sign-in")
    async def signed_in(request: Request) -> Response:
        return await take_sign_in(request, seats, server_state.own_store)

    @ui.page("/users", response_timeout=_STORE_WAIT_S)
    async def users() -> None:
        await seats.look(server_state.own_store)
        with page("/users", own := server_state.own) as kit:
            if own is None:
                raise InputError(msg("There is no bench here yet"))
            known = await to_thread(authority_of, own.store)
            users_view(kit, own.store, own.settings, known, local=may_edit())

    @ui.page("/setup", response_timeout=_STORE_WAIT_S)
    def setup(step: str = "", product: str = "") -> None:
        if server_state.workspace is None:
            raise HTTPException(404)
        with page("/setup", server_state.own) as kit:
            if not may_edit():
                raise InputError(only_here())
            setup_view(kit, server_state, server_state.workspace, step, product)

    @ui.page("/upkeep")
    def upkeep() -> None:
        with page("/upkeep", controller := opened()) as kit:
            upkeep_view(kit, server_state, controller, may_edit())

    # The store is read in a thread: while it is slow, Stop must still get through.

    @ui.page("/runs", response_timeout=_STORE_WAIT_S)
    async def runs(serial: str = "", since: str = "", until: str = "") -> None:
        with page("/runs", controller := opened()) as kit:
            await search_view(kit, controller.store, serial, since, until)

    @ui.page("/run", response_timeout=_STORE_WAIT_S)
    async def run(id: str = "") -> None:
        # An amendment ends by loading this view.
        (controller := opened()).reread()
        with page("/runs", controller) as kit:
            try:
                store = controller.store
                loaded, now = await to_thread(lambda: (store.load(id), store.standing(id)))
                run_view(kit, store, loaded, now)
            except AlteredError as error:
                kit.findings(error.findings)
                if listed := await to_thread(controller.store.summary, id):
                    amend_run(kit, controller.store, listed)

    @ui.page("/lots", response_timeout=_STORE_WAIT_S)
    async def lots(lot: str = "") -> None:
        with page("/lots", controller := opened()) as kit:
            names = await to_thread(controller.store.lots)
            name = lot or next(iter(names), None)
            record = await to_thread(controller.store.lot, name) if name else None
            lot_view(kit, controller.store, names, record)

    @ui.page("/study", response_timeout=_STORE_WAIT_S)
    async def study(name: str = "") -> None:
        with page("/study", controller := opened()) as kit:
            await study_view(kit, controller, name)

    @ui.page("/calcheck", response_timeout=_STORE_WAIT_S)
    async def calcheck(id: str = "") -> None:
        with page("/calcheck", controller := opened()) as kit:
            await calcheck_view(kit, controller, id)

    @ui.page("/verification")
    def verification() -> None:
        with page("/verification", controller := opened()) as kit:
            verification_view(kit, controller)

    @ui.page("/files")
    def files() -> None:
        with page("/files", controller := opened()) as kit:
            files_view(kit, controller)
