"""The example of a plant's form, which is also the form used where none is given.

`python -m circiso.reports.papers.example FOLDER` writes it in both languages.
"""

import io
import sys
from pathlib import Path
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.shared import Mm, Pt

from circiso.core.text import msg
from circiso.reports.wording import Wording


def example_form(say: Wording) -> bytes:
    """A .docx file with its fields unfilled."""
    document, content = docx.Document(), io.BytesIO()
    document.core_properties.author, document.core_properties.comments = "circiso", ""
    page, normal = document.sections[0], document.styles["Normal"]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin, page.right_margin = Mm(20), Mm(12)
    normal.font.name, normal.font.size = "Times New Roman", Pt(10)
    normal.paragraph_format.space_after = Pt(3)
    title = document.add_paragraph()
    title.alignment = WD_ALIGN_PARAGRAPH.CENTER
    words = title.add_run(say(msg("Certificate of conformity No. {number}", number="{{ number }}")))
    words.bold, words.font.size = True, Pt(14)
    for name, key in (
        (msg("Date of issue"), "date"),
        (msg("Laboratory"), "laboratory"),
        (msg("Customer"), "customer"),
        (msg("Order number"), "order"),
        (msg("Product"), "product"),
        (msg("Product spec"), "spec"),
        (msg("Lot"), "lot"),
        (msg("Number of devices"), "count"),
        (msg("Decision rule"), "decision_rule"),
    ):
        document.add_paragraph(f"{say(name)}: {{{{ {key} or '—' }}}}")
    _add_values(document, say)
    software = msg(
        "Calculated by circiso {version}. Checksum of its code, SHA-256: {checksum}",
        version="{{ version }}",
        checksum="{{ checksum or '—' }}",
    )
    for line in (
        "",
        "{%p for remark in remarks %}",
        "{{ remark }}",
        "{%p endfor %}",
        "{{ conclusion }}",
        say(software),
        "",
        say(msg("Approved by")) + ": {{ approver_post }} ____________________ {{ approver }}",
    ):
        document.add_paragraph(line)
    document.save(content)
    return content.getvalue()


def _add_values(document: Any, say: Wording) -> None:
    columns = (
        (msg("Serial"), "{{ device.serial }}", 26),
        (msg("Quantity"), "{{ line.quantity }}\n{{ line.scope }}", 56),
        (msg("Limit"), "{{ line.limit }}", 22),
        (msg("Worst value"), "{{ line.value }}", 24),
        (msg("Worst at"), "{{ line.ports }}; {{ line.frequency }}", 50),
    )
    rows = [
        [say(title) for title, _, _ in columns],
        ["{%tr for device in devices %}"],
        ["{%tr for line in device.lines %}"],
        [tag for _, tag, _ in columns],
        ["{%tr endfor %}"],
        ["{%tr endfor %}"],
    ]
    table = document.add_table(0, len(columns), style="Table Grid")
    table.autofit = False
    for column, (_, _, width_mm) in zip(table.columns, columns, strict=True):
        column.width = Mm(width_mm)
    for row in rows:
        for cell, words in zip(table.add_row().cells, row, strict=False):
            cell.paragraphs[0].add_run(words).bold = row is rows[0]
    for each in table.rows:
        each._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
    table.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))


if __name__ == "__main__":
    for each in (Wording("en"), Wording("ru")):
        Path(sys.argv[1], f"certificate-{each.language}.docx").write_bytes(example_form(each))
