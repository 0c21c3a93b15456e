"""The `circiso` program."""

import codecs
import io
import signal
import sys
import traceback
from typing import Annotated

import typer

from circiso.cli import (
    analyze,
    budget,
    characterize,
    check,
    demo,
    export,
    init,
    measure,
    record,
    report,
    serve,
    sim,
    stored,
)
from circiso.cli.log import with_log_option
from circiso.cli.pipes import forgive_closed_pipes
from circiso.cli.usage import Program
from circiso.version import __version__

_COMMANDS = (
    demo.demo,
    init.init,
    check.check,
    measure.run,
    measure.lot,
    analyze.analyze,
    budget.budget,
    characterize.characterize,
    stored.results,
    stored.replay,
    export.export,
    stored.recompute,
    record.void,
    record.correct,
    record.close,
    record.verify,
    record.backup,
    report.report,
    sim.sim,
    serve.serve,
)
# For a console or a file in cp866 or cp1251, which lack these signs.
_PLAIN = {
    "→": "->", "−": "-", "–": "-", "—": "-", "±": "+/-", "≥": ">=", "≤": "<=", "“": '"', "”": '"',
    "«": '"', "»": '"', "α": "a", "σ": "s", "γ": "g", "Γ": "G", "…": "...", "Ω": "Ohm", "─": "-",
}  # fmt: skip

app = typer.Typer(
    cls=Program,
    help="Isolation of three-port circulators by GOST R 71433-2024.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for _command in _COMMANDS:
    _reaches_nothing = _command in (init.init, budget.budget)
    app.command()(_command if _reaches_nothing else with_log_option(_command))


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"circiso {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def _plain(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(_PLAIN.get(c, "?") for c in error.object[error.start : error.end]), error.end


def main() -> None:
    """Run the program, and exit with its status."""
    codecs.register_error("circiso", _plain)
    forgive_closed_pipes()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="circiso")
    # Being told to quit leaves the bench as safe as Ctrl-C does.
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    try:
        app(prog_name="circiso")
    except Exception:
        # A defect of ours. Python's own status, 1, would read as a failed device.
        traceback.print_exc()
        sys.exit(4)
