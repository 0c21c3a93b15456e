"""A lot's customer and order number, and its certificate."""

from asyncio import to_thread
from functools import partial

from nicegui import ui

from circiso.app.papers.eligible import eligibility
from circiso.app.papers.order import set_order
from circiso.app.serial_lists import typed_serials
from circiso.core.text import msg
from circiso.errors import CircisoError
from circiso.record.lot import LotRecord
from circiso.store.store import Store
from circiso.web.kit import Kit, Region, box


def papers_view(kit: Kit, store: Store, lot: LotRecord) -> None:
    client = ui.context.client
    known = {run.serial or "" for run in lot.runs}

    async def keep_order() -> None:
        try:
            await to_thread(set_order, store, lot.id, customer.value or "", order.value or "")
        except CircisoError as error:
            said.show(object(), partial(kit.findings, error.findings))
        else:
            said.show(object(), lambda: kit.text(msg("The lot's order is saved."), "caption"))

    async def take_all() -> None:
        try:
            passes, _ = await to_thread(lambda: eligibility(store, store.lot(lot.id)))
        except CircisoError as error:
            said.show(object(), partial(kit.findings, error.findings))
        else:
            serials.value = "\n".join(passes)
            count = msg("Devices that conform: {count}", count=len(passes))
            said.show(object(), lambda: kit.text(count, "caption"))

    def made(extension: str) -> tuple[bytes, str]:
        # A second of imports, which the station need not wait for.
        from circiso.app.papers.certificate import certify

        papers = certify(
            store,
            lot.id,
            typed_serials(serials.value or "", known),
            files=extension == "zip",
            customer=customer.value or "",
            order=order.value or "",
        )
        return papers.content(extension, kit.language), papers.name(extension, kit.language)

    async def download(extension: str) -> None:
        if buttons[extension].props.get("disabled"):
            return
        buttons[extension].props["disabled"] = True
        try:
            content, name = await to_thread(made, extension)
        except CircisoError as error:
            said.show(object(), partial(kit.findings, error.findings))
        else:
            said.show(None, lambda: None)
            client.download(content, name)
        finally:
            buttons[extension].props["disabled"] = False

    with kit.card(msg("Order and certificate"), "papers"):
        with box("fields"):
            customer = kit.field(msg("Customer"), lot.order.customer or "")
            order = kit.field(msg("Order number"), lot.order.number or "")
        if not lot.closed:
            with box("actions"):
                kit.button(msg("Save for the lot"), keep_order, "small")
        serials = ui.textarea(kit(msg("Serials to certify")), placeholder="005, A001..A100")
        serials.props("outlined stack-label rows=3")
        titles = {
            "pdf": msg("Certificate"),
            "docx": msg("Certificate for Word"),
            "zip": msg("Certificate with Touchstone files"),
        }
        with box("actions"):
            kit.button(msg("List all that conform"), take_all)
            buttons = {
                extension: kit.button(title, partial(download, extension))
                for extension, title in titles.items()
            }
        said = Region("stack")
