"""The hash chain: every row of the record has a seal, and every seal includes the one before.

How a digest is made is part of format 0002, and never changes.
"""

import hashlib
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import sqlalchemy as sa

from circiso.store.schema import seals

Row = Mapping[Any, Any]

# For each sealed table: the column that tells a run's rows apart, the columns that a listing
# reads, and those that hold the packed records.
SEALED: dict[str, tuple[str | None, tuple[str, ...], tuple[str, ...]]] = {
    "runs": ("number", ("number", "id", "lot", "serial", "summary"), ("header",)),
    "measurements": ("sequence", ("run", "sequence"), ("traces", "transcript")),
    "results": (None, ("run", "verdict", "summary"), ("result", "transcript")),
    "remarks": ("number", ("number", "lot", "run", "finding"), ()),
    "amendments": ("number", ("number", "lot", "run", "amendment"), ()),
    "calchecks": ("number", ("number", "id", "station", "summary"), ("curves",)),
    "authority": ("number", ("number", "entry"), ()),
}
_LINKED = ("number", "kind", "run", "sequence", "lot", "serial", "head", "body", "at_upgrade")
_LOCK = 0x7365616C
# Statements that every run needs are kept, since building one takes longer than running it.
_NEWEST = sa.select(seals.c.number, seals.c.link).order_by(seals.c.number.desc()).limit(1)
_insert = cache(sa.insert)


def digest(values: Iterable[object]) -> str:
    """SHA-256 of the values with their types and lengths, so that no two lists run together."""
    made = hashlib.sha256()
    for value in values:
        data = value if isinstance(value, bytes) else str(value).encode(errors="surrogatepass")
        kind = str if isinstance(value, str) else type(value)
        made.update(f"{kind.__name__} {len(data)}:".encode())
        made.update(data)
    return made.hexdigest()


def head(kind: str, row: Row) -> str:
    """The digest of a row's short columns, which listings check."""
    return digest(row[name] for name in SEALED[kind][1])


def body(kind: str, row: Row) -> str:
    """The digest of a row's packed columns."""
    return digest(row[name] for name in SEALED[kind][2])


def link(previous: str, seal: Row) -> str:
    """The digest that joins a seal to the one before it."""
    return digest([previous, *(seal[name] for name in _LINKED)])


def sequence(kind: str, row: Row) -> Any:
    """A row's place among those of its kind in its run."""
    column = SEALED[kind][0]
    return 0 if column is None else row[column]


class Chain:
    """The end of the chain, held by one transaction. `last` is the newest seal's number."""

    def __init__(self, connection: sa.Connection) -> None:
        if connection.dialect.name == "postgresql":
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_LOCK)))
        self.connection = connection
        self.last, self.link = end(connection)

    def add(self, table: sa.Table, row: dict[str, Any], serial: str | None = None) -> Row:
        """Insert the row with its seal. `serial` is a new one that its run is to be found by."""
        done = self.connection.execute(_insert(table), row)
        if "number" in table.c:
            row = row | {"number": (done.inserted_primary_key or [None])[0]}
        self.connection.execute(_insert(seals), self.seal(table.name, row, serial))
        return row

    def seal(
        self, kind: str, row: Row, serial: str | None = None, *, at_upgrade: bool = False
    ) -> dict[str, Any]:
        """The next seal, for the caller to insert."""
        self.last += 1
        seal = {
            "number": self.last,
            "kind": kind,
            "run": row.get("id" if kind == "runs" else "run"),
            "sequence": sequence(kind, row),
            "lot": row.get("lot"),
            "serial": row.get("serial", serial),
            "head": head(kind, row),
            "body": body(kind, row),
            "at_upgrade": int(at_upgrade),
        }
        seal["link"] = self.link = link(self.link, seal)
        return seal


def end(connection: sa.Connection) -> tuple[int, str]:
    """The newest seal's number and link."""
    found = connection.execute(_NEWEST).first()
    return (0, "") if found is None else (found.number, found.link)


def has_link(connection: sa.Connection, number: int, wanted: str) -> bool:
    """Whether the seal of this number has this link."""
    return bool(
        connection.scalar(sa.select(seals.c.link).where(seals.c.number == number)) == wanted
    )
