"""The tables as the newest migration leaves them.

A run is finished when it has a row in `results`. Triggers refuse any change to the record.
"""

import sqlalchemy as sa

REVISIONS = ("0001", "0002", "0003")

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

# Voids and corrections of a `run`, and with none, the closing of a lot.
amendments = sa.Table(
    "amendments",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("lot", sa.Text),
    sa.Column("run", sa.Text),
    sa.Column("amendment", sa.LargeBinary, nullable=False),
    sa.Index("amendments_by_lot", "lot"),
    sa.Index("amendments_by_run", "run"),
)

# Changes of users, and approvals of products. See `record/authority.py`.
authority = sa.Table(
    "authority",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("entry", sa.LargeBinary, nullable=False),
)

# Morning checks. What a failed one says of a run is among the `remarks`, with "" for no lot.
calchecks = sa.Table(
    "calchecks",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("station", sa.Text, nullable=False),
    sa.Column("summary", sa.Text, nullable=False),
    sa.Column("curves", sa.LargeBinary, nullable=False),
)

# One for each row of the tables above, whose name is its `kind`. See `seals.py`.
seals = sa.Table(
    "seals",
    metadata,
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
    sa.Index("seals_by_run", "run", "lot"),
    sa.Index("seals_by_lot", "lot", "serial"),
    sa.Index("seals_by_serial", "serial"),
)

# An index for the search by any part of a serial. See `search.py`.
serial_parts = sa.Table(
    "serial_parts",
    metadata,
    sa.Column("part", sa.Text().with_variant(sa.Text(collation="C"), "postgresql")),
    sa.Column("run_number", sa.Integer),
    sa.Index("serial_parts_by_part", "part", "run_number"),
)

# An index of the finished runs by their readings. See `record/fingerprint.py`.
readings = sa.Table(
    "readings",
    metadata,
    sa.Column("fingerprint", sa.BigInteger, nullable=False),
    sa.Column("run", sa.Text, nullable=False),
    sa.Column("sequence", sa.Integer, nullable=False),
    sa.Column("temperature_c", sa.Float),
    sa.Index("readings_by_fingerprint", "fingerprint", "run"),
)

# The files for the plant's own systems, by the `seal` of what each tells of. See `hand_offs.py`.
hand_offs = sa.Table(
    "hand_offs",
    metadata,
    sa.Column("run", sa.Text, primary_key=True),
    sa.Column("seal", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("event", sa.Text, nullable=False),
    sa.Column("parent", sa.Text),
    sa.Column("bench", sa.Text),
    sa.Column("folder", sa.Text, nullable=False),
    sa.Column("home", sa.Text, nullable=False),
    sa.Column("written", sa.Integer, nullable=False),
    sa.Index("hand_offs_by_parent", "parent"),
    sa.Index("hand_offs_waiting", "written", "seal"),
)

# Small facts by lot: its specs, through calibrations, the reference's state and open retests.
lot_facts = sa.Table(
    "lot_facts",
    metadata,
    sa.Column("lot", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("value", sa.LargeBinary, nullable=False),
)
