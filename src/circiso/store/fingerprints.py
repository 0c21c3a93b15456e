"""The index of readings: which runs hold a sweep, without reading any of them."""

from collections.abc import Collection
from dataclasses import asdict, dataclass, fields
from typing import Any

import sqlalchemy as sa

from circiso.record.fingerprint import readings_of
from circiso.record.run import Run
from circiso.store.schema import readings, runs, seals

# A model's file may stand for thousands of devices; the first few say all that there is to say.
_OTHER_DEVICES = 9


@dataclass(frozen=True)
class Holder:
    """A run that holds a reading, as which of its measurements, and at which temperature."""

    run: str
    sequence: int
    fingerprint: int
    temperature_c: float | None


def reading_rows(run: Run) -> list[dict[str, Any]]:
    """The index's rows for a finished run."""
    return [
        asdict(Holder(run.id, sequence, mark, each.temperature_c))
        for sequence, each in enumerate(readings_of(run))
        for mark in each.fingerprints
    ]


def index_readings(connection: sa.Connection, run: Run) -> None:
    if rows := reading_rows(run):
        connection.execute(sa.insert(readings), rows)


def holders(
    connection: sa.Connection, fingerprints: Collection[int], serial: str | None
) -> list[Holder]:
    """Oldest first: all among the runs that ever had this serial, and a few of the others."""
    columns = runs.c.number, *(readings.c[field.name] for field in fields(Holder))
    held = sa.select(*columns).join_from(readings, runs, readings.c.run == runs.c.id)
    found: set[Any] = set()
    for each in fingerprints:
        first = held.where(readings.c.fingerprint == each).order_by(readings.c.run)
        rows = connection.execute(first.limit(_OTHER_DEVICES)).all()
        if len(rows) == _OTHER_DEVICES:
            own = readings.c.run.in_(sa.select(seals.c.run).where(seals.c.serial == serial))
            rows = [*rows, *connection.execute(first.where(own))]
        found.update(rows)
    return [Holder(*row[1:]) for row in sorted(found, key=lambda row: row.number)]
