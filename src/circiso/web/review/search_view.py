"""The latest runs, and a search by any part of a serial."""

from asyncio import to_thread
from functools import partial

from nicegui import ui

from circiso.core.text import msg
from circiso.errors import CircisoError
from circiso.record.run import RunSummary
from circiso.record.standing import standings
from circiso.store.store import Store
from circiso.web.kit import Kit, Region, box
from circiso.web.tables import RUNS_SHOWN, runs_table

# So that Back and a reload find the search as it was left.
_KEEP_IN_ADDRESS = """(value) =>
  history.replaceState(history.state, "", "?" + new URLSearchParams({serial: value ?? ""}))"""


async def search_view(kit: Kit, store: Store, serial: str) -> None:
    def typed() -> str:
        return "".join(filter(str.isprintable, field.value or "")).strip()

    async def search() -> None:
        part = typed()
        try:
            runs = await to_thread(store.summaries, serial_contains=part or None, last=RUNS_SHOWN)
        except CircisoError as error:
            found.show(object(), partial(kit.findings, error.findings))
        else:
            if part == typed():  # or a later search has overtaken this one
                found.show(object(), partial(_found, kit, runs))

    with box("heading"):
        field: ui.input = kit.field(msg("Serial, or a part of it"), serial)
        field.props("autofocus dense debounce=250").on_value_change(search)
        field.on("update:value", js_handler=_KEEP_IN_ADDRESS)
        # The next scan then replaces this one.
        field.on("keydown.enter", js_handler="(event) => event.target.select()")
    found = Region("card")
    await search()


def _found(kit: Kit, runs: list[RunSummary]) -> None:
    runs_table(kit, runs[::-1], standings(runs))
    if len(runs) >= RUNS_SHOWN:
        kit.text(msg("The last {count} are shown.", count=RUNS_SHOWN), "caption")
