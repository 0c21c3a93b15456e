"""The routes. Only / is promised to stay."""

from asyncio import to_thread
from collections.abc import Iterator
from contextlib import contextmanager

from nicegui import ui

from circiso.errors import AlteredError, CircisoError
from circiso.i18n import Language
from circiso.web.amend_view import amend_run
from circiso.web.controller import StationController, defect_text
from circiso.web.files_view import files_view
from circiso.web.frame import LANGUAGE_COOKIE, frame
from circiso.web.kit import Kit
from circiso.web.lot_view import lot_view
from circiso.web.run_view import run_view
from circiso.web.search_view import search_view
from circiso.web.station_view import station_view
from circiso.web.verification import verification_view

_STORE_WAIT_S = 60.0


def add_pages(controller: StationController, language: Language) -> None:
    @contextmanager
    def page(here: str) -> Iterator[Kit]:
        chosen = ui.context.client.request.cookies.get(LANGUAGE_COOKIE, language)
        kit = Kit("ru" if chosen == "ru" else "en")
        with frame(kit, controller, here):
            ui.on_exception(lambda error: ui.notify(kit(defect_text(error)), type="negative"))
            try:
                yield kit
            except CircisoError as error:
                kit.findings(error.findings)

    @ui.page("/")
    def station() -> None:
        with page("/") as kit:
            station_view(kit, controller)

    # The store is read in a thread: while it is slow, Stop must still get through.

    @ui.page("/runs", response_timeout=_STORE_WAIT_S)
    async def runs(serial: str = "") -> None:
        with page("/runs") as kit:
            await search_view(kit, controller.store, serial)

    @ui.page("/run", response_timeout=_STORE_WAIT_S)
    async def run(id: str = "") -> None:
        # An amendment ends by loading this view.
        controller.reread()
        with page("/runs") as kit:
            try:
                run_view(kit, controller.store, await to_thread(controller.store.load, id))
            except AlteredError as error:
                kit.findings(error.findings)
                if listed := await to_thread(controller.store.summary, id):
                    amend_run(kit, controller.store, listed)

    @ui.page("/lots", response_timeout=_STORE_WAIT_S)
    async def lots(lot: str = "") -> None:
        with page("/lots") as kit:
            names = await to_thread(controller.store.lots)
            name = lot or next(iter(names), None)
            record = await to_thread(controller.store.lot, name) if name else None
            lot_view(kit, controller.store, names, record)

    @ui.page("/verification")
    def verification() -> None:
        with page("/verification") as kit:
            verification_view(kit, controller)

    @ui.page("/files")
    def files() -> None:
        with page("/files") as kit:
            files_view(kit, controller)
