"""Finding runs by the day on which they began."""

from dataclasses import dataclass
from datetime import date

import sqlalchemy as sa

from circiso.store.schema import runs


@dataclass(frozen=True)
class Days:
    """Both ends count, by the clock of the station that made a run. None is no end."""

    since: date | None = None
    until: date | None = None


def run_ids_on(connection: sa.Connection, days: Days) -> list[str]:
    """Oldest first, by the day in each run's summary."""
    key = '"started_at":"'
    find = sa.func.instr if connection.dialect.name == "sqlite" else sa.func.strpos
    day = sa.func.substr(runs.c.summary, find(runs.c.summary, key) + len(key), 10)
    within = day.between(str(days.since or date.min), str(days.until or date.max))
    return list(connection.scalars(sa.select(runs.c.id).where(within).order_by(runs.c.number)))
