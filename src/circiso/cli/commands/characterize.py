"""`characterize`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from circiso.cli import options as o
from circiso.cli.terminal import command
from circiso.core.text import msg


def characterize(
    bench: o.Bench,
    product: o.Product,
    out: Annotated[Path, Option("--out", help="The file to write, such as loads.json.")],
    procedure: Annotated[
        str, Option("--procedure", help="The procedure whose sweep settings are used.")
    ] = "method2",
    operator: o.Operator = None,
    store: o.Store = o.DEFAULT_STORE,
    yes: o.Yes = False,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Measure the bench's loads, for load-corrected results."""
    with command(lang, as_json) as terminal:
        from circiso.app.characterize import characterize_bench, summary_rows
        from circiso.cli.progress import Display
        from circiso.cli.tables import show_table

        with Display(terminal) as display:
            person = None if yes else display
            document = characterize_bench(
                bench, product, procedure, out, operator, person, display.observe, store=store
            )

        rows = summary_rows(document, terminal.language)
        if document["simulated"]:
            terminal.say(msg("SIMULATED: not a measurement of a real device."), "yellow")
        show_table(terminal, [msg("Quantity"), msg("Fixed load"), msg("Sliding load")], rows)
        text = msg(
            "Wrote {file}. To use it, name it in the bench file: characterization: {name}",
            file=out,
            name=out.name,
        )
        terminal.say(text)
        terminal.document(document)
