"""The first format."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_RECORDS = ("runs", "measurements", "results", "remarks")
_REFUSAL = "'a record of measurement cannot be changed'"
_FINISHED = "EXISTS (SELECT 1 FROM results WHERE run = NEW.run)"


def upgrade() -> None:
    op.create_table(
        "runs",
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("id", sa.Text, nullable=False, unique=True),
        sa.Column("lot", sa.Text),
        sa.Column("serial", sa.Text),
        sa.Column("summary", sa.Text, nullable=False),
        sa.Column("header", sa.LargeBinary, nullable=False),
    )
    op.create_index("runs_by_lot", "runs", ["lot", "serial"])
    op.create_index("runs_by_serial", "runs", ["serial"])
    op.create_table(
        "measurements",
        sa.Column("run", sa.Text, sa.ForeignKey("runs.id"), primary_key=True),
        sa.Column("sequence", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("traces", sa.LargeBinary, nullable=False),
        sa.Column("transcript", sa.LargeBinary),
    )
    op.create_table(
        "results",
        sa.Column("run", sa.Text, sa.ForeignKey("runs.id"), primary_key=True),
        sa.Column("verdict", sa.Text),
        sa.Column("summary", sa.Text, nullable=False),
        sa.Column("result", sa.LargeBinary, nullable=False),
        sa.Column("transcript", sa.LargeBinary),
    )
    op.create_table(
        "lot_facts",
        sa.Column("lot", sa.Text, primary_key=True),
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("value", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "remarks",
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("lot", sa.Text, nullable=False),
        sa.Column("run", sa.Text, sa.ForeignKey("runs.id")),
        sa.Column("finding", sa.LargeBinary, nullable=False),
    )
    op.create_index("remarks_by_lot", "remarks", ["lot"])
    op.create_index("remarks_by_run", "remarks", ["run"])
    if op.get_bind().dialect.name == "sqlite":
        _guard_sqlite()
    else:
        _guard_postgresql()


def _guard_sqlite() -> None:
    refuse = f"BEGIN SELECT RAISE(ABORT, {_REFUSAL}); END"
    # INSERT OR REPLACE deletes a row without firing its delete trigger.
    taken = {
        "runs": "number = NEW.number OR id = NEW.id",
        "measurements": "run = NEW.run AND sequence = NEW.sequence",
        "results": "run = NEW.run",
        "remarks": "number = NEW.number",
    }
    for table in _RECORDS:
        for change in ("update", "delete"):
            op.execute(f"CREATE TRIGGER {table}_no_{change} BEFORE {change} ON {table} {refuse}")
        op.execute(
            f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} "
            f"WHEN EXISTS (SELECT 1 FROM {table} WHERE {taken[table]}) {refuse}"
        )
    op.execute(
        "CREATE TRIGGER measurements_not_late BEFORE INSERT ON measurements "
        f"WHEN {_FINISHED} {refuse}"
    )


def _guard_postgresql() -> None:
    refuse = f"RAISE EXCEPTION {_REFUSAL};"
    bodies = {"refuse": refuse, "refuse_late": f"IF {_FINISHED} THEN {refuse} END IF; RETURN NEW;"}
    for name, body in bodies.items():
        op.execute(
            f"CREATE FUNCTION circiso_{name}() RETURNS trigger LANGUAGE plpgsql "
            f"AS $$ BEGIN {body} END $$"
        )
    for table in _RECORDS:
        op.execute(
            f"CREATE TRIGGER {table}_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION circiso_refuse()"
        )
    op.execute(
        "CREATE TRIGGER measurements_not_late BEFORE INSERT ON measurements "
        "FOR EACH ROW EXECUTE FUNCTION circiso_refuse_late()"
    )
