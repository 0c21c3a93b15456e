"""Writing and reading runs. Rows are only ever added, each with its seal."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from functools import partial
from typing import Self, TypeVar

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from circiso.core.findings import Finding
from circiso.core.text import msg
from circiso.errors import AlteredError, InputError
from circiso.record.amendment import Amendment
from circiso.record.calcheck import CalCheck, Curves
from circiso.record.codec import pack, unpack
from circiso.record.document import Document, run_document, summary_document
from circiso.record.lot import LotRecord, is_closed, lot_altered, lot_closed_text
from circiso.record.order import Order
from circiso.record.run import Run, RunSummary
from circiso.record.standing import Standing, standing
from circiso.record.transcript import Chunk
from circiso.specs.sections.papers import logo_path, read_logo
from circiso.store import (
    calchecks,
    claims,
    facts,
    fingerprints,
    hand_offs,
    reading,
    rows,
    search,
    writing,
)
from circiso.store.bundle import Bundle, Sealed
from circiso.store.courier import Courier
from circiso.store.database import Database
from circiso.store.days import Days, run_ids_on
from circiso.store.facts import ORDER, SIMULATED, Fact
from circiso.store.schema import amendments, lot_facts, remarks, runs, seals
from circiso.store.seals import Chain, Row, has_link

T = TypeVar("T")
Location = str | os.PathLike[str]

DEFAULT_LOCATION = "circiso.db"

_NAMED = lot_facts.c.lot == sa.bindparam("lot"), lot_facts.c.name == sa.bindparam("name")
_FACT = sa.select(lot_facts.c.value).where(*_NAMED)
_FACT_REMOVAL = sa.delete(lot_facts).where(*_NAMED)
_CLOSINGS = (
    sa.select(amendments.c.amendment)
    .where(amendments.c.lot == sa.bindparam("lot"), amendments.c.run.is_(None))
    .order_by(amendments.c.number)
)


class Store:
    """An open SQLite file or PostgreSQL database of runs. Safe to share between threads."""

    def __init__(self, location: Location = DEFAULT_LOCATION, *, create: bool = True) -> None:
        self.database = Database(location, create=create)
        self.name = self.database.name
        self.courier = Courier(self.database, self._handed_off)
        self.courier.send(own_only=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        try:
            self.courier.close()
        finally:
            self.database.close()

    def begin(self, run: Run) -> None:
        self._keep_logo(run)
        self._append(partial(self._open, run=run))

    def add_measurement(self, run: Run, chunk: Chunk) -> None:
        """Commit the last of the run's measurements."""
        last = len(run.measurements) - 1
        self._append(lambda chain: writing.add_measurement(chain, run, last, chunk))

    def finish(self, run: Run, chunk: Chunk) -> None:
        self._append(partial(self._finish, run=run, chunk=chunk))
        self.courier.send()

    def add(self, run: Run) -> None:
        """A finished run that had no instruments, all at once."""

        def add(chain: Chain) -> None:
            self._open(chain, run)
            for sequence in range(len(run.measurements)):
                writing.add_measurement(chain, run, sequence, None)
            self._finish(chain, run, None)

        self._keep_logo(run)
        self._append(add)
        self.courier.send()

    def withdraw(self, lot: str, finding: Finding, run_ids: Iterable[str], why: Finding) -> None:
        """Note `finding` for the lot and `why` for each run, all or nothing."""
        noted = [(None, finding), *((run_id, why) for run_id in run_ids)]

        def add(chain: Chain) -> None:
            for run_id, each in noted:
                chain.add(remarks, {"lot": lot, "run": run_id, "finding": pack(each)})
                if run_id is not None:
                    hand_offs.queue_news(chain, run_id, "withdrawal", inherited=True)

        self._append(add)
        self.courier.send()

    def add_check(
        self, check: CalCheck, curves: Curves, doubts: Sequence[tuple[str, str | None, Finding]]
    ) -> None:
        """A morning check with its remarks on runs, each by its id and lot: all or nothing."""
        self._append(lambda chain: calchecks.add_check(chain, check, curves, doubts))
        self.courier.send()

    def amend(self, added: Sequence[Amendment]) -> None:
        """All or nothing. `app.amend` has the rules for what may be amended."""

        def add(chain: Chain) -> None:
            for each in added:
                row = {"lot": each.lot, "run": each.run, "amendment": pack(each)}
                chain.add(amendments, row, each.new_serial)
                if each.run is not None:
                    event = "correction" if each.kind == "correct" else each.kind
                    hand_offs.queue_news(chain, each.run, event, inherited=each.kind == "void")
                if each.new_serial is not None:
                    number = sa.select(runs.c.number).where(runs.c.id == each.run)
                    found = chain.connection.execute(number).scalar_one()
                    search.index_serial(chain.connection, found, each.new_serial)

        self._append(add)
        self.courier.send()

    def load(self, run_id: str) -> Run:
        """The run under its corrected serial. Raises AlteredError if it is not as it was sealed.

        A withdrawn or voided one keeps its verdict, and gains a first finding that says why.
        """
        return self.database.read(lambda c: reading.as_it_stands(c, self._whole(c, run_id))[0])

    def bundle(self, run_id: str) -> Bundle:
        """The run as `load` gives it, with its traffic and its digest."""

        def read(connection: sa.Connection) -> Bundle:
            found = self._whole(connection, run_id)
            run, added = reading.as_it_stands(connection, found)
            finished = run.finished_at is not None
            sealed = Sealed(found.packed, finished, run.serial, tuple(added), found.at_upgrade)
            return Bundle(run, reading.transcript(found.packed), sealed)

        return self.database.read(read)

    def digest(self, run_id: str) -> str:
        """The run's SHA-256 in hex, as `verify` gives it. Raises AlteredError unless whole."""
        return self.database.read(lambda c: rows.run_digest(self._whole(c, run_id).packed))

    def transcript(self, run_id: str) -> tuple[Chunk, ...]:
        return self.database.read(lambda c: reading.transcript(self._whole(c, run_id).packed))

    def headers(self, ids: Sequence[str]) -> Iterator[Run]:
        """These runs as they began, without traces or results, in the order given."""

        def read(connection: sa.Connection, batch: Sequence[str]) -> dict[str, bytes]:
            query = sa.select(runs.c.id, runs.c.header).where(runs.c.id.in_(batch))
            return {row.id: row.header for row in connection.execute(query)}

        for at in range(0, len(ids), rows.BATCH):
            batch = ids[at : at + rows.BATCH]
            blobs = self.database.read(partial(read, batch=batch))
            # With the connection given back: a slow reader must not hold up a station's commit.
            with self.database.worded_errors():
                yield from (unpack(blobs[each], Run) for each in batch if each in blobs)

    def summary(self, run_id: str) -> RunSummary | None:
        """As a listing has it; None if the store has no such run."""
        return next(self.listed([run_id]), None)

    def summaries(
        self,
        lot: str | None = None,
        serial: str | None = None,
        *,
        serial_contains: str | None = None,
        last: int | None = None,
    ) -> list[RunSummary]:
        """Oldest first, under their corrected serials, each with what was added in `remarks`.

        `serial_contains` finds a run by a serial that it once had, too.
        """
        if not serial_contains:
            found = list(self.stream(lot, serial, last))
        else:
            part, most = serial_contains.casefold(), last if (lot, serial) == (None, None) else None
            ids = self.database.read(lambda c: search.run_ids_containing(c, part, most))
            found = [
                run
                for run in self.listed(ids)
                if any(part in each.casefold() for each in run.serials)
                and lot in (None, run.lot)
                and serial in (None, run.serial)
            ]
        return found[-last:] if last else found

    def stream(
        self, lot: str | None = None, serial: str | None = None, last: int | None = None
    ) -> Iterator[RunSummary]:
        """As `summaries`, but read a batch at a time, with no lock held in between."""
        ids = self.database.read(lambda connection: search.run_ids(connection, lot, serial, last))
        return (run for run in self.listed(ids) if serial in (None, run.serial))

    def on_days(
        self, days: Days, lot: str | None = None, serial: str | None = None
    ) -> Iterator[RunSummary]:
        """As `stream`, of the runs that began on these days."""
        ids = self.database.read(partial(run_ids_on, days=days))
        if (lot, serial) != (None, None):
            named = set(self.database.read(partial(search.run_ids, lot=lot, serial=serial)))
            ids = [each for each in ids if each in named]
        return (run for run in self.listed(ids) if serial in (None, run.serial))

    def last_on_days(self, days: Days, part: str, last: int) -> list[RunSummary]:
        """As `summaries` with `serial_contains`, of the runs that began on these days."""
        ids, part = self.database.read(partial(run_ids_on, days=days)), part.casefold()
        if part:
            named = set(self.database.read(lambda c: search.run_ids_containing(c, part, None)))
            ids = [each for each in ids if each in named]
        found = self.listed(ids[-last:])
        return [r for r in found if not part or any(part in s.casefold() for s in r.serials)]

    def listed(self, ids: Sequence[str], *, deep: bool = False) -> Iterator[RunSummary]:
        """Those of these runs that the store has, a batch at a time."""
        size = rows.DEEP_BATCH if deep else rows.BATCH
        for at in range(0, len(ids), size):
            batch = ids[at : at + size]
            yield from self.database.read(partial(reading.summaries, ids=batch, deep=deep))

    def outlined(self, ids: Sequence[str], visit: Callable[[Run], None]) -> list[RunSummary]:
        """As a deep `listed`. `visit` gets each whole run, without the numbers of long arrays."""
        found = []
        for at in range(0, len(ids), rows.DEEP_BATCH):
            batch = ids[at : at + rows.DEEP_BATCH]
            for each in self.database.read(partial(reading.with_rows, ids=batch)):
                found.append(each.summary)
                if not each.summary.altered:
                    with self.database.worded_errors():
                        run = each.outline()
                    visit(run)
        return found

    def latest_serials(self, lot: str | None, count: int) -> set[str]:
        """Of so many of the newest runs, as corrected. No run is read, and no seal is checked."""
        return self.database.read(lambda c: search.latest_serials(c, lot, count))

    def holders(self, marks: Collection[int], serial: str | None) -> list[fingerprints.Holder]:
        """The runs that hold readings with these fingerprints, from the index alone."""
        return self.database.read(lambda c: fingerprints.holders(c, marks, serial))

    def lots(self) -> list[str]:
        """Newest first."""
        query = sa.select(runs.c.lot).where(runs.c.lot.is_not(None)).group_by(runs.c.lot)
        query = query.order_by(sa.func.max(runs.c.number).desc())
        return self.database.read(lambda connection: list(connection.scalars(query)))

    def lot(
        self, lot: str, *, deep: bool = False, visit: Callable[[Run], None] | None = None
    ) -> LotRecord:
        """With `deep`, as for a report to be signed, the traces are held to their seals too.

        So they are with `visit`, which is that of `outlined`.
        """
        ids = self.database.read(lambda connection: search.run_ids(connection, lot, None))
        listed = self.outlined(ids, visit) if visit else list(self.listed(ids, deep=deep))

        def read(connection: sa.Connection) -> LotRecord:
            own, every = rows.of_lot(connection, lot), rows.Rows(deep=False)
            for table, found in ((seals, every.seals), (amendments, every.tables["amendments"])):
                query = sa.select(table).where(table.c.lot == lot).order_by(table.c.number)
                query = query.where(seals.c.kind == "amendments") if table is seals else query
                found.extend(connection.execute(query).mappings())
            findings = reading.remarks(own) + ([] if own.whole else [lot_altered(lot)])
            return LotRecord.of(lot, listed, findings, reading.amendments(every))

        return replace(self.database.read(read), order=self.fact(lot, ORDER) or Order())

    def is_closed(self, lot: str) -> bool:
        return self.database.read(partial(_is_closed, lot=lot))

    def history(self, run: RunSummary) -> list[RunSummary]:
        """The runs of this run's device, oldest first, with the run that its readings came from."""
        runs = self.summaries(run.lot, run.serial) if run.serial else []
        if run.lot is not None:
            return runs
        return [r for r in runs if r.lot is None and (r.device == run.device or r.id == run.parent)]

    def standing(self, run_id: str) -> Standing:
        """Raises InputError if there is no such run."""
        run = self.summary(run_id) or self.load(run_id).summary()
        return standing(run, self.history(run))

    def finished_after(self, lot: str, run_id: str) -> frozenset[str]:
        """The lot's runs whose results were stored after this one's, whatever the clocks said."""
        ends = sa.select(seals.c.run, seals.c.number).where(seals.c.kind == "results")
        query = ends.where(seals.c.run.in_(sa.select(runs.c.id).where(runs.c.lot == lot)))
        order = self.database.read(lambda c: {row.run: row.number for row in c.execute(query)})
        return frozenset(each for each, at in order.items() if at > order.get(run_id, 0))

    def fact(self, lot: str, fact: Fact[T]) -> T | None:
        """None if it is not set."""

        def read(connection: sa.Connection) -> T | None:
            blob = connection.scalar(_FACT, {"lot": lot, "name": fact.name})
            return None if blob is None else unpack(blob, fact.kind)

        return self.database.read(read)

    def set_fact(
        self, lot: str, fact: Fact[T], value: T | None, *, keep_first: bool = False
    ) -> None:
        """None removes it. With `keep_first`, a value that is there already stays."""

        def write(connection: sa.Connection) -> None:
            if not keep_first:
                connection.execute(_FACT_REMOVAL, {"lot": lot, "name": fact.name})
            if value is not None:
                self._keep_first(connection, lot, fact.name, value)

        self.database.write(write)

    def forget_facts(self, lot: str, beginnings: Iterable[str]) -> None:
        """Remove those whose names begin so."""
        named = sa.or_(*(lot_facts.c.name.startswith(each) for each in beginnings))
        removal = sa.delete(lot_facts).where(lot_facts.c.lot == lot, named)
        self.database.write(lambda connection: connection.execute(removal))

    def claim(self, lot: str, serial: str) -> AbstractContextManager[bool]:
        return claims.claim(self.database, lot, serial)

    def logo(self, path: str | None) -> bytes | None:
        """A PNG of what the last run that named this file found in it."""
        return None if path is None else self.fact("", facts.logo(path))

    def _keep_logo(self, run: Run) -> None:
        """A report may be made on a computer that does not have the file."""
        # It was checked with the bench file, and its loss since must not cost a measurement.
        with suppress(InputError):
            if (path := logo_path(run.specs)) and (png := read_logo(path)) != self.logo(path):
                self.set_fact("", facts.logo(path), png)

    def _finish(self, chain: Chain, run: Run, chunk: Chunk | None) -> None:
        writing.add_result(chain, run, chunk)
        hand_offs.queue_run(chain, run, self.courier.home)

    def _handed_off(self, row: Row) -> Document:
        """The run as it stands now: a file that has waited brings no pass that is void since."""
        listed = self.summary(row["run"]) or self.load(row["run"]).summary()
        try:
            document = run_document(self.load(listed.id))
        except AlteredError:
            listed = next(self.listed([listed.id], deep=True))
            document = summary_document(listed)
        order = (listed.lot and self.fact(listed.lot, ORDER)) or Order()
        return document | {
            "event": row["event"],
            "sequence": row["seal"],
            "standing": standing(listed, self.history(listed)).kind,
            "former_serials": listed.serials[1:],
            "customer": order.customer,
            "order": order.number,
        }

    def _append(self, add: Callable[[Chain], None]) -> None:
        tried: list[tuple[int, str]] = []

        def write(connection: sa.Connection) -> None:
            chain = Chain(connection)
            # A server may commit, and go away before it has said so.
            if not any(has_link(connection, *end) for end in tried):
                add(chain)
                tried.append((chain.last, chain.link))

        self.database.write(write)

    def _whole(self, connection: sa.Connection, run_id: str) -> rows.Rows:
        found = rows.of_runs(connection, [run_id], deep=True)[run_id]
        if not found.whole:
            raise AlteredError(reading.altered(run_id, found).remarks[0].text)
        if found.one("runs") is None:
            text = msg(
                "{store} has no run “{run}”. List the runs with: circiso results",
                store=self.name,
                run=run_id,
            )
            raise InputError(text)
        return found

    def _keep_first(self, connection: sa.Connection, lot: str, name: str, value: object) -> None:
        insert = postgresql.insert if self.database.path is None else sqlite.insert
        row = {"lot": lot, "name": name, "value": pack(value)}
        connection.execute(insert(lot_facts).on_conflict_do_nothing(), row)

    def _open(self, chain: Chain, run: Run) -> None:
        self.database.require_known_format(chain.connection)
        if run.lot is not None:
            self._admit(chain.connection, run, run.lot)
        writing.add_header(chain, run)

    def _admit(self, connection: sa.Connection, run: Run, lot: str) -> None:
        """Here, since a simulator at a real address is known only once it has answered."""
        if _is_closed(connection, lot):
            raise InputError(lot_closed_text(lot))
        remote = [each for each in run.instruments if each.address]
        if remote and not run.simulated and not any(each.identity for each in remote):
            return
        self._keep_first(connection, lot, SIMULATED.name, run.simulated)
        first = connection.execute(_FACT, {"lot": lot, "name": SIMULATED.name}).scalar_one()
        if unpack(first, bool) != run.simulated:
            text = msg(
                "Lot {lot} would hold both simulated and real runs. Use another lot name.", lot=lot
            )
            raise InputError(text)


def _is_closed(connection: sa.Connection, lot: str) -> bool:
    blobs = connection.scalars(_CLOSINGS, {"lot": lot})
    return is_closed([unpack(blob, Amendment) for blob in blobs])
