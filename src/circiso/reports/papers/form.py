"""A certificate in the plant's own .docx form."""

import io
import re
import zipfile
from typing import Any

from docx.shared import RGBColor
from docxtpl import DocxTemplate  # type: ignore[import-untyped]
from jinja2 import StrictUndefined
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup, escape

from circiso.core.text import msg
from circiso.errors import InputError
from circiso.reports.papers.certificate import (
    Certificate,
    Device,
    conclusion,
    decision_rule,
    remarks,
    revision,
    row_of,
    scope_of,
)
from circiso.reports.wording import Wording, each_once

MAX_BYTES = 50_000_000


def form_fields(certificate: Certificate, say: Wording) -> dict[str, Any]:
    """Words, lists and numbers alone: a form can reach nothing else through them."""
    laboratory = certificate.laboratory
    words = {
        "number": certificate.number,
        "date": say.day(certificate.made_at),
        "lot": certificate.lot,
        "customer": certificate.customer,
        "order": certificate.order.number,
        "product": certificate.product,
        "spec": certificate.spec,
        "revision": revision(certificate, say),
        "version": each_once(run.software_version for run in certificate.details.setups),
        "checksum": each_once(run.software_checksum for run in certificate.details.setups),
        "laboratory": laboratory.name,
        "address": laboratory.address,
        "accreditation": laboratory.accreditation,
        "approver": laboratory.approver,
        "approver_post": laboratory.approver_post,
        "decision_rule": decision_rule(certificate, say),
        "conclusion": " ".join(conclusion(certificate, say)),
    }
    return {name: value or "" for name, value in words.items()} | {
        "simulated": certificate.simulated,
        "count": len(certificate.devices),
        "serials": [each.serial for each in certificate.devices],
        "devices": [_device(each, say) for each in certificate.devices],
        "remarks": remarks(certificate, say),
    }


def _device(device: Device, say: Wording) -> dict[str, Any]:
    return {
        "serial": device.serial,
        "run": device.run.id,
        "date": say.day(device.run.started_at),
        "operator": device.run.operator or "",
        "lines": [
            row_of(limit, value, say)._asdict() | {"scope": say(scope_of(limit))}
            for limit, value in device.values.items()
        ],
    }


def filled_form(form: bytes, name: str, certificate: Certificate, say: Wording) -> bytes:
    """Raises InputError, with the `name` of the form, if that cannot be filled."""
    fields, content = form_fields(certificate, say), io.BytesIO()
    template = _opened(form, name)
    sandbox = ImmutableSandboxedEnvironment(undefined=StrictUndefined, finalize=_as_text)
    try:
        template.render(fields, sandbox, autoescape=True)
    # A form is a program, and may fail in any way.
    except Exception as error:
        near = " ".join(" ".join(getattr(error, "docx_context", ())).split())
        text = msg(
            "{file}: the form cannot be filled: {cause}. Its fields may be: {fields}.",
            file=name,
            cause=str(error).rstrip(".") + (f" («{near[:200]}»)" if near else ""),
            fields=", ".join(fields),
        )
        raise InputError(text) from None
    if banner := say.banner(certificate.simulated):
        _mark(template.docx, banner)
    template.save(content)
    return content.getvalue()


def _opened(form: bytes, name: str) -> Any:
    try:
        with zipfile.ZipFile(io.BytesIO(form)) as archive:
            if sum(each.file_size for each in archive.infolist()) <= 4 * MAX_BYTES:
                template = DocxTemplate(io.BytesIO(form))
                template.init_docx()
                return template
    # zipfile, lxml and python-docx share no kind of error.
    except Exception:
        pass
    raise InputError(msg("{file}: this is no .docx form. Save it as a Word document.", file=name))


def _as_text(value: object) -> Markup:
    """docxtpl would turn `{_{` into `{{` even in a serial."""
    return Markup(re.sub(r"(?<=[{}%])_", "&#95;", escape(value)))


def _mark(document: Any, banner: str) -> None:
    """At the top and in every header, whatever the form says."""
    first = document.add_paragraph()
    document.element.body.insert(0, first._p)
    paragraphs = [first]
    for at, section in enumerate(document.sections):
        for header in (section.header, section.even_page_header, section.first_page_header):
            if at == 0 or not header.is_linked_to_previous:
                paragraphs.append(header.add_paragraph())
    for paragraph in paragraphs:
        words = paragraph.add_run(banner)
        words.bold, words.font.color.rgb = True, RGBColor(0xA3, 0x1C, 0x14)
