"""Results as tables for the terminal."""

from collections.abc import Iterable, Sequence
from itertools import chain, groupby
from pathlib import Path

from rich import box
from rich.table import Table
from rich.text import Text as Styled

from circiso.cli.streams import as_written
from circiso.cli.terminal import Terminal
from circiso.core.findings import Severity
from circiso.core.result import Outcome, Verdict
from circiso.core.text import Text, msg, verbatim
from circiso.errors import InputError
from circiso.record.document import run_document
from circiso.record.lot import LotRecord
from circiso.record.rows import (
    cause_text,
    is_marginal,
    line_text,
    row_headers,
    scope_text,
    table_of,
    table_rows,
    telling_lines,
)
from circiso.record.run import Run, RunSummary, exit_status
from circiso.record.standing import standing
from circiso.record.words import verdict_text

_STYLES = {Verdict.PASS: "bold green", Verdict.FAIL: "bold red", Verdict.ERROR: "bold magenta"}

Cell = Text | Styled | str


def _fitted(terminal: Terminal, cell: Cell) -> Styled:
    if isinstance(cell, Styled):
        return Styled(as_written(cell.plain, terminal.out.encoding), cell.style)
    return _fitted(terminal, Styled(terminal.words(cell) if isinstance(cell, Text) else cell))


def show_table(terminal: Terminal, headers: Sequence[Text], rows: Iterable[Sequence[Cell]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for header in headers:
        table.add_column(_fitted(terminal, header), overflow="fold")
    for row in rows:
        table.add_row(*(_fitted(terminal, cell) for cell in row))
    terminal.out.print(table)


def _fits(terminal: Terminal, headers: Sequence[Text], rows: Iterable[Sequence[Cell]]) -> bool:
    """Whether `show_table` would break no cell."""
    columns = zip(headers, *rows, strict=True)
    widths = (max(len(_fitted(terminal, cell)) for cell in column) for column in columns)
    return sum(width + 3 for width in widths) <= terminal.out.width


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
    _show_outcomes(terminal, run, table_of(run))
    if for_information := [each for each in run.outcomes if not each.decides]:
        terminal.say(msg("For information"), "bold")
        _show_outcomes(terminal, run, for_information)
    terminal.findings(run.findings)
    verdict = _verdict(terminal, Verdict.ERROR if run.withdrawn else run.verdict)
    line = Styled.assemble(terminal.words(msg("Verdict")), ": ", verdict, _scope(terminal, run))
    if run.verdict in (Verdict.FAIL, Verdict.INDETERMINATE) and not run.withdrawn:
        lines = [line_text(each, terminal.language) for each in telling_lines(run.summary())]
        line.append("".join(f"\n  {terminal.words(each)}" for each in lines))
    terminal.out.print(line)


def _show_outcomes(terminal: Terminal, run: Run, outcomes: Sequence[Outcome]) -> None:
    """On a narrow screen each quantity's name stands above its rows, so that no figure breaks."""
    if not outcomes:
        return
    headers = row_headers(run, outcomes)
    cells: list[list[Cell]] = [
        [*row, _verdict(terminal, each.verdict, each.marginal)]
        for each, row in zip(outcomes, table_rows(run, outcomes, terminal.language), strict=True)
    ]
    if _fits(terminal, headers, cells):
        show_table(terminal, headers, cells)
        return
    head = [_fitted(terminal, header) for header in headers]
    rows = [[_fitted(terminal, cell) for cell in row] for row in cells]
    columns = [[cell.plain for cell in column] for column in zip(head, *rows, strict=True)]
    widths = [max(map(len, [*title.split(), *own])) for title, *own in columns[1:]]
    room = terminal.out.width - len(widths)
    # The verdict's words give way first, and then the ports'.
    for index in (-1, 0):
        longest_word = max(map(len, " ".join(columns[1:][index]).split()))
        widths[index] = max(longest_word, widths[index] - max(sum(widths) - room, 0))

    def show(lines: Iterable[list[Styled]]) -> None:
        grid = Table.grid(padding=(0, 2 if sum(widths) + len(widths) <= room else 1, 0, 0))
        for width in widths:
            grid.add_column(width=width, overflow="fold")
        for line in lines:
            grid.add_row(*line[1:])
        terminal.out.print(grid)

    terminal.out.print()
    show([head])
    for title, own in groupby(rows, lambda row: row[0].plain):
        terminal.say(verbatim(title), "bold")
        show(own)
    terminal.out.print()


def _scope(terminal: Terminal, run: Run | RunSummary) -> str:
    scope = scope_text(run)
    return "" if scope is None else f" ({terminal.words(scope)})"


def _worst(terminal: Terminal, run: RunSummary) -> str:
    return terminal.words(cause_text(run, terminal.language))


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
    return _verdict(terminal, run.verdict, is_marginal(run)).append(_scope(terminal, run))


def show_run_line(terminal: Terminal, run: Run) -> None:
    summary = run.summary()
    parts = (_name(terminal, summary), "  ", _run_verdict(terminal, summary), "  ")
    terminal.out.print(Styled.assemble(*parts, _worst(terminal, summary)), soft_wrap=True)
    # What holds for the whole bench was said before the first device.
    own = [f for f in run.findings if f not in run.setup_findings]
    if run.verdict is not Verdict.INDETERMINATE:
        own = [f for f in own if f.code != "marginal"]
    terminal.findings(f for f in own if f.severity is not Severity.NOTE)


def _summary_headers() -> list[Text]:
    return [msg("Run"), msg("Lot"), msg("Serial"), msg("Worst point"), msg("Verdict")]


def _summary_cells(terminal: Terminal, run: RunSummary) -> list[str]:
    return [run.id, run.lot or "", _name(terminal, run), _worst(terminal, run)]


def show_summaries(terminal: Terminal, runs: Sequence[RunSummary]) -> None:
    rows: list[list[Cell]] = [
        [*_summary_cells(terminal, r), _run_verdict(terminal, r)] for r in runs
    ]
    if _fits(terminal, _summary_headers(), rows):
        show_table(terminal, _summary_headers(), rows)
        return
    # A table would break the ids, which people copy.
    for run in runs:
        *names, worst = _summary_cells(terminal, run)
        head = Styled("".join(f"{name}  " for name in names if name))
        terminal.out.print(_fitted(terminal, head) + _fitted(terminal, _run_verdict(terminal, run)))
        if worst:
            terminal.say(verbatim(f"  {worst}"))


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
