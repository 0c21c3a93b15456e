"""Tables that several views share."""

from collections.abc import Collection, Sequence
from functools import partial

from circiso.core.result import PairResult, Point, Verdict
from circiso.core.text import Text, frequency_text, joined, msg, verbatim
from circiso.record.lot import margin_db
from circiso.record.run import PairSummary, RunSummary
from circiso.record.words import rounded
from circiso.web.kit import Cell, Kit, Words, address

RUNS_SHOWN = 100


def pairs_table(kit: Kit, pairs: Sequence[PairResult], *, valid: bool = True) -> None:
    """The result of record, and under it the load-corrected one where there is one.

    No pair of a run that is not `valid` shows a verdict.
    """
    rows: list[list[Cell]] = []
    for pair in pairs:
        verdict: Cell = partial(kit.verdict, pair.verdict, pair.marginal)
        if not valid:
            verdict = partial(kit.text, msg("not valid"), "tag is-error", "span")
        corrected = pair.corrected
        decides = corrected is not None and corrected.decides
        limit = kit.number(pair.worst.limit_db)
        figures = _figures(kit, pair, pair.worst)
        rows.append([pair.pair.label, *figures, limit, "" if decides else verdict])
        if corrected is not None:
            name = joined([verbatim(pair.pair.label), msg("load-corrected")], ", ")
            figures, limit = (
                _figures(kit, pair, corrected.worst),
                kit.number(corrected.worst.limit_db),
            )
            rows.append([name, *figures, limit, verdict if decides else ""])
    figures = [msg("Worst at"), msg("Isolation, dB"), msg("Error, dB")]
    kit.table([msg("Pair"), *figures, msg("Limit, dB"), msg("Verdict")], rows)


def brief_pairs_table(kit: Kit, pairs: Sequence[PairResult]) -> None:
    """One line to a pair, for the station; over temperature, the worst pair of each."""
    if any(pair.pair.temperature_c is not None for pair in pairs):
        worst: dict[float | None, PairResult] = {}
        for pair in sorted(pairs, key=lambda each: PairSummary.of(each).deciding.margin_db or 0.0):
            worst.setdefault(pair.pair.temperature_c, pair)
        pairs = list(worst.values())
    beside = any(pair.corrected for pair in pairs)
    rows: list[list[Cell]] = []
    for pair in pairs:
        figures = _figures(kit, pair, pair.worst)
        if beside:
            corrected = _figures(kit, pair, pair.corrected.worst if pair.corrected else None)
            figures = [*figures[1:], corrected[1]]
        rows.append([pair.pair.label, *figures, partial(kit.verdict, pair.verdict, pair.marginal)])
    figures = [msg("Isolation, dB"), msg("Error, dB")]
    figures = [*figures, msg("load-corrected")] if beside else [msg("Worst at"), *figures]
    kit.table([msg("Pair"), *figures, msg("Verdict")], rows)


def _figures(kit: Kit, pair: PairResult, point: Point | None) -> list[Words]:
    # A dead path reads as perfect isolation: a figure that must not be copied down.
    if point is None or pair.verdict is Verdict.ERROR:
        return ["—"] * 3
    return [frequency_text(point.frequency_hz), *rounded(point, kit.language)]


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
