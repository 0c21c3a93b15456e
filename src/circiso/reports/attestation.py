"""What ISO/IEC 17025, 7.8.2, asks of any report: who issues it, for whom, and where it ends."""

from collections.abc import Iterable, Sequence

from circiso.core.text import Text, msg
from circiso.record.order import NO_ORDER, Order
from circiso.record.run import Run
from circiso.reports.layout import Block, EndMark, Note, Signatures
from circiso.reports.wording import Wording
from circiso.specs.sections.laboratory import Laboratory


def laboratory_of(runs: Sequence[Run]) -> Laboratory:
    """Each particular as the latest run that has it recorded it."""
    known: dict[str, str] = {}
    for run in runs:
        given = run.specs.get("bench", {}).get("laboratory")
        stated = given if isinstance(given, dict) else {"name": given}
        known |= {key: str(stated[key]) for key in Laboratory.model_fields if stated.get(key)}
    return Laboratory.model_construct(None, **known)


def report_number(laboratory: Laboratory, name: str) -> str:
    """Of the report of the run or the lot that has this id."""
    return f"{laboratory.report_prefix or ''}{name}"


def issuer_facts(
    say: Wording, laboratory: Laboratory, order: Order = NO_ORDER
) -> list[tuple[Text, str | None]]:
    """What the standard asks for is printed even where it is missing."""
    return [
        (msg("Laboratory"), say.given(laboratory.name)),
        (msg("Laboratory's address"), say.given(laboratory.address)),
        (msg("Accreditation"), laboratory.accreditation),
        (msg("Customer"), say.given(order.customer or laboratory.customer)),
        (msg("Order number"), order.number),
    ]


def software_note(say: Wording, runs: Iterable[Run]) -> list[Block]:
    """What computed the results, which need not be what prints them."""
    used = {(run.software_version, run.software_checksum) for run in runs if run.finished_at}
    texts = (
        msg(
            "Calculated by circiso {version}. Checksum of its code, SHA-256: {checksum}",
            version=version,
            checksum=say.given(checksum),
        )
        for version, checksum in used
    )
    return [Note(words) for words in sorted(say.all(*texts))]


def signatures(
    say: Wording, operators: Iterable[str | None], laboratory: Laboratory
) -> list[Block]:
    """The statement of scope, and the lines to sign."""
    names = list(dict.fromkeys(filter(None, operators))) or [""]
    approves = "\n".join(filter(None, [say(msg("Approved by")), laboratory.approver_post]))
    rows = [(say(msg("Measured by")), name) for name in names]
    rows += [(say(msg("Checked by")), ""), (approves, laboratory.approver or "")]
    scope = msg(
        "The results relate only to the items tested. This report may be reproduced only in full, "
        "unless the laboratory agrees otherwise."
    )
    captions = say.all(msg("signature"), msg("name"), msg("date"))
    return [Note(say(scope), sticky=True), Signatures(rows, captions)]


def end_mark(say: Wording) -> EndMark:
    """Stands after the last annex."""
    return EndMark(say(msg("End of the report")))
