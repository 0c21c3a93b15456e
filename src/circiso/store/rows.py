"""A run's rows, held against their seals."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import sqlalchemy as sa

from circiso.store import seals
from circiso.store.schema import metadata
from circiso.store.seals import SEALED, Row

# Enough to make few queries, and few enough that a station's commit never waits long.
BATCH = 200
# With their traces.
DEEP_BATCH = 40
_CONTENT = ("runs", "measurements", "results")
_LISTED = ("runs", "results", "remarks", "amendments")


@dataclass
class Rows:
    """The rows of one run, or those of a lot that belong to no run, by table.

    Without `deep` the packed traces and results are neither read nor checked.
    """

    deep: bool
    tables: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))
    seals: list[Row] = field(default_factory=list)

    def one(self, kind: str) -> Row | None:
        return next(iter(self.tables[kind]), None)

    def sealed(self, kind: str) -> list[Row]:
        """The table's rows that are as they were written, oldest first."""
        known = {(s["sequence"], s["head"]): s["body"] for s in self.seals if s["kind"] == kind}
        return [
            row
            for row in self.tables[kind]
            if (body := known.get((seals.sequence(kind, row), seals.head(kind, row))))
            and (not self.deep or body == seals.body(kind, row))
        ]

    @property
    def whole(self) -> bool:
        """Whether no row was changed, added or removed."""
        counts = [len(self.sealed(kind)) for kind in SEALED]
        return counts == [len(self.tables[k]) for k in SEALED] and sum(counts) == len(self.seals)

    @property
    def at_upgrade(self) -> bool:
        return any(seal["at_upgrade"] for seal in self.seals if seal["kind"] == "runs")

    @property
    def packed(self) -> list[list[Any]]:
        """The header, each pair with its traffic, and the result with its traffic, as stored."""
        return [
            [row[name] for name in SEALED[kind][2]]
            for kind in _CONTENT
            for row in self.tables[kind]
        ]


def run_digest(packed: Sequence[Sequence[bytes | None]]) -> str:
    """Of all that was measured and concluded. No later remark or amendment changes it."""
    return seals.digest(map(seals.digest, packed))


def of_runs(connection: sa.Connection, ids: Sequence[str], *, deep: bool) -> dict[str, Rows]:
    found: dict[str, Rows] = defaultdict(lambda: Rows(deep))
    for kind, owner, query in _run_queries(deep=deep):
        result = connection.execute(query, {"ids": list(ids)})
        names = list(result.keys())
        for values in result.all():
            row = dict(zip(names, values, strict=True))
            own = found[row[owner]]
            (own.seals if kind == "seals" else own.tables[kind]).append(row)
    return {run_id: found[run_id] for run_id in ids}


@cache
def _run_queries(*, deep: bool) -> list[tuple[str, str, Any]]:
    """Each table, the column that names the run, and the query, which is slow to build."""
    chain, ids = metadata.tables["seals"], sa.bindparam("ids", expanding=True, type_=sa.Text)
    sealed = sa.select(chain).where(chain.c.run.in_(ids))
    queries = [("seals", "run", sealed if deep else sealed.where(chain.c.kind != "measurements"))]
    for kind in (*_LISTED, "measurements") if deep else _LISTED:
        table, (order, plain, packed) = metadata.tables[kind], SEALED[kind]
        owner = table.c["id" if kind == "runs" else "run"]
        query = sa.select(*(table.c[name] for name in plain + packed * deep)).where(owner.in_(ids))
        query = query.order_by(owner, *([table.c[order]] if order else []))
        queries.append((kind, owner.name, query))
    return queries


def of_lot(connection: sa.Connection, lot: str | None) -> Rows:
    """The remarks and amendments that belong to no run: of one lot, or of all."""
    rows = Rows(deep=False)
    for kind in ("seals", "remarks", "amendments"):
        table = metadata.tables[kind]
        query = sa.select(table).where(table.c.run.is_(None)).order_by(table.c.number)
        if kind == "seals":
            query = query.where(table.c.kind.not_in(["authority", "calchecks"]))
        query = query if lot is None else query.where(table.c.lot == lot)
        (rows.seals if kind == "seals" else rows.tables[kind]).extend(
            connection.execute(query).mappings()
        )
    return rows
