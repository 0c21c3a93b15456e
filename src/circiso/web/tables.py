"""Tables that several views share."""

from collections.abc import Mapping, Sequence
from functools import partial

from circiso.core.result import Outcome
from circiso.core.text import Text, joined, msg
from circiso.record.rows import cause_text, row_headers, scope_text, table_rows
from circiso.record.run import Run, RunSummary
from circiso.record.standing import Standing
from circiso.reports.wording import is_void
from circiso.web.kit import Cell, Kit, address, box

RUNS_SHOWN = 100


def outcomes_table(kit: Kit, run: Run, outcomes: Sequence[Outcome]) -> None:
    """No line of a run that cannot be trusted shows a verdict."""
    rows: list[list[Cell]] = []
    for each, row in zip(outcomes, table_rows(run, outcomes, kit.language), strict=True):
        verdict: Cell = partial(kit.verdict, each.verdict, each.marginal)
        if is_void(run):
            verdict = partial(kit.text, msg("not valid"), "tag is-error", "span")
        rows.append([*row, verdict if each.decides else msg("for information")])
    with box("outcomes"):
        kit.table(row_headers(run, outcomes), rows)


def marks(run: RunSummary, now: Standing) -> list[Text]:
    """What sets a run apart from a device's own last measurement on a real bench."""
    found = [now.mark] if now.mark else []
    if run.origin == "files":
        found.append(msg("from files"))
    if run.simulated:
        found.append(msg("simulated"))
    return found


def runs_table(kit: Kit, runs: Sequence[RunSummary], now: Mapping[str, Standing]) -> None:
    if not runs:
        kit.text(msg("No run was found."))
        return
    headers = [msg("Serial"), msg("Lot"), msg("Product"), msg("Time"), msg("Worst point")]
    rows: list[list[Cell]] = [
        [
            partial(kit.link, run.serial or run.id, address("/run", id=run.id)),
            partial(kit.link, run.lot, address("/lots", lot=run.lot)) if run.lot else "—",
            run.product or "—",
            kit.moment(run.started_at),
            "—" if run.withdrawn else cause_text(run, kit.language),
            partial(kit.outcome, run),
            joined(
                [*filter(None, [scope_text(run)]), *marks(run, now[run.id]), *_former(run)], ", "
            ),
        ]
        for run in runs
    ]
    kit.table([*headers, msg("Verdict"), ""], rows)


def _former(run: RunSummary) -> list[Text]:
    return [msg("was {serial}", serial=each) for each in run.serials[1:] if each != run.serial]
