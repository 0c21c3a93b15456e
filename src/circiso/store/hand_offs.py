"""The queue of files for the plant's own systems.

A row is added in the transaction of what it tells of, so that no kill can part the two. It stays
once its file is written, and says where later news of its run goes.
"""

import socket

import sqlalchemy as sa

from circiso.record.run import Run
from circiso.specs.sections.papers import hand_off_folder
from circiso.store.database import Database
from circiso.store.schema import hand_offs, runs
from circiso.store.seals import Chain, Row

_rows = hand_offs.c
_BACKLOG = (
    sa.select(_rows.folder, _rows.home, sa.func.count())
    .where(_rows.written == 0)
    .group_by(_rows.folder, _rows.home)
)


def home_of(database: Database) -> str:
    """This computer with this store, which tells a row's own station from another or a copy."""
    return f"{socket.gethostname()} {database.path.resolve() if database.path else ''}"


def queue_run(chain: Chain, run: Run, home: str) -> None:
    """After the seal of its result."""
    if (folder := hand_off_folder(run.specs)) is None:
        return
    if run.lot is not None:
        # A lot's bench whose folder was mended: the old one may never be there again.
        lot = sa.select(runs.c.id).where(runs.c.lot == run.lot)
        moved = _rows.run.in_(lot), _rows.bench == run.bench, _rows.home == home
        mending = sa.update(hand_offs).where(*moved, _rows.folder != folder)
        chain.connection.execute(mending.values(folder=folder))
    row = {"run": run.id, "parent": run.parent, "bench": run.bench, "folder": folder, "home": home}
    news = {"seal": chain.last, "event": "run", "written": 0}
    chain.connection.execute(sa.insert(hand_offs), row | news)


def queue_news(chain: Chain, run_id: str, event: str, *, inherited: bool) -> None:
    """After its seal. What is `inherited` also befalls the runs that were made from this one."""
    finished = sa.select(hand_offs).where(_rows.event == "run")
    found = list(chain.connection.execute(finished.where(_rows.run == run_id)).mappings())
    parents = [run_id] if inherited else []
    while parents:
        children = chain.connection.execute(finished.where(_rows.parent.in_(parents))).mappings()
        found += (new := list(children))
        parents = [row["run"] for row in new]
    for row in found:
        news = {"seal": chain.last, "event": event, "written": 0}
        chain.connection.execute(sa.insert(hand_offs), dict(row) | news)


def waiting(connection: sa.Connection, folder: str, most: int) -> list[Row]:
    """Oldest first."""
    query = sa.select(hand_offs).where(_rows.written == 0, _rows.folder == folder)
    return list(connection.execute(query.order_by(_rows.seal).limit(most)).mappings())


def backlog(connection: sa.Connection) -> list[tuple[str, str, int]]:
    """Each folder and home with the number of files that wait."""
    return [(folder, home, count) for folder, home, count in connection.execute(_BACKLOG)]


def mark(connection: sa.Connection, row: Row, *, written: bool) -> None:
    own = _rows.seal == row["seal"], _rows.run == row["run"]
    connection.execute(sa.update(hand_offs).where(*own).values(written=int(written)))
