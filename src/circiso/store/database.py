"""The connection to a store: opening, migrating, and database errors in plain words."""

import logging
import os
import re
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import sqlalchemy as sa

from circiso.core.findings import Finding
from circiso.core.text import Text, msg
from circiso.errors import StoreError, newer_release
from circiso.record.codec import DamagedError, NewerError
from circiso.store import schema
from circiso.store.outage import Patience

T = TypeVar("T")

_log = logging.getLogger(__name__)
_MIGRATION_LOCK = 0x63697263
_POSTGRESQL = ("postgresql", "postgres")
# Alembic keeps its context in globals.
_ALEMBIC = threading.Lock()
# As a file's name, a mistyped URL would put its password on the disk and in messages.
_MISTYPED_URL = re.compile(r"^\W*postgres(?:ql)?(?:\+\w+)?(?::|//)|password\s*=", re.IGNORECASE)
_FULL = ("disk is full", "disk I/O", "No space", "not enough space")
# A server that went away is noticed within a minute.
_CONNECTION = {
    "connect_timeout": 10,
    "client_encoding": "utf8",
    "keepalives_idle": 20,
    "keepalives_interval": 10,
    "tcp_user_timeout": 60_000,
}


class Database:
    """`name` is safe to show: it holds no password. `path` is None for PostgreSQL."""

    def __init__(
        self, location: str | os.PathLike[str], *, create: bool, shown: str | None = None
    ) -> None:
        url = _url(os.fspath(location))
        self.path = Path(url.database or "") if url.drivername == "sqlite" else None
        self.name = shown or store_name(location)
        passwords = (url.password, url.query.get("password"), url.query.get("sslpassword"))
        self._secrets = [str(each) for each in passwords if each]
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self.patience = Patience(self.name)
        _log.info("Opening the store %s", self.name)
        with self.worded_errors():
            self.engine = _postgresql(url) if self.path is None else _sqlite(self.path, create)
        try:
            # No waiting here: a server that was never reached may be a slip in its address.
            with self.worded_errors():
                self._open()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.engine.dispose()
        if self._scratch is not None:
            self._scratch.cleanup()

    def read(self, work: Callable[[sa.Connection], T]) -> T:
        """`work` sees the store of one moment. It is repeated if the server goes away."""

        def attempt() -> T:
            with self.engine.connect() as connection:
                if self.path is None:
                    connection.execution_options(isolation_level="REPEATABLE READ")
                else:
                    connection.exec_driver_sql("BEGIN")
                return work(connection)

        return self.patiently(attempt)

    def write(self, work: Callable[[sa.Connection], T]) -> T:
        """One transaction, on disk on return. `work` is repeated if the server goes away."""

        def attempt() -> T:
            with self._writing() as connection:
                return work(connection)

        return self.patiently(attempt)

    def patiently(self, attempt: Callable[[], T]) -> T:
        with self.worded_errors():
            return attempt() if self.path is not None else self.patience.wait_out(attempt)

    @contextmanager
    def _writing(self) -> Iterator[sa.Connection]:
        with self.engine.begin() as connection:
            if self.path is not None:
                # Python's sqlite3 would begin late, and not at all for a change of schema.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    @contextmanager
    def worded_errors(self) -> Iterator[None]:
        try:
            yield
        except NewerError as error:
            raise StoreError(newer_release(self.name, error)) from None
        except (sa.exc.SQLAlchemyError, OSError, UnicodeError, DamagedError) as error:
            raise StoreError(self._worded(getattr(error, "orig", None) or error)) from None

    def require_known_format(self, connection: sa.Connection) -> str:
        """The store's revision. Another station may upgrade it while this one has it open."""
        revision = str(connection.scalar(sa.text("SELECT version_num FROM alembic_version")))
        if revision in schema.REVISIONS:
            return revision
        if not (re.fullmatch(r"\d{4}", revision) or sa.inspect(connection).has_table("lot_facts")):
            raise self._foreign()
        text = msg(
            "{store}: format {revision} is from a newer circiso. Update this installation; "
            "the store was not touched.",
            store=self.name,
            revision=revision,
        )
        raise StoreError(text)

    def _foreign(self) -> StoreError:
        return StoreError(msg("{store}: this is not a circiso store.", store=self.name))

    def _worded(self, error: BaseException) -> Text:
        cause = " ".join(str(error).split()).rstrip(".")
        for secret in self._secrets:
            cause = cause.replace(secret, "***")
        if getattr(error, "sqlstate", "") == "53100" or any(sign in cause for sign in _FULL):
            return msg(
                "{store}: the disk is full or cannot be written ({cause}). Free some space "
                "and run the same command again; what was stored is intact.",
                store=self.name,
                cause=cause,
            )
        if isinstance(error, DamagedError) or "malformed" in cause:
            return Finding.of("record_altered.store", store=self.name, cause=cause).text
        if "not a database" in cause:
            return self._foreign().text
        return msg("{store}: the store cannot be used: {cause}.", store=self.name, cause=cause)

    def _open(self) -> None:
        try:
            self._migrate()
        except sa.exc.OperationalError as error:
            if self.path is None or "readonly" not in str(error.orig):
                raise
            # An archive of an older format is read through an upgraded copy.
            self.engine.dispose()
            self._scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
            copy = shutil.copyfile(self.path, Path(self._scratch.name) / "copy.db")
            self.engine = _sqlite(copy, create=False)
            self._migrate()
            self.engine.dispose()
            sa.event.listen(self.engine, "connect", lambda c, _: c.execute("PRAGMA query_only = 1"))

    def _migrate(self) -> None:
        with self.engine.connect() as connection:
            if self._is_current(connection):
                return
        with _ALEMBIC, self._writing() as connection:
            if self.path is None:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            # Another station may have got there first.
            if self._is_current(connection):
                return
            _log.info("Bringing %s to format %s", self.name, schema.REVISIONS[-1])
            if self.path is None or sa.inspect(connection).get_table_names():
                _upgrade(connection)
            else:
                for statement in _empty_store():
                    connection.exec_driver_sql(statement)

    def _is_current(self, connection: sa.Connection) -> bool:
        tables = sa.inspect(connection).get_table_names()
        if "alembic_version" not in tables:
            # A server's database may be shared with other programs; a file is not.
            ours = schema.metadata.tables
            if any(self.path is not None or table in ours for table in tables):
                raise self._foreign()
            return False
        return self.require_known_format(connection) == schema.REVISIONS[-1]


def _upgrade(connection: sa.Connection) -> None:
    from alembic import command, config

    settings = config.Config(attributes={"connection": connection})
    settings.set_main_option("script_location", "circiso.store:migrations")
    command.upgrade(settings, "head")


@cache
def _empty_store() -> list[str]:
    """The statements that make a new SQLite file what the migrations make it, in far less time."""
    engine = sa.create_engine("sqlite://")
    with engine.begin() as connection:
        _upgrade(connection)
        sqlite: Any = connection.connection.driver_connection
        # Without its own BEGIN and COMMIT.
        statements = list(sqlite.iterdump())[1:-1]
    engine.dispose()
    return statements


def store_name(location: str | os.PathLike[str]) -> str:
    """The file, or the URL without its password."""
    url = _url(os.fspath(location))
    if url.drivername == "sqlite":
        return str(Path(url.database or ""))
    return str(sa.URL.create("postgresql", url.username, None, url.host, url.port, url.database))


def is_url(location: str) -> bool:
    """Whether this names a server, or was meant to, and not a file."""
    return "://" in location or _MISTYPED_URL.search(location) is not None


def _url(location: str) -> sa.URL:
    if not is_url(location):
        return sa.URL.create("sqlite", database=location)
    try:
        url = sa.make_url(location)
    except (sa.exc.ArgumentError, ValueError):
        url = sa.URL.create("")
    # An unescaped @ in a password would leave its tail in what messages show.
    whole = location.count("@") <= 1 and "@" not in f"{url.host}{url.database}"
    if url.get_backend_name() in _POSTGRESQL and whole:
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
        # So that damaged text fails its seal, which names the run, and not the whole query.
        connection.text_factory = lambda data: data.decode(errors="replace")

    return engine


def _postgresql(url: sa.URL) -> sa.Engine:
    try:
        defaults = {name: value for name, value in _CONNECTION.items() if name not in url.query}
        # Each claim keeps a connection, and a tray holds one for each socket.
        return sa.create_engine(
            url, connect_args=defaults, pool_pre_ping=True, hide_parameters=True, max_overflow=-1
        )
    except ImportError:
        text = msg("PostgreSQL needs its driver: install circiso with the extra “postgresql”.")
        raise StoreError(text) from None
