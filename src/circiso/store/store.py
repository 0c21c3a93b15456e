"""Writing and reading runs. Rows are only ever added."""

import os
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self, TypeVar

import msgspec
import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from circiso.core.findings import Finding
from circiso.core.result import Result
from circiso.core.text import msg
from circiso.errors import InputError
from circiso.record.codec import DamagedError, pack, unpack
from circiso.record.lot import LotRecord
from circiso.record.run import Measurement, Run, RunSummary, new_run_id
from circiso.record.transcript import Chunk
from circiso.store import claims
from circiso.store.database import Database
from circiso.store.schema import lot_facts, measurements, results, runs

T = TypeVar("T")
Location = str | os.PathLike[str]

DEFAULT_LOCATION = "circiso.db"
_FINDING = "finding "


@dataclass(frozen=True)
class _Ending:
    result: Result | None
    finished_at: datetime | None
    closing_findings: tuple[Finding, ...]


class Store:
    """Safe to share between threads."""

    def __init__(self, location: Location = DEFAULT_LOCATION, *, create: bool = True) -> None:
        self._database = Database(location, create=create)
        self.name = self._database.name

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.engine.dispose()

    def begin(self, run: Run) -> None:
        with self._database.writing() as connection:
            _insert_header(connection, run)

    def add_measurement(self, run: Run, chunk: Chunk) -> None:
        """Commit the last of the run's measurements."""
        with self._database.writing() as connection:
            _insert_measurement(connection, run, len(run.measurements) - 1, chunk)

    def finish(self, run: Run, chunk: Chunk) -> None:
        with self._database.writing() as connection:
            _insert_result(connection, run, chunk)

    def add(self, run: Run) -> None:
        """A finished run that had no instruments, all at once."""
        with self._database.writing() as connection:
            _insert_header(connection, run)
            for sequence in range(len(run.measurements)):
                _insert_measurement(connection, run, sequence, None)
            _insert_result(connection, run, None)

    def load(self, run_id: str) -> Run:
        with self._database.reading() as connection:
            # The ending first: a run that has one gains no more measurements.
            ending = connection.scalar(sa.select(results.c.result).where(results.c.run == run_id))
            header = connection.scalar(sa.select(runs.c.header).where(runs.c.id == run_id))
            if header is None:
                text = msg(
                    "{store} has no run “{run}”. List the runs with: circiso results",
                    store=self.name,
                    run=run_id,
                )
                raise InputError(text)
            blobs = _of_measurements(connection, run_id, measurements.c.traces)
            measured = tuple(unpack(blob, Measurement) for blob in blobs)
            run = replace(unpack(header, Run), measurements=measured)
            return run if ending is None else replace(run, **vars(unpack(ending, _Ending)))

    def transcript(self, run_id: str) -> tuple[Chunk, ...]:
        with self._database.reading() as connection:
            last = sa.select(results.c.transcript).where(results.c.run == run_id)
            blobs = _of_measurements(connection, run_id, measurements.c.transcript)
            return tuple(unpack(blob, Chunk) for blob in [*blobs, connection.scalar(last)] if blob)

    def summaries(
        self,
        lot: str | None = None,
        serial: str | None = None,
        *,
        serial_contains: str | None = None,
        last: int | None = None,
    ) -> list[RunSummary]:
        """Oldest first."""
        query = sa.select(sa.func.coalesce(results.c.summary, runs.c.summary))
        query = query.select_from(runs.outerjoin(results)).order_by(runs.c.number.desc())
        if lot is not None:
            query = query.where(runs.c.lot == lot)
        if serial is not None:
            query = query.where(runs.c.serial == serial)
        if serial_contains is not None:
            query = query.where(runs.c.serial.contains(serial_contains, autoescape=True))
        with self._database.reading() as connection:
            return list(_summaries(connection.scalars(query.limit(last)).all()[::-1]))

    def lots(self) -> list[str]:
        """Newest first."""
        query = sa.select(runs.c.lot).where(runs.c.lot.is_not(None)).group_by(runs.c.lot)
        with self._database.reading() as connection:
            return list(connection.scalars(query.order_by(sa.func.max(runs.c.number).desc())))

    def lot(self, lot: str) -> LotRecord:
        is_finding = lot_facts.c.name.startswith(_FINDING)
        query = sa.select(lot_facts.c.value).where(lot_facts.c.lot == lot, is_finding)
        with self._database.reading() as connection:
            blobs = connection.scalars(query.order_by(lot_facts.c.name))
            findings = [unpack(blob, Finding) for blob in blobs]
        return LotRecord(lot, self.summaries(lot), findings)

    def add_lot_finding(self, lot: str, finding: Finding) -> None:
        self.set_fact(lot, _FINDING + new_run_id(), finding)

    def fact(self, lot: str, name: str, kind: type[T]) -> T | None:
        with self._database.reading() as connection:
            blob = connection.scalar(sa.select(lot_facts.c.value).where(*_fact(lot, name)))
            return None if blob is None else unpack(blob, kind)

    def set_fact(self, lot: str, name: str, value: object, *, keep_first: bool = False) -> None:
        """None removes it."""
        with self._database.writing() as connection:
            if not keep_first:
                connection.execute(sa.delete(lot_facts).where(*_fact(lot, name)))
            if value is not None:
                insert = postgresql.insert if self._database.path is None else sqlite.insert
                row = {"lot": lot, "name": name, "value": pack(value)}
                connection.execute(insert(lot_facts).on_conflict_do_nothing(), row)

    def claim(self, lot: str, serial: str) -> AbstractContextManager[bool]:
        return claims.claim(self._database, lot, serial)


def _fact(lot: str, name: str) -> tuple[sa.ColumnElement[bool], ...]:
    return lot_facts.c.lot == lot, lot_facts.c.name == name


def _summary(run: Run) -> str:
    return msgspec.json.encode(run.summary()).decode()


def _summaries(rows: Sequence[str]) -> Iterator[RunSummary]:
    try:
        yield from (msgspec.json.decode(row, type=RunSummary) for row in rows)
    except msgspec.DecodeError as error:
        raise DamagedError(str(error)) from None


def _of_measurements(
    connection: sa.Connection, run_id: str, column: sa.ColumnElement[bytes]
) -> Sequence[bytes]:
    query = sa.select(column).where(measurements.c.run == run_id)
    return connection.scalars(query.order_by(measurements.c.sequence)).all()


def _insert_header(connection: sa.Connection, run: Run) -> None:
    bare = replace(run, measurements=(), closing_findings=(), result=None, finished_at=None)
    row = {"id": run.id, "lot": run.lot, "serial": run.serial, "summary": _summary(bare)}
    connection.execute(sa.insert(runs), row | {"header": pack(bare)})


def _insert_measurement(
    connection: sa.Connection, run: Run, sequence: int, chunk: Chunk | None
) -> None:
    row = {"run": run.id, "sequence": sequence, "traces": pack(run.measurements[sequence])}
    connection.execute(sa.insert(measurements), row | {"transcript": chunk and pack(chunk)})


def _insert_result(connection: sa.Connection, run: Run, chunk: Chunk | None) -> None:
    row = {
        "run": run.id,
        "verdict": run.verdict and run.verdict.value,
        "summary": _summary(run),
        "result": pack(_Ending(run.result, run.finished_at, run.closing_findings)),
        "transcript": chunk and pack(chunk),
    }
    connection.execute(sa.insert(results), row)
