"""The sealed entries of users and approvals, and the count of wrong passwords."""

import time
from collections.abc import Callable

import sqlalchemy as sa

from circiso.record.authority import Authority, Entry
from circiso.record.codec import pack, unpack
from circiso.store import seals
from circiso.store.database import Database
from circiso.store.schema import authority, lot_facts
from circiso.store.schema import seals as seal_table

# After the first wrong password. It doubles with each further one.
FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.5, 60.0
# No lot has this name, so its facts are free for what belongs to the store.
_NO_LOT = ""
_COUNT = "wrong passwords "

_SEALS = sa.select(seal_table.c.sequence, seal_table.c.head).where(
    seal_table.c.run.is_(None), seal_table.c.lot.is_(None), seal_table.c.kind == authority.name
)
_ENTRIES = sa.select(authority).order_by(authority.c.number)


def read_authority(connection: sa.Connection) -> Authority:
    """A row that has no seal, or fails it, grants nothing."""
    sealed = {(seal.sequence, seal.head) for seal in connection.execute(_SEALS)}
    rows = connection.execute(_ENTRIES).mappings().all()
    entries = {
        row["number"]: unpack(row["entry"], Entry)
        for row in rows
        if (row["number"], seals.head(authority.name, row)) in sealed
    }
    lost = [number for number, _ in sealed if number not in entries]
    recovered = [number for number, each in entries.items() if each.kind == "recover"]
    return Authority(
        list(entries.values()),
        whole=not lost and len(entries) == len(rows),
        trusted=max(lost, default=0) <= max(recovered, default=0),
    )


def add_entry(database: Database, make: Callable[[Authority], Entry | None]) -> Authority:
    """Add what `make` makes of the entries, with no other writer in between. Returns them all."""
    tried: list[tuple[int, str]] = []

    def write(connection: sa.Connection) -> Authority:
        chain = seals.Chain(connection)
        # A server may commit, and go away before it has said so.
        done = any(seals.has_link(connection, *end) for end in tried)
        if not done and (entry := make(read_authority(connection))) is not None:
            # By the chain's count, so that the number of a removed row never comes again.
            chain.add(authority, {"number": chain.last + 1, "entry": pack(entry)})
            tried.append((chain.last, chain.link))
        return read_authority(connection)

    return database.write(write)


def guess(database: Database, name: str, is_right: Callable[[], bool]) -> tuple[bool, float]:
    """Try a password, unless its pause is not over. Returns whether it is right, and what is left.

    The try is made under the store's lock, so guesses from many processes wait their turn too.
    """

    def write(connection: sa.Connection) -> tuple[bool, float]:
        seals.Chain(connection)
        key = {"lot": _NO_LOT, "name": _COUNT + name}
        own = [lot_facts.c[column] == value for column, value in key.items()]
        kept = connection.scalar(sa.select(lot_facts.c.value).where(*own))
        count, last_s = (0.0, 0.0) if kept is None else unpack(kept, list[float])
        # A clock that was set back must not lock anyone out.
        last_s = min(last_s, time.time())
        pause_s = min(FIRST_PAUSE_S * 2.0 ** min(count - 1, 30), _LONGEST_PAUSE_S)
        left_s = max(last_s + pause_s - time.time(), 0.0)
        right = not left_s and is_right()
        connection.execute(sa.delete(lot_facts).where(*own))
        if not right:
            value = [count, last_s] if left_s else [count + 1.0, time.time()]
            connection.execute(sa.insert(lot_facts), key | {"value": pack(value)})
        return right, left_s

    return database.write(write)


def forget_guesses(database: Database, name: str) -> None:
    """A new password starts with no pause."""
    own = lot_facts.c.lot == _NO_LOT, lot_facts.c.name == _COUNT + name
    database.write(lambda connection: connection.execute(sa.delete(lot_facts).where(*own)))
