"""From a run's raw traces to its result."""

from dataclasses import replace

from circiso.core.evaluate import evaluate
from circiso.record.run import Run, now


def concluded(run: Run) -> Run:
    """The run with its result, finished now."""
    during = (finding for measured in run.measurements for finding in measured.findings)
    known = [*run.setup_findings, *during, *run.closing_findings]
    result = evaluate([measured.traces for measured in run.measurements], run.conditions, known)
    return replace(run, result=result, finished_at=now())
