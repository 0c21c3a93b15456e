"""`budget`."""

from typing import Annotated

from typer import Option

from circiso.cli import options as o
from circiso.cli.terminal import command
from circiso.core.text import msg


def budget(
    method: Annotated[int, Option("--method", help="1 or 2.")],
    isolation: Annotated[str, Option("--isolation", help="dB.")],
    load_vswr: Annotated[str, Option("--load-vswr", help="Of the load on the free port.")],
    circulator_vswr: Annotated[str, Option("--circulator-vswr", help="For method 2.")] = "1.3",
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Show the error by Annex A, term by term."""
    with command(lang, as_json) as terminal:
        from circiso.app.budget import budget as compute
        from circiso.cli.tables import show_table
        from circiso.i18n import number
        from circiso.record.terms import term_text

        document = compute(
            method=method,
            isolation_db=isolation,
            load_vswr=load_vswr,
            circulator_vswr=circulator_vswr,
        )

        def shown(value: float | None) -> str:
            return "—" if value is None else number(value, ".3f", terminal.language)

        rows = [(term_text(name), shown(value)) for name, value in document["terms"].items()]
        show_table(terminal, [msg("Term"), msg("Value")], rows)
        text = msg(
            "Error at P = 0.95: −{minus} / +{plus} dB",
            minus=shown(document["error_minus_db"]),
            plus=shown(document["error_plus_db"]),
        )
        terminal.say(text, "bold")
        terminal.document(document)
