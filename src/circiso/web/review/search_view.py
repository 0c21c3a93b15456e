"""The latest runs, and a search by any part of a serial and by date."""

from asyncio import to_thread
from functools import partial

from nicegui import ui

from circiso.app.stored import days_of
from circiso.core.text import msg
from circiso.errors import CircisoError
from circiso.record.run import RunSummary
from circiso.record.standing import standings
from circiso.store.store import Store
from circiso.web.kit import Kit, Region, box
from circiso.web.tables import RUNS_SHOWN, runs_table

# So that Back and a reload find the search as it was left.
_KEEP_IN_ADDRESS = """(value) => {
  const query = new URLSearchParams(location.search);
  query.set("KEY", value ?? "");
  history.replaceState(history.state, "", "?" + query);
}"""


async def search_view(kit: Kit, store: Store, serial: str, since: str, until: str) -> None:
    def typed() -> list[str]:
        return ["".join(filter(str.isprintable, f.value or "")).strip() for f in fields.values()]

    def find(part: str, first: str, last: str) -> list[RunSummary]:
        if days := days_of(first or None, last or None):
            return store.last_on_days(days, part, RUNS_SHOWN)
        return store.summaries(serial_contains=part or None, last=RUNS_SHOWN)

    async def search() -> None:
        asked = typed()
        try:
            runs = await to_thread(find, *asked)
        except CircisoError as error:
            found.show(object(), partial(kit.findings, error.findings))
        else:
            if asked == typed():  # or a later search has overtaken this one
                found.show(object(), partial(_found, kit, runs))

    with box("heading"):
        fields: dict[str, ui.input] = {
            "serial": kit.field(msg("Serial, or a part of it"), serial).props("autofocus"),
            "since": kit.field(msg("From the day"), since).props("type=date"),
            "until": kit.field(msg("To the day"), until).props("type=date"),
        }
        for key, field in fields.items():
            field.props("dense debounce=250").on_value_change(search)
            field.on("update:value", js_handler=_KEEP_IN_ADDRESS.replace("KEY", key))
        # The next scan then replaces this one.
        fields["serial"].on("keydown.enter", js_handler="(event) => event.target.select()")
    found = Region("card")
    await search()


def _found(kit: Kit, runs: list[RunSummary]) -> None:
    runs_table(kit, runs[::-1], standings(runs))
    if len(runs) >= RUNS_SHOWN:
        kit.text(msg("The last {count} are shown.", count=RUNS_SHOWN), "caption")
