"""Runs as they stand: what was recorded, with all that was added to it since."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any, TypeVar

import sqlalchemy as sa

from circiso.core.findings import Finding
from circiso.core.result import Result, Verdict
from circiso.record import stored_basics, stored_types
from circiso.record.amendment import Amendment, alteration
from circiso.record.codec import DamagedError, from_json, unpack
from circiso.record.conclude import pair_so_far
from circiso.record.lot import run_with
from circiso.record.run import IN_DOUBT, Measurement, Run, RunSummary, disqualifying
from circiso.record.stored import Stored, stores
from circiso.record.temperature import TemperatureLog
from circiso.record.transcript import Chunk
from circiso.store.rows import Rows, of_runs

Subject = TypeVar("Subject", Run, RunSummary)


@dataclass(frozen=True)
class Ending:
    result: Result | None
    finished_at: datetime | None
    closing_findings: tuple[Finding, ...]
    closing_log: TemperatureLog | None = None


@stores(Ending)
class _StoredEnding(Stored):
    result: stored_types.Result | None
    finished_at: datetime | None
    closing_findings: tuple[stored_basics.Finding, ...]
    closing_log: stored_types.TemperatureLog | None = None


@dataclass(frozen=True)
class Listed:
    """A run's summary, the rows that it came from, and the findings that were added to it."""

    summary: RunSummary
    rows: Rows
    added: list[Finding]

    def outline(self) -> Run:
        """The run as it stands, with the shapes of its long arrays but not their numbers."""
        run = unpacked(self.rows.packed, bool(self.rows.one("results")), outline=True)
        return run_with(self.added, replace(run, serial=self.summary.serial))


def unpacked(packed: Sequence[Sequence[Any]], finished: bool, *, outline: bool = False) -> Run:
    """The run as it was recorded, from `Rows.packed`."""
    pairs = packed[1 : len(packed) - finished]
    measured = tuple(unpack(pair[0], Measurement, outline=outline) for pair in pairs)
    ending = vars(unpack(packed[-1][0], Ending, outline=outline)) if finished else {}
    return replace(unpack(packed[0][0], Run), measurements=measured, **ending)


def transcript(packed: Sequence[Sequence[Any]]) -> tuple[Chunk, ...]:
    return tuple(unpack(part[1], Chunk) for part in packed[1:] if part[1])


def amendments(rows: Rows) -> list[Amendment]:
    return [unpack(row["amendment"], Amendment) for row in rows.sealed("amendments")]


def remarks(rows: Rows) -> list[Finding]:
    return [unpack(row["finding"], Finding) for row in rows.sealed("remarks")]


def additions(connection: sa.Connection, rows: Rows, run: Subject) -> tuple[Subject, list[Finding]]:
    """The run under its present serial, and what was found out since, its source's fate too."""
    added = amendments(rows)
    findings = list({each.code: each for each in reversed(remarks(rows))}.values())
    findings += [each.finding for each in added]
    if run.parent is not None and not disqualifying(findings):
        for source in summaries(connection, [run.parent], pairs_so_far=False):
            findings += disqualifying(source.remarks)
            findings += [each for each in source.remarks if each.code == IN_DOUBT]
    for serial in (each.new_serial for each in added if each.kind == "correct"):
        run = replace(run, serial=serial)
    return run, findings


def as_it_stands(connection: sa.Connection, rows: Rows) -> tuple[Run, list[Finding]]:
    """A whole run with the findings that were added to it, and those findings."""
    run, added = additions(connection, rows, unpacked(rows.packed, bool(rows.one("results"))))
    return run_with(added, run), added


def summaries(
    connection: sa.Connection, ids: Sequence[str], *, deep: bool = False, pairs_so_far: bool = True
) -> list[RunSummary]:
    """A run that is not as it was sealed comes as a fault, with none of its numbers."""
    found = of_runs(connection, ids, deep=deep).items()
    listed = (_listed(connection, *each, pairs_so_far=pairs_so_far) for each in found)
    return [each.summary for each in listed if each]


def with_rows(connection: sa.Connection, ids: Sequence[str]) -> list[Listed]:
    """As deep `summaries`, with what was read for them."""
    found = of_runs(connection, ids, deep=True).items()
    return list(filter(None, (_listed(connection, *each, pairs_so_far=True) for each in found)))


def _listed(
    connection: sa.Connection, run_id: str, rows: Rows, *, pairs_so_far: bool
) -> Listed | None:
    if (row := rows.one("results") or rows.one("runs")) is None and not rows.seals:
        return None
    if row is None or not rows.whole:
        return Listed(altered(run_id, rows), rows, [])
    run, added = additions(connection, rows, from_json(row["summary"], RunSummary))
    if added:
        moves = [each.at for each in amendments(rows) if each.kind == "correct"]
        moved = moves and run.serial != rows.tables["runs"][0]["serial"]
        run = replace(
            run, remarks=(*added, *run.remarks), corrected_at=moves[-1] if moved else None
        )
    if run.finished_at is None and pairs_so_far:
        run = _with_pairs_so_far(connection, run)
    return Listed(run, rows, added)


def _with_pairs_so_far(connection: sa.Connection, summary: RunSummary) -> RunSummary:
    """A pair that failed is a failure, though the run was stopped after it."""
    rows = of_runs(connection, [summary.id], deep=True)[summary.id]
    if not rows.whole:
        return altered(summary.id, rows)
    run = unpacked(rows.packed, finished=False)
    outcomes = (outcome for each in run.measurements for outcome in pair_so_far(run, each))
    return replace(summary, outcomes=tuple(each.summary() for each in outcomes))


def altered(run_id: str, rows: Rows) -> RunSummary:
    """What can still be said of a run whose rows do not match their seals."""
    opening = rows.sealed("runs") or [seal for seal in rows.seals if seal["kind"] == "runs"]
    named = next(iter(opening), rows.one("runs") or {})
    lot, serial = (_text(named.get(name)) for name in ("lot", "serial"))
    added = amendments(rows)
    for each in added:
        serial = each.new_serial or serial
    unknown = datetime.fromtimestamp(0, UTC)
    known = RunSummary(
        run_id, serial, lot, None, None, "", None, 1, "measured", None, False, False, unknown,
        None, None, (),
    )  # fmt: skip
    for header in replace(rows, deep=False).sealed("runs"):
        with suppress(DamagedError):
            known = from_json(header["summary"], RunSummary)
    return replace(
        known,
        serial=serial,
        finished_at=known.started_at,
        verdict=Verdict.ERROR,
        remarks=(alteration(run_id, serial), *(each.finding for each in added)),
    )


def _text(value: object) -> str | None:
    return None if value is None else str(value)
