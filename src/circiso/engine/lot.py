"""The rules of a lot. Whatever joins one, measured or from files, comes through here."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

from circiso.core.text import Text, msg
from circiso.engine.lot_specs import require_same_product, require_same_specs
from circiso.errors import InputError
from circiso.record.lot import LotRecord
from circiso.record.run import Run, RunSummary
from circiso.specs.setup import Setup
from circiso.store.store import Store


class Lot:
    """One lot in a store: its specs, who is working on which serial, and its record."""

    def __init__(self, store: Store, name: str) -> None:
        self.store, self.id = store, name

    def require_specs(self, setup: Setup, *, fix: bool) -> None:
        """Refuse specs other than the lot's. With `fix`, those it lacks yet become its own."""
        require_same_specs(setup, self.store, self.id, fix=fix)

    def claim(self, serial: str) -> AbstractContextManager[bool]:
        """Yields whether this process now has the serial to itself."""
        return self.store.claim(self.id, serial)

    def add(self, runs: Sequence[Run]) -> None:
        """Take in finished runs that had no instruments. One with other specs refuses them all."""
        for run in runs:
            require_same_product(run, self.store, self.id)
        for run in runs:
            with self.claim(run.serial or run.id) as mine:
                if not mine:
                    raise InputError(claimed_text(run.serial or run.id))
                self.store.add(run)

    def record(self) -> LotRecord:
        """The lot as it stands, with other stations' current runs told from abandoned ones."""
        record = self.store.lot(self.id)
        cut = [run for run in record.unjudged if run.finished_at is None]
        return replace(record, under_way=frozenset(r.id for r in cut if self._is_under_way(r)))

    def found(self) -> LotRecord:
        """The lot's record. Raises InputError if the store has no such lot."""
        record = self.store.lot(self.id)
        if not record.runs:
            text = msg(
                "{store} has no lot “{lot}”. Its newest lots: {lots}.",
                store=self.store.name,
                lot=self.id,
                lots=", ".join(self.store.lots()[:10]) or "—",
            )
            raise InputError(text)
        return record

    def serials_under_way(self, record: LotRecord) -> Iterator[str]:
        """Of the record's unfinished runs, those that some station holds now."""
        for serial in {run.serial or "" for run in record.runs if run.finished_at is None}:
            with self.claim(serial) as mine:
                held = not mine
            if held:
                yield serial

    def _is_under_way(self, run: RunSummary) -> bool:
        with self.claim(run.serial or "") as mine:
            # It may have ended since the lot was read.
            latest = self.store.summaries(self.id, run.serial)[-1]
            return not mine or latest.stands


def claimed_text(serial: str) -> Text:
    """Says that another station has this serial."""
    return msg("{serial} is being measured at another station.", serial=serial)
