"""A report as PDF/A. The template gets JSON, so no word of a report is ever read as markup."""

import json
from dataclasses import fields, is_dataclass
from functools import cache
from importlib import resources
from typing import Any, Final

import typst

from circiso.reports.layout import Picture, Report, spelt_out

_STANDARD: Final = "a-2b"
_PROBE = b"#set document(date: datetime(year: 2024, month: 1, day: 1))\n#sys.inputs.words"


def pdf_bytes(report: Report) -> bytes:
    """The report as a PDF."""
    data = json.dumps(_plain(report), ensure_ascii=False)
    # PDF/A forbids the box that stands for a missing glyph.
    missing = _missing(sorted(c for c in set(data) if c > "~"))
    for character in missing:
        data = data.replace(character, spelt_out(character, lambda _: False))
    template = (resources.files("circiso.reports.formats") / "report.typ").read_bytes()
    return _compile(template, {"report": data})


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
        _compile(_PROBE, {"words": " ".join(characters)})
    except typst.TypstError:
        half = len(characters) // 2
        return _missing(characters[:half]) + _missing(characters[half:]) if half else characters
    return []


def _compile(source: bytes, inputs: dict[str, str]) -> bytes:
    compiler = typst.Compiler(source, font_paths=_fonts(), sys_inputs=inputs)
    document = compiler.compile(format="pdf", pdf_standards=_STANDARD, pdf_tags=False)
    assert isinstance(document, bytes)
    return document


@cache
def _fonts() -> typst.Fonts:
    """Only those inside typst: the same pages on every computer."""
    return typst.Fonts(include_system_fonts=False)
