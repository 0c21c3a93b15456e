"""Report downloads."""

import asyncio
import threading

from nicegui import ui

from circiso.core.text import msg
from circiso.errors import CircisoError
from circiso.record.lot import LotRecord
from circiso.record.run import Run
from circiso.store.store import Store
from circiso.web.kit import Kit, Words, box

_FORMATS = {"pdf": "PDF", "xlsx": "Excel", "csv": "CSV", "json": "JSON"}
# matplotlib is not made for threads.
_ONE_AT_A_TIME = threading.Lock()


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
            content, name = await asyncio.to_thread(_report, kit, store, subject, extension)
        except CircisoError as error:
            with client:
                ui.notify(kit(error.text), type="negative", multi_line=True)
        else:
            client.download(content, name)
        finally:
            button.props["disabled"] = False

    button = kit.button(title, download)


def _report(kit: Kit, store: Store, subject: Run | LotRecord, extension: str) -> tuple[bytes, str]:
    # A second of imports, which the station need not wait for.
    from circiso.app.report import report_bytes, report_name

    # It may have been added to, voided or changed since the view was opened.
    subject = (
        store.load(subject.id) if isinstance(subject, Run) else store.lot(subject.id, deep=True)
    )
    with _ONE_AT_A_TIME:
        content = report_bytes(subject, extension, kit.language, store)
    return content, report_name(subject, extension, kit.language)
