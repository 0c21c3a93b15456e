"""`certificate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from circiso.cli import options as o
from circiso.cli.terminal import command
from circiso.core.text import msg
from circiso.errors import InputError


def certificate(
    lot: Annotated[str, Option("--lot", help="The lot's name.")],
    serials: Annotated[
        str, Option("--serials", help="A text, CSV or xlsx list; or 005,A001..A100.")
    ],
    out: Annotated[Path, Option("--out", help="A .pdf, .docx, .xlsx or .zip file.")],
    folder: Annotated[
        Path | None, Argument(metavar="[FOLDER]", help="For --files; by default that of --out.")
    ] = None,
    template: Annotated[
        Path | None, Option("--template", help="The plant's own .docx form.")
    ] = None,
    files: Annotated[
        bool, Option("--files", help="Add each device's plain Touchstone files.")
    ] = False,
    customer: Annotated[
        str | None, Option("--customer", help="For this certificate, in place of the lot's.")
    ] = None,
    order: Annotated[
        str | None, Option("--order", help="For this certificate, in place of the lot's.")
    ] = None,
    store: o.Store = o.DEFAULT_STORE,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Write a certificate of conformity for devices whose pass stands."""
    with command(lang, as_json) as terminal:
        from circiso.app.papers.certificate import certificate as write_certificate

        # It may as well be a serial that a blank has cut off its list.
        if folder is not None and not files:
            text = msg("“{text}” is not understood. Part serials by commas alone.", text=folder)
            raise InputError(text)
        done = write_certificate(
            lot=lot,
            serials=serials,
            out=out,
            template=template,
            files=folder or files,
            customer=customer,
            order=order,
            lang=terminal.language,
            store=store,
        )
        for file in (*done["files"], done["file"]):
            terminal.say(msg("Wrote {file}", file=file))
        terminal.say(msg("Devices that conform: {count}", count=len(done["serials"])))
        terminal.document(done)
