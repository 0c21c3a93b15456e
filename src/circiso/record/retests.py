"""The runs that measured a failed device again."""

from collections.abc import Iterable, Sequence

from circiso.core.findings import Finding
from circiso.core.result import Verdict
from circiso.core.text import Text
from circiso.record.run import RunSummary

MAX_REASON_LENGTH = 1000


def standing_failure(runs: Sequence[RunSummary]) -> RunSummary | None:
    """Of one device's runs, oldest first, the last that failed, unless it has passed since."""
    for run in reversed(runs):
        if run.origin != "recomputed" and not (run.is_reference or run.withdrawn):
            if run.shows_failure:
                return run
            if run.verdict is Verdict.PASS:
                break
    return None


def retests(runs: Sequence[RunSummary]) -> list[RunSummary]:
    """Of a lot's runs, those that came after a failure of their device."""
    earlier: dict[str | None, list[RunSummary]] = {}
    found = []
    for run in runs:
        own = earlier.setdefault(run.serial, [])
        if run.origin != "recomputed" and not run.is_reference and standing_failure(own):
            found.append(run)
        own.append(run)
    return found


def reason_in(findings: Iterable[Finding]) -> Text | str | None:
    """The reason that a run gives for being a retest."""
    reason = next((f.text.values["reason"] for f in findings if f.code == "retest_reason"), None)
    return reason if isinstance(reason, Text | str) else None
