"""The lines of a datasheet other than isolation, judged from the readings that are there."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from circiso.core.arrays import to_attenuation_db, to_vswr
from circiso.core.conditions import Conditions
from circiso.core.estimate import Reading
from circiso.core.findings import Finding, Severity
from circiso.core.judge import judge
from circiso.core.limits import INSERTION_LOSS, VSWR, Limit, within
from circiso.core.quantities import Quantity, quantities
from circiso.core.quantities.vswr import vswr_of
from circiso.core.result import Outcome, Verdict, most_severe
from circiso.core.text import Text, frequency_text, joined, msg
from circiso.core.topology import Topology
from circiso.core.traces import Pair

# By path or port, each with the faults of the connection that gave it.
Readings = Mapping[Pair, tuple[Reading, list[Finding]]]


def paths_of(quantity: Quantity, pairs: Iterable[Pair], topology: Topology) -> list[Pair]:
    """Where the quantity is judged on a device whose isolation is judged at these pairs."""
    found: dict[Pair, None] = {}
    for pair in pairs:
        s, t = pair.source, pair.target
        forward = [] if topology.is_across(pair) else [(t, s)]
        ends = {"isolating": [(s, t)], "conducting": forward, "port": [(t, t), (s, s)]}
        found |= {replace(pair, source=i, target=j): None for i, j in ends[quantity.of]}
    return list(found)


def limited_paths(conditions: Conditions, pairs: Sequence[Pair], of: str) -> list[Pair]:
    """The conducting paths, or the ports, that some limit needs a reading of."""
    lines = _lines(pairs, conditions)
    return [path for quantity, path, limits in lines if quantity.of == of and limits]


def judge_datasheet(
    pairs: Sequence[Pair], readings: Readings, conditions: Conditions
) -> tuple[list[Outcome], list[Finding]]:
    """The outcomes by quantity, and what is to be said of them."""
    outcomes, findings = [], []
    for quantity, path, limits in _lines(pairs, conditions):
        if path not in readings or not _resolves(quantity, limits, readings[path][0]):
            continue
        reading, faults = readings[path]
        # These runs show their loss and VSWR with no limit too.
        whole = conditions.connections == "one" or reading.basis == "corrected"
        if limits or (whole and quantity.name in (INSERTION_LOSS, VSWR)):
            outcomes.append(_judged(quantity, reading, faults, limits, conditions))
            findings += _beyond(quantity, outcomes[-1]) + _undecided(quantity, outcomes[-1])
    return outcomes, findings


def unjudged_findings(
    pairs: Sequence[Pair], outcomes: Sequence[Outcome], conditions: Conditions
) -> list[Finding]:
    """No limit is skipped in silence. A device that fails on another still fails."""
    judged = {(each.quantity, each.pair) for each in outcomes}
    failed = any(each.decides and each.verdict is Verdict.FAIL for each in outcomes)
    findings, lacking = [], []
    for quantity, path, limits in _lines(pairs, conditions):
        if (quantity.name, path) in judged:
            continue
        if any(each.required for each in limits):
            lacking.append((quantity, path))
        elif limits and quantity.name == VSWR:
            findings += path.about([Finding.of("vswr_not_measured", port=path.source)])
    if lacking:
        severity = Severity.WARNING if failed else None
        findings.append(Finding.of("limit_unmeasured", severity, limits=_named(lacking)))
    return findings


def beyond_the_bench(
    pairs: Sequence[Pair], conditions: Conditions, reaches: Callable[[Quantity, Pair, Limit], bool]
) -> Text | None:
    """The limits, in words, for which `reaches` is false."""
    lines = _lines(pairs, conditions)
    lacking = [
        (q, p) for q, p, own in lines if any(e.required and not reaches(q, p, e) for e in own)
    ]
    return _named(lacking) if lacking else None


def unlimited_findings(readings: Readings, conditions: Conditions) -> list[Finding]:
    """What the traces show against the loss and VSWR that the product states and does not limit."""
    stated = {
        INSERTION_LOSS: conditions.insertion_loss_db,
        VSWR: to_vswr(conditions.sources.circulator_gamma),
    }
    findings = []
    for path, (reading, _) in readings.items() if conditions.of_product else ():
        name = VSWR if path.is_reflection else INSERTION_LOSS
        matches = ("return_loss",) if path.is_reflection else ()
        inside = within(reading.frequency_hz, *(conditions.band_hz or (0.0, np.inf)))
        size = np.abs(reading.wave[inside])
        value = vswr_of(size).max() if path.is_reflection else to_attenuation_db(size).max()
        if value <= stated[name] or any(conditions.limits_of(n, path) for n in (name, *matches)):
            continue
        # The standard's error says nothing useful of a loss, so that is taken as it reads.
        if (
            name == INSERTION_LOSS
            or quantities()[name].estimate(reading).lower[inside].max() > stated[name]
        ):
            found = Finding.of(f"not_judged.{name}", value=value, stated=stated[name])
            findings += path.about([found])
    return findings


def _lines(
    pairs: Sequence[Pair], conditions: Conditions
) -> Iterator[tuple[Quantity, Pair, list[Limit]]]:
    for quantity in (each for each in quantities().values() if each.of != "isolating"):
        for path in paths_of(quantity, pairs, conditions.topology):
            yield quantity, path, conditions.limits_of(quantity.name, path)


def _resolves(quantity: Quantity, limits: list[Limit], reading: Reading) -> bool:
    wave, frequency_hz = reading.wave, reading.frequency_hz
    # Some programs save zeros in place of phases.
    phased = bool(np.iscomplexobj(wave) and np.imag(wave).any())
    for limit in limits:
        inside = within(frequency_hz, *limit.band_hz)
        step_hz = np.diff(frequency_hz)[inside[1:] | inside[:-1]].max(initial=0.0) or np.inf
        if not quantity.resolves(limit, phased, step_hz):
            return False
    return True


def _judged(
    quantity: Quantity,
    reading: Reading,
    faults: list[Finding],
    limits: list[Limit],
    conditions: Conditions,
) -> Outcome:
    """Where each band has its own figure, the band that fares worst speaks for the path."""
    groups = {conditions.band_hz or (0.0, np.inf): limits}
    if quantity.of_band:
        held = [a for a in limits if not any(b.replaces(a) and b.covers(a) for b in limits)]
        groups = {a.band_hz: [b for b in held if b.band_hz == a.band_hz] for a in held}
    outcomes = [
        judge(
            replace(quantity.estimate(reading, band_hz), findings=tuple(faults)),
            own,
            band_hz,
            conditions.decision,
        )[0]
        for band_hz, own in groups.items()
    ]
    verdict = most_severe(each.verdict for each in outcomes)
    return min((o for o in outcomes if o.verdict is verdict), key=lambda o: o.worst.margin or 0.0)


def _named(lines: Sequence[tuple[Quantity, Pair]]) -> Text:
    by_quantity: dict[str, dict[str, None]] = {}
    for quantity, path in lines:
        by_quantity.setdefault(quantity.name, {})[path.at(None).label] = None
    parts = [
        Text("{title} ({paths})", {"title": quantities()[name].title, "paths": ", ".join(paths)})
        for name, paths in by_quantity.items()
    ]
    return joined(parts, "; ")


def _undecided(quantity: Quantity, outcome: Outcome) -> list[Finding]:
    if outcome.verdict is not Verdict.INDETERMINATE:
        return []
    return outcome.pair.about([Finding.of("marginal.interval", quantity=quantity.title)])


def _beyond(quantity: Quantity, outcome: Outcome) -> list[Finding]:
    if (
        outcome.verdict not in (Verdict.FAIL, Verdict.INDETERMINATE)
        or not quantity.finding
        or outcome.worst.value < (outcome.worst.min or 0.0)
    ):
        return []
    worst, path = outcome.worst, outcome.pair
    finding = Finding.of(
        quantity.finding,
        None if outcome.verdict is Verdict.FAIL else Severity.WARNING,
        quantity=msg("the VSWR") if quantity.name == VSWR else msg("the insertion loss in dB"),
        value=worst.value,
        frequency=frequency_text(worst.frequency_hz),
        limit=worst.max or worst.min,
    )
    return path.about([finding])
