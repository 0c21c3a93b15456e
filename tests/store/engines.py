"""An empty store on each engine. CIRCISO_TEST_POSTGRESQL names a server for scratch databases."""

import os
import secrets
from contextlib import contextmanager

import pytest
import sqlalchemy as sa

from circiso.store.store import Store


@contextmanager
def outside(location):
    """A connection as another program would make it."""
    url = str(location)
    url = url.replace("postgresql:", "postgresql+psycopg:") if "://" in url else f"sqlite:///{url}"
    engine = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
    with engine.connect() as connection:
        yield connection


def execute(location, *statements, **values):
    with outside(location) as connection:
        for statement in statements:
            connection.execute(sa.text(statement), values)


def content(location):
    """A file's bytes, or every row of a database."""
    if "://" not in str(location):
        return location.read_bytes()
    with outside(location) as connection:
        tables = sorted(sa.inspect(connection).get_table_names())
        return {name: connection.execute(sa.text(f"TABLE {name}")).all() for name in tables}


@pytest.fixture
def postgresql():
    server = os.environ.get("CIRCISO_TEST_POSTGRESQL")
    if not server:
        pytest.skip("CIRCISO_TEST_POSTGRESQL names no PostgreSQL server")
    name = f"circiso_test_{secrets.token_hex(6)}"
    execute(server, f"CREATE DATABASE {name}")
    yield sa.make_url(server).set(database=name).render_as_string(hide_password=False)
    execute(server, f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["sqlite", "postgresql"])
def location(request, tmp_path):
    if request.param == "sqlite":
        return tmp_path / "база результатов #1" / "circiso.db"
    return request.getfixturevalue("postgresql")


@pytest.fixture
def store(location):
    with Store(location) as opened:
        yield opened


def unguard(location):
    """Drop the triggers, as someone must who edits the record by SQL."""
    with outside(location) as connection:
        if "://" in str(location):
            connection.exec_driver_sql("DROP FUNCTION circiso_refuse, circiso_refuse_late CASCADE")
            return
        names = connection.exec_driver_sql("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        for name in names.scalars().all():
            connection.exec_driver_sql(f"DROP TRIGGER {name}")
