"""A production lot: each serial once, resumed after any stop, with a reference device."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np

from circiso.core.arrays import to_amplitude
from circiso.core.findings import Finding, Severity
from circiso.core.result import Verdict
from circiso.core.text import Text, msg
from circiso.engine.events import Notice
from circiso.engine.session import Session, Shift, label
from circiso.errors import BenchError, InputError, refuse_if_forbidden
from circiso.record.run import Run, RunSummary, now
from circiso.specs.base import Spec
from circiso.store.store import Store


@dataclass(frozen=True)
class Reference:
    """A device measured at the start, every `every` devices and at the end."""

    serial: str
    every: int = 20
    max_drift_db: float = 0.5


class Lot:
    """Opening one fixes its specs, or refuses if they differ from those it was started with."""

    def __init__(
        self, session: Session, store: Store, shift: Shift, reference: Reference | None = None
    ) -> None:
        if shift.lot is None:
            raise InputError(msg("A lot needs a name."))
        self._findings = session.plan.check(shift.climate, now().date())
        refuse_if_forbidden(self._findings)
        self.id = shift.lot
        self._session, self._store, self._shift = session, store, shift
        self._reference = reference and replace(reference, serial=label(reference.serial, "serial"))
        self._reference_due = reference is not None
        self._since_reference = 0
        self._require_same_specs()

    def run(self, serials: Iterable[str], *, retest: bool = False, listed: bool = True) -> None:
        """Raises BenchError if the bench stops the lot. `listed` is false for a scanner."""
        for finding in self._findings:
            self._session.observe(Notice(finding))
        since = None
        name = f"retest {self._session.station}"
        if retest and listed:
            # Remembered, so that a retest that is cut short goes on where it was.
            self._store.set_fact(self.id, name, now(), keep_first=True)
            since = self._store.fact(self.id, name, datetime)
        for serial in self._once_each(serials) if listed else serials:
            run = self.measure(serial, retest=retest, since=since, quiet=listed)
            if run is not None and run.verdict is Verdict.ERROR:
                raise _stopped_by_fault(run)
        if self._since_reference:
            self.check_reference()
        if since is not None:
            self._store.set_fact(self.id, name, None)

    def measure(
        self,
        serial: str,
        *,
        retest: bool = False,
        since: datetime | None = None,
        quiet: bool = False,
    ) -> Run | None:
        """None, with a Notice, if the serial is done or another station has it."""
        serial = label(serial, "serial")
        with self._store.claim(self.id, serial) as mine:
            if not mine:
                text = msg("{serial} is being measured at another station.", serial=serial)
                self._notice("serial_claimed", text)
                return None
            earlier = [
                run for run in self._store.summaries(self.id, serial) if not run.is_reference
            ]
            done = [run for run in earlier if run.counts and (not since or run.started_at >= since)]
            if done and (not retest or since):
                if not quiet:
                    text = msg(
                        "{serial} was already measured in this lot. Ask for a retest to measure "
                        "it again.",
                        serial=serial,
                    )
                    self._notice("serial_repeated", text)
                return None
            if self._reference_due:
                self.check_reference()
            resume = self._resumable(earlier)
            run = self._session.measure(serial, self._store, self._shift, resume=resume)
        if self._reference is not None:
            self._since_reference += 1
            self._reference_due = self._since_reference >= self._reference.every
        return run

    def check_reference(self) -> None:
        """Raises BenchError if the reference no longer reads as it first did on this station."""
        if self._reference is None:
            return
        serial = self._reference.serial
        earlier = [
            run
            for run in self._store.summaries(self.id, serial)
            if run.is_reference
            and run.station == self._session.station
            and run.verdict not in (None, Verdict.ERROR)
        ]
        run = self._session.measure(serial, self._store, self._shift, is_reference=True)
        if run.verdict is Verdict.ERROR:
            raise _stopped_by_fault(run)
        drift_db = _drift_db(run, self._store.load(earlier[0].id)) if earlier else 0.0
        name = f"reference held {self._session.station}"
        if drift_db > self._reference.max_drift_db:
            self._session.forget_calibration(self._store, self.id)
            raise self._drifted(
                self._reference, drift_db, self._store.fact(self.id, name, datetime)
            )
        self._store.set_fact(self.id, name, now())
        self._reference_due, self._since_reference = False, 0

    def _drifted(self, reference: Reference, drift_db: float, held: datetime | None) -> BenchError:
        suspects = {
            run.serial or "": None
            for run in self._store.summaries(self.id)
            if run.counts
            and run.station == self._session.station
            and (held is None or (run.finished_at or run.started_at) > held)
        }
        text = msg(
            "The bench has drifted: reference {serial} reads {drift_db:.2f} dB away from its "
            "first measurement (allowed {allowed_db:g} dB). Calibrate again, then retest the "
            "devices measured since it last held: {suspects}.",
            serial=reference.serial,
            drift_db=drift_db,
            allowed_db=reference.max_drift_db,
            suspects=", ".join(suspects) or "—",
        )
        error = BenchError("bench_drifted", text)
        self._store.add_lot_finding(self.id, error.findings[0])
        return error

    def _resumable(self, earlier: list[RunSummary]) -> Run | None:
        last = next((run for run in reversed(earlier) if run.origin == "measured"), None)
        if last is None or last.finished_at is not None or last.station != self._session.station:
            return None
        return self._store.load(last.id)

    def _once_each(self, serials: Iterable[str]) -> Iterator[str]:
        # All are checked before the first is measured.
        listed = [label(serial, "serial") for serial in serials]
        seen: set[str] = set()
        for serial in listed:
            if serial in seen:
                text = msg("{serial} is listed more than once; it is measured once.", serial=serial)
                self._notice("serial_repeated", text)
            else:
                seen.add(serial)
                yield serial

    def _notice(self, code: str, text: Text) -> None:
        self._session.observe(Notice(Finding(code, "", Severity.WARNING, text)))

    def _require_same_specs(self) -> None:
        setup = self._session.plan.setup
        # Each station has its own bench; product and procedure are the lot's.
        specs: dict[str, Spec] = {
            "product": setup.product,
            "procedure": setup.procedure,
            f"bench {setup.bench.name}": setup.bench,
        }
        for name, spec in specs.items():
            current = spec.snapshot()
            self._store.set_fact(self.id, name, current, keep_first=True)
            # Validated again, so that defaults added by a later release are no change.
            first = type(spec).model_validate(self._store.fact(self.id, name, dict)).snapshot()
            changed = sorted(set(_differences(first, current)))
            if changed:
                text = msg(
                    "Lot {lot} was started with other specs ({name}: {keys}). Restore the file, "
                    "or start a new lot.",
                    lot=self.id,
                    name=name,
                    keys=", ".join(changed),
                )
                raise InputError(text)


# What can be mended in mid-lot without changing what is measured.
_FREE_KEYS = ("address", "timeout", "baud", "visa", "verified_until", "simulation")


def _differences(first: Any, current: Any, key: str = "") -> Iterator[str]:
    if isinstance(first, dict) and isinstance(current, dict):
        for name in first.keys() | current.keys():
            values = first.get(name), current.get(name)
            if name not in _FREE_KEYS or (name == "address" and "sim" in values):
                yield from _differences(*values, f"{key}.{name}".lstrip("."))
    elif first != current:
        yield key


def _stopped_by_fault(run: Run) -> BenchError:
    text = msg(
        "A bench fault at device {serial} stopped the lot. Mend it and run the same command again.",
        serial=run.serial,
    )
    return BenchError("lot_stopped", text)


def _drift_db(run: Run, first: Run) -> float:
    """The largest change of leakage, relative to the worst: a null moves many dB for nothing."""
    drifts_db = []
    for again, before in zip(run.pairs, first.pairs, strict=True):
        leakage = to_amplitude(before.isolation_db)
        change = np.abs(to_amplitude(again.isolation_db) - leakage).max() / leakage.max()
        drifts_db.append(float(20.0 * np.log10(1.0 + change)))
    return max(drifts_db)
