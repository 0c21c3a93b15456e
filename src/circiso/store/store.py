"""Writing and reading runs. Rows are only ever added."""

import logging
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self, TypeVar

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from circiso.core.findings import Finding
from circiso.core.result import Result
from circiso.core.text import msg
from circiso.errors import InputError
from circiso.record import stored_types
from circiso.record.codec import from_json, pack, to_json, unpack
from circiso.record.lot import LotRecord, run_with
from circiso.record.run import Measurement, Run, RunSummary
from circiso.record.stored import Stored, stores
from circiso.record.transcript import Chunk
from circiso.store import claims
from circiso.store.database import Database
from circiso.store.facts import SIMULATED, Fact
from circiso.store.schema import lot_facts, measurements, remarks, results, runs

T = TypeVar("T")
Location = str | os.PathLike[str]

DEFAULT_LOCATION = "circiso.db"
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Ending:
    result: Result | None
    finished_at: datetime | None
    closing_findings: tuple[Finding, ...]


@stores(_Ending)
class _StoredEnding(Stored):
    result: stored_types.Result | None
    finished_at: datetime | None
    closing_findings: tuple[stored_types.Finding, ...]


class Store:
    """An open SQLite file or PostgreSQL database of runs. Safe to share between threads."""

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
            self._admit(connection, run)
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
            self._admit(connection, run)
            _insert_header(connection, run)
            for sequence in range(len(run.measurements)):
                _insert_measurement(connection, run, sequence, None)
            _insert_result(connection, run, None)

    def load(self, run_id: str) -> Run:
        """A withdrawn run keeps its verdict, and gains a first finding that says why."""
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
            if ending is not None:
                run = replace(run, **vars(unpack(ending, _Ending)))
            return run_with(_remarks(connection, remarks.c.run == run_id)[:1], run)

    def headers(self, lot: str) -> Iterator[Run]:
        """The lot's runs as they began, without traces or results; oldest first."""
        query = sa.select(runs.c.header).where(runs.c.lot == lot).order_by(runs.c.number)
        with self._database.reading() as connection:
            blobs = connection.scalars(query).all()
        # With the connection given back: a slow reader must not hold up a station's commit.
        with self._database.worded_errors():
            yield from (unpack(blob, Run) for blob in blobs)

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
            query = query.where(runs.c.serial.icontains(serial_contains, autoescape=True))
        with self._database.reading() as connection:
            rows = connection.scalars(query.limit(last)).all()
            return [from_json(row, RunSummary) for row in reversed(rows)]

    def lots(self) -> list[str]:
        """Newest first."""
        query = sa.select(runs.c.lot).where(runs.c.lot.is_not(None)).group_by(runs.c.lot)
        with self._database.reading() as connection:
            return list(connection.scalars(query.order_by(sa.func.max(runs.c.number).desc())))

    def lot(self, lot: str) -> LotRecord:
        summaries = self.summaries(lot)
        with self._database.reading() as connection:
            findings = _remarks(connection, remarks.c.lot == lot, remarks.c.run.is_(None))
        return LotRecord(lot, summaries, findings, self.withdrawn(lot))

    def withdrawn(self, lot: str | None = None) -> frozenset[str]:
        """The ids of the runs that no longer count."""
        query = sa.select(remarks.c.run).where(remarks.c.run.is_not(None))
        with self._database.reading() as connection:
            of_lot = query if lot is None else query.where(remarks.c.lot == lot)
            return frozenset(connection.scalars(of_lot))

    def withdraw(self, lot: str, finding: Finding, run_ids: Iterable[str], why: Finding) -> None:
        """Note `finding` for the lot and `why` for each run, all or nothing."""
        rows = [{"lot": lot, "run": run_id, "finding": pack(why)} for run_id in run_ids]
        with self._database.writing() as connection:
            connection.execute(
                sa.insert(remarks), [{"lot": lot, "run": None, "finding": pack(finding)}, *rows]
            )

    def fact(self, lot: str, fact: Fact[T]) -> T | None:
        """None if it is not set."""
        with self._database.reading() as connection:
            blob = connection.scalar(sa.select(lot_facts.c.value).where(*_fact(lot, fact.name)))
            return None if blob is None else unpack(blob, fact.kind)

    def set_fact(
        self, lot: str, fact: Fact[T], value: T | None, *, keep_first: bool = False
    ) -> None:
        """None removes it. With `keep_first`, a value that is there already stays."""
        with self._database.writing() as connection:
            if not keep_first:
                connection.execute(sa.delete(lot_facts).where(*_fact(lot, fact.name)))
            if value is not None:
                self._keep_first(connection, lot, fact.name, value)

    def claim(self, lot: str, serial: str) -> AbstractContextManager[bool]:
        return claims.claim(self._database, lot, serial)

    def _keep_first(self, connection: sa.Connection, lot: str, name: str, value: object) -> None:
        insert = postgresql.insert if self._database.path is None else sqlite.insert
        row = {"lot": lot, "name": name, "value": pack(value)}
        connection.execute(insert(lot_facts).on_conflict_do_nothing(), row)

    def _admit(self, connection: sa.Connection, run: Run) -> None:
        """Here, since a simulator at a real address is known only once it has answered."""
        self._database.require_known_format(connection)
        remote = [each for each in run.instruments if each.address]
        unreached = remote and not run.simulated and not any(each.identity for each in remote)
        if run.lot is None or unreached:
            return
        self._keep_first(connection, run.lot, SIMULATED.name, run.simulated)
        first = sa.select(lot_facts.c.value).where(*_fact(run.lot, SIMULATED.name))
        if unpack(connection.execute(first).scalar_one(), bool) != run.simulated:
            text = msg(
                "Lot {lot} would hold both simulated and real runs. Use another lot name.",
                lot=run.lot,
            )
            raise InputError(text)


def _fact(lot: str, name: str) -> tuple[sa.ColumnElement[bool], ...]:
    return lot_facts.c.lot == lot, lot_facts.c.name == name


def _remarks(connection: sa.Connection, *which: sa.ColumnElement[bool]) -> list[Finding]:
    query = sa.select(remarks.c.finding).where(*which).order_by(remarks.c.number)
    return [unpack(blob, Finding) for blob in connection.scalars(query)]


def _summary(run: Run) -> str:
    return to_json(run.summary())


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
    _log.info("Storing the result of run %s, device %s: %s", run.id, run.serial, run.verdict)
