"""Trace exports and typed tables: from blocks of numbers to traces."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from circiso.core.arrays import Real, real
from circiso.core.findings import Finding, Severity
from circiso.core.text import Text, msg
from circiso.errors import InputError
from circiso.files.axis import in_hertz, unit_text
from circiso.files.lines import problem_at, quoted
from circiso.files.tables import headers
from circiso.files.tables.block import Block, Layout, Page
from circiso.files.tables.columns import caption_marks, resolve
from circiso.files.tables.headers import Column
from circiso.files.tables.joining import continued, in_one_form
from circiso.files.tables.loose import loose_trace, loose_traces
from circiso.files.tables.sweeps import rows_by_words, sweeps
from circiso.files.tables.titles import is_header
from circiso.files.tables.waves import SweepTable
from circiso.files.trace import MAX_TRACES, Contents, TableHints, Trace

# In kilohertz this would be 100 GHz, above the standard's ranges.
_SURELY_HERTZ = 1e8


def table_contents(pages: list[Page], file: str, name: str, hints: TableHints) -> Contents:
    """The traces of a file's sheets in their order, and what became of everything else."""
    contents = Contents(msg("table"))
    # Each trace, with its would-be isolation unless something marks it as readings.
    found: list[tuple[Trace, Real | None]] = []
    unread: list[InputError] = []
    for page, block, caption in _captioned(pages, name):
        sheet = page.sheet if len(pages) > 1 else None
        try:
            for trace, named, unrecognised_db in _traces(block, caption, hints, contents):
                trace = replace(
                    trace,
                    sheet=sheet,
                    unrecognised_db=unrecognised_db if page.hidden else trace.unrecognised_db,
                )
                found.append((trace, None if named else unrecognised_db))
                if len(found) > MAX_TRACES:
                    problem = msg("there are more than {count} traces.", count=MAX_TRACES)
                    raise problem_at(block.file, block.lines[0], problem)
        except InputError as error:
            if block.headed:
                raise
            # Two numbers in a row of notes are no reason to refuse the table beside them.
            unread.append(error)
            numbers = np.frombuffer(block.values).reshape(-1, len(block.columns))[
                :, block.axis + 1 :
            ]
            trace = loose_trace(
                block.file, quoted(" ".join(block.first_row)), numbers.ravel().tolist()
            )
            found.append((replace(trace, sheet=sheet), None))
    named = any(db is None and not (t.is_reflection or t.is_unrecognised) for t, db in found)
    if unread and not named:
        raise unread[0]
    traces = [replace(t, unrecognised_db=db) if named and db is not None else t for t, db in found]
    traces = in_one_form(continued(traces), contents.left_out)
    for page in pages:
        loose = loose_traces(page, file, contents.left_out) if traces else ()
        traces += [replace(trace, sheet=page.sheet if len(pages) > 1 else None) for trace in loose]
        if page.sheet is not None and not page.blocks:
            contents.left_out[f"[{page.sheet}]"] = "remark"
        contents.findings += [*page.findings, *_unfilled_forms(page, pages, file)]
    contents.traces = [replace(trace, number=n) for n, trace in enumerate(traces, start=1)]
    return contents


def _unfilled_forms(page: Page, pages: list[Page], file: str) -> Iterator[Finding]:
    """Titles with no rows under them: on a sheet of their own, or like those of a table."""
    of_sheet = caption_marks([page.sheet or ""], Column(""))
    heads = {line for each in pages for block in each.blocks for line in block.above}
    for rows, _ in [] if page.hidden else page.texts:
        lines = [" ".join(cells) for _, cells in rows]
        for at, (_, cells) in enumerate(rows):
            alone = not page.blocks and len(cells) > 1
            titled = any(headers.described(c).sign or headers.is_frequency(c[:200]) for c in cells)
            if (alone and titled) or (is_header(cells) and lines[at] in heads):
                above = caption_marks(
                    lines[:at] if alone else lines[max(at - 1, 0) : at], Column("")
                )
                yield from _unfilled(of_sheet.under(above), file)
                break


def _unfilled(caption: Column, file: str) -> list[Finding]:
    """The table of a temperature or a pair was meant to be filled, so the rest cannot pass."""
    name: Text | str | None = caption.climate
    if caption.temperature_c is not None:
        name = msg("{value:+g} °C", value=caption.temperature_c)
    elif caption.pair is not None:
        name = "{}→{}".format(*caption.pair)
    if name is None and caption.serial is None:
        return []
    # One device's empty table says nothing of the others in the file.
    severity = None if caption.serial else Severity.FAULT
    return [Finding.of("readings_missing", severity, file=file, name=caption.serial or name)]


def _captioned(pages: list[Page], name: str) -> list[tuple[Page, Block, Column]]:
    """Each block with what its sheet's name and the lines above it say."""
    found = []
    # A file called “return_loss” is probably that, but the user may know better.
    kind = caption_marks([re.sub(r"[^\W_]*\d[^\W_]*|[_-]", " ", name)], Column("")).kind
    of_file = Column("", kind=kind, unrecognised=kind is not None)
    for page in pages:
        marks = of_sheet = caption_marks([page.sheet or ""], of_file)
        for block in page.blocks:
            marks = caption_marks(block.captions, marks)
            # The form on a sheet called “+85 °C” may state the room's temperature.
            own = Column("", temperature_c=of_sheet.temperature_c, climate=of_sheet.climate)
            found.append(
                (page, block, own.under(marks).under(Column("", parameter=of_sheet.parameter)))
            )
    if len({marks.serial for *_, marks in found}) > 1:
        return found
    # One serial may be the analyser's or the protocol's.
    return [(page, block, replace(marks, serial=None)) for page, block, marks in found]


def _traces(
    block: Block, caption: Column, hints: TableHints, contents: Contents
) -> Iterator[tuple[Trace, bool, Real]]:
    """Each trace, whether something marks it as readings, and its isolation if unrecognised."""
    table = np.frombuffer(block.values).reshape(-1, len(block.columns))
    layout = block.layout or _layout(block, table)
    contents.layout = layout.name
    for words, rows in rows_by_words(block).items():
        columns = _columns(block, words)
        written = {i for i, flaws in block.flaws.items() if any(r in flaws for r in rows.tolist())}
        readings, kinds = resolve(columns, table[rows], written, caption)
        for index, kind in kinds.items():
            if title := quoted(columns[index].title) or (kind != "empty" and f"#{index + 1}"):
                contents.left_out[str(title)] = kind
            if kind == "empty" and columns[index].is_named:
                contents.findings.append(
                    Finding.of("readings_missing", file=block.file, name=title)
                )
        if not readings:
            if not words and {"empty", "text"} & {*kinds.values()}:
                contents.findings += _unfilled(caption, block.file)
            continue
        axis, scale = _axis(block, table, layout, hints, block.file)
        for sweep in sweeps(block, table, rows, has_states=bool(hints.states)):
            own = sweep.rows[::-1] if axis[sweep.rows[0]] > axis[sweep.rows[-1]] else sweep.rows
            lines = [block.lines[row] for row in own.tolist()]
            frequency_hz = in_hertz(axis[own], scale, lines, block.file)
            part = SweepTable(block, layout, table[own], own, frequency_hz, hints, scale)
            for each in (each for each in readings if each.index not in sweep.variables):
                trace, unrecognised_db = part.trace(each, sweep)
                trace = (
                    replace(trace, unrecognised_db=unrecognised_db)
                    if each.column.unrecognised
                    else trace
                )
                yield trace, each.named or layout.exported, unrecognised_db


def _columns(block: Block, words: str) -> dict[int, Column]:
    """The columns that may hold readings, in the rows that these words label."""
    unit = re.search(r"DATA\W+UNIT\W+(\w.*)", "\n".join(line[:200] for line in block.above))
    columns = {i: each for i, each in enumerate(block.columns) if each.role == "value"}
    if unit:
        columns = {i: headers.described(f"{each.title} {unit[1]}") for i, each in columns.items()}
    if not words:
        return columns
    said = headers.described(words)
    return {
        index: replace(each.under(said), title=f"{words} {each.title}".strip())
        if each.kind is None and (each.sign or each.is_named or not each.worded)
        else each
        for index, each in columns.items()
    }


def _layout(block: Block, table: Real) -> Layout:
    above = "\n".join(block.above)
    titles = " ".join(each.title for each in block.columns)
    if unit := re.search(r"FREQ\W+UNIT\W+(\w+)", above):
        return Layout(msg("Keysight FieldFox export"), True, headers.frequency_scale(unit[1]))
    if re.search(r"^BEGIN CH\d", above, re.MULTILINE):
        return Layout(msg("Keysight PNA export"), True)
    if "Formatted Data" in titles:
        return Layout(msg("Keysight ENA export"), True, 1.0)
    if re.search(r"(?:Trc|Mem)\d+\S*_S\d\d", titles):
        return Layout(msg("Rohde & Schwarz export"), True)
    if re.search(r"\w_(?:Magnitude|Real|Phase)\b", titles):
        return Layout(msg("LibreVNA export"), True, 1.0 if table[-1, block.axis] >= 1e6 else None)
    if re.search(r"\(St?\(.*\[", titles):
        return Layout(msg("field solver's report"), True)
    if not block.headed and table.shape[1] == 3 and not table[:, 2].any():
        scale = 1.0 if table[:, 0].max() >= 1e6 else None
        return Layout(msg("Copper Mountain export without a header"), True, scale)
    return Layout(msg("table") if block.headed else msg("table without a header"), False)


def _axis(
    block: Block, table: Real, layout: Layout, hints: TableHints, file: str
) -> tuple[Real, float]:
    """The frequency column and its scale to hertz."""
    axis, first_line = table[:, block.axis], block.lines[0]
    if block.axis in block.flaws:
        row, cell = next(iter(block.flaws[block.axis].items()))
        line = block.lines[row]
        raise problem_at(file, line, msg("“{value}” is not a frequency.", value=quoted(cell)))
    for index, each in enumerate(block.columns):
        if each.role == "frequency" and not np.array_equal(table[:, index], axis):
            problem = msg("two columns hold different frequencies. Save each trace by itself.")
            raise problem_at(file, first_line, problem)
    typed = block.first_row[block.axis]
    mark = re.fullmatch(r"[1-9]\d{0,2}([.,])\d{3}", typed)
    other = r"-?\d+,\d+" if mark and mark[1] == "." else r"-?\d+\.\d+"
    if mark and any(re.fullmatch(other, cell) for cell in block.first_row):
        problem = msg(
            "in “{value}” the mark may be decimal or may separate thousands. Use one decimal "
            "mark throughout, and no separator of thousands.",
            value=typed,
        )
        raise problem_at(file, first_line, problem)
    stated = block.columns[block.axis].scale or layout.scale
    if stated and hints.scale and stated != hints.scale:
        problem = msg("the frequencies are in {unit}. Leave out --unit.", unit=unit_text(stated))
        raise problem_at(file, first_line, problem)
    scale = stated or hints.scale
    if block.scales and (scale or len(block.scales) == len(axis)):
        scale = scale or block.scales[0]
        factors = np.ones(len(axis))
        factors[list(block.scales)] = real(list(block.scales.values())) / scale
        return axis * factors, scale
    if scale is None and (block.scales or axis.max() < _SURELY_HERTZ):
        problem = msg(
            "nothing gives the unit of the frequency {value}. Give --unit Hz, kHz, MHz or GHz.",
            value=quoted(typed),
        )
        raise problem_at(file, first_line, problem)
    return axis, scale or 1.0
