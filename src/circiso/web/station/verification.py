"""The bench's verification dates (4.2.1), the nearest first."""

from datetime import date
from functools import partial

from circiso.core.findings import Finding
from circiso.core.text import Text, msg
from circiso.errors import InputError
from circiso.record.run import now
from circiso.specs.bench import Bench
from circiso.specs.sections.equipment import Equipment, Remote, role_text
from circiso.specs.setup import load_bench
from circiso.web.kit import Cell, Kit
from circiso.web.station.controller import StationController

# Time to book a verification and find a stand-in.
NOTICE_DAYS = 30


def coming_due(bench: Bench) -> list[Finding]:
    today, findings = now().date(), []
    for role, each in _equipment(bench):
        if each.verified_until and 0 <= (each.verified_until - today).days <= NOTICE_DAYS:
            findings.append(
                Finding.of("verification_due", until=each.verified_until, name=role_text(role))
            )
    return findings


def verification_view(kit: Kit, controller: StationController) -> None:
    try:
        # Read again: a date may have been renewed since the shift began.
        bench = load_bench(controller.settings.bench)[0]
    except InputError as error:
        kit.findings(error.findings)
        return
    rows: list[list[Cell]] = []
    for role, each in _equipment(bench):
        look, words = _standing(each.verified_until)
        rows.append(
            [
                role_text(role),
                each.name or (each.driver if isinstance(each, Remote) else "—"),
                each.serial or "—",
                kit.day(each.verified_until) if each.verified_until else "—",
                partial(kit.text, words, f"tag is-{look}", "span"),
            ]
        )
    with kit.card(msg("Verification at {bench}", bench=bench.name)):
        kit.table([msg("Role"), msg("Instrument"), msg("Serial"), msg("Verified until"), ""], rows)
        note = msg("The dates are the bench file's verified_until. An expired one stops measuring.")
        kit.text(note, "caption")


def _equipment(bench: Bench) -> list[tuple[str, Equipment]]:
    every: list[tuple[str, Equipment]] = list(bench.remotes.items())
    if bench.fixed_load is not None:
        every.append(("fixed_load", bench.fixed_load))
    return sorted(every, key=lambda item: item[1].verified_until or date.max)


def _standing(until: date | None) -> tuple[str, Text]:
    if until is None:
        return "none", msg("no date given")
    days = (until - now().date()).days
    if days < 0:
        return "fail", msg("expired")
    return "indeterminate" if days <= NOTICE_DAYS else "pass", msg("days left: {days}", days=days)
