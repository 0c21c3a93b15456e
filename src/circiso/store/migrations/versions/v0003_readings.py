"""The index of readings, with those of the runs that are there; users, approvals, hand-offs."""

from contextlib import suppress

import sqlalchemy as sa
from alembic import op

from circiso.store.fingerprints import reading_rows
from circiso.store.migrations.versions.v0002_sealed_record import guard
from circiso.store.reading import unpacked

revision = "0003"
down_revision = "0002"

_HEADS = sa.text(
    "SELECT runs.header, results.result FROM runs JOIN results ON results.run = runs.id "
    "WHERE runs.id = :run"
)
_TRACES = sa.text("SELECT traces FROM measurements WHERE run = :run ORDER BY sequence")


def upgrade() -> None:
    _index_readings(op.get_bind())
    op.create_table(
        "authority",
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("entry", sa.LargeBinary, nullable=False),
    )
    guard("authority")
    op.create_table(
        "calchecks",
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("id", sa.Text, nullable=False, unique=True),
        sa.Column("station", sa.Text, nullable=False),
        sa.Column("summary", sa.Text, nullable=False),
        sa.Column("curves", sa.LargeBinary, nullable=False),
    )
    guard("calchecks")
    _add_hand_offs()


def _add_hand_offs() -> None:
    op.create_table(
        "hand_offs",
        sa.Column("run", sa.Text, primary_key=True),
        sa.Column("seal", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("event", sa.Text, nullable=False),
        sa.Column("parent", sa.Text),
        sa.Column("bench", sa.Text),
        sa.Column("folder", sa.Text, nullable=False),
        sa.Column("home", sa.Text, nullable=False),
        sa.Column("written", sa.Integer, nullable=False),
    )
    op.create_index("hand_offs_by_parent", "hand_offs", ["parent"])
    op.create_index("hand_offs_waiting", "hand_offs", ["written", "seal"])


def _index_readings(connection: sa.Connection) -> None:
    readings = op.create_table(
        "readings",
        sa.Column("fingerprint", sa.BigInteger, nullable=False),
        sa.Column("run", sa.Text, nullable=False),
        sa.Column("sequence", sa.Integer, nullable=False),
        sa.Column("temperature_c", sa.Float),
    )
    op.create_index("readings_by_fingerprint", "readings", ["fingerprint", "run"])
    for run_id in connection.scalars(sa.text("SELECT run FROM results")).all():
        rows = []
        # A damaged run must not lock the others away; `verify` names it.
        with suppress(ValueError, LookupError):
            for header, result in connection.execute(_HEADS, {"run": run_id}).all():
                pairs = connection.execute(_TRACES, {"run": run_id}).all()
                rows = reading_rows(unpacked([[header], *pairs, [result]], finished=True))
        if rows:
            connection.execute(sa.insert(readings), rows)
