"""`calcheck`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from circiso.cli import options as o
from circiso.cli.terminal import command
from circiso.core.text import msg


def calcheck(
    bench: o.Bench,
    product: o.Product,
    procedure: Annotated[
        str, Option("--procedure", help="The procedure whose sweep settings are used.")
    ] = "method1",
    store: o.Store = o.DEFAULT_STORE,
    operator: o.Operator = None,
    plot: Annotated[
        Path | None,
        Option("--plot", help="Draw the residuals and their history into this .png or .svg file."),
    ] = None,
    yes: o.Yes = False,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """The morning check: hold the calibration against known pieces."""
    with command(lang, as_json) as terminal:
        from circiso.app import calcheck as job
        from circiso.cli.progress import Display
        from circiso.cli.tables import show_summaries, show_table
        from circiso.errors import InputError
        from circiso.record.calcheck import passed_text, residual_headers, result_text
        from circiso.store.store import Store

        plan = job.plan_check(bench, product, procedure)
        job.require_plot_file(plot)
        with Store(store) as opened:
            with Display(terminal) as display:
                person = None if yes or plan.setup.bench.simulated else display
                check, curves = job.morning_check(plan, opened, operator, person, display.observe)
            if check.simulated:
                terminal.say(msg("SIMULATED: not a measurement of a real device."), "yellow")
            if rows := [[*each.row(), passed_text(ok=each.ok)] for each in check.residuals]:
                show_table(terminal, residual_headers(), rows)
            terminal.findings(check.findings)
            if check.runs_in_doubt:
                terminal.say(msg("These runs are in doubt. Measure their devices again."), "bold")
                show_summaries(terminal, list(opened.listed(check.runs_in_doubt)))
            terminal.say(result_text(check), "bold green" if check.ok else "bold red")
            if plot is not None and curves is not None:
                try:
                    job.write_plot(plot, check, curves, opened, terminal.language)
                except InputError as error:
                    # The check stands, and its exit status with it.
                    terminal.findings(error.findings, terminal.err)
        terminal.document(check.document(terminal.language))
        terminal.status = 0 if check.ok else 4
