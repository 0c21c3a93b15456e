"""`init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from circiso.cli import options as o
from circiso.cli.terminal import command
from circiso.core.text import msg
from circiso.errors import InputError


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to put the files.")],
    lang: o.Lang = None,
) -> None:
    """Write commented starter bench, product and procedure files."""
    with command(lang) as terminal:
        from circiso.app.output import write_file
        from circiso.specs.data import DATA

        source = DATA / "config" / "starter" / ("ru" if terminal.language == "ru" else "")
        starters = {folder / path.name: path for path in sorted(source.glob("*.yaml"))}
        for path in starters:
            if path.exists():
                raise InputError(msg("{file} exists already; nothing was written.", file=path))
        for path, starter in starters.items():
            write_file(path, starter.read_bytes())
            terminal.say(msg("Wrote {file}", file=path))
        hint = msg(
            "They work as they are, on simulated instruments. In that folder, try:\n  {command}",
            command="circiso run procedure.yaml --bench bench.yaml --product product.yaml "
            "--serial A001",
        )
        terminal.say(hint)
