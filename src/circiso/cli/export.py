"""`export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from circiso.cli import options as o
from circiso.cli.terminal import command
from circiso.core.text import msg


def export(
    run: o.RunId,
    out: Annotated[Path, Option("--out", help="The file to write, such as A001.circiso.")],
    store: o.Store = o.DEFAULT_STORE,
    lang: o.Lang = None,
) -> None:
    """Write a run as one file that another installation can replay."""
    with command(lang) as terminal:
        from circiso.app.export import export_run

        export_run(run, out, store)
        terminal.say(msg("Wrote {file}", file=out))
