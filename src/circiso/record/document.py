"""The JSON that scripts rely on. `document_types` states its shape, and a test holds it to that."""

from collections.abc import Iterable
from dataclasses import asdict
from datetime import date
from typing import Any

from circiso.core.arrays import Real
from circiso.core.findings import Finding
from circiso.core.result import Corrected, PairResult, Point, Verdict, flag_names
from circiso.i18n import Language, render
from circiso.record.run import InstrumentRecord, Measurement, PairSummary, Run, RunSummary
from circiso.record.temperature import ChamberRecord

Document = dict[str, Any]


def nullable(values: Real) -> list[float | None]:
    """The values as a list, with None for NaN."""
    return [None if value != value else value for value in values.tolist()]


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


def summary_document(summary: RunSummary, withdrawn: bool = False) -> Document:
    """A script that reads only `verdict` must not ship a device whose run was withdrawn."""
    withdrawn = withdrawn or summary.withdrawn
    recorded = summary.verdict and summary.verdict.value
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
        "reference": summary.is_reference,
        "simulated": summary.simulated,
        "started_at": _iso(summary.started_at),
        "finished_at": _iso(summary.finished_at),
        "verdict": recorded and (Verdict.ERROR.value if withdrawn else recorded),
        "recorded_verdict": None if summary.altered else recorded,
        "withdrawn": withdrawn,
        "voided": summary.voided,
        "altered": summary.altered,
        "pairs": [_pair_head(pair) for pair in summary.pairs],
    }


def run_document(run: Run, language: Language = "en") -> Document:
    """The JSON of a whole run."""
    document = summary_document(run.summary())
    for head, pair, measured in zip(document["pairs"], run.pairs, run.measurements, strict=False):
        head |= _pair_body(pair, measured)
        if pair.corrected is not None:
            head["corrected"] |= _corrected_body(pair.corrected)
    load, log = run.conditions.known_load, run.temperature_log
    return document | {
        "software_version": run.software_version,
        "decision": run.conditions.decision,
        "probability": run.conditions.probability,
        "connections": run.conditions.connections,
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


def _listed(values: Real | None) -> list[float] | None:
    return None if values is None else [float(value) for value in values]


def _chamber(record: ChamberRecord) -> Document:
    return {"lowest_c": record.lowest_c, "highest_c": record.highest_c, "soak_s": record.soak_s}


def _point(point: Point) -> Document:
    return {**asdict(point), "margin_db": point.margin_db, "flags": flag_names(point.flags)}


def _pair_head(summary: PairSummary) -> Document:
    corrected = {
        "decides": summary.corrected_decides,
        "worst": summary.corrected and _point(summary.corrected),
    }
    return {
        "from": summary.pair.source,
        "to": summary.pair.target,
        "load": summary.pair.load,
        "state": summary.pair.state,
        "temperature_c": summary.pair.temperature_c,
        "verdict": summary.verdict and summary.verdict.value,
        "marginal": summary.marginal,
        "worst": _point(summary.worst),
    } | ({"corrected": corrected} if summary.corrected else {})


def _corrected_body(corrected: Corrected) -> Document:
    return {
        "probability": corrected.probability,
        "verdict": corrected.verdict and corrected.verdict.value,
        "standard_verdict": corrected.standard_verdict and corrected.standard_verdict.value,
        "marginal": corrected.marginal,
        "isolation_db": corrected.isolation_db.tolist(),
        "error_minus_db": nullable(corrected.error_minus_db),
        "error_plus_db": nullable(corrected.error_plus_db),
        "insertion_loss_db": _listed(corrected.insertion_loss_db),
        "vswr": _listed(corrected.vswr),
    }


def _pair_body(pair: PairResult, measured: Measurement) -> Document:
    position_mm = measured.traces.position_mm
    names = {flags: flag_names(flags) for flags in set(pair.flags.tolist())}
    return {
        "obtained": pair.obtained,
        "insertion_loss_db": _listed(pair.insertion_loss_db),
        "vswr": _listed(pair.vswr),
        "sweeps": pair.sweeps,
        "position_mm": None if position_mm is None else position_mm.tolist(),
        "bias": measured.bias and asdict(measured.bias),
        "chamber": None if measured.chamber is None else _chamber(measured.chamber),
        "calibrated_at": _iso(measured.calibrated_at),
        "frequency_hz": pair.frequency_hz.tolist(),
        "isolation_db": pair.isolation_db.tolist(),
        "error_minus_db": nullable(pair.error_minus_db),
        "error_plus_db": nullable(pair.error_plus_db),
        "min_attenuation_db": _listed(pair.min_attenuation_db),
        "max_attenuation_db": _listed(pair.max_attenuation_db),
        "zone": pair.zone and asdict(pair.zone) | {"parts": list(map(asdict, pair.zone.parts))},
        "limit_db": nullable(pair.limit_db),
        "flags": [list(names[flags]) for flags in pair.flags.tolist()],
    }
