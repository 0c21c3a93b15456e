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
    yes: o.Yes = False,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Measure the bench's loads, for load-corrected results."""
    with command(lang, as_json) as terminal:
        from circiso.app.characterize import characterize_bench
        from circiso.cli.progress import Display
        from circiso.cli.tables import show_table
        from circiso.i18n import number

        with Display(terminal) as display:
            person = None if yes else display
            document = characterize_bench(
                bench, product, procedure, out, operator, person, display.observe
            )

        def shown(load: str, key: str, spec: str) -> str:
            value = (document[load] or {}).get(key)
            return "—" if value is None else number(value, spec, terminal.language)

        quantities = (
            (msg("Highest VSWR"), "vswr", ".3f"),
            (msg("Pad's residual VSWR"), "residual_vswr", ".3f"),
            (msg("Phase range at the lowest frequency, °"), "phase_range_deg", ".0f"),
            (msg("Repeatability of Γ, rms"), "repeatability", ".5f"),
            (msg("Standard uncertainty of Γ"), "uncertainty", ".5f"),
            (msg("Meets the class for isolation up to, dB"), "class_db", "g"),
        )
        rows = [
            (name, shown("fixed_load", *how), shown("sliding_load", *how))
            for name, *how in quantities
        ]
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
