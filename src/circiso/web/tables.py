"""Tables that several views share."""

from collections.abc import Collection, Sequence
from functools import partial

from circiso.core.result import Outcome, Verdict
from circiso.core.text import Text, joined, msg
from circiso.record.lot import margin_db
from circiso.record.rows import outcome_row, row_headers
from circiso.record.run import Run, RunSummary
from circiso.reports.wording import is_void
from circiso.web.kit import Cell, Kit, address

RUNS_SHOWN = 100


def outcomes_table(kit: Kit, run: Run, outcomes: Sequence[Outcome]) -> None:
    """No line of a run that cannot be trusted shows a verdict."""
    rows: list[list[Cell]] = []
    for each in outcomes:
        verdict: Cell = partial(kit.verdict, each.verdict, each.marginal)
        if is_void(run):
            verdict = partial(kit.text, msg("not valid"), "tag is-error", "span")
        rows.append(
            [*outcome_row(each, kit.language), verdict if each.decides else msg("for information")]
        )
    kit.table(row_headers(run.conditions.probability), rows)


def marks(run: RunSummary) -> list[Text]:
    """What sets a run apart from a device's own measurement on a real bench."""
    found = [msg("reference")] * run.is_reference + [msg("recomputed")] * bool(run.parent)
    return (
        found + [msg("from files")] * (run.origin == "files") + [msg("simulated")] * run.simulated
    )


def latest_runs(kit: Kit, oldest_first: Sequence[RunSummary], withdrawn: Collection[str]) -> None:
    if not oldest_first:
        kit.text(msg("No run was found."))
        return
    runs_table(kit, oldest_first[: -RUNS_SHOWN - 1 : -1], withdrawn)
    if len(oldest_first) >= RUNS_SHOWN:
        kit.text(msg("The last {count} are shown.", count=RUNS_SHOWN), "caption")


def runs_table(kit: Kit, runs: Sequence[RunSummary], withdrawn: Collection[str]) -> None:
    headers = [msg("Serial"), msg("Lot"), msg("Product"), msg("Time"), msg("Margin, dB")]
    rows: list[list[Cell]] = [
        [
            partial(kit.link, run.serial or run.id, address("/run", id=run.id)),
            partial(kit.link, run.lot, address("/lots", lot=run.lot)) if run.lot else "—",
            run.product or "—",
            kit.moment(run.started_at),
            kit.number(
                None if run.verdict is Verdict.ERROR or run.withdrawn else margin_db(run), "+.2f"
            ),
            partial(kit.outcome, run, run.id in withdrawn),
            joined(marks(run), ", "),
        ]
        for run in runs
    ]
    kit.table([*headers, msg("Verdict"), ""], rows)
