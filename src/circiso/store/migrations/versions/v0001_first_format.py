"""The first format."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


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
    _forbid_changes("runs", "measurements", "results")


def _forbid_changes(*tables: str) -> None:
    refusal = "'a record of measurement cannot be changed'"
    if op.get_bind().dialect.name == "sqlite":
        action = f"BEGIN SELECT RAISE(ABORT, {refusal}); END"
    else:
        op.execute(
            "CREATE FUNCTION circiso_refuse() RETURNS trigger LANGUAGE plpgsql "
            f"AS $$ BEGIN RAISE EXCEPTION {refusal}; END $$"
        )
        action = "EXECUTE FUNCTION circiso_refuse()"
    for table in tables:
        for change in ("update", "delete"):
            op.execute(
                f"CREATE TRIGGER {table}_no_{change} BEFORE {change} ON {table} "
                f"FOR EACH ROW {action}"
            )
