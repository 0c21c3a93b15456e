"""`budget`."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from typer import Option

from circiso.cli import options as o
from circiso.cli.terminal import Terminal, command
from circiso.core.text import msg
from circiso.i18n import number


def budget(
    method: Annotated[int, Option("--method", help="1 or 2.")],
    isolation: Annotated[str, Option("--isolation", help="dB.")],
    load_vswr: Annotated[str, Option("--load-vswr", help="Of the load on the free port.")],
    circulator_vswr: Annotated[str, Option("--circulator-vswr", help="For method 2.")] = "1.3",
    bench: Annotated[
        str | None, Option("--bench", help="Take the analyser's figures from this bench file.")
    ] = None,
    probability: Annotated[
        str, Option("--probability", help="Of the load-corrected error, 0.95 to 0.9999.")
    ] = "0.95",
    target: Annotated[
        str | None, Option("--target", help="Show what would reach this error, dB.")
    ] = None,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Show the error term by term, by Annex A and with the load corrected for."""
    with command(lang, as_json) as terminal:
        from circiso.app.budget import budget as compute

        document = compute(
            method=method,
            isolation_db=isolation,
            load_vswr=load_vswr,
            circulator_vswr=circulator_vswr,
            bench=bench,
            probability=probability,
            target_db=target,
        )
        terminal.say(msg("By Annex A"), "bold")
        _show_budget(terminal, document, None)
        terminal.out.print()
        terminal.say(msg("Load-corrected (vector analyser, characterised load)"), "bold")
        _show_budget(terminal, document["corrected"], document["corrected"]["probability"])
        if document["options"]:
            terminal.out.print()
            terminal.say(msg("To reach ±{target_db:g} dB", target_db=document["target_db"]), "bold")
            _show_options(terminal, document["options"])
        terminal.document(document)


def _shown(terminal: Terminal, value: float | None, spec: str = ".3f") -> str:
    return "—" if value is None else number(value, spec, terminal.language)


def _show_budget(terminal: Terminal, budget: Mapping[str, Any], probability: float | None) -> None:
    from circiso.cli.tables import show_table
    from circiso.record.terms import source_text, term_text
    from circiso.record.words import signed_sides

    rows = [(term_text(name), _shown(terminal, value)) for name, value in budget["terms"].items()]
    show_table(terminal, [msg("Term"), msg("Value")], rows)
    # Annex A leaves terms out, so only a whole budget states a probability.
    title = (
        msg("The standard's error")
        if probability is None
        else msg("Error at P = {probability:g}", probability=probability)
    )
    text = msg(
        "{title}: {error} dB. The largest part, {share:.0f} % of the variance: {source}.",
        title=title,
        error=signed_sides(*(_shown(terminal, budget[f"error_{s}_db"]) for s in ("minus", "plus"))),
        share=100.0 * budget["variance_shares"][budget["dominant"]],
        source=source_text(budget["dominant"]),
    )
    terminal.say(text)


def _show_options(terminal: Terminal, options: Sequence[Mapping[str, Any]]) -> None:
    from circiso.cli.tables import Cell, show_table

    rows: list[list[Cell]] = [
        [
            msg("{method}, load-corrected", method=each["method"])
            if each["corrected"]
            else str(each["method"]),
            msg("reaches it") if each["reaches"] else msg("does not reach it"),
            _shown(terminal, each["load_vswr"], "g"),
            _shown(terminal, each["directivity_db"], "g"),
            _shown(terminal, each["error_db"], ".2f"),
        ]
        for each in options
    ]
    headers = [msg("Load VSWR at most"), msg("Directivity at least, dB"), msg("Error, dB")]
    show_table(terminal, [msg("Method"), msg("Outcome"), *headers], rows)
    if not any(each["reaches"] for each in options):
        terminal.say(msg("No load is enough: it takes a better analyser. Name one with --bench."))
