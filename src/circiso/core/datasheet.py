"""The lines of a datasheet other than isolation, judged from the readings that are there."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from circiso.core.conditions import Conditions
from circiso.core.estimate import Reading
from circiso.core.findings import Finding, Severity
from circiso.core.judge import judge
from circiso.core.limits import INSERTION_LOSS, VSWR
from circiso.core.quantities import Quantity, quantities
from circiso.core.result import Outcome, Verdict
from circiso.core.text import frequency_text, msg
from circiso.core.traces import Pair

# By path or port, each with the faults of the connection that gave it.
Readings = Mapping[Pair, tuple[Reading, list[Finding]]]


def paths_of(quantity: Quantity, pairs: Iterable[Pair]) -> list[Pair]:
    """Where the quantity is judged on a device whose isolation is judged at these pairs."""
    found: dict[Pair, None] = {}
    for pair in pairs:
        s, t = pair.source, pair.target
        ends = {"isolating": [(s, t)], "conducting": [(t, s)], "port": [(t, t), (s, s)]}
        found |= {replace(pair, source=i, target=j): None for i, j in ends[quantity.of]}
    return list(found)


def judge_datasheet(
    pairs: Sequence[Pair], readings: Readings, conditions: Conditions
) -> tuple[list[Outcome], list[Finding]]:
    """The outcomes by quantity, and what is to be said of them."""
    outcomes, findings = [], []
    for quantity in (each for each in quantities().values() if each.of != "isolating"):
        for path in paths_of(quantity, pairs):
            limits = conditions.limits_of(quantity.name, path)
            if path not in readings:
                if limits and quantity.name == VSWR:
                    findings += path.about([Finding.of("vswr_not_measured", port=path.source)])
                continue
            reading, faults = readings[path]
            whole = conditions.connections == "one" or reading.basis == "corrected"
            if limits or (whole and quantity.name in (INSERTION_LOSS, VSWR)):
                estimate = replace(quantity.estimate(reading), findings=tuple(faults))
                outcomes.append(judge(estimate, limits, conditions.band_hz, conditions.decision)[0])
                findings += _beyond(quantity, outcomes[-1])
    return outcomes, findings


def _beyond(quantity: Quantity, outcome: Outcome) -> list[Finding]:
    if outcome.verdict not in (Verdict.FAIL, Verdict.INDETERMINATE) or not quantity.finding:
        return []
    worst, path = outcome.worst, outcome.pair
    finding = Finding.of(
        quantity.finding,
        None if outcome.verdict is Verdict.FAIL else Severity.WARNING,
        quantity=msg("the VSWR") if quantity.name == VSWR else msg("the insertion loss in dB"),
        value=worst.value,
        frequency=frequency_text(worst.frequency_hz),
        limit=worst.max,
    )
    return path.about([finding])
