"""A copy of a store as one SQLite file, made while stations go on writing."""

import os
import secrets
import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import filelock
import sqlalchemy as sa

from circiso.core.text import msg
from circiso.errors import InputError
from circiso.store import schema, seals
from circiso.store.database import Database
from circiso.store.search import index_serial

_NUMBERED = (
    schema.runs,
    schema.remarks,
    schema.amendments,
    schema.authority,
    schema.calchecks,
    schema.seals,
)
_RUNS_AT_ONCE, _ROWS_AT_ONCE = 20, 5000
_DRAFTS = f".circiso-{'[0-9a-f]' * 8}.tmp*"
# Reports and older releases write their drafts without a lock.
_UNLOCKED_LIFE_S = 3600.0


def copy_store(source: Database, out: Path) -> int:
    """The store as it was when the copy began. Returns how many runs that is."""
    _require_replaceable(source, out)
    with _draft(out.parent) as draft:
        with closing(Database(draft, create=True, shown=str(out))) as target:
            count = target.write(partial(_copy, source))
        with target.worded_errors():
            os.replace(draft, out)
    return count


@contextmanager
def _draft(folder: Path) -> Iterator[Path]:
    """A name for the copy while it is made. Its lock tells it from those of killed backups."""
    _sweep(folder)
    draft = folder / f".circiso-{secrets.token_hex(4)}.tmp"
    with ExitStack() as stack:
        stack.callback(_remove, draft)
        # A folder that cannot be written is reported by the copy itself.
        with suppress(OSError):
            if folder.is_dir():
                stack.enter_context(filelock.FileLock(f"{draft}.lock"))
        yield draft


def _sweep(folder: Path) -> None:
    for name in {file.name.partition(".tmp")[0] for file in folder.glob(_DRAFTS)}:
        draft, lock = folder / f"{name}.tmp", folder / f"{name}.tmp.lock"
        with suppress(OSError, filelock.Timeout):
            if lock.exists():
                with filelock.FileLock(lock, timeout=0):
                    pass
            elif draft.exists() and time.time() - draft.stat().st_mtime < _UNLOCKED_LIFE_S:
                continue
            _remove(draft)


def _remove(draft: Path) -> None:
    """With its lock and SQLite's journals."""
    for tail in ("", "-journal", "-wal", "-shm", ".lock"):
        with suppress(OSError):
            os.unlink(f"{draft}{tail}")


def _copy(source: Database, target: sa.Connection) -> int:
    """Rows never change, so those of one moment can be read later, a few at a time."""

    def moment(connection: sa.Connection) -> tuple[dict[str, int], list[Any]]:
        ends = {t.name: connection.scalar(sa.select(sa.func.max(t.c.number))) for t in _NUMBERED}
        facts = connection.execute(sa.select(schema.lot_facts)).mappings()
        return {name: end or 0 for name, end in ends.items()}, list(facts)

    def put(table: sa.Table, rows: list[Any]) -> None:
        if rows:
            target.execute(sa.insert(table), [dict(row) for row in rows])

    def copy(table: sa.Table, *which: sa.ColumnElement[bool]) -> list[Any]:
        query = sa.select(table).where(*which)
        rows = source.read(lambda connection: list(connection.execute(query).mappings()))
        put(table, rows)
        return rows

    (ends, facts), count, chain = source.read(moment), 0, schema.seals
    put(schema.lot_facts, facts)
    for table in _NUMBERED:
        step, end = _RUNS_AT_ONCE if table is schema.runs else _ROWS_AT_ONCE, ends[table.name]
        for first in range(0, end + 1, step):
            rows = copy(table, table.c.number.between(first, min(first + step - 1, end)))
            if table is not schema.runs:
                continue
            count += len(rows)
            for own in (schema.measurements, schema.results):
                later = sa.exists().where(
                    chain.c.run == own.c.run,
                    chain.c.kind == own.name,
                    chain.c.sequence == own.c.get("sequence", sa.literal(0)),
                    chain.c.number > ends["seals"],
                )
                copy(own, own.c.run.in_([row["id"] for row in rows]), ~later)
    copy(schema.hand_offs, schema.hand_offs.c.seal <= ends["seals"])
    _index_serials(target)
    _copy_readings(source, target)
    return count


def _copy_readings(source: Database, target: sa.Connection) -> None:
    """Of the runs that the copy has as finished, a part of the index at a time."""
    table, finished = schema.readings, set(target.scalars(sa.select(schema.results.c.run)))
    step = 2**63 // (1 + len(finished) // 1000)

    def part(connection: sa.Connection, first: int) -> list[dict[str, Any]]:
        among = table.c.fingerprint.between(first, min(first + step, 2**63) - 1)
        found = connection.execute(sa.select(table).where(among)).mappings()
        return [dict(row) for row in found if row["run"] in finished]

    for first in range(0, 2**63, step):
        if rows := source.read(partial(part, first=first)):
            target.execute(sa.insert(table), rows)


def _index_serials(target: sa.Connection) -> None:
    runs, chain = schema.runs, schema.seals
    named = sa.select(runs.c.number, chain.c.serial).join_from(
        chain, runs, chain.c.run == runs.c.id
    )
    for number, serial in target.execute(named.where(chain.c.serial.is_not(None))).all():
        index_serial(target, number, serial)


def _require_replaceable(source: Database, out: Path) -> None:
    """Only an earlier copy of this store is replaced: any other file may be all there is."""
    if not os.path.exists(out) or (out.is_file() and not out.stat().st_size):
        return
    with suppress(sqlite3.Error, OSError):
        if source.path is None or not out.samefile(source.path):
            with closing(sqlite3.connect(out)) as old:
                query = "SELECT number, link FROM seals ORDER BY number DESC LIMIT 1"
                end = old.execute(query).fetchone()
            if end is None or source.read(lambda connection: seals.has_link(connection, *end)):
                return
    text = msg(
        "{file} exists and is not an earlier backup of this store. Choose another name.", file=out
    )
    raise InputError(text)
