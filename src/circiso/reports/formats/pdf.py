"""A report as PDF/A. The template gets JSON, so no word of a report is ever read as markup."""

import json
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cache
from importlib import resources
from itertools import pairwise
from typing import Any, Final

import typst

from circiso.reports.layout import Picture, Report, Table, spelt_out

# Typst holds a whole document in memory, so a table of thousands is laid out in parts of this size.
PART_ROWS = 400
_REMEMBERED = 10
_STANDARD: Final = "a-2b"
_PROBE = b"#set document(date: datetime(year: 2024, month: 1, day: 1))\n#sys.inputs.words"


@dataclass(frozen=True)
class Reserved:
    """Blank pages, with the report's banner and footer, for rows that are laid out apart."""

    pages: int


def pdf_bytes(report: Report) -> bytes:
    """The report as a PDF."""
    blocks: list[object] = []
    parts: list[bytes] = []
    for block in report.blocks:
        if not isinstance(block, Table) or len(block.rows) <= 3 * PART_ROWS:
            blocks.append(block)
            continue
        # Here, since it is slow to import.
        from circiso.reports.formats import overlay

        # Its ends stay in the report, on the pages of what comes before and after.
        count, end = len(block.rows), PART_ROWS // 4
        cuts = pairwise([0, *range(end, count - end, PART_ROWS), count - end, count])
        first, *middle, last = (replace(block, rows=block.rows[a:b]) for a, b in cuts)
        own = [_part(report, each) for each in middle]
        blocks += [first, *(Reserved(overlay.page_count(each)) for each in own), last]
        parts += own
    document = _pdf(_compiler(report, blocks, bare=False))
    if not parts:
        return document
    _forget()
    firsts = json.loads(_compiler(report, blocks, bare=False).query("<reserved>", field="value"))
    _forget()
    return overlay.overlaid(document, zip(firsts, parts, strict=True))


def _part(report: Report, rows: Table) -> bytes:
    document = _pdf(_compiler(report, [rows], bare=True))
    _forget()
    return document


def _forget() -> None:
    """Typst keeps what it laid out until it has made several more documents."""
    for _ in range(_REMEMBERED + 1):
        _missing([])


def _compiler(report: Report, blocks: list[object], *, bare: bool) -> typst.Compiler:
    """`bare` pages have no title, banner or footer."""
    plain = _plain(replace(report, blocks=())) | {"blocks": _plain(blocks), "bare": bare}
    data = json.dumps(plain, ensure_ascii=False)
    # PDF/A forbids the box that stands for a missing glyph.
    missing = _missing(sorted(c for c in set(data) if c > "~"))
    for character in missing:
        data = data.replace(character, spelt_out(character, lambda _: False))
    template = (resources.files("circiso.reports.formats") / "report.typ").read_bytes()
    return typst.Compiler(template, font_paths=_fonts(), sys_inputs={"report": data})


def _plain(part: Any) -> Any:
    if isinstance(part, str):
        return part if part.isprintable() else spelt_out(part, _is_text)
    if isinstance(part, bytes):
        return list(part)
    if isinstance(part, Picture):
        return {"kind": "Picture", "svg": part.draw("svg").decode()}
    if isinstance(part, list | tuple):
        return [_plain(each) for each in part]
    if is_dataclass(part):
        values = {each.name: _plain(getattr(part, each.name)) for each in fields(part)}
        return {"kind": type(part).__name__, **values}
    return list(part.timetuple()[:6]) if hasattr(part, "timetuple") else part


def _is_text(character: str) -> bool:
    return character.isprintable() or character in "\n\u00a0"


def _missing(characters: list[str]) -> list[str]:
    """Found by halving: typst alone knows what its fonts hold."""
    try:
        words = {"words": " ".join(characters)}
        _pdf(typst.Compiler(_PROBE, font_paths=_fonts(), sys_inputs=words))
    except typst.TypstError:
        half = len(characters) // 2
        return _missing(characters[:half]) + _missing(characters[half:]) if half else characters
    return []


def _pdf(compiler: typst.Compiler) -> bytes:
    document = compiler.compile(format="pdf", pdf_standards=_STANDARD, pdf_tags=False)
    assert isinstance(document, bytes)
    return document


@cache
def _fonts() -> typst.Fonts:
    """Only those inside typst: the same pages on every computer."""
    return typst.Fonts(include_system_fonts=False)
