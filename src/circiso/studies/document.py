"""The JSON of a study. A bench file's `study` key names a file that holds it."""

import math
from collections.abc import Sequence
from dataclasses import asdict

from circiso.core.findings import Finding
from circiso.i18n import Language, render
from circiso.record.document import Document, findings_document
from circiso.specs.sections.study import FORMAT, VERSION
from circiso.studies.outcome import Outcome, stated_within_standard
from circiso.studies.statistics.comparison import Comparison, Error
from circiso.studies.statistics.gauge import GaugeRr, Repeatability
from circiso.studies.statistics.variance import Estimate
from circiso.studies.study import Kind, Reading
from circiso.studies.words import conclusion, headline


def progress_document(
    kind: Kind, name: str, done: int, count: int, findings: Sequence[Finding], language: Language
) -> Document:
    """All that is told of a study until its last trial."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "kind": kind,
        "name": name,
        "complete": done == count,
        "done": done,
        "count": count,
        "verdict": None,
        "findings": findings_document(findings, language),
    }


def study_document(outcome: Outcome, language: Language = "en") -> Document:
    """The JSON of a complete study."""
    study, found, count = outcome.study, outcome.statistics, len(outcome.study.readings)
    document = progress_document(study.kind, study.name, count, count, outcome.findings, language)
    document |= {
        "verdict": outcome.verdict and outcome.verdict.value,
        "date": study.day.isoformat(),
        "simulated": study.simulated,
        "method": study.methods[-1],
        "bench": study.runs[0].bench if study.runs else study.bench and study.bench.name,
        "devices": study.devices,
        "operators": [name for name in study.operators if name],
        "mean_db": float(study.values_db.mean()),
        "margin_db": outcome.margin_db,
        **_error(outcome.error_db),
        "conclusion": [render(t, language) for t in (headline(outcome), *conclusion(outcome))],
        "sources": [render(source, language) for source in study.sources],
        "readings": [_reading(each) for each in study.readings],
    }
    if (scatter := outcome.scatter) is not None:
        document["scatter"] = {
            "deviation_db": scatter.deviation.value,
            "freedom": scatter.freedom,
            "reach_db": scatter.reach_db,
            "isolation_db": outcome.level_db,
            "fit": outcome.fit.value,
            "dominant": scatter.dominant,
            "causes_db": scatter.causes,
        }
    if isinstance(found, GaugeRr):
        return document | _gauge(outcome, found)
    if isinstance(found, Repeatability):
        estimates = {"repeatability_db": found.repeatability, "drift_db": found.drift}
        return document | _estimates(estimates | ({"bias_db": found.bias} if found.bias else {}))
    return document | _comparison(outcome, found)


def _estimates(named: dict[str, Estimate]) -> Document:
    intervals = {name: [each.low, each.high] for name, each in named.items()}
    return {name: each.value for name, each in named.items()} | {"intervals": intervals}


def _error(error_db: Error | None) -> Document:
    minus_db, plus_db = (None if math.isinf(side) else side for side in error_db or (math.inf,) * 2)
    return {"error_minus_db": minus_db, "error_plus_db": plus_db}


def _reading(reading: Reading) -> Document:
    return {
        "device": reading.device,
        "operator": reading.operator or None,
        "side": reading.side or None,
        "trial": reading.trial,
        "isolation_db": reading.isolation_db,
        "run": reading.run,
    }


def _gauge(outcome: Outcome, found: GaugeRr) -> Document:
    document = _estimates(
        {
            "repeatability_db": found.repeatability,
            "reproducibility_db": found.reproducibility,
            "grr_db": found.grr,
            "part_db": found.part,
        }
    )
    if found.categories is not None:
        ends = found.categories.low, found.categories.high
        document["intervals"]["ndc"] = [max(int(end), 1) for end in ends]
    offsets = zip(outcome.study.operators, found.offsets, strict=True)
    return document | {
        "ndc": found.ndc,
        "operator_db": found.operator_db,
        "interaction_db": found.interaction_db,
        "total_db": found.total_db,
        "grr_percent": 100.0 * found.grr.value / found.total_db if found.total_db else None,
        "pooled": found.pooled,
        "alpha": outcome.study.pool_above,
        "anova": [asdict(source) for source in found.anova],
        "offsets_db": {name: [each.value, each.low, each.high] for name, each in offsets},
    }


def _comparison(outcome: Outcome, found: Comparison) -> Document:
    study = outcome.study
    document = _estimates({"difference_db": found.mean})
    document["intervals"]["next_difference_db"] = [found.spread.low, found.spread.high]
    return document | {
        "sides": study.sides,
        "agrees": found.agrees,
        "stated_within_standard": stated_within_standard(study, outcome.method),
        "differences": [
            {
                "device": device,
                "first_db": each.first_db,
                "second_db": each.second_db,
                "difference_db": each.difference_db,
                "en": each.en,
            }
            for device, each in zip(study.devices, found.devices, strict=True)
        ],
    }
