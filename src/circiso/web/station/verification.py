"""The bench's verification dates (4.2.1), the nearest first, and its characterizations' terms."""

from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path

from circiso.app.lab.loads import Characterizations, Kept
from circiso.core.findings import Finding
from circiso.core.text import Text, band_text, joined, msg, verbatim
from circiso.engine.planning.known_load import last_day
from circiso.errors import InputError
from circiso.record.run import now
from circiso.specs.bench import Bench
from circiso.specs.characterization import Characterization
from circiso.specs.sections.equipment import Equipment, Remote, role_text
from circiso.specs.setup import Setup, load_bench
from circiso.web.kit import Cell, Kit
from circiso.web.station.controller import StationController

# Time to book a verification and find a stand-in.
NOTICE_DAYS = 30


def coming_due(setup: Setup) -> list[Finding]:
    today, findings, bench = now().date(), [], setup.bench
    if setup.characterization is not None:
        until = last_day(setup.characterization, bench)
        if 0 <= (until - today).days <= _loads_notice_days(bench):
            findings.append(Finding.of("characterization_due", until=until))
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
        kit.text(
            msg("The dates are given in the set-up. An expired one stops measuring."), "caption"
        )
    if kept := Characterizations(Path(controller.settings.bench)).kept():
        with kit.card(msg("Characterizations of the loads")):
            characterizations_table(kit, bench, kept)


def characterizations_table(
    kit: Kit, bench: Bench, kept: list[Kept], action: Callable[[Kept], object] | None = None
) -> None:
    """`action` builds a last cell for each."""
    rows: list[list[Cell]] = []
    for each in kept:
        cells: list[Cell] = [each.path.name, "—", "—"]
        look, words = "fail", msg("cannot be read")
        if (known := each.known) is not None:
            until = last_day(known, bench)
            look, words = _standing(until, _loads_notice_days(bench))
            if not any(known.readings_of(bench, method) for method in (1, 2)):
                look, words = "none", msg("not of this bench's loads")
            cells = [band_text(*known.band_hz), _loads_text(known), kit.day(until)]
        cells.append(partial(kit.text, words, f"tag is-{look}", "span"))
        rows.append([*cells, partial(action, each) if action else ""])
    kit.table([msg("Band"), msg("The loads"), msg("Holds until"), "", ""], rows)


def _loads_text(known: Characterization) -> Text:
    loads = {"fixed_load": known.fixed_load, "sliding_load": known.sliding_load}
    names = [
        joined([role_text(role), verbatim(load.serial)], " ") if load.serial else role_text(role)
        for role, load in loads.items()
        if load is not None
    ]
    return joined([*names, msg("simulated")] if known.simulated else names, ", ")


def _loads_notice_days(bench: Bench) -> float:
    """A week, or less of a short term, so that the warning is not always there."""
    return min(7.0, bench.characterization_life_s / 86400.0 / 4.0)


def _equipment(bench: Bench) -> list[tuple[str, Equipment]]:
    every: list[tuple[str, Equipment]] = list(bench.remotes.items())
    if bench.fixed_load is not None:
        every.append(("fixed_load", bench.fixed_load))
    return sorted(every, key=lambda item: item[1].verified_until or date.max)


def _standing(until: date | None, notice_days: float = NOTICE_DAYS) -> tuple[str, Text]:
    if until is None:
        return "none", msg("no date given")
    days = (until - now().date()).days
    if days < 0:
        return "fail", msg("expired")
    return "indeterminate" if days <= notice_days else "pass", msg("days left: {days}", days=days)
