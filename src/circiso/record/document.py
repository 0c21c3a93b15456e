"""The JSON that scripts rely on. `document_types` states its shape, and a test holds it to that."""

from collections.abc import Iterable
from dataclasses import asdict
from datetime import date
from typing import Any

from circiso.core.arrays import Real, finite_or_none
from circiso.core.findings import Finding
from circiso.core.limits import INSERTION_LOSS, VSWR
from circiso.core.quantities import quantities
from circiso.core.result import (
    GuardBand,
    Outcome,
    OutcomeSummary,
    OutcomeT,
    Point,
    Verdict,
    flag_names,
    most_severe,
)
from circiso.i18n import Language, render
from circiso.record.run import InstrumentRecord, Measurement, Run, RunSummary
from circiso.record.standing import standing
from circiso.record.temperature import ChamberRecord

Document = dict[str, Any]


def nullable(values: Real | None) -> list[float | None]:
    """The values as a list, with None for NaN."""
    listed = [] if values is None else values.tolist()
    return [None if value != value else value for value in listed]


def findings_document(findings: Iterable[Finding], language: Language) -> list[Document]:
    """The JSON of findings, worded in this language."""
    return [
        {
            "code": finding.code,
            "clause": finding.clause,
            "severity": finding.severity.value,
            "message": render(finding.text, language),
        }
        for finding in findings
    ]


def instruments_document(instruments: Iterable[InstrumentRecord]) -> list[Document]:
    """The JSON of a run's equipment."""
    return [{**asdict(each), "verified_until": _iso(each.verified_until)} for each in instruments]


def summary_document(summary: RunSummary) -> Document:
    """A script that reads only `verdict` must not ship a device whose run was withdrawn."""
    withdrawn = standing(summary).struck
    recorded = _word(summary.verdict)
    return {
        "run": summary.id,
        "serial": summary.serial,
        "lot": summary.lot,
        "product": summary.product,
        "bench": summary.bench,
        "operator": summary.operator,
        "method": summary.method,
        "origin": summary.origin,
        "parent": summary.parent,
        "cycle": summary.cycle,
        "socket": summary.socket,
        "reference": summary.is_reference,
        "simulated": summary.simulated,
        "started_at": _iso(summary.started_at),
        "finished_at": _iso(summary.finished_at),
        "verdict": recorded and (Verdict.ERROR.value if withdrawn else recorded),
        "recorded_verdict": None if summary.altered else recorded,
        "withdrawn": withdrawn,
        "voided": summary.voided,
        "altered": summary.altered,
        "in_doubt": summary.in_doubt,
        "pairs": [_pair_head(summary, pair) for pair in summary.pairs],
        "outcomes": [_outcome_head(line) for line in summary.lines],
    }


def run_document(run: Run, language: Language = "en") -> Document:
    """The JSON of a whole run."""
    document = summary_document(run.summary())
    for head, pair, measured in zip(document["pairs"], run.pairs, run.measurements, strict=False):
        head |= _pair_body(run, pair, measured)
        if corrected := run.isolation(pair.pair, corrected=True):
            head["corrected"] |= _corrected_body(run, corrected)
    for head, line in zip(document["outcomes"], run.lines, strict=True):
        head |= _outcome_body(line)
    load, log = run.conditions.known_load, run.temperature_log
    return document | {
        "software_version": run.software_version,
        "checksum": run.software_checksum,
        "decision": run.conditions.decision,
        "probability": run.conditions.probability,
        "connections": run.conditions.connections,
        "calcheck": run.calcheck and run.calcheck.id,
        "characterized_at": None if load is None else _iso(load.measured_at),
        "studied_on": run.conditions.study and _iso(run.conditions.study.day),
        "climate": asdict(run.climate),
        "temperature_log": log and {name: each.tolist() for name, each in vars(log).items()},
        "instruments": instruments_document(run.instruments),
        "sources": [render(source, language) for source in run.sources],
        "findings": findings_document(run.findings, language),
    }


def _iso(moment: date | None) -> str | None:
    return None if moment is None else moment.isoformat()


def _chamber(record: ChamberRecord) -> Document:
    return {"lowest_c": record.lowest_c, "highest_c": record.highest_c, "soak_s": record.soak_s}


def _word(verdict: Verdict | None) -> str | None:
    return None if verdict is None else verdict.value


def _outcome_head(outcome: OutcomeSummary) -> Document:
    keys = "frequency_hz", "value", "lower", "upper", "min", "max", "margin"
    return {
        "quantity": outcome.quantity,
        "unit": quantities()[outcome.quantity].unit or None,
        "from": outcome.pair.source,
        "to": outcome.pair.target,
        "state": outcome.pair.state,
        "temperature_c": outcome.pair.temperature_c,
        "worst": {key: getattr(outcome.worst, key) for key in keys},
        "verdict": _word(outcome.verdict),
        "marginal": outcome.marginal,
    }


def _outcome_body(outcome: Outcome) -> Document:
    budget = [
        asdict(term) | {"sigma": finite_or_none(float(term.sigma))} for term in outcome.budget
    ]
    keys = "frequency_hz", "value", "lower", "upper"
    return {key: nullable(getattr(outcome, key)) for key in keys} | {"budget": budget}


# The key `pairs` is a view of the outcomes, in the form that the first releases gave it.


def _point(point: Point) -> Document:
    return {
        "frequency_hz": point.frequency_hz,
        "isolation_db": point.value,
        "error_minus_db": point.error_minus,
        "error_plus_db": point.error_plus,
        "limit_db": point.min,
        "flags": flag_names(point.flags),
        "margin_db": point.margin,
    }


def beside(outcomes: Iterable[OutcomeT], pair: OutcomeSummary) -> dict[str, OutcomeT]:
    """The pair's forward loss and the VSWR of its source. One connection has one forward path."""
    s, t = pair.pair.source, pair.pair.target
    forward = {(1, 2), (2, 1)} if pair.basis == "ratio" else {(t, s)}
    wanted = {INSERTION_LOSS: forward, VSWR: {(s, s)}}
    return {
        each.quantity: each
        for each in outcomes
        if (each.pair.source, each.pair.target) in wanted.get(each.quantity, ())
        and each.pair.setting == pair.pair.setting
    }


def pair_verdict(run: RunSummary, pair: OutcomeSummary) -> Verdict | None:
    """It takes in what is `beside` the pair."""
    return most_severe(each.verdict for each in (pair, *beside(run.outcomes, pair).values()))


def _pair_head(run: RunSummary, summary: OutcomeSummary) -> Document:
    own, corrected = (run.isolation(summary.pair, corrected=c) for c in (False, True))
    more = (
        {"corrected": {"decides": corrected.decides, "worst": _point(corrected.worst)}}
        if corrected
        else {}
    )
    return {
        "from": summary.pair.source,
        "to": summary.pair.target,
        "load": summary.pair.load if run.topology.by_the_standard else None,
        "state": summary.pair.state,
        "temperature_c": summary.pair.temperature_c,
        "verdict": _word(pair_verdict(run, summary)),
        "marginal": summary.marginal,
        "worst": _point((own or summary).worst),
    } | more


def _isolation(run: Run, outcome: Outcome, *, with_others: bool) -> Document:
    others = beside(run.outcomes, outcome) if with_others else {}
    return {
        "isolation_db": outcome.value.tolist(),
        "error_minus_db": nullable(outcome.error_minus),
        "error_plus_db": nullable(outcome.error_plus),
        "insertion_loss_db": others[INSERTION_LOSS].value.tolist()
        if INSERTION_LOSS in others
        else None,
        "vswr": others[VSWR].value.tolist() if VSWR in others else None,
    }


def _corrected_body(run: Run, corrected: Outcome) -> Document:
    standard = run.isolation(corrected.pair, corrected=False)
    return {
        "probability": run.conditions.corrected.probability,
        "verdict": _word(corrected.verdict),
        "standard_verdict": standard and _word(standard.verdict),
        "marginal": corrected.marginal,
    } | _isolation(run, corrected, with_others=run.conditions.method == 1)


def _zone(band: GuardBand) -> Document:
    parts = [
        {"source": p.source, "minus_db": p.minus, "plus_db": p.plus, "counted": p.counted}
        for p in band.parts
    ]
    sides = {"minus_db": band.minus, "plus_db": band.plus}
    return {"frequency_hz": band.frequency_hz, **sides, "parts": parts}


def _pair_body(run: Run, deciding: Outcome, measured: Measurement) -> Document:
    pair, position_mm = (
        run.isolation(deciding.pair, corrected=False) or deciding,
        measured.traces.position_mm,
    )
    flags = [] if pair.flags is None else pair.flags.tolist()
    names = {each: flag_names(each) for each in set(flags)}
    least_db, most_db = (None, None) if pair.extremes is None else pair.extremes.tolist()
    return {
        "obtained": "direct" if pair.basis == "other" else pair.basis,
        "sweeps": len(measured.traces.transmission),
        "position_mm": None if position_mm is None else position_mm.tolist(),
        "bias": measured.bias and asdict(measured.bias),
        "chamber": None if measured.chamber is None else _chamber(measured.chamber),
        "calibrated_at": _iso(measured.calibrated_at),
        "frequency_hz": pair.frequency_hz.tolist(),
        **_isolation(run, pair, with_others=run.conditions.connections == "one"),
        "min_attenuation_db": least_db,
        "max_attenuation_db": most_db,
        "zone": deciding.guard_band and _zone(deciding.guard_band),
        "limit_db": nullable(pair.min),
        "flags": [list(names[each]) for each in flags],
    }
