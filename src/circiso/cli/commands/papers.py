"""`certificate` and `selftest`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from circiso.cli import options as o
from circiso.cli.terminal import command
from circiso.core.text import msg, verbatim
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


def selftest(as_json: o.Json = False, lang: o.Lang = None) -> None:
    """Check this installation on known figures, and print its version and checksum."""
    with command(lang, as_json) as terminal:
        from circiso.app.papers.selftest import selftest as run_selftest
        from circiso.i18n import number

        def shown(figures: list[float | str | None]) -> str:
            language = terminal.language
            words = (number(x, ".5g", language) if isinstance(x, float) else x for x in figures)
            return "; ".join(each or "—" for each in words)

        done = run_selftest(lang=terminal.language)
        for check in done["checks"]:
            terminal.say(verbatim(f"{check['name']}: {shown(check['found'])}"))
            if not check["ok"]:
                terminal.say(
                    msg("WRONG; expected: {figures}", figures=shown(check["expected"])), "red"
                )
        text = msg(
            "circiso {version}, checksum {checksum}",
            version=done["version"],
            checksum=done["checksum"],
        )
        terminal.say(text)
        if done["ok"]:
            terminal.say(msg("All checks hold. This is no attestation of the software."), "green")
        else:
            terminal.say(msg("The self-test FAILED. Install circiso again before use."), "bold red")
        terminal.document(done)
        terminal.status = 0 if done["ok"] else 4
