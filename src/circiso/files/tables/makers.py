"""CSV exports that name their traces apart from the columns: Anritsu's and Siglent's."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from circiso.core.text import msg
from circiso.files.lines import Row, numbered_lines, problem_at, quoted
from circiso.files.marks import parameter_in
from circiso.files.tables import headers
from circiso.files.tables.block import Block, Layout, Page
from circiso.files.tables.blocks import MAX_BLOCKS, MAX_COLUMNS
from circiso.files.tables.cells import quantity, split
from circiso.files.tables.headers import Column, Form

_ANRITSU = re.compile(r'^"?PNT"? *([,;\t]) *"?FREQ\d', re.IGNORECASE | re.MULTILINE)
_SIGLENT = re.compile(r'^"?Trace Name"? *([,;\t])', re.IGNORECASE | re.MULTILINE)
_FORMS: dict[str, Form] = {
    "logmag": "db", "mlog": "db", "linmag": "linear", "linearmag": "linear", "mlin": "linear",
    "phase": "deg", "real": "re", "imag": "im", "imaginary": "im",
}  # fmt: skip


def maker_page(text: str, file: str) -> Page | None:
    """The blocks of such an export, or None for any other text."""
    if found := _ANRITSU.search(text, 0, 100_000):
        return Page(_anritsu(_rows(text, file, found[1]), file))
    found = _SIGLENT.search(text, 0, 100_000)
    if found and re.search(r'^"?Trace Data', text[:100_000], re.IGNORECASE | re.MULTILINE):
        return Page(_siglent(_rows(text, file, found[1]), file))
    return None


def _rows(text: str, file: str, separator: str) -> Iterator[Row]:
    for number, line in numbered_lines(text, file):
        cells = [cell.strip() for cell in split(line, separator)]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _column(title: str, parameter: str, quantity_name: str) -> Column:
    """Only a format that is known to be a magnitude, of an S-parameter, can be isolation."""
    form, ports = _FORMS.get(re.sub(r"[\W_]", "", quantity_name).lower()), parameter_in(parameter)
    if form is None:
        return Column(title, kind=headers.described(quantity_name).kind or "quantity")
    return Column(
        title,
        form=form,
        sign="gain",
        parameter=ports,
        unrecognised=ports is None and bool(parameter),
    )


def _require_frequency(cell: str, file: str, line: int) -> None:
    if quantity(cell) is None:
        raise problem_at(file, line, msg("“{value}” is not a frequency.", value=quoted(cell)))


def _anritsu(rows: Iterable[Row], file: str) -> list[Block]:
    stated: dict[str, list[str]] = {}
    blocks: list[Block] = []
    # The block of each trace, with the places of its cells.
    current: list[tuple[Block, list[int]]] = []
    for line, cells in rows:
        if cells[0].startswith("!"):
            key, _, first = cells[0][1:].partition(":")
            stated[key.strip().upper()] = [first.strip()] * bool(first.strip()) + cells[1:]
        elif cells[0].upper() == "PNT":
            current = _anritsu_blocks(cells[:MAX_COLUMNS], stated, file, line)
            blocks += [block for block, _ in current]
            _require_few(blocks, file, line)
        elif current and (len(cells) > 1 or quantity(cells[0])):
            for block, places in current:
                own = [cells[index] if index < len(cells) else "" for index in places]
                # Another channel may have more points.
                if any(own) or len(current) == 1 or len(cells) == 1:
                    _require_frequency(own[0], file, line)
                    block.add(line, own)
    return [block for block in blocks if block.lines]


def _anritsu_blocks(
    titles: list[str], stated: dict[str, list[str]], file: str, line: int
) -> list[tuple[Block, list[int]]]:
    traces: list[tuple[list[Column], list[int]]] = []
    numbers = [re.search(r"\d{1,4}", title) for title in titles]
    order = list(dict.fromkeys(int(number[0]) for number in numbers if number))
    parameters = stated.get("PARAMETER", [])
    for index, (title, number) in enumerate(zip(titles[1:], numbers[1:], strict=True), start=1):
        if title.upper().startswith("FREQ"):
            traces.append(([Column(title, "frequency", headers.frequency_scale(title))], [index]))
            continue
        if not traces or number is None:
            raise problem_at(file, line, msg("“{value}” cannot be used here.", value=quoted(title)))
        # Where traces are switched off, the cells are those of the remaining ones.
        at = order.index(int(number[0])) if len(parameters) == len(order) else int(number[0]) - 1
        parameter = parameters[at] if 0 <= at < len(parameters) else "?" * bool(parameters)
        column = _column(f"{parameter} {title}".strip(), parameter, title[: number.start()])
        traces[-1][0].append(replace(column, form="rad") if ".RAD" in title.upper() else column)
        traces[-1][1].append(index)
    layout = Layout(msg("Anritsu export"), True)
    return [(Block(file, columns, True, layout=layout), places) for columns, places in traces]


def _siglent(rows: Iterable[Row], file: str) -> list[Block]:
    stated: dict[str, str] = {}
    blocks: list[Block] = []
    block: Block | None = None
    for line, cells in rows:
        key = cells[0].lower()
        if key == "trace name":
            stated, block = {}, None
        if block is None and key != "trace data":
            stated[key] = " ".join(cells[1:])
        elif block is None:
            parameter, form = stated.get("meas type", ""), stated.get("format", "")
            title = " ".join(filter(None, [stated.get("trace name"), parameter, form]))
            column = _column(title, parameter, form or "Log Mag")
            columns = [
                Column("", "frequency"),
                replace(column, unrecognised=column.unrecognised or not form),
            ]
            block = Block(file, columns, True, layout=Layout(msg("Siglent export"), True, 1.0))
            blocks.append(block)
            _require_few(blocks, file, line)
        elif not block.lines and headers.is_frequency(cells[0]):
            block.columns += [Column(title, kind="quantity") for title in cells[2:MAX_COLUMNS]]
        else:
            _require_frequency(cells[0], file, line)
            block.add(line, cells)
    return [block for block in blocks if block.lines]


def _require_few(blocks: list[Block], file: str, line: int) -> None:
    if len(blocks) > MAX_BLOCKS:
        raise problem_at(file, line, msg("there are more than {count} tables.", count=MAX_BLOCKS))
