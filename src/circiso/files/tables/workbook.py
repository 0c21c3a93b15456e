"""The cells of an xlsx workbook, with its expansion held to the stated limits."""

import io
import re
import sys
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, redirect_stdout
from typing import Any

from circiso.core.text import msg
from circiso.errors import InputError
from circiso.files.lines import quoted, too_many_lines

MAX_UNPACKED_BYTES = 1_000_000_000
# Strings, styles and the like are held in memory whole; sheets are streamed.
MAX_SHARED_BYTES = 50_000_000
# Sheets of numbers pack 5 to 20 times.
MAX_EXPANSION = 100
MAX_ROWS = 1_048_576
MAX_CELLS = 50_000_000
MAX_PARTS = 2_000
_SMALL_BYTES = 2_000_000
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes, file: object) -> bool:
    """Whether the bytes are an xlsx workbook."""
    if data.startswith(_OLD_EXCEL):
        text = msg(
            "{file}: an old or password-protected Office file. Save it as .xlsx or CSV.", file=file
        )
        raise InputError(text)
    return data.startswith(b"PK\x03\x04")


def sheet_rows(
    data: bytes,
    file: object,
    *,
    formulas: bool = False,
    values_only: bool = True,
    hidden: bool = False,
) -> Iterator[tuple[str, int, tuple[Any, ...]]]:
    """(sheet, row number, values or cells) of visible or `hidden` sheets. No formula is run."""
    import openpyxl

    # openpyxl prints when a style is missing, which would spoil --json.
    with _guarded(file), redirect_stdout(sys.stderr):
        _require_modest(data, file)
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=not formulas, keep_links=False
        )
    cells = 0
    with closing(book):
        for sheet in (
            each for each in book.worksheets if (each.sheet_state != "visible") == hidden
        ):
            # Some programs declare fewer rows than they write.
            sheet.reset_dimensions()
            rows = enumerate(sheet.iter_rows(values_only=values_only), start=1)
            while batch := _next_rows(rows, file):
                cells += sum(len(row) + 1 for _, row in batch)
                if batch[-1][0] > MAX_ROWS:
                    raise too_many_lines(file, MAX_ROWS)
                if cells > MAX_CELLS:
                    text = msg(
                        "{file}: has more than the limit of {count} cells.",
                        file=file,
                        count=MAX_CELLS,
                    )
                    raise InputError(text)
                yield from ((sheet.title, number, row) for number, row in batch if row)


def layout_of(cell: Any) -> str:
    """A cell's number format. A damaged workbook may point to one that it does not have."""
    try:
        return str(cell.number_format)
    except (IndexError, TypeError):
        return "General"


def shown_integer(number: int, layout: str) -> str:
    """As a cell shows it under a format such as 0000, 00-000 or "Ц-"000."""
    parts = re.findall(r'"[^"]*"|\\.|.', re.sub(r"\[[^]]*]", "", layout.partition(";")[0]))
    if number < 0 or "0" not in parts or {".", ",", "%", "_", "*", "?"} & set(parts):
        return str(number)
    places = [index for index, part in enumerate(parts) if part in "0#"]
    digits = str(number).zfill(parts.count("0"))
    shown = [part[1:].removesuffix('"') if len(part) > 1 else part for part in parts]
    for place in reversed(places):
        taken = len(digits) if place == places[0] else min(1, len(digits))
        shown[place], digits = digits[len(digits) - taken :], digits[: len(digits) - taken]
    return "".join(shown)


def _next_rows(rows: Iterator[tuple[int, Any]], file: object) -> list[tuple[int, Any]]:
    with _guarded(file):
        return [row for _, row in zip(range(200), rows, strict=False)]


@contextmanager
def _guarded(file: object) -> Iterator[None]:
    """openpyxl meets damage with errors of every kind, and warns of features that it skips."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        text = msg(
            "{file}: not a readable xlsx workbook ({cause}).", file=file, cause=quoted(str(error))
        )
        raise InputError(text) from None


def _require_modest(data: bytes, file: object) -> None:
    # zipfile never reads a part beyond its declared size, so these sizes can be trusted.
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
    unpacked = sum(part.file_size for part in parts)
    streamed = ("xl/worksheets/", "xl/media/")
    shared = sum(part.file_size for part in parts if not part.filename.startswith(streamed))
    bloated = any(p.file_size > max(_SMALL_BYTES, MAX_EXPANSION * p.compress_size) for p in parts)
    allowed = min(MAX_UNPACKED_BYTES, max(5 * _SMALL_BYTES, MAX_EXPANSION * len(data)))
    if bloated or unpacked > allowed or shared > MAX_SHARED_BYTES or len(parts) > MAX_PARTS:
        text = msg(
            "{file}: unpacks to {size:.0f} MB in {count} parts, beyond the limits for a "
            "workbook. Save the table as CSV.",
            file=file,
            size=unpacked / 1e6,
            count=len(parts),
        )
        raise InputError(text)
