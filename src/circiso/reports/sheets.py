"""Unrounded data for spreadsheets and CSV files."""

from collections.abc import Sequence
from itertools import chain

from circiso.core.result import Outcome, Point, flag_names
from circiso.core.text import msg
from circiso.record.document import nullable
from circiso.record.lot import LotRecord, margin_db
from circiso.record.run import Run, RunSummary
from circiso.reports.layout import Sheet, Value
from circiso.reports.lots.report import remarks
from circiso.reports.wording import Wording, flag_text


def _nature(say: Wording, run: Run | RunSummary) -> str:
    """In every row, because rows get copied out of their file."""
    marks = [msg("SIMULATED")] * run.simulated + [msg("reference")] * run.is_reference
    marks += {
        "measured": [] if run.simulated else [msg("measured")],
        "files": [msg("from files")],
        "recomputed": [msg("recomputed")],
    }[run.origin]
    return ", ".join(say.all(*marks))


def _trace_headers(run: Run, say: Wording) -> list[str]:
    minus, plus = msg("Error minus, dB"), msg("Error plus, dB")
    headers = say.all(msg("Frequency, Hz"), msg("Isolation, dB"), minus, plus)
    headers += say.all(msg("Limit, dB"), msg("Margin, dB"), msg("Flags"))
    if any(not each.decides for each in run.outcomes):
        name = msg(
            "Load-corrected, P = {probability:g}", probability=run.conditions.corrected.probability
        )
        headers += [f"{say(name)}: {each}" for each in say.all(msg("Isolation, dB"), minus, plus)]
    if any(each.extremes is not None for each in run.outcomes):
        headers += say.all(msg("α_min, dB"), msg("α_max, dB"))
    return headers


def _flags(flags: int, say: Wording) -> str | None:
    """In English they are the names that the JSON has."""
    names = flag_names(flags)
    if say.language == "en":
        return " ".join(names) or None
    return "; ".join(say(flag_text(name)) for name in names) or None


def _trace_rows(run: Run, deciding: Outcome, width: int, say: Wording) -> list[list[Value]]:
    pair = run.isolation(deciding.pair, corrected=False) or deciding
    own = pair.frequency_hz, pair.value, pair.error_minus, pair.error_plus
    margin = pair.value - pair.min
    columns: list[Sequence[Value]] = [nullable(each) for each in (*own, pair.min, margin)]
    flags = [] if pair.flags is None else pair.flags.tolist()
    names = {each: _flags(each, say) for each in set(flags)}
    columns.append([names[each] for each in flags])
    if c := run.isolation(pair.pair, corrected=True):
        columns += [nullable(each) for each in (c.value, c.error_minus, c.error_plus)]
    last = [] if pair.extremes is None else pair.extremes.tolist()
    columns += [[None] * len(margin)] * (width - len(columns) - len(last))
    return [list(row) for row in zip(*columns, *last, strict=True)]


def pair_sheets(run: Run, say: Wording) -> list[Sheet]:
    """A state's name may be anything, so it is in the rows and not in the sheet's name."""
    headers = _trace_headers(run, say)
    return [
        Sheet(
            f"{number}. {pair.pair.source}→{pair.pair.target}",
            [say(msg("Pair")), *headers],
            [[pair.pair.label, *row] for row in _trace_rows(run, pair, len(headers), say)],
        )
        for number, pair in enumerate(run.pairs, 1)
    ]


def trace_sheet(run: Run, say: Wording) -> Sheet:
    """Every point of every pair. A run without results still has a row, which says why."""
    headers = [say(msg("Pair")), *_trace_headers(run, say)]
    rows = [row for sheet in pair_sheets(run, say) for row in sheet.rows] or [[None] * len(headers)]
    about: list[Value] = [_nature(say, run), say.verdict(run), run.lot, run.id]
    names = say.all(msg("Kind of data"), msg("Device's verdict"), msg("Lot"), msg("Run"))
    return Sheet(
        "", [say(msg("Serial")), *headers, *names], [[run.serial, *row, *about] for row in rows]
    )


def _point_headers(say: Wording) -> list[str]:
    return say.all(
        msg("Frequency, Hz"),
        msg("Isolation, dB"),
        msg("Error minus, dB"),
        msg("Error plus, dB"),
        msg("Limit, dB"),
        msg("Margin, dB"),
    )


def _point(point: Point | None) -> list[Value]:
    if point is None:
        return [None] * 6
    return [
        point.frequency_hz,
        point.value,
        point.error_minus,
        point.error_plus,
        point.min,
        point.margin,
    ]


def devices_sheet(lot: LotRecord, say: Wording) -> Sheet:
    """A row for each serial, by its last run. The figures of a faulty run are left out."""
    pairs = list(dict.fromkeys(each.pair for device in lot.devices for each in device.final.pairs))

    def row(run: RunSummary, first: RunSummary, count: int, remark: str) -> list[Value]:
        judged = {each.pair: each.worst.margin for each in run.pairs if count}
        worst = run.worst if count else None
        return [
            run.serial,
            say.verdict(run),
            worst.pair.label if worst else None,
            *_point(worst.worst if worst else None),
            *map(judged.get, pairs),
            count,
            say.verdict(first) if count else None,
            margin_db(first) if count else None,
            remark or None,
            *(_nature(say, run), run.lot, run.started_at, run.operator, run.id),
        ]

    headers = [
        *say.all(msg("Serial"), msg("Verdict"), msg("Worst pair")),
        *_point_headers(say),
        *(say(msg("Margin {pair}, dB", pair=pair.label)) for pair in pairs),
        *say.all(msg("Runs with a verdict"), msg("First verdict"), msg("First margin, dB")),
        *say.all(msg("Remarks"), msg("Kind of data"), msg("Lot"), msg("Time"), msg("Operator")),
        say(msg("Run")),
    ]
    rows = [row(each.final, each.first, len(each.runs), remarks(each, say)) for each in lot.devices]
    rows += [row(run, run, 0, "") for run in lot.unjudged]
    listed = {each[0] for each in rows}
    rows += [
        row(run, run, 0, "") for run in lot.voided_failures.values() if run.serial not in listed
    ]
    return Sheet(say(msg("Devices")), headers, rows)


def runs_sheet(lot: LotRecord, say: Wording) -> Sheet:
    """A row for each pair of each run: retests, references, faults and recomputations too."""
    corrected = any(not each.decides for run in lot.runs for each in run.outcomes)
    headers = say.all(msg("Serial"), msg("Run"), msg("Time"), msg("Kind of data"))
    headers += [*say.all(msg("Device's verdict"), msg("Pair")), *_point_headers(say)]
    if corrected:
        headers += [f"{each} ({say(msg('load-corrected'))})" for each in _point_headers(say)]
    rows: list[list[Value]] = []
    for run in lot.runs:
        head: list[Value] = [
            run.serial,
            run.id,
            run.started_at,
            _nature(say, run),
            say.verdict(run),
        ]
        for each in run.pairs:
            own = [run.isolation(each.pair, corrected=c) for c in (False, True)[: 1 + corrected]]
            points = (_point(outcome.worst if outcome else None) for outcome in own)
            rows.append([*head, each.pair.label, *chain(*points)])
        if not run.pairs:
            rows.append(head + [None] * (len(headers) - len(head)))
    return Sheet(say(msg("Runs")), headers, rows)
