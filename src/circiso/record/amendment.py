"""What is added to the record to put it right. Nothing that is there already changes."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from circiso.core.findings import Finding, Severity
from circiso.core.text import msg
from circiso.record.run import ALTERED, CORRECTED, VOIDED, now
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
            text = msg("This run is void; do not use its verdict ({by}).", by=by)
            return Finding(VOIDED, "", Severity.FAULT, text)
        if self.kind == "correct":
            text = msg(
                "The serial was corrected from {old} to {new} ({by}).",
                old=self.serial or "—",
                new=self.new_serial,
                by=by,
            )
            return Finding(CORRECTED, "", Severity.NOTE, text)
        if self.kind == "close":
            return Finding("lot_closed", "", Severity.NOTE, msg("The lot is closed ({by}).", by=by))
        text = msg("The lot was reopened ({by}).", by=by)
        return Finding("lot_reopened", "", Severity.NOTE, text)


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
    text = msg(
        "The record of run {run} (device {serial}) is damaged or was changed after it was written. "
        "Do not use its verdict; restore a backup, or measure the device again.",
        run=run_id,
        serial=serial or "—",
    )
    return Finding(ALTERED, "", Severity.FAULT, text)
