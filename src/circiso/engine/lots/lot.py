"""The rules of a lot. Whatever joins one, measured or from files, comes through here."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial

from circiso.core.findings import Finding
from circiso.core.result import Verdict
from circiso.core.text import Text, msg
from circiso.engine.lots.files import add_from_files
from circiso.engine.lots.specs import (
    OtherSpecsError,
    judged_ids,
    kept_specs,
    like_the_latest,
    release_specs,
    require_same_specs,
    require_same_terms,
)
from circiso.engine.planning.plan import Plan
from circiso.errors import InputError
from circiso.record.lot import LotRecord, lot_closed_text
from circiso.record.run import Run, RunSummary
from circiso.specs.procedure import Procedure
from circiso.specs.product import Product
from circiso.store.store import Store


class Lot:
    """One lot in a store: its specs, who is working on which serial, and its record."""

    def __init__(self, store: Store, name: str) -> None:
        self.store, self.id = store, name

    def require_open(self) -> None:
        if self.store.is_closed(self.id):
            raise InputError(lot_closed_text(self.id))

    def require_specs(self, plan: Plan, *, fix: bool, holding: Collection[str] = ()) -> None:
        """Refuse specs other than the lot's. With `fix`, a lot that has no verdict takes these.

        `holding` are the serials that the caller has claimed.
        """
        record = self.store.lot(self.id)
        check = partial(require_same_specs, plan.setup, plan.conditions, self.store, record)
        try:
            check(fix=fix)
        except OtherSpecsError:
            if self._is_bound(record, holding):
                raise
            if fix:
                release_specs(self.store, record)
                check(fix=True)

    def own_specs(self) -> tuple[Product | None, Procedure | None]:
        """The copies that it goes on by. A lot that is not yet bound to any has none."""
        record = self.store.lot(self.id)
        return kept_specs(self.store, record) if self._is_bound(record) else (None, None)

    def claim(self, serial: str) -> AbstractContextManager[bool]:
        """Yields whether this process now has the serial to itself."""
        return self.store.claim(self.id, serial)

    def add(self, runs: Sequence[Run]) -> list[Run]:
        """Take in finished runs that had no instruments, and return them as they now stand.

        One with other specs refuses them all.
        """
        self.require_open()
        if not like_the_latest(runs, self.store, self.id):
            record = self.store.lot(self.id)
            try:
                require_same_terms(runs, self.store, record)
            except OtherSpecsError:
                if self._is_bound(record):
                    raise
                release_specs(self.store, record)
        added = []
        for run in runs:
            with self.claim(run.serial or run.id) as mine:
                if not mine:
                    raise InputError(claimed_text(run.serial or run.id))
                added.append(add_from_files(run, self.store))
        return added

    def _is_bound(self, record: LotRecord, holding: Collection[str] = ()) -> bool:
        """By a verdict, a study's trial, a drift, or a station that is about to give a verdict."""
        drifted = any(finding.code == "bench_drifted" for finding in record.findings)
        others = (serial for serial in self.serials_under_way(record) if serial not in holding)
        trials = (run for run in record.runs if run.is_trial and not run.voided)
        studied = any(run.verdict not in (None, Verdict.ERROR) for run in trials)
        return bool(judged_ids(record)) or studied or drifted or any(others)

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
            return not mine or latest.is_valid


def claimed_text(serial: str) -> Text:
    """Says that another station has this serial."""
    return Finding.of("serial_claimed", serial=serial).text
