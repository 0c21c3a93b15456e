"""The reference device that shows whether a bench has drifted during a lot."""

from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import to_amplitude
from circiso.core.findings import Finding, Severity
from circiso.core.result import Verdict
from circiso.core.text import msg
from circiso.engine.session import Session, Shift, label
from circiso.errors import BenchError, InputError
from circiso.record.lot import LotRecord
from circiso.record.run import WITHDRAWN, Run, RunSummary
from circiso.store import facts
from circiso.store.store import Store


@dataclass(frozen=True)
class Reference:
    """A device measured at the start, every `every` devices and at the end."""

    serial: str
    every: int = 20
    max_drift_db: float = 0.5

    def __post_init__(self) -> None:
        object.__setattr__(self, "serial", label(self.serial, "reference"))
        if not (self.every >= 1 and self.max_drift_db > 0.0):
            text = msg("The reference's interval and its allowed drift must be above zero.")
            raise InputError(text)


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
        self._session, self._store, self._shift, self._lot = session, store, shift, lot
        self._held = facts.reference_held(session.station)
        self._drifted = facts.reference_drifted(session.station)

    def require_no_drift(self) -> None:
        """For work without a reference, which could not show that the bench is mended."""
        if serial := self._has_drifted():
            text = msg(
                "This bench drifted during lot {lot}. It can go on only after the reference "
                "holds again: run circiso lot with --reference {serial}.",
                lot=self._lot,
                serial=serial,
            )
            raise InputError(text)

    def unconfirmed(self) -> list[RunSummary]:
        """This station's device runs since the reference last held."""
        return unconfirmed(self._store, self._store.lot(self._lot), self._session.station)

    def check(self, reference: Reference) -> Run:
        """Raises BenchError if the reference no longer reads as it first did on this station."""
        session, store = self._session, self._store
        earlier = [
            run
            for run in store.summaries(self._lot, reference.serial)
            if run.is_reference
            and run.origin == "measured"
            and run.station == session.station
            and run.verdict not in (None, Verdict.ERROR)
        ]
        if not earlier:
            # A new reference would take the drifted bench for its starting point.
            self.require_no_drift()
        elif earlier[-1].id != store.fact(self._lot, self._held) and not self._has_drifted():
            # The program was stopped between measuring that one and judging it.
            self._require_steady(reference, store.load(earlier[-1].id), earlier[0])
        run = session.measure(reference.serial, store, self._shift, is_reference=True)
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
        drift_db = _drift_db(run, self._store.load(first.id))
        if drift_db > reference.max_drift_db:
            raise self._withdraw(reference, drift_db)

    def _withdraw(self, reference: Reference, drift_db: float) -> BenchError:
        suspects = self.unconfirmed()
        text = msg(
            "The bench has drifted: reference {serial} reads {drift_db:.2f} dB away from its "
            "first measurement (allowed {allowed_db:g} dB). Mend or calibrate the bench and run "
            "the same command again. Withdrawn, to be measured again: {suspects}.",
            serial=reference.serial,
            drift_db=drift_db,
            allowed_db=reference.max_drift_db,
            suspects=", ".join(dict.fromkeys(run.serial or "" for run in suspects)) or "—",
        )
        error = BenchError("bench_drifted", text)
        why = msg(
            "This run is withdrawn: the next reference, {serial}, showed a drift of "
            "{drift_db:.2f} dB. Do not use its verdict; measure the device again.",
            serial=reference.serial,
            drift_db=drift_db,
        )
        remark = Finding(WITHDRAWN, "", Severity.FAULT, why)
        self._store.withdraw(self._lot, error.findings[0], (run.id for run in suspects), remark)
        self._store.set_fact(self._lot, self._drifted, reference.serial)
        self._session.forget_calibration(self._store, self._lot)
        return error


def _drift_db(run: Run, first: Run) -> float:
    """The largest change of leakage, relative to the worst: a null moves many dB for nothing."""
    drifts_db = []
    for again, before in zip(run.pairs, first.pairs, strict=True):
        leakage = to_amplitude(before.isolation_db)
        change = np.abs(to_amplitude(again.isolation_db) - leakage).max() / leakage.max()
        drifts_db.append(float(20.0 * np.log10(1.0 + change)))
    return max(drifts_db)
