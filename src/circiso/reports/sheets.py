"""Unrounded data for spreadsheets and CSV files."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from circiso.core.datasheet import paths_of
from circiso.core.limits import INSERTION_LOSS, ISOLATION, VSWR
from circiso.core.quantities import quantities
from circiso.core.result import Outcome, Point, Verdict, flag_names
from circiso.core.text import msg
from circiso.record.document import beside, nullable
from circiso.record.lot import LotRecord, margin_db
from circiso.record.rows import (
    by_quantity,
    cause_text,
    interval_title,
    outcome_title,
    quantity_title,
    scope_text,
    table_of,
    worst_lines,
)
from circiso.record.run import Run, RunSummary
from circiso.reports.layout import Sheet, Value
from circiso.reports.lots.report import remarks
from circiso.reports.wording import Wording, each_once, flag_text, is_void

# Of a worksheet.
_LONGEST_NAME = 31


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
        if run.conditions.method == 1:
            headers += say.all(msg("Loss, dB"), msg("VSWR"))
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
        others = beside(run.outcomes, c)
        for name in (INSERTION_LOSS, VSWR) if run.conditions.method == 1 else ():
            columns.append(nullable(others[name].value) if name in others else [None] * len(margin))
    last = [] if pair.extremes is None else pair.extremes.tolist()
    columns += [[None] * len(margin)] * (width - len(columns) - len(last))
    return [list(row) for row in zip(*columns, *last, strict=True)]


def pair_sheets(run: Run, say: Wording) -> list[Sheet]:
    """A state's name may be anything, so it is in the rows and not in the sheet's name."""
    headers = _trace_headers(run, say)
    return [
        Sheet(
            f"{number}. {replace(pair.pair, state=None).label}",
            [say(msg("Pair")), *headers],
            [[pair.pair.label, *row] for row in _trace_rows(run, pair, len(headers), say)],
        )
        for number, pair in enumerate(run.pairs, 1)
    ]


def outcome_sheets(run: Run, say: Wording) -> list[Sheet]:
    """The table of results, and a sheet for each quantity with every point of its lines."""
    if not run.outcomes:
        return []
    lines = [*table_of(run), *(each for each in run.outcomes if not each.decides)]
    headers = [say(msg("Ports")), *_outcome_headers(say)]
    rows: list[list[Value]] = []
    for each in lines:
        verdict = say.conformity(Verdict.ERROR if is_void(run) else each.verdict, each.marginal)
        rows.append(
            [
                say(outcome_title(each)),
                each.pair.label,
                *_figures(each.worst),
                verdict if each.decides else say(msg("for information")),
                say(interval_title(run, [each])),
            ]
        )
    last = say.all(msg("Conformity"), msg("Kind of interval"))
    found = [Sheet(say(msg("Results")), [say(msg("Quantity")), *headers, *last], rows)]
    for name, own in by_quantity(table_of(run)).items():
        rows = [[each.pair.label, *row] for each in own for row in _every_point(each)]
        found.append(Sheet(say(quantity_title(name))[:_LONGEST_NAME], headers, rows))
    return found


def _outcome_headers(say: Wording) -> list[str]:
    ends = msg("Interval from"), msg("Interval to"), msg("Lower limit"), msg("Upper limit")
    return say.all(msg("Frequency, Hz"), msg("Value"), *ends, msg("Margin"))


def _figures(at: Point) -> list[Value]:
    return [at.frequency_hz, at.value, at.lower, at.upper, at.min, at.max, at.margin]


def _every_point(line: Outcome) -> Iterable[Sequence[Value]]:
    margin = np.fmin(line.value - line.min, line.max - line.value)
    columns = line.frequency_hz, line.value, line.lower, line.upper, line.min, line.max, margin
    return zip(*map(nullable, columns), strict=True)


def _further_columns(run: Run, say: Wording) -> dict[str, list[Value]]:
    """For each row of the pairs: its interval, and the other lines of its path and its ports."""
    lines = {(each.quantity, each.pair): each for each in table_of(run)}
    titles = _outcome_headers(say)
    columns: dict[str, list[Value]] = {}
    for name in by_quantity(lines.values()):
        for pair in run.pairs:
            for path in paths_of(quantities()[name], [pair.pair], run.conditions.topology):
                head = say(quantity_title(name))
                if path.is_reflection:
                    at_source = path.source == pair.pair.source
                    head += f" ({say(msg('source port') if at_source else msg('target port'))})"
                line = lines.get((name, path))
                by_hz = {row[0]: row for row in _every_point(line)} if line else {}
                rows = [by_hz.get(at_hz) for at_hz in pair.frequency_hz.tolist()]
                for index in (2, 3) if name == ISOLATION else range(1, len(titles)):
                    column = columns.setdefault(f"{head}: {titles[index]}", [])
                    column += [row[index] if row else None for row in rows]
    return columns


def _about(run: Run | RunSummary, say: Wording) -> str | None:
    """The lines that gave the verdict, and whether it is of isolation alone."""
    summary = run.summary() if isinstance(run, Run) else run
    if summary.verdict in (None, Verdict.ERROR) or summary.withdrawn:
        return None
    return each_once(
        say(each) for each in (cause_text(summary, say.language), scope_text(run)) if each
    )


def trace_sheet(run: Run, say: Wording) -> Sheet:
    """Every point of every pair. A run without results still has a row, which says why."""
    headers = [say(msg("Pair")), *_trace_headers(run, say)]
    rows = [row for sheet in pair_sheets(run, say) for row in sheet.rows] or [[None] * len(headers)]
    about: list[Value] = [_nature(say, run), say.verdict(run), run.lot, run.id, _about(run, say)]
    names = say.all(msg("Kind of data"), msg("Device's verdict"), msg("Lot"), msg("Run"))
    further = _further_columns(run, say)
    return Sheet(
        "",
        [say(msg("Serial")), *headers, *names, say(msg("Verdict rests on")), *further],
        [
            [run.serial, *row, *about, *more]
            for row, *more in zip(rows, *further.values(), strict=True)
        ],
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
    # The released columns are the isolation's, and are enough where nothing else is judged.
    names = [each.quantity for each in lot.spreads if len(lot.spreads) > 1]
    titles = [say(msg("Ports")), *_outcome_headers(say)]

    def lines(run: RunSummary, count: int) -> Iterable[Value]:
        worst = {each.quantity: each for each in worst_lines(run.lines) if count}
        for line in map(worst.get, names):
            yield from [line.pair.label, *_figures(line.worst)] if line else [None] * len(titles)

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
            _about(run, say) if count else None,
            *lines(run, count),
        ]

    headers = [
        *say.all(msg("Serial"), msg("Verdict"), msg("Worst pair")),
        *_point_headers(say),
        *(say(msg("Margin {pair}, dB", pair=pair.label)) for pair in pairs),
        *say.all(msg("Runs with a verdict"), msg("First verdict"), msg("First margin, dB")),
        *say.all(msg("Remarks"), msg("Kind of data"), msg("Lot"), msg("Time"), msg("Operator")),
        *say.all(msg("Run"), msg("Verdict rests on")),
        *(f"{say(quantity_title(name))}: {title}" for name in names for title in titles),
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
