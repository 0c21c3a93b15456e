"""A claim keeps two stations off one serial. It is a lock, so it dies with its holder."""

import hashlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import filelock
import sqlalchemy as sa

from circiso.store.database import Database


@contextmanager
def claim(database: Database, lot: str, serial: str) -> Iterator[bool]:
    """Yields whether this process now holds the serial."""
    digest = hashlib.sha256(f"{lot}\n{serial}".encode()).digest()
    if database.path is None:
        held = _advisory_lock(database, int.from_bytes(digest[:8], signed=True))
    else:
        held = _file_lock(database, Path(f"{database.path.resolve()}.{digest[:8].hex()}.lock"))
    with held as mine:
        yield mine


@contextmanager
def _advisory_lock(database: Database, key: int) -> Iterator[bool]:
    number = sa.cast(key, sa.BigInteger)

    def lock() -> tuple[sa.Connection, bool]:
        with ExitStack() as failing:
            connection = failing.enter_context(database.engine.connect())
            connection.execution_options(isolation_level="AUTOCOMMIT")
            # Frees the claim of a station that lost power within a minute, not two hours.
            for name, value in (("idle", 20), ("interval", 10), ("count", 3)):
                connection.exec_driver_sql(f"SET tcp_keepalives_{name} = {value}")
            mine = bool(connection.scalar(sa.select(sa.func.pg_try_advisory_lock(number))))
            failing.pop_all()
            return connection, mine

    connection, mine = database.patiently(lock)
    with connection:
        try:
            yield mine
        finally:
            # A connection that is lost has let go already.
            with suppress(sa.exc.SQLAlchemyError):
                connection.execute(sa.select(sa.func.pg_advisory_unlock_all()))


@contextmanager
def _file_lock(database: Database, path: Path) -> Iterator[bool]:
    lock = filelock.FileLock(path, thread_local=False)
    with database.worded_errors(), suppress(filelock.Timeout):
        lock.acquire(timeout=0)
    if not lock.is_locked:
        yield False
        return
    try:
        yield True
    finally:
        # While still locked, so that no other process locks a file that is about to vanish.
        # Windows refuses, and filelock removes it on release there.
        with suppress(OSError):
            path.unlink()
        lock.release()
