"""Morning checks as sealed rows. A seal's `serial` is its check's station."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from math import inf

import sqlalchemy as sa

from circiso.core.findings import Finding
from circiso.record.calcheck import CalCheck, Curves
from circiso.record.codec import from_json, pack, to_json, unpack
from circiso.store import hand_offs, rows, seals
from circiso.store.database import Database
from circiso.store.schema import calchecks, remarks
from circiso.store.schema import seals as chain_table
from circiso.store.seals import Chain

_OF_CHECKS = chain_table.c.kind == calchecks.name
_AT_ONCE = 20


def add_check(
    chain: Chain, check: CalCheck, curves: Curves, doubts: Sequence[tuple[str, str | None, Finding]]
) -> None:
    """`doubts` are remarks, each with its run's id and lot."""
    # By the chain's count, so that the number of a removed row never comes again.
    row = {"number": chain.last + 1, "id": check.id, "station": check.station}
    chain.add(calchecks, row | {"summary": to_json(check), "curves": pack(curves)}, check.station)
    for run_id, lot, finding in doubts:
        chain.add(remarks, {"lot": lot or "", "run": run_id, "finding": pack(finding)})
        hand_offs.queue_news(chain, run_id, "doubt", inherited=True)


def checks_of(database: Database, station: str | None, *, deep: bool = False) -> Iterator[CalCheck]:
    """Newest first, by the seals. One that was changed or removed counts as failed at any band."""
    query = sa.select(chain_table).where(_OF_CHECKS).order_by(chain_table.c.number.desc())
    query = query if station is None else query.where(chain_table.c.serial == station)

    def read(connection: sa.Connection, before: int | None) -> list[tuple[int, CalCheck]]:
        page = query if before is None else query.where(chain_table.c.number < before)
        if not (sealed := list(connection.execute(page.limit(_AT_ONCE)).mappings())):
            return []
        columns = [each for each in calchecks.c if deep or each is not calchecks.c.curves]
        own = sa.select(*columns).where(calchecks.c.number.in_([s["sequence"] for s in sealed]))
        found = {row["number"]: row for row in connection.execute(own).mappings()}
        return [(s["number"], _checked(s, found.get(s["sequence"]), deep=deep)) for s in sealed]

    before = None
    while batch := database.read(partial(read, before=before)):
        yield from (check for _, check in batch)
        before = batch[-1][0]


def find_check(database: Database, check_id: str) -> tuple[CalCheck, Curves | None] | None:
    """An altered check has no curves."""

    def read(connection: sa.Connection) -> tuple[CalCheck, Curves | None] | None:
        query = sa.select(calchecks).where(calchecks.c.id == check_id)
        if (row := connection.execute(query).mappings().first()) is None:
            return None
        own = sa.select(chain_table).where(_OF_CHECKS, chain_table.c.sequence == row["number"])
        if (seal := connection.execute(own).mappings().first()) is None:
            return None
        check = _checked(seal, row, deep=True)
        return check, unpack(row["curves"], Curves) if check.residuals else None

    return database.read(read)


def run_ids_since(database: Database, check_id: str | None) -> Iterator[list[str]]:
    """In batches, newest first: the runs that began, or stored a pair, after this check."""
    sealed_at = sa.select(chain_table.c.number).where(_OF_CHECKS, calchecks.c.id == check_id)
    sealed_at = sealed_at.where(chain_table.c.sequence == calchecks.c.number)
    after = database.read(lambda connection: connection.scalar(sealed_at)) or 0
    query = sa.select(chain_table.c.run).where(chain_table.c.number > after)
    query = query.where(chain_table.c.kind.in_(["runs", "measurements"]))
    query = query.group_by(chain_table.c.run).order_by(sa.func.max(chain_table.c.number).desc())
    ids = database.read(lambda connection: list(connection.scalars(query)))
    for at in range(0, len(ids), rows.BATCH):
        yield ids[at : at + rows.BATCH]


def altered_checks(database: Database) -> Iterator[Finding]:
    """For each check that was changed or removed, and for any that was slipped in."""
    checks = list(checks_of(database, None, deep=True))
    yield from (check.findings[0] for check in checks if not check.residuals)
    sealed = sa.select(chain_table.c.sequence).where(_OF_CHECKS)
    unsealed = sa.select(calchecks.c.station).where(calchecks.c.number.not_in(sealed))
    for station in database.read(lambda connection: list(connection.scalars(unsealed))):
        yield Finding.of("record_altered.calcheck", station=station)


def _checked(seal: seals.Row, row: seals.Row | None, *, deep: bool) -> CalCheck:
    kind = calchecks.name
    whole = row is not None and seal["head"] == seals.head(kind, row)
    if row is not None and whole and (not deep or seal["body"] == seals.body(kind, row)):
        return from_json(row["summary"], CalCheck)
    station = str(seal["serial"])
    found = Finding.of("record_altered.calcheck", station=station)
    unknown = CalCheck(station, (0.0, inf), findings=(found,), at=datetime.fromtimestamp(0, UTC))
    return replace(unknown, id="—" if row is None else str(row["id"]))
