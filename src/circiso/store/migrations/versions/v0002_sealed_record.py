"""The hash chain, amendments and the index of serials. What is there is sealed as it stands."""

import json
import zlib
from typing import Any

import msgspec
import sqlalchemy as sa
from alembic import op

from circiso.store.seals import SEALED, Chain, Row
from circiso.store.search import part_rows

revision = "0002"
down_revision = "0001"

_REFUSE = "BEGIN SELECT RAISE(ABORT, 'a record of measurement cannot be changed'); END"
_NAMED = ("id", "lot", "serial", "origin", "parent", "is_reference", "simulated")
_BATCH = 100


def upgrade() -> None:
    op.create_table(
        "amendments",
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("lot", sa.Text),
        sa.Column("run", sa.Text),
        sa.Column("amendment", sa.LargeBinary, nullable=False),
    )
    op.create_index("amendments_by_lot", "amendments", ["lot"])
    op.create_index("amendments_by_run", "amendments", ["run"])
    seals = op.create_table(
        "seals",
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("run", sa.Text),
        sa.Column("sequence", sa.Integer, nullable=False),
        sa.Column("lot", sa.Text),
        sa.Column("serial", sa.Text),
        sa.Column("head", sa.Text, nullable=False),
        sa.Column("body", sa.Text, nullable=False),
        sa.Column("at_upgrade", sa.Integer, nullable=False),
        sa.Column("link", sa.Text, nullable=False),
    )
    op.create_index("seals_by_run", "seals", ["run", "lot"])
    op.create_index("seals_by_lot", "seals", ["lot", "serial"])
    op.create_index("seals_by_serial", "seals", ["serial"])
    parts = op.create_table(
        "serial_parts",
        sa.Column("part", sa.Text().with_variant(sa.Text(collation="C"), "postgresql")),
        sa.Column("run_number", sa.Integer),
    )
    op.create_index("serial_parts_by_part", "serial_parts", ["part", "run_number"])
    for table in ("amendments", "seals"):
        guard(table)
    _seal(op.get_bind(), seals, parts)


def guard(table: str) -> None:
    """Have the database refuse any change to the rows of a numbered table."""
    if op.get_bind().dialect.name != "sqlite":
        op.execute(
            f"CREATE TRIGGER {table}_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION circiso_refuse()"
        )
        return
    for change in ("update", "delete"):
        op.execute(f"CREATE TRIGGER {table}_no_{change} BEFORE {change} ON {table} {_REFUSE}")
    op.execute(
        f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} "
        f"WHEN EXISTS (SELECT 1 FROM {table} WHERE number = NEW.number) {_REFUSE}"
    )


def _seal(connection: sa.Connection, seals: sa.Table, parts: sa.Table) -> None:
    chain = Chain(connection)
    # Rows were only ever added, so their places are the order in which the runs ended.
    place = "rowid" if connection.dialect.name == "sqlite" else "ctid"
    for kind in ("runs", "measurements", "results", "remarks"):
        order, plain, packed = SEALED[kind]
        query = sa.select(sa.table(kind, *map(sa.column, plain + packed)))
        query = query.order_by(sa.text("number" if order == "number" else place))
        found = connection.execute(query.execution_options(yield_per=_BATCH)).mappings()
        for rows in found.partitions():
            made = [chain.seal(kind, _credible(kind, row), at_upgrade=True) for row in rows]
            connection.execute(sa.insert(seals), made)
            named = (row for row in rows if kind == "runs")
            if tails := [t for row in named for t in part_rows(row["number"], row["serial"])]:
                connection.execute(sa.insert(parts), tails)


def _credible(kind: str, row: Row) -> Row:
    """A summary had no checksum. One that its packed record belies gets a seal that it fails."""
    if kind not in ("runs", "results"):
        return row
    try:
        summary, packed = json.loads(row["summary"]), _unpacked(row[SEALED[kind][2][0]])
        if kind == "runs":
            agree = all(summary[name] == packed[name] for name in _NAMED)
            agree &= all(row[name] == packed[name] for name in _NAMED[:3])
            agree &= summary["verdict"] is None
        else:
            result = packed["result"]
            agree = summary["verdict"] == row["verdict"] == result["verdict"]
            agree &= _verdicts(summary) == _verdicts(result) and summary["id"] == row["run"]
            header = sa.text("SELECT summary FROM runs WHERE id = :run")
            began = json.loads(op.get_bind().scalar(header, {"run": row["run"]}))
            agree &= all(summary[name] == began[name] for name in _NAMED)
    except (ValueError, LookupError, TypeError, zlib.error, msgspec.DecodeError):
        agree = False
    return row if agree else {**row, "summary": None}


def _unpacked(blob: bytes) -> Any:
    return msgspec.msgpack.decode(zlib.decompress(blob))


def _verdicts(record: Any) -> list[Any]:
    return [(pair["verdict"], pair["worst"]["isolation_db"]) for pair in record["pairs"]]
