"""`analyze`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from circiso.cli import options as o
from circiso.cli.terminal import command


def analyze(
    files: Annotated[list[Path], Argument(help="Touchstone files.")],
    load_vswr: Annotated[str, Option("--load-vswr", help="Of the load on the free port.")],
    limit: o.Limit = None,
    plot: o.Plot = None,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Compute results from saved files."""
    with command(lang, as_json) as terminal:
        from circiso.app.analyze import AnalyzeOptions, analyze_files
        from circiso.cli import tables

        tables.require_plot_format(plot)
        runs = analyze_files(files, AnalyzeOptions(load_vswr, limit=limit))
        tables.finish_with_run(terminal, runs[0], plot)
