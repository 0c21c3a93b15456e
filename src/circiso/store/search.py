"""Finding runs by lot, by serial or by any part of a serial, without reading the others."""

from functools import cache
from typing import Any

import sqlalchemy as sa

from circiso.store.schema import runs, seals, serial_parts

# Longer tails are cut to this, and what they find is checked against the whole serial.
_PART_LENGTH = 16
_RECENT = 500


def part_rows(number: int, serial: str | None) -> list[dict[str, Any]]:
    """Every tail of a serial: any part of it is the beginning of one."""
    folded = (serial or "").casefold()
    tails = {folded[at : at + _PART_LENGTH] for at in range(len(folded))}
    return [{"part": tail, "run_number": number} for tail in sorted(tails)]


def index_serial(connection: sa.Connection, number: int, serial: str | None) -> None:
    if rows := part_rows(number, serial):
        connection.execute(sa.insert(serial_parts), rows)


def run_ids(
    connection: sa.Connection, lot: str | None, serial: str | None, last: int | None = None
) -> list[str]:
    """Oldest first. The seals are asked too, so that a run that was moved or removed is found."""
    numbers: dict[str, int] = {}
    for query in _run_queries(by_lot=lot is not None, by_serial=serial is not None):
        newest = query if last is None else query.limit(last)
        for run_id, number in connection.execute(newest, {"lot": lot, "serial": serial}):
            numbers[str(run_id)] = number if isinstance(number, int) else 0
    return sorted(numbers, key=numbers.__getitem__)


@cache
def _run_queries(*, by_lot: bool, by_serial: bool) -> list[Any]:
    """Kept, since building a query takes longer than running it."""

    def of(table: sa.Table, query: Any) -> Any:
        for name, wanted in (("lot", by_lot), ("serial", by_serial)):
            query = query.where(table.c[name] == sa.bindparam(name)) if wanted else query
        return query.order_by(table.c.number.desc())

    sealed = sa.select(seals.c.run, seals.c.sequence).where(seals.c.kind == "runs")
    queries = [of(runs, sa.select(runs.c.id, runs.c.number)), of(seals, sealed)]
    if by_serial:
        queries.append(of(seals, _corrected(runs.c.id, runs.c.number)))
    return queries


def latest_serials(connection: sa.Connection, lot: str | None, count: int) -> set[str]:
    """Those that the newest runs now have, of a lot or of the whole store."""
    serials = connection.scalars(_latest_query(count, by_lot=lot is not None), {"lot": lot})
    return {str(serial) for serial in serials.all() if serial}


@cache
def _latest_query(count: int, *, by_lot: bool) -> sa.Select[Any]:
    other = runs.alias()
    newest = sa.select(other.c.number).order_by(other.c.number.desc()).limit(count)
    newest = newest.where(other.c.lot == sa.bindparam("lot")) if by_lot else newest
    corrected = sa.select(seals.c.serial).where(seals.c.run == runs.c.id)
    corrected = corrected.where(seals.c.kind == "amendments", seals.c.serial.is_not(None))
    latest = corrected.order_by(seals.c.number.desc()).limit(1).scalar_subquery()
    return sa.select(sa.func.coalesce(latest, runs.c.serial)).where(runs.c.number.in_(newest))


def run_ids_containing(connection: sa.Connection, part: str, last: int | None) -> list[str]:
    """Oldest first: the newest `last` runs whose serial may have this part, in either case."""
    folded = part.casefold()
    # A part that most serials have would take all of the index; the newest runs answer it.
    newest = sa.select(runs.c.number, runs.c.serial).order_by(runs.c.number.desc()).limit(_RECENT)
    recent = connection.execute(newest).all() if last else []
    numbers = {number for number, serial in recent if folded in str(serial or "").casefold()}
    if last and len(numbers) >= last:
        span = (connection.scalar(sa.select(sa.func.max(seals.c.number))) or 0) - 10 * _RECENT
        renamed = _corrected(runs.c.number, seals.c.serial).where(seals.c.number > span)
        numbers |= {n for n, serial in connection.execute(renamed) if folded in serial.casefold()}
    else:
        start = folded[:_PART_LENGTH]
        numbers = set(connection.scalars(_newest_parts(start, last if start == folded else None)))
    wanted = sorted(numbers)[-(last or 0) if len(folded) <= _PART_LENGTH else 0 :]
    ids: list[str] = []
    for at in range(0, len(wanted), _RECENT):
        found = sa.select(runs.c.id).where(runs.c.number.in_(wanted[at : at + _RECENT]))
        ids += connection.scalars(found.order_by(runs.c.number))
    return ids


def _newest_parts(start: str, last: int | None) -> sa.Select[Any]:
    number = serial_parts.c.run_number
    part = serial_parts.c.part
    query = sa.select(number).where(part >= start, part <= start + "\U0010ffff")
    return query.distinct().order_by(number.desc()).limit(last)


def _corrected(*columns: sa.ColumnElement[Any]) -> Any:
    joined = sa.select(*columns).join_from(seals, runs, seals.c.run == runs.c.id)
    return joined.where(seals.c.kind == "amendments", seals.c.serial.is_not(None))
