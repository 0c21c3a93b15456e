"""A table that is laid out in parts reads as one."""

import io
import re
from datetime import datetime

from pypdf import PdfReader

from circiso.reports.formats import pdf
from circiso.reports.layout import EndMark, Heading, Report, Table


def test_every_row_comes_once_and_in_order_under_the_banner_and_the_pages_count(monkeypatch):
    monkeypatch.setattr(pdf, "PART_ROWS", 24)
    serials = [[f"{letter}{n:03d}" for n in range(80)] for letter in "ЦA"]
    tables = [Table(["Serial", ""], [[s, "a\nb\nc"] for s in own], [1, 1]) for own in serials]
    blocks = [tables[0], Heading("Between"), tables[1], EndMark("End")]
    report = Report("en", "Lot", "", "SIMULATED", "", "{page} of {pages}", datetime.now(), blocks)
    reader = PdfReader(io.BytesIO(pdf.pdf_bytes(report)), strict=True)
    pages = [page.extract_text() for page in reader.pages]
    found = re.findall(r"[ЦA]\d{3}|Between|End", " ".join(pages))
    assert found == [*serials[0], "Between", *serials[1], "End"]
    for number, words in enumerate(pages, 1):
        assert (words.count("SIMULATED"), "Serial" in words) == (1, True)
        assert f"{number} of {len(pages)}" in words
    assert {"/Metadata", "/OutputIntents"} <= reader.root_object.keys()
    assert "/ID" in reader.trailer
