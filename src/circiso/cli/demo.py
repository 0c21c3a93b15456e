"""`demo`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from circiso.cli import options as o
from circiso.cli.terminal import command


def demo(
    out: Annotated[Path, Option("--out", help="The folder for the results.")] = Path(
        "circiso-demo"
    ),
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Measure simulated devices by both methods."""
    with command(lang, as_json) as terminal:
        from circiso.app.measure import measure_device
        from circiso.cli import tables
        from circiso.engine.session import Shift
        from circiso.specs.setup import load_setup

        for procedure in ("method1", "method2"):
            setup = load_setup(procedure, "sim-vector", "x-band")
            run = measure_device(setup, "DEMO-1", Shift(), out / "circiso.db", None)
            tables.finish_with_run(terminal, run, out / f"{procedure}.png")
