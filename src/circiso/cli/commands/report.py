"""`report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from circiso.cli import options as o
from circiso.cli.terminal import command
from circiso.core.text import msg

_RUN = "A run's id, as `results` lists it, or a .circiso file."


def report(
    out: Annotated[Path, Option("--out", help="A .pdf, .xlsx, .csv or .json file.")],
    run: Annotated[str | None, Argument(metavar="[RUN]", help=_RUN)] = None,
    lot: o.MaybeLot = None,
    store: o.Store = o.DEFAULT_STORE,
    lang: o.Lang = None,
) -> None:
    """Write the report of a run or, with --lot, of a lot."""
    with command(lang) as terminal:
        from circiso.app.report import report as write_report

        file = write_report(run, lot=lot, out=out, lang=terminal.language, store=store)
        terminal.say(msg("Wrote {file}", file=file))
