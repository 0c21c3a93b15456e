"""The connection to a store: opening, migrating, and database errors in plain words."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from circiso.core.text import msg
from circiso.errors import StoreError
from circiso.record.codec import DamagedError
from circiso.store import schema

_MIGRATION_LOCK = 0x63697263
_POSTGRESQL = ("postgresql", "postgres")


class Database:
    """`name` is safe to show: it holds no password. `path` is None for PostgreSQL."""

    def __init__(self, location: str | os.PathLike[str], *, create: bool) -> None:
        url = _url(os.fspath(location))
        self.path = Path(url.database or "") if url.drivername == "sqlite" else None
        shown = sa.URL.create("postgresql", url.username, None, url.host, url.port, url.database)
        self.name = str(self.path or shown)
        self._secrets = [str(each) for each in (url.password, url.query.get("password")) if each]
        with self.worded_errors():
            self.engine = _postgresql(url) if self.path is None else _sqlite(self.path, create)
        try:
            self._migrate()
        except BaseException:
            self.engine.dispose()
            raise

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        with self.worded_errors(), self.engine.connect() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """One transaction, on disk when the block ends."""
        with self.worded_errors(), self.engine.begin() as connection:
            if self.path is not None:
                # Python's sqlite3 would begin late, and not at all for a change of schema.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    @contextmanager
    def worded_errors(self) -> Iterator[None]:
        try:
            yield
        except (sa.exc.SQLAlchemyError, OSError, DamagedError) as error:
            original = getattr(error, "orig", None) or error
            cause = " ".join(str(original).split()).rstrip(".")
            for secret in self._secrets:
                cause = cause.replace(secret, "***")
            full = getattr(original, "sqlstate", "") == "53100"
            if full or any(sign in cause for sign in ("disk is full", "disk I/O", "No space")):
                text = msg(
                    "{store}: the disk is full or cannot be written ({cause}). Free some space "
                    "and run the same command again; what was stored is intact.",
                    store=self.name,
                    cause=cause,
                )
            else:
                text = msg(
                    "{store}: the store cannot be used: {cause}.", store=self.name, cause=cause
                )
            raise StoreError(text) from None

    def _migrate(self) -> None:
        with self.reading() as connection:
            if self._is_current(connection):
                return
        from alembic import command, config

        with self.writing() as connection:
            if self.path is None:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            # Another station may have got there first.
            if not self._is_current(connection):
                settings = config.Config(attributes={"connection": connection})
                settings.set_main_option("script_location", "circiso.store:migrations")
                command.upgrade(settings, "head")

    def _is_current(self, connection: sa.Connection) -> bool:
        tables = sa.inspect(connection).get_table_names()
        if "alembic_version" not in tables:
            if tables and self.path is not None:
                raise StoreError(msg("{store}: this is not a circiso store.", store=self.name))
            return False
        revision = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
        if revision not in schema.REVISIONS:
            text = msg(
                "{store}: format {revision} is from a newer circiso. Update this installation; "
                "the store was not touched.",
                store=self.name,
                revision=revision,
            )
            raise StoreError(text)
        return bool(revision == schema.REVISIONS[-1])


def _url(location: str) -> sa.URL:
    if "://" not in location:
        return sa.URL.create("sqlite", database=location)
    try:
        url = sa.make_url(location)
    except (sa.exc.ArgumentError, ValueError):
        url = sa.URL.create("")
    # An unescaped @ in a password would leave its tail in the host's name.
    if url.get_backend_name() in _POSTGRESQL and "@" not in (url.host or ""):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database:
        return sa.URL.create("sqlite", database=url.database)
    text = msg(
        "The store must be a file or a URL like postgresql://user@host/database, with any @ in a "
        "password written as %40."
    )
    raise StoreError(text)


def _sqlite(path: Path, create: bool) -> sa.Engine:
    if not create and not path.is_file():
        raise StoreError(msg("{store}: there is no store here. Name it with --store.", store=path))
    path.parent.mkdir(parents=True, exist_ok=True)
    url = sa.URL.create("sqlite", database=str(path.resolve()))
    engine = sa.create_engine(url, connect_args={"timeout": 30.0}, hide_parameters=True)

    # No write-ahead log: a store stays one file, whole when copied after a power cut.
    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        connection.execute("PRAGMA synchronous = EXTRA")
        connection.execute("PRAGMA foreign_keys = ON")

    return engine


def _postgresql(url: sa.URL) -> sa.Engine:
    try:
        return sa.create_engine(
            url, connect_args={"connect_timeout": 10}, pool_pre_ping=True, hide_parameters=True
        )
    except ImportError:
        text = msg("PostgreSQL needs its driver: install circiso with the extra “postgresql”.")
        raise StoreError(text) from None
