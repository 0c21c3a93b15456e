"""Checking a store, or one lot of it, against its chain of seals."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import sqlalchemy as sa

from circiso.core.findings import Finding, Severity
from circiso.record.lot import lot_altered
from circiso.store import reading, rows, schema, seals, search
from circiso.store.authority import read_authority
from circiso.store.calchecks import altered_checks
from circiso.store.database import Database

_SEALS_AT_ONCE = 5000


@dataclass(frozen=True)
class Audit:
    """`digests` has those of the whole runs, by id. `chain` is the link of the newest seal."""

    runs: int
    digests: dict[str, str]
    chain: str | None
    findings: tuple[Finding, ...]

    @property
    def ok(self) -> bool:
        return all(each.severity in (Severity.NOTE, Severity.WARNING) for each in self.findings)


def audit(database: Database, lot: str | None) -> Audit:
    """In short transactions, so that stations go on working meanwhile."""
    ids = database.read(partial(search.run_ids, lot=lot, serial=None))
    digests: dict[str, str] = {}
    findings, upgraded = [], 0
    for at in range(0, len(ids), rows.BATCH // 10):
        batch = ids[at : at + rows.BATCH // 10]
        for run_id, found in database.read(partial(rows.of_runs, ids=batch, deep=True)).items():
            if found.whole and found.one("runs"):
                digests[run_id] = rows.run_digest(found.packed)
                upgraded += found.at_upgrade
            else:
                findings.append(reading.altered(run_id, found).remarks[0])
    own = database.read(partial(rows.of_lot, lot=lot))
    if not own.whole:
        named = [*own.seals, *own.tables["remarks"], *own.tables["amendments"]]
        for name in dict.fromkeys(str(row["lot"]) for row in named):
            if not database.read(partial(rows.of_lot, lot=name)).whole:
                findings.append(lot_altered(name))
    findings += database.read(read_authority).findings
    findings += altered_checks(database)
    findings += _broken_links(database)
    findings += database.read(lambda connection: list(_damaged_facts(connection, lot)))
    if lot is None:
        findings += _unsound_tables(database)
    if upgraded:
        findings.append(sealed_at_upgrade(upgraded))
    return Audit(len(ids), digests, database.read(seals.end)[1] or None, tuple(findings))


def sealed_at_upgrade(count: int) -> Finding:
    """Says that the seals of these runs are younger than the runs."""
    return Finding.of("sealed_at_upgrade", count=count)


def _broken_links(database: Database) -> Iterator[Finding]:
    table, last, previous, spoilt = schema.seals, 0, "", False

    def following(connection: sa.Connection) -> list[Any]:
        query = sa.select(table).where(table.c.number > last).order_by(table.c.number)
        return list(connection.execute(query.limit(_SEALS_AT_ONCE)).mappings())

    while batch := database.read(following):
        for seal in batch:
            broken = seal["link"] != seals.link(previous, seal)
            if broken and not spoilt:
                yield Finding.of("record_altered.chain", run=seal["run"] or "—")
            previous, spoilt = seal["link"], broken
        last = max(last + 1, *(seal["number"] for seal in batch))


def _damaged_facts(connection: sa.Connection, lot: str | None) -> Iterator[Finding]:
    table = schema.lot_facts
    query = sa.select(table) if lot is None else sa.select(table).where(table.c.lot == lot)
    for fact in connection.execute(query):
        try:
            zlib.decompress(fact.value)
        except (zlib.error, TypeError):
            yield lot_altered(str(fact.lot))


def _unsound_tables(database: Database) -> Iterator[Finding]:
    """An index that has lost a row hides it from every search."""
    for name in schema.metadata.tables if database.path else ():
        check = sa.text(f"PRAGMA integrity_check({name})")
        said = database.read(partial(sa.Connection.scalar, statement=check))
        if said != "ok":
            yield Finding.of(
                "record_altered.store", store=database.name, cause=" ".join(str(said).split())
            )
