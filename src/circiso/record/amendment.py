"""What is added to the record to put it right. Nothing that is there already changes."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from circiso.core.findings import Finding
from circiso.core.text import msg
from circiso.record.run import now
from circiso.record.stored import Stored, stores

Kind = Literal["void", "correct", "close", "reopen"]


@dataclass(frozen=True)
class Amendment:
    """One void or correction of a `run`, or the closing or reopening of a `lot`.

    `serial` is the run's until then, and `new_serial` is a correction's. `of_failure` is set if the
    run failed, or was stopped after a pair that failed.
    """

    kind: Kind
    who: str
    reason: str
    lot: str | None = None
    run: str | None = None
    serial: str | None = None
    new_serial: str | None = None
    of_failure: bool = False
    at: datetime = field(default_factory=now)

    @property
    def voids_failure(self) -> bool:
        return self.kind == "void" and self.of_failure

    @property
    def finding(self) -> Finding:
        """What the run, or the lot, says of it."""
        by = msg(
            "{who}, {time}: {reason}",
            who=self.who,
            time=f"{self.at:%d.%m.%Y %H:%M}",
            reason=self.reason,
        )
        if self.kind == "void":
            return Finding.of("run_voided", by=by)
        if self.kind == "correct":
            return Finding.of(
                "serial_corrected", old=self.serial or "—", new=self.new_serial, by=by
            )
        if self.kind == "close":
            return Finding.of("lot_closed", by=by)
        return Finding.of("lot_reopened", by=by)


@stores(Amendment)
class _StoredAmendment(Stored):
    kind: Literal["void", "correct", "close", "reopen"]
    who: str
    reason: str
    lot: str | None
    run: str | None
    serial: str | None
    new_serial: str | None
    of_failure: bool
    at: datetime


def alteration(run_id: str, serial: str | None) -> Finding:
    """Says that a run's record is not what was sealed."""
    return Finding.of("record_altered.run", run=run_id, serial=serial or "—")
