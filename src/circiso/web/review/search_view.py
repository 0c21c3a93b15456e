"""The latest runs, and a search by any part of a serial."""

from asyncio import to_thread
from functools import partial

from nicegui import ui

from circiso.core.text import msg
from circiso.errors import CircisoError
from circiso.store.store import Store
from circiso.web.kit import Kit, Region, box
from circiso.web.tables import RUNS_SHOWN, latest_runs


async def search_view(kit: Kit, store: Store, serial: str) -> None:
    def typed() -> str:
        return "".join(filter(str.isprintable, field.value or "")).strip()

    async def search() -> None:
        part = typed()
        try:
            runs = await to_thread(store.summaries, serial_contains=part or None, last=RUNS_SHOWN)
            withdrawn = {run.id for run in runs if run.withdrawn}
        except CircisoError as error:
            found.show(object(), partial(kit.findings, error.findings))
        else:
            if part == typed():  # or a later search has overtaken this one
                found.show(object(), partial(latest_runs, kit, runs, withdrawn))

    with box("heading"):
        field: ui.input = kit.field(msg("Serial, or a part of it"), serial)
        field.props("autofocus dense debounce=250").on_value_change(search)
        # The next scan then replaces this one.
        field.on("keydown.enter", js_handler="(event) => event.target.select()")
    found = Region("card")
    await search()
