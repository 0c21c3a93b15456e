"""The `circiso` program."""

import gc
import sys
import traceback
from typing import Annotated

import typer

from circiso.cli.commands import (
    analyze,
    budget,
    calcheck,
    characterize,
    check,
    demo,
    export,
    init,
    measure,
    papers,
    record,
    report,
    serve,
    sim,
    stored,
    study,
    users,
)
from circiso.cli.log import with_log_option
from circiso.cli.pipes import forgive_closed_pipes
from circiso.cli.sign_in import with_user_option
from circiso.cli.signals import quit_as_interrupt
from circiso.cli.streams import prepare_streams
from circiso.cli.usage import Program
from circiso.version import __version__

_COMMANDS = (
    demo.demo,
    init.init,
    check.check,
    calcheck.calcheck,
    measure.run,
    measure.lot,
    analyze.analyze,
    budget.budget,
    characterize.characterize,
    study.study,
    stored.results,
    stored.replay,
    export.export,
    stored.recompute,
    record.void,
    record.correct,
    record.close,
    users.user,
    users.approve,
    record.verify,
    record.backup,
    papers.selftest,
    report.report,
    papers.certificate,
    sim.sim,
    serve.serve,
)

app = typer.Typer(
    cls=Program,
    help="Isolation of three-port circulators by GOST R 71433-2024.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for _command in _COMMANDS:
    _reaches_nothing = _command in (init.init, budget.budget)
    # The page has its own sign-in.
    _signed = _command if _command is serve.serve else with_user_option(_command)
    app.command()(_signed if _reaches_nothing else with_log_option(_signed))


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


def main() -> None:
    """Run the program, and exit with its status."""
    # Imports and listings make many objects that stay, and the collector would walk them often.
    gc.set_threshold(50_000)
    forgive_closed_pipes()
    prepare_streams()
    quit_as_interrupt()
    try:
        app(prog_name="circiso")
    except Exception:
        # A defect of ours. Python's own status, 1, would read as a failed device.
        traceback.print_exc()
        sys.exit(4)
    finally:
        # Or the collector would walk everything once more, just to end.
        gc.freeze()
