"""Results as tables for the terminal."""

from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

from rich import box
from rich.table import Table
from rich.text import Text as Styled

from circiso.cli.streams import as_written
from circiso.cli.terminal import Terminal
from circiso.core.findings import Severity
from circiso.core.result import Verdict
from circiso.core.text import Text, frequency_text, msg
from circiso.errors import InputError
from circiso.record.document import run_document
from circiso.record.lot import LotRecord
from circiso.record.rows import outcome_row, row_headers
from circiso.record.run import Run, RunSummary, exit_status
from circiso.record.standing import standing
from circiso.record.words import rounded, verdict_text

_STYLES = {Verdict.PASS: "bold green", Verdict.FAIL: "bold red", Verdict.ERROR: "bold magenta"}

Cell = Text | Styled | str


def show_table(terminal: Terminal, headers: Sequence[Text], rows: Iterable[Sequence[Cell]]) -> None:
    def fitted(cell: Cell) -> Styled:
        if isinstance(cell, Styled):
            return Styled(as_written(cell.plain, terminal.out.encoding), cell.style)
        return fitted(Styled(terminal.words(cell) if isinstance(cell, Text) else cell))

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for header in headers:
        table.add_column(fitted(header), overflow="fold")
    for row in rows:
        table.add_row(*map(fitted, row))
    terminal.out.print(table)


def _verdict(terminal: Terminal, verdict: Verdict | None, marginal: bool = False) -> Styled:
    text = verdict_text(verdict)
    if marginal and verdict is not Verdict.INDETERMINATE:
        text = msg("{verdict}, marginal", verdict=text)
    return Styled(terminal.words(text), _STYLES.get(verdict, "bold yellow") if verdict else "")


def finish_with_run(terminal: Terminal, run: Run, plot: Path | None = None) -> None:
    """The table, the JSON, the plot if one was asked for, and the exit status."""
    show_run(terminal, run)
    if plot is not None and run.pairs:
        from circiso.app.output import write_file
        from circiso.reports.plots import run_plot

        try:
            write_file(plot, run_plot(run, terminal.language, plot.suffix[1:].lower()))
        except InputError as error:
            # The verdict stands, and its exit status with it.
            terminal.findings(error.findings, terminal.err)
    terminal.document(run_document(run, terminal.language))
    terminal.status = exit_status(Verdict.ERROR if run.withdrawn else run.verdict)


def require_plot_format(plot: Path | None) -> None:
    if plot is not None and plot.suffix.lower() not in (".png", ".svg"):
        raise InputError(msg("{file}: a plot is a .png or .svg file.", file=plot))


def show_run(terminal: Terminal, run: Run) -> None:
    for source in run.sources:
        terminal.say(source)
    title = msg(
        "Device {serial}, method {method}, run {run}",
        serial=run.serial or "—",
        method=run.conditions.method,
        run=run.id,
    )
    terminal.say(title, "bold")
    if run.simulated:
        terminal.say(msg("SIMULATED: not a measurement of a real device."), "yellow")
    for_information = [each for each in run.outcomes if not each.decides]
    for outcomes in filter(None, (run.lines, for_information)):
        if outcomes is for_information:
            terminal.say(msg("For information"), "bold")
        rows: list[list[Cell]] = [
            [*outcome_row(each, terminal.language), _verdict(terminal, each.verdict, each.marginal)]
            for each in outcomes
        ]
        show_table(terminal, row_headers(run.conditions.probability), rows)
    terminal.findings(run.findings)
    verdict = _verdict(terminal, Verdict.ERROR if run.withdrawn else run.verdict)
    terminal.out.print(Styled.assemble(terminal.words(msg("Verdict")), ": ", verdict))


def _worst(terminal: Terminal, run: RunSummary) -> str:
    worst = run.worst or min(run.pairs, key=lambda pair: pair.worst.value, default=None)
    if worst is None or run.verdict is Verdict.ERROR:
        return ""
    text = msg(
        "{pair}: {value} dB at {frequency}",
        pair=worst.pair.label,
        value=rounded(worst.worst, terminal.language)[0],
        frequency=frequency_text(worst.worst.frequency_hz),
    )
    return terminal.words(text)


def _name(terminal: Terminal, run: RunSummary) -> str:
    marks = list(filter(None, [standing(run).mark, msg("simulated") if run.simulated else None]))
    notes = ", ".join(map(terminal.words, marks))
    return f"{run.serial or '—'} ({notes})" if notes else run.serial or "—"


def _run_verdict(terminal: Terminal, run: RunSummary) -> Styled:
    words = {"altered": msg("RECORD ALTERED"), "void": msg("voided"), "withdrawn": msg("withdrawn")}
    if word := words.get(standing(run).kind):
        return Styled(terminal.words(word), _STYLES[Verdict.ERROR])
    if run.finished_at is None and run.shows_failure:
        return Styled(terminal.words(msg("interrupted after a failed pair")), _STYLES[Verdict.FAIL])
    if run.finished_at is None:
        return Styled(terminal.words(msg("interrupted")), "dim")
    return _verdict(terminal, run.verdict, run.worst is not None and run.worst.marginal)


def show_run_line(terminal: Terminal, run: Run) -> None:
    summary = run.summary()
    parts = (_name(terminal, summary), "  ", _run_verdict(terminal, summary), "  ")
    terminal.out.print(Styled.assemble(*parts, _worst(terminal, summary)), soft_wrap=True)
    # What holds for the whole bench was said before the first device.
    own = (f for f in run.findings if f not in run.setup_findings and f.code != "marginal")
    terminal.findings(f for f in own if f.severity is not Severity.NOTE)


def _summary_headers() -> list[Text]:
    return [msg("Run"), msg("Lot"), msg("Serial"), msg("Worst point"), msg("Verdict")]


def _summary_cells(terminal: Terminal, run: RunSummary) -> list[str]:
    return [run.id, run.lot or "", _name(terminal, run), _worst(terminal, run)]


def show_summaries(terminal: Terminal, runs: Sequence[RunSummary]) -> None:
    rows: list[list[Cell]] = [
        [*_summary_cells(terminal, r), _run_verdict(terminal, r)] for r in runs
    ]
    show_table(terminal, _summary_headers(), rows)


def show_summary_lines(
    terminal: Terminal, sample: Sequence[RunSummary], runs: Iterable[RunSummary]
) -> None:
    """Plain lines, in columns as wide as the `sample` needs."""

    def cells(run: RunSummary) -> list[str]:
        return [*_summary_cells(terminal, run), _run_verdict(terminal, run).plain]

    headers = list(map(terminal.words, _summary_headers()))
    widths = [max(map(len, column)) for column in zip(headers, *map(cells, sample), strict=True)]
    for row in chain([headers], map(cells, runs)):
        line = "   ".join(map(str.ljust, row, widths)).rstrip()
        terminal.out.file.write(f"{line if line.isprintable() else ascii(line)}\n")


def show_lot(terminal: Terminal, lot: LotRecord) -> None:
    terminal.findings(lot.findings)
    if lot.first_pass_yield is not None and lot.final_yield is not None:
        text = msg(
            "Lot {lot}: devices {count}, first-pass yield {first:.1f} %, final yield {final:.1f} %",
            lot=lot.id,
            count=len(lot.devices),
            first=100.0 * lot.first_pass_yield,
            final=100.0 * lot.final_yield,
        )
        terminal.say(text, "bold")
    if lot.unjudged:
        serials = ", ".join(run.serial or run.id for run in lot.unjudged)
        terminal.say(msg("Still without a verdict: {serials}", serials=serials), "yellow")
