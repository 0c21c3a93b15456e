"""`study`."""

import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from circiso.cli import options as o
from circiso.cli.terminal import Terminal, command
from circiso.core.text import msg, verbatim

if TYPE_CHECKING:
    from circiso.app.study import Standing

_STYLES = {"pass": "bold green", "fail": "bold red", "doubt": "bold yellow", "plain": ""}

Words = str | None


def study(
    file: Annotated[
        Path | None,
        Argument(metavar="[FILE]", help="A table with the device, operator, trial and isolation."),
    ] = None,
    name: Annotated[Words, Option("--name", help="The study's name; the same resumes it.")] = None,
    kind: Annotated[
        Words, Option("--kind", help="repeatability, rr or comparison; by default what fits.")
    ] = None,
    procedure: Annotated[
        Words, Option("--procedure", help="A procedure file, or method1, method2, method2-step.")
    ] = None,
    bench: Annotated[
        Words, Option("--bench", help="A bench file, or sim-vector, sim-scalar.")
    ] = None,
    product: o.MaybeProduct = None,
    against: Annotated[
        Words, Option("--against", help="The second procedure of a comparison.")
    ] = None,
    against_bench: Annotated[
        Words, Option("--against-bench", help="The second bench of a comparison.")
    ] = None,
    serials: Annotated[
        Words, Option("--serials", help="The devices: A1,A2,A3; A001..A010; or a list in a file.")
    ] = None,
    operators: Annotated[
        Words, Option("--operators", help="The operators' names, with commas between.")
    ] = None,
    trials: Annotated[
        int | None, Option("--trials", min=1, help="Of each device by each operator.")
    ] = None,
    known: Annotated[
        Words, Option("--known", help="The true isolation of a repeatability study's device, dB.")
    ] = None,
    operator: Annotated[
        Words, Option("--operator", help="Measure only this operator's trials now.")
    ] = None,
    side: Annotated[
        int | None, Option("--side", help="Measure only this side of a comparison now, 1 or 2.")
    ] = None,
    temperature: o.Temperature = None,
    humidity: o.Humidity = None,
    pressure: o.Pressure = None,
    method: Annotated[
        int | None, Option("--method", help="For a table: the method that it was measured by.")
    ] = None,
    limit: o.Limit = None,
    noise: Annotated[
        Words, Option("--noise", help="For a table: the scatter without reconnecting, dB.")
    ] = None,
    date: Annotated[Words, Option("--date", help="For a table: when it was measured.")] = None,
    alpha: Annotated[
        str, Option("--alpha", help="Pool the interaction when its p-value is above this.")
    ] = "0.25",
    out: Annotated[
        list[Path] | None,
        Option("--out", help="The .pdf report, or the .json for a bench file; may be repeated."),
    ] = None,
    store: o.Store = o.DEFAULT_STORE,
    as_json: o.Json = False,
    lang: o.Lang = None,
) -> None:
    """Show that the bench repeats and agrees: analyse a table, or guide a study."""
    arguments = dict(locals())
    with command(lang, as_json) as terminal:
        from circiso.app.study import request_from, require_outputs, run_study, write_outputs
        from circiso.app.study_guide import Front, typed_names
        from circiso.cli.progress import Display

        request = replace(
            request_from(arguments),
            serials=None if serials is None else _serials(serials),
            operators=None if operators is None else typed_names(operators),
        )
        require_outputs(out or [])
        with Display(terminal) as display:
            front = Front(
                display,
                lambda turn: terminal.err.print(terminal.words(turn.text), soft_wrap=True),
                display.observe,
                watches_simulator=False,
            )
            standing = run_study(request, store, front)
        show_study(terminal, standing)
        for path in write_outputs(standing, out or [], terminal.language):
            terminal.say(msg("Wrote {file}", file=path))
        terminal.document(standing.document(terminal.language))
        terminal.status = standing.exit_status


def _serials(typed: str) -> list[str]:
    from circiso.app.serial_lists import listed_serials
    from circiso.app.study_guide import typed_names

    is_file = Path(typed[:250]).is_file() or re.search(r"\.(?:txt|csv|xlsx)$", typed, re.IGNORECASE)
    return listed_serials(typed) if is_file else typed_names(typed)


def show_study(terminal: Terminal, standing: "Standing") -> None:
    """The results of a complete study, or how far it has come."""
    from circiso.cli.tables import show_table
    from circiso.reports.layout import Note, Toned
    from circiso.reports.wording import Wording
    from circiso.studies.reports.results import result_tables, study_conclusion
    from circiso.studies.study import kind_text

    terminal.findings(standing.findings)
    if (outcome := standing.outcome) is None:
        assert standing.progress is not None
        terminal.say(standing.progress.text)
        return
    say, study = Wording(terminal.language), outcome.study
    terminal.say(msg("{kind}: {name}", kind=kind_text(study.kind), name=study.name), "bold")
    if banner := say.banner(study.simulated):
        terminal.say(verbatim(banner), "yellow")
    for source in study.sources:
        terminal.say(source, "dim")
    for block in result_tables(outcome, say):
        if isinstance(block, Note):
            terminal.say(verbatim(block.words), "dim")
        else:
            rows = [[c.words if isinstance(c, Toned) else c for c in row] for row in block.rows]
            show_table(terminal, list(map(verbatim, block.headers)), rows)
    terminal.findings(outcome.findings)
    conclusion = study_conclusion(outcome, say)
    terminal.say(verbatim(conclusion.verdict.words), _STYLES[conclusion.verdict.tone])
    for line in conclusion.lines:
        terminal.say(verbatim(line))
