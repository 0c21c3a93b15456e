"""`demo`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from circiso.cli import options as o
from circiso.cli.terminal import command
from circiso.core.text import msg

_FOLDER = Path("circiso-demo")


def demo(
    out: Annotated[Path, Option("--out", help="The folder for the results.")] = _FOLDER,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Measure simulated devices by both methods, and a small lot; write their reports."""
    with command(lang, as_json) as terminal:
        from circiso.app.demo import run_demo
        from circiso.app.study import Standing
        from circiso.cli import tables
        from circiso.cli.commands.study import show_study
        from circiso.record.document import run_document
        from circiso.record.run import Run
        from circiso.studies.document import study_document

        def show(run: Run) -> None:
            tables.show_run(terminal, run)
            terminal.out.print()
            if run.conditions.topology.is_isolator:
                terminal.say(msg("Measuring a small simulated lot and writing the reports…"))

        done = run_demo(out.absolute(), terminal.language, show)
        tables.show_summaries(terminal, done.lot.runs)
        tables.show_lot(terminal, done.lot)
        terminal.out.print()
        show_study(terminal, Standing(done.study))
        terminal.out.print()
        terminal.say(msg("The runs are stored in {store}", store=done.store))
        terminal.say(msg("Open the reports:"), "bold")
        for path in done.reports:
            terminal.out.print(f"  {path}", soft_wrap=True)
        terminal.document(
            {
                "runs": [run_document(run, terminal.language) for run in done.runs],
                "lot": done.lot.document(terminal.language),
                "study": study_document(done.study, terminal.language),
                "store": str(done.store),
                "reports": list(map(str, done.reports)),
            }
        )
