"""Tables that several views share."""

from collections.abc import Mapping, Sequence
from functools import partial

from circiso.core.result import Outcome, Verdict
from circiso.core.text import Text, joined, msg
from circiso.record.lot import margin_db
from circiso.record.rows import outcome_row, row_headers
from circiso.record.run import Run, RunSummary
from circiso.record.standing import Standing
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
            partial(kit.outcome, run),
            joined([*marks(run, now[run.id]), *_former(run)], ", "),
        ]
        for run in runs
    ]
    kit.table([*headers, msg("Verdict"), ""], rows)


def _former(run: RunSummary) -> list[Text]:
    return [msg("was {serial}", serial=each) for each in run.serials[1:] if each != run.serial]
