"""Pages that were laid out apart, put onto the blank pages that a PDF has kept for them."""

import io
from collections.abc import Iterable

from pypdf import PageObject, PdfReader, PdfWriter
from pypdf.generic import ArrayObject, DecodedStreamObject, DictionaryObject, NameObject


def page_count(document: bytes) -> int:
    """The number of a PDF's pages."""
    return len(PdfReader(io.BytesIO(document)).pages)


def overlaid(document: bytes, parts: Iterable[tuple[int, bytes]]) -> bytes:
    """Each part comes with the number, from 1, of the page that takes its first page."""
    reader = PdfReader(io.BytesIO(document))
    writer = PdfWriter(clone_from=reader)
    writer.pdf_header = reader.pdf_header
    for first, part in parts:
        source = PdfReader(io.BytesIO(part))
        for index, page in enumerate(source.pages, first - 1):
            _overlay(writer, writer.pages[index], page)
        writer.reset_translation(source)
    content = io.BytesIO()
    writer.write(content)
    return content.getvalue()


def _overlay(writer: PdfWriter, blank: PageObject, page: PageObject) -> None:
    """As a form with its own fonts. `merge_page` would parse every operator to rename them."""
    form = _stream(_content(page))
    form[NameObject("/Type")] = NameObject("/XObject")
    form[NameObject("/Subtype")] = NameObject("/Form")
    form[NameObject("/BBox")] = ArrayObject(page.mediabox)
    form[NameObject("/Resources")] = page["/Resources"].clone(writer)
    resources = DictionaryObject(blank.get("/Resources", DictionaryObject()).get_object())
    resources[NameObject("/XObject")] = DictionaryObject(
        {NameObject("/Rows"): writer._add_object(form.flate_encode())}
    )
    blank[NameObject("/Resources")] = resources
    drawn = _stream(b"/Rows Do\n" + _content(blank))
    blank[NameObject("/Contents")] = writer._add_object(drawn.flate_encode())


def _content(page: PageObject) -> bytes:
    contents = page.get_contents()
    return b"" if contents is None else contents.get_data()


def _stream(data: bytes) -> DecodedStreamObject:
    stream = DecodedStreamObject()
    stream.set_data(data)
    return stream
