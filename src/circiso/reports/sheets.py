"""Unrounded data for spreadsheets and CSV files."""

from collections.abc import Sequence

from circiso.core.result import PairResult, Point, flag_names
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
    if any(pair.corrected for pair in run.pairs):
        name = msg(
            "Load-corrected, P = {probability:g}", probability=run.conditions.corrected.probability
        )
        headers += [f"{say(name)}: {each}" for each in say.all(msg("Isolation, dB"), minus, plus)]
        if run.conditions.method == 1:
            headers += say.all(msg("Loss, dB"), msg("VSWR"))
    if any(pair.min_attenuation_db is not None for pair in run.pairs):
        headers += say.all(msg("α_min, dB"), msg("α_max, dB"))
    return headers


def _flags(flags: int, say: Wording) -> str | None:
    """In English they are the names that the JSON has."""
    names = flag_names(flags)
    if say.language == "en":
        return " ".join(names) or None
    return "; ".join(say(flag_text(name)) for name in names) or None


def _trace_rows(pair: PairResult, width: int, say: Wording) -> list[list[Value]]:
    own = pair.frequency_hz, pair.isolation_db, pair.error_minus_db, pair.error_plus_db
    margin = pair.isolation_db - pair.limit_db
    columns: list[Sequence[Value]] = [nullable(each) for each in (*own, pair.limit_db, margin)]
    names = {flags: _flags(flags, say) for flags in set(pair.flags.tolist())}
    columns.append([names[flags] for flags in pair.flags.tolist()])
    if (c := pair.corrected) is not None:
        others = c.isolation_db, c.error_minus_db, c.error_plus_db, c.insertion_loss_db, c.vswr
        columns += [nullable(each) for each in others if each is not None]
    extremes = (pair.min_attenuation_db, pair.max_attenuation_db)
    last = [nullable(each) for each in extremes if each is not None]
    columns += [[None] * len(margin)] * (width - len(columns) - len(last))
    return [list(row) for row in zip(*columns, *last, strict=True)]


def pair_sheets(run: Run, say: Wording) -> list[Sheet]:
    """A state's name may be anything, so it is in the rows and not in the sheet's name."""
    headers = _trace_headers(run, say)
    return [
        Sheet(
            f"{number}. {pair.pair.source}→{pair.pair.target}",
            [say(msg("Pair")), *headers],
            [[pair.pair.label, *row] for row in _trace_rows(pair, len(headers), say)],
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
    errors_db = point.error_minus_db, point.error_plus_db
    return [point.frequency_hz, point.isolation_db, *errors_db, point.limit_db, point.margin_db]


def devices_sheet(lot: LotRecord, say: Wording) -> Sheet:
    """A row for each serial, by its last run. The figures of a faulty run are left out."""
    pairs = list(dict.fromkeys(each.pair for device in lot.devices for each in device.final.pairs))

    def row(run: RunSummary, first: RunSummary, count: int, remark: str) -> list[Value]:
        judged = {each.pair: each.deciding.margin_db for each in run.pairs if count}
        worst = run.worst if count else None
        return [
            run.serial,
            say.verdict(run, lot.withdrawn),
            worst.pair.label if worst else None,
            *_point(worst.deciding if worst else None),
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
    return Sheet(say(msg("Devices")), headers, rows)


def runs_sheet(lot: LotRecord, say: Wording) -> Sheet:
    """A row for each pair of each run: retests, references, faults and recomputations too."""
    corrected = any(pair.corrected for run in lot.runs for pair in run.pairs)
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
            say.verdict(run, lot.withdrawn),
        ]
        for each in run.pairs:
            beside = _point(each.corrected) if corrected else []
            rows.append([*head, each.pair.label, *_point(each.worst), *beside])
        if not run.pairs:
            rows.append(head + [None] * (len(headers) - len(head)))
    return Sheet(say(msg("Runs")), headers, rows)
