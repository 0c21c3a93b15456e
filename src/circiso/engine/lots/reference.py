"""The reference device that shows whether a bench has drifted during a lot."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from circiso.core.arrays import to_amplitude
from circiso.core.findings import Finding
from circiso.core.result import Outcome, Verdict
from circiso.core.text import msg
from circiso.core.uncertainty.propagation import DB_PER_NEPER
from circiso.engine.lots.specs import judged_ids
from circiso.engine.session import Session, Shift, label
from circiso.errors import BenchError, InputError
from circiso.record.lot import LotRecord
from circiso.record.run import Run, RunSummary
from circiso.record.stored import Stored, stores
from circiso.store import facts
from circiso.store.store import Store

# What the releases allowed by default, and the least that a budget does.
_LEAST_DRIFT_DB = 0.5
# The terms of a budget that are new at each connection.
_OF_A_CONNECTION = ("flange", "noise", "misfit")
# Two connections of three pairs differ by more standard deviations in under 1 % of checks.
_DRIFT_FACTOR = 3.5


@dataclass(frozen=True)
class Reference:
    """A device measured at the start, every `every` devices and at the end.

    With no `max_drift_db`, each pair may drift by what its budget gives to a new connection.
    """

    serial: str
    every: int = 20
    max_drift_db: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "serial", label(self.serial, "reference"))
        if not (self.every >= 1 and (self.max_drift_db is None or self.max_drift_db > 0.0)):
            text = msg("The reference's interval and its allowed drift must be above zero.")
            raise InputError(text)


@stores(Reference)
class _StoredReference(Stored):
    serial: str
    every: int
    max_drift_db: float | None


_OF_THE_LOT = facts.Fact("reference", Reference)


@dataclass(frozen=True)
class ReferenceOptions:
    """What a user said of the reference. What is None is left to the lot."""

    serial: str | None = None
    every: int | None = None
    max_drift_db: float | None = None

    def __post_init__(self) -> None:
        self.over(Reference("any"))

    def over(self, kept: Reference) -> Reference:
        return replace(kept, **{name: v for name, v in vars(self).items() if v is not None})


def unconfirmed(store: Store, record: LotRecord, station: str) -> list[RunSummary]:
    """The station's device runs that ended after its reference last held, or have not ended."""
    held_id = store.fact(record.id, facts.reference_held(station))
    # By the store's order, whatever the clock did.
    later = store.finished_after(record.id, held_id or "")
    return [
        run
        for run in record.runs
        if run.station == station
        and (run.id in later or run.finished_at is None)
        and run.origin == "measured"
        and not run.is_reference
        and run.verdict is not Verdict.ERROR
        and not run.withdrawn
    ]


def unconfirmed_passes(store: Store, record: LotRecord) -> list[RunSummary]:
    """The passes that still wait for a reference, at any station that has one."""
    stations = dict.fromkeys(run.station for run in record.runs if run.is_reference)
    waiting = (run for station in stations for run in unconfirmed(store, record, station))
    return [run for run in waiting if run.verdict is Verdict.PASS]


class DriftMonitor:
    """Measures one station's reference in one lot, and withdraws runs when it has drifted.

    What it knows is in the store, and outlives a kill.
    """

    def __init__(self, session: Session, store: Store, shift: Shift, lot: str) -> None:
        self._session, self._store, self.shift, self._lot = session, store, shift, lot
        self._held = facts.reference_held(session.station)
        self._drifted = facts.reference_drifted(session.station)

    def settle(self, options: ReferenceOptions) -> Reference | None:
        """The lot's reference with these options. Raises InputError if they would ease it."""
        record = self._store.lot(self._lot)
        own, kept = self._own(record.runs), self._store.fact(self._lot, _OF_THE_LOT)
        kept = kept or _as_the_runs_show(record, options)
        if kept is None:
            return None if options.serial is None else options.over(Reference(options.serial))
        # Each station may have a device of its own.
        kept = replace(kept, serial=own[-1].serial or "") if own else kept
        wanted, judged = options.over(kept), judged_ids(record)
        drifted = self._has_drifted()
        if wanted.serial != kept.serial and (drifted or (own and judged)):
            text = msg(
                "At this station lot {lot} is watched by another reference. Leave the option out, "
                "or give --reference {serial}.",
                lot=self._lot,
                serial=kept.serial,
            )
            raise InputError(text)
        kept_db = kept.max_drift_db
        if kept_db is None and own and options.max_drift_db is not None:
            first = self._store.load(own[0].id)
            kept_db = min(_allowed_db(pair, first) for pair in first.pairs)
        if (options.max_drift_db or 0.0) > (kept_db or _LEAST_DRIFT_DB) and (judged or drifted):
            text = msg(
                "Lot {lot} allows its reference a drift of {allowed_db:g} dB, and that cannot be "
                "raised. Leave out --max-drift, or start a new lot.",
                lot=self._lot,
                allowed_db=kept_db or _LEAST_DRIFT_DB,
            )
            raise InputError(text)
        return wanted

    def keep(self, reference: Reference) -> None:
        """Make it the lot's, so that it holds when its options are left out."""
        self._store.set_fact(self._lot, _OF_THE_LOT, reference)

    def _own(self, runs: Iterable[RunSummary]) -> list[RunSummary]:
        """This station's measurements of a reference under the lot's present specs."""
        outdated = self._store.fact(self._lot, facts.UNDER_OTHER_SPECS) or ()
        return [
            run
            for run in runs
            if run.is_reference
            and run.origin == "measured"
            and run.station == self._session.station
            # An altered one is kept, and refuses to load: the next is no starting point.
            and (run.altered or run.verdict not in (None, Verdict.ERROR))
            and run.id not in outdated
        ]

    def unconfirmed(self) -> list[RunSummary]:
        """This station's device runs since the reference last held."""
        return unconfirmed(self._store, self._store.lot(self._lot), self._session.station)

    def check(self, reference: Reference) -> Run:
        """Raises BenchError if the reference no longer reads as it first did on this station."""
        session, store = self._session, self._store
        earlier = self._own(store.summaries(self._lot, reference.serial))
        judged = not earlier or earlier[-1].id == store.fact(self._lot, self._held)
        if not judged and not self._has_drifted():
            # The program was stopped between measuring that one and judging it.
            self._require_steady(reference, store.load(earlier[-1].id), earlier[0])
        run = session.measure(reference.serial, store, self.shift, is_reference=True)
        if run.verdict is Verdict.ERROR:
            return run
        if earlier:
            self._require_steady(reference, run, earlier[0])
        store.set_fact(self._lot, self._held, run.id)
        store.set_fact(self._lot, self._drifted, None)
        return run

    def _has_drifted(self) -> str | None:
        """The serial of the reference that showed a drift which is not mended yet."""
        return self._store.fact(self._lot, self._drifted)

    def _require_steady(self, reference: Reference, run: Run, first: RunSummary) -> None:
        start = self._store.load(first.id)
        drifts_db = [
            (_drift_db(again, before), reference.max_drift_db or _allowed_db(before, start))
            for again, before in zip(run.pairs, start.pairs, strict=True)
        ]
        if beyond := [each for each in drifts_db if each[0] > each[1]]:
            raise self._withdraw(reference, *max(beyond))

    def _withdraw(self, reference: Reference, drift_db: float, allowed_db: float) -> BenchError:
        suspects = self.unconfirmed()
        error = BenchError.of(
            "bench_drifted",
            serial=reference.serial,
            drift_db=drift_db,
            allowed_db=allowed_db,
            suspects=", ".join(dict.fromkeys(run.serial or "" for run in suspects)) or "—",
        )
        remark = Finding.of("run_withdrawn", serial=reference.serial, drift_db=drift_db)
        self._store.withdraw(self._lot, error.findings[0], (run.id for run in suspects), remark)
        self._store.set_fact(self._lot, self._drifted, reference.serial)
        self._session.forget_calibration(self._store, self._lot)
        return error


def _as_the_runs_show(record: LotRecord, options: ReferenceOptions) -> Reference | None:
    """Format 0001 kept no reference for a lot, and the allowed drift only in a drift's words."""
    serial = next((run.serial for run in record.runs if run.is_reference), None)
    if serial is None:
        return None
    allowed = (finding.text.values.get("allowed_db") for finding in record.findings)
    allowed_db = next((each for each in allowed if isinstance(each, float)), options.max_drift_db)
    return Reference(serial, max_drift_db=allowed_db or _LEAST_DRIFT_DB)


def _drift_db(again: Outcome, before: Outcome) -> float:
    """The largest change of leakage, relative to the worst: a null moves many dB for nothing."""
    leakage = to_amplitude(before.value)
    change = np.abs(to_amplitude(again.value) - leakage).max() / leakage.max()
    return float(20.0 * np.log10(1.0 + change))


def _allowed_db(pair: Outcome, run: Run) -> float:
    """The drift that connecting this pair anew explains, rounded up to 0.1 dB."""
    per_db = float(to_amplitude(pair.worst.value)) / DB_PER_NEPER
    own = (term for term in pair.budget if term.source in _OF_A_CONNECTION)
    sigmas = {term.source: float(term.sigma) * per_db for term in own}
    if pair.basis in ("corrected", "ratio"):
        # These budgets have the flange inside other terms.
        sigmas["flange"] = run.conditions.sources.flange_gamma / math.sqrt(2.0)
    apart = math.sqrt(2.0) * math.hypot(*sigmas.values())
    change = _DRIFT_FACTOR * apart / float(to_amplitude(pair.value.min()))
    return max(math.ceil(200.0 * math.log10(1.0 + change)) / 10.0, _LEAST_DRIFT_DB)
