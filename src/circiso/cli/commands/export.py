"""`export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from circiso.cli import options as o
from circiso.cli.terminal import command
from circiso.core.text import msg

_OUT = "A folder for the raw traces as Touchstone; NAME.circiso to replay; NAME.s3p for the device."


def export(
    run: o.RunId,
    out: Annotated[Path, Option("--out", help=_OUT)],
    plain: Annotated[
        bool, Option("--plain", help="Touchstone with none of circiso's marks, for customers.")
    ] = False,
    store: o.Store = o.DEFAULT_STORE,
    lang: o.Lang = None,
) -> None:
    """Write a run's raw traces as Touchstone, or as one file that can be replayed."""
    with command(lang) as terminal:
        from circiso.app.export import export_run

        for file in export_run(run, out, store, plain=plain):
            terminal.say(msg("Wrote {file}", file=file))
