"""`check`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from circiso.cli import options as o
from circiso.cli.terminal import command
from circiso.core.text import msg


def check(
    procedure: o.Procedure,
    bench: o.Bench,
    product: o.Product,
    temperature: o.Temperature = None,
    humidity: o.Humidity = None,
    pressure: o.Pressure = None,
    diagnose: Annotated[
        Path | None,
        Option("--diagnose", help="Write each step's traffic and outcome to this file."),
    ] = None,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Reach the instruments and hold the set-up against the standard; measure nothing."""
    with command(lang, as_json) as terminal:
        from circiso.app import values
        from circiso.app.check import check_document, check_files
        from circiso.cli.tables import show_table
        from circiso.engine.session import Shift
        from circiso.specs.sections.equipment import role_text

        shift = Shift(climate=values.climate(temperature, humidity, pressure))
        checked = check_files((procedure, bench, product), shift, diagnose, terminal.language)
        show_table(
            terminal,
            [msg("Role"), msg("Instrument"), msg("Serial"), msg("Verified until")],
            [
                [role_text(i.role), i.name or "—", i.serial or "—", str(i.verified_until or "—")]
                for i in checked.instruments
            ],
        )
        terminal.findings(checked.findings)
        terminal.status = checked.exit_status
        terminal.say(msg("Not ready.") if terminal.status else msg("Ready to measure."), "bold")
        if diagnose is not None:
            terminal.say(msg("The diagnosis is in {file}.", file=diagnose))
        terminal.document(check_document(checked, terminal.language))
