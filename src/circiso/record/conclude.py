"""From a run's raw traces to its result."""

from dataclasses import replace

from circiso.checksum import checksum
from circiso.core.evaluate import evaluate, evaluate_pair
from circiso.core.findings import Finding, without_product
from circiso.core.result import Outcome
from circiso.record.run import Measurement, Run, now


def concluded(run: Run) -> Run:
    """The run with its result, finished now."""
    traces = [measured.traces for measured in run.measurements]
    result = evaluate(traces, run.conditions, _known(run))
    # Earlier releases did not record `of_product`, but they named the product.
    if not run.conditions.of_product and run.product is None:
        result = replace(result, findings=tuple(without_product(result.findings)))
    return replace(run, result=result, finished_at=now(), software_checksum=checksum())


def pair_so_far(run: Run, measured: Measurement) -> list[Outcome]:
    """The outcomes of one pair of a run that has not ended."""
    return evaluate_pair(measured.traces, run.conditions, _known(run))


def _known(run: Run) -> list[Finding]:
    during = (finding for measured in run.measurements for finding in measured.findings)
    return [*run.setup_findings, *during, *run.closing_findings]
