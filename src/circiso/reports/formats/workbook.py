"""A report and its data as an xlsx workbook. A string is always written as a string."""

import io
import textwrap
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

import xlsxwriter

from circiso.reports.layout import (
    Block,
    Conclusion,
    EndMark,
    Facts,
    Heading,
    Note,
    Picture,
    Report,
    Sheet,
    Signatures,
    Table,
    Toned,
    Value,
)

_COLOURS = {"pass": "#14602F", "fail": "#A31C14", "doubt": "#8A5200", "plain": "#000000"}
_HEADER = {"bold": True, "bg_color": "#EEEEEE", "border": 1, "text_wrap": True, "valign": "top"}
# The first sheet is a grid of narrow columns, which its cells span as their table needs.
_COLUMNS, _COLUMN_WIDTH = 36, 3
_LINE_PT, _PICTURE_ROW_PX = 15, 20
_LOGO_ROWS, _LOGO_WIDTH_PX = 3, 300


def xlsx_bytes(report: Report, name: str, sheets: Sequence[Sheet]) -> bytes:
    """`name` is that of the first sheet, which holds the report itself."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "remove_timezone": True}) as book:
        book.set_properties({"title": report.title})
        formats: dict[object, Any] = {}
        _Page(book, formats, report, name).write_report()
        for sheet in sheets:
            _Page(book, formats, report, sheet.name).write_data(sheet)
    return content.getvalue()


class _Page:
    def __init__(self, book: Any, formats: dict[object, Any], report: Report, name: str) -> None:
        self._book, self._formats, self._report = book, formats, report
        self._sheet, self._row = book.add_worksheet(name), 0
        self._sheet.set_paper(9)  # A4
        self._sheet.fit_to_pages(1, 0)
        self._sheet.set_footer("&R" + report.pages.format(page="&P", pages="&N"))
        self._sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        if report.banner is not None:
            self._sheet.set_header(f"&C&B{report.banner}")
            self._put(0, Toned(report.banner, "fail"), {})
            self._row += 1

    def write_data(self, sheet: Sheet) -> None:
        top = self._row
        for column, header in enumerate(sheet.headers):
            self._put(column, header, _HEADER)
            widest = max((_width(row[column]) for row in sheet.rows[:2000]), default=0)
            longest_word = max(map(len, header.split()))
            self._sheet.set_column(column, column, min(max(widest, longest_word, 10) + 3, 60))
        self._sheet.set_row(top, 3 * _LINE_PT)
        for row in sheet.rows:
            self._row += 1
            for column, value in enumerate(row):
                self._put(column, value, {})
        self._sheet.autofilter(top, 0, self._row, len(sheet.headers) - 1)
        self._sheet.freeze_panes(top + 1, 1)
        self._sheet.repeat_rows(top)
        self._sheet.set_landscape()

    def write_report(self) -> None:
        self._sheet.hide_gridlines(2)
        self._sheet.set_column(0, _COLUMNS - 1, _COLUMN_WIDTH - 0.7)
        if self._report.logo is not None:
            self._logo(self._report.logo)
        self._line([self._report.title], bold=True)
        self._line([self._report.subtitle])
        for block in self._report.blocks:
            self._block(block)
        self._row += 1
        self._line([self._report.footer])

    def _block(self, block: Block) -> None:
        match block:
            case Heading():
                self._row += 1
                self._line([block.words], bold=True)
            case Note() | EndMark():
                self._line([block.words])
            case Facts():
                for fact in block.rows:
                    self._line(fact, [1, 2])
            case Table():
                self._line(block.headers, block.widths, **_HEADER)
                for row in block.rows:
                    self._line(row, block.widths, border=1)
            case Conclusion():
                self._line([block.verdict])
                for words in block.lines:
                    self._line([words])
            case Signatures():
                for role, name in block.rows:
                    self._row += 1
                    self._line([role, "", name, ""], [1] * 4, bottom=1)
                    self._line(["", *block.captions], [1] * 4, font_size=8)
            case Picture():
                self._picture(block.draw("png"))

    def _logo(self, png: bytes) -> None:
        scale = _LOGO_ROWS * _PICTURE_ROW_PX / int.from_bytes(png[20:24])
        scale = min(scale, _LOGO_WIDTH_PX / int.from_bytes(png[16:20]))
        placing = {"image_data": io.BytesIO(png), "x_scale": scale, "y_scale": scale}
        self._sheet.insert_image(self._row, 0, "logo.png", placing)
        self._row += _LOGO_ROWS

    def _picture(self, png: bytes) -> None:
        # Drawn at 150 dots an inch, and shown at 96.
        height_px = int.from_bytes(png[20:24]) * 96 / 150
        self._sheet.insert_image(self._row, 0, "plot.png", {"image_data": io.BytesIO(png)})
        self._row += int(height_px / _PICTURE_ROW_PX) + 2

    def _line(self, cells: Sequence[Value], widths: Sequence[float] = (1,), **look: Any) -> None:
        look = {"text_wrap": True, "valign": "top", **look}
        first, lines = 0, 1
        for index, value in enumerate(cells):
            end = round(_COLUMNS * sum(widths[: index + 1]) / sum(widths))
            if end - first > 1:
                self._sheet.merge_range(self._row, first, self._row, end - 1, "", self._look(look))
            self._put(first, value, look)
            # Excel does not fit a row's height to merged cells.
            words = value.words if isinstance(value, Toned) else str(value)
            room = max(int(0.9 * (end - first) * _COLUMN_WIDTH), 1)
            lines = max(lines, sum(len(textwrap.wrap(each, room)) for each in words.split("\n")))
            first = end
        self._sheet.set_row(self._row, min(lines * _LINE_PT, 409))
        self._row += 1

    def _put(self, column: int, value: Value, look: dict[str, Any]) -> None:
        place = self._row, column
        if isinstance(value, Toned):
            look = look | {"font_color": _COLOURS[value.tone], "bold": value.tone != "plain"}
            value = value.words
        if isinstance(value, str):
            # The text format keeps a serial text when its cell is edited; old Excel cannot show
            # a long string in it.
            style = self._look(look | {"num_format": "@"} if len(value) < 256 else look)
            value = value.encode(errors="replace").decode()
            if value.startswith("<r>") and value.endswith("</r>"):
                # XlsxWriter would pass such a string on as XML.
                self._sheet.write_rich_string(*place, value[0], value[1], value[2:], style)
            else:
                self._sheet.write_string(*place, value, style)
        elif isinstance(value, date):
            day = "dd.mm.yyyy" if self._report.language == "ru" else "yyyy-mm-dd"
            shape = day + " hh:mm:ss" * isinstance(value, datetime)
            self._sheet.write_datetime(*place, value, self._look(look | {"num_format": shape}))
        elif value is not None:
            shape = "0" if isinstance(value, int) or abs(value) >= 1e4 else "0.000"
            self._sheet.write_number(*place, value, self._look(look | {"num_format": shape}))

    def _look(self, look: dict[str, Any]) -> Any:
        key = tuple(look.items())
        if key not in self._formats:
            self._formats[key] = self._book.add_format(look)
        return self._formats[key]


def _width(value: Value) -> int:
    if isinstance(value, Toned):
        return len(value.words) + 2
    return len(value) if isinstance(value, str) else 18 if isinstance(value, date) else 10
