"""The product's limits on forward loss and VSWR, where a measurement gives these too."""

from dataclasses import replace

import numpy as np

from circiso.core.arrays import Real, real, to_attenuation_db, to_gamma
from circiso.core.estimators.pair import AssessedPair
from circiso.core.findings import Finding, Severity
from circiso.core.result import Verdict, gravest
from circiso.core.text import frequency_text, msg


def vswr_of(gamma: Real) -> Real:
    """For each reflection; finite even for a full one."""
    gamma = np.minimum(gamma, 1.0 - 1e-6)
    return real((1.0 + gamma) / (1.0 - gamma))


def with_other_limits(pair: AssessedPair, loss_db: Real, gamma: Real | None) -> AssessedPair:
    """Judge the loss in the pair's forward direction and the reflection of its source port.

    Both are at the result's points. None stands for a port that the analyser did not reach.
    """
    conditions, result = pair.account.conditions, pair.result
    rule, sources = conditions.corrected, conditions.sources
    found: list[tuple[Verdict | None, Finding]] = []

    def hold(code: str, excess: Real, error: Real, values: Real, limit: float) -> None:
        in_doubt = conditions.decision == "guarded" and not (excess > error).any()
        if not (excess > (-error if in_doubt else 0.0)).any():
            return
        text = msg(
            "{quantity} reaches {value:.3f} at {frequency}, against a limit of {limit:g}.",
            quantity=msg("the VSWR") if code == "vswr_high" else msg("the insertion loss in dB"),
            value=float(values.max()),
            frequency=frequency_text(float(result.frequency_hz[values.argmax()])),
            limit=limit,
        )
        severity = Severity.WARNING if in_doubt else Severity.FAILURE
        verdict = Verdict.INDETERMINATE if in_doubt else Verdict.FAIL
        found.append((verdict, Finding(code, "1", severity, text)))

    if (most_db := rule.max_insertion_loss_db) is not None:
        error_db = sources.analyser_error_db(np.abs(loss_db))
        hold("insertion_loss_high", loss_db - most_db, error_db, loss_db, most_db)
    if rule.max_vswr is not None and gamma is not None:
        error_db = sources.analyser_error_db(to_attenuation_db(gamma))
        error = sources.directivity + gamma * (10.0 ** (error_db / 20.0) - 1.0)
        hold("vswr_high", gamma - to_gamma(rule.max_vswr), error, vswr_of(gamma), rule.max_vswr)
    elif rule.max_vswr is not None:
        found.append((None, Finding.of("vswr_not_measured", port=result.pair.source)))
    verdict = gravest([result.verdict, *(verdict for verdict, _ in found)])
    findings = pair.findings + pair.about([finding for _, finding in found])
    return replace(pair, result=replace(result, verdict=verdict), findings=findings)
