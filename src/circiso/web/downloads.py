"""Report downloads."""

import asyncio
import re

from nicegui import ui

from circiso.core.text import msg
from circiso.errors import CircisoError
from circiso.record.lot import LotRecord
from circiso.record.run import Run
from circiso.store.store import Store
from circiso.web.kit import Kit, Words, box

_FORMATS = {"pdf": "PDF", "xlsx": "Excel", "csv": "CSV", "json": "JSON"}


def report_buttons(kit: Kit, store: Store, subject: Run | LotRecord) -> None:
    with box("actions"):
        kit.text(msg("Download the report:"))
        for extension, title in _FORMATS.items():
            report_button(kit, store, subject, extension, title)


def report_button(
    kit: Kit, store: Store, subject: Run | LotRecord, extension: str, title: Words
) -> None:
    client = ui.context.client

    async def download() -> None:
        button.props["disabled"] = True
        try:
            content = await asyncio.to_thread(_report, kit, store, subject, extension)
        except CircisoError as error:
            with client:
                ui.notify(kit(error.text), type="negative", multi_line=True)
        else:
            parts = (
                [subject.serial, subject.id] if isinstance(subject, Run) else ["lot", subject.id]
            )
            name = safe_name(f"{'-'.join(filter(None, parts))}.{extension}")
            client.download(content, name)
        finally:
            button.props["disabled"] = False

    button = kit.button(title, download)


def safe_name(name: str) -> str:
    """Users' text as the name of a file, on any system; the end, with the extension, is kept."""
    plain = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", name)[-100:].strip(". ")
    reserved = re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", plain, re.IGNORECASE)
    return f"_{plain}" if reserved or not plain else plain


def _report(kit: Kit, store: Store, subject: Run | LotRecord, extension: str) -> bytes:
    raise NotImplementedError
