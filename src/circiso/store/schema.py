"""The tables as the newest migration leaves them.

A run is finished when it has a row in `results`. Triggers refuse any change but to `lot_facts`.
"""

import sqlalchemy as sa

REVISIONS = ("0001",)

metadata = sa.MetaData()

runs = sa.Table(
    "runs",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("lot", sa.Text),
    sa.Column("serial", sa.Text),
    sa.Column("summary", sa.Text, nullable=False),
    sa.Column("header", sa.LargeBinary, nullable=False),
    sa.Index("runs_by_lot", "lot", "serial"),
    sa.Index("runs_by_serial", "serial"),
)

measurements = sa.Table(
    "measurements",
    metadata,
    sa.Column("run", sa.Text, sa.ForeignKey("runs.id"), primary_key=True),
    sa.Column("sequence", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("traces", sa.LargeBinary, nullable=False),
    sa.Column("transcript", sa.LargeBinary),
)

results = sa.Table(
    "results",
    metadata,
    sa.Column("run", sa.Text, sa.ForeignKey("runs.id"), primary_key=True),
    sa.Column("verdict", sa.Text),
    sa.Column("summary", sa.Text, nullable=False),
    sa.Column("result", sa.LargeBinary, nullable=False),
    sa.Column("transcript", sa.LargeBinary),
)

# What was found out later: about a lot, or with `run`, why that run is withdrawn.
remarks = sa.Table(
    "remarks",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("lot", sa.Text, nullable=False),
    sa.Column("run", sa.Text, sa.ForeignKey("runs.id")),
    sa.Column("finding", sa.LargeBinary, nullable=False),
    sa.Index("remarks_by_lot", "lot"),
    sa.Index("remarks_by_run", "run"),
)

# Small facts by lot: its specs, through calibrations, the reference's state and open retests.
lot_facts = sa.Table(
    "lot_facts",
    metadata,
    sa.Column("lot", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("value", sa.LargeBinary, nullable=False),
)
