"""A bench's characterization, applied to saved files where their data allow it."""

from dataclasses import replace

import numpy as np

from circiso.app.analysis.options import AnalyzeRequest
from circiso.core.arrays import to_gamma
from circiso.core.conditions import Conditions
from circiso.core.estimators.correction import two_port
from circiso.core.evaluate import in_band_traces
from circiso.core.findings import Finding, Severity, having
from circiso.core.text import Text, msg
from circiso.core.traces import PairTraces
from circiso.engine.planning.known_load import age_findings, with_characterization
from circiso.errors import InputError
from circiso.record.run import Run, now
from circiso.specs.bench import Bench
from circiso.specs.characterization import Characterization, characterization_for

# The fit has three unknowns, and its scatter needs one reading more.
_MIN_POSITIONS = 4


def with_saved_load(
    run: Run, conditions: Conditions, request: AnalyzeRequest
) -> tuple[Conditions, list[Finding]]:
    """Files are already measured, so what would refuse a live run only costs the correction."""
    bench, path = request.bench, request.characterization_path
    if (
        bench is None
        or path is None
        or not (run.measurements and conditions.topology.by_the_standard)
    ):
        return conditions, []
    pairs = [in_band_traces(each.traces, conditions)[0] for each in run.measurements]
    ends_hz = np.clip(pairs[0].frequency_hz[[0, -1]], *(conditions.band_hz or (0.0, np.inf)))
    # Files cannot show that they came from a simulator at the analyser's address.
    unplugged = bench.analyser.model_copy(update={"address": None})
    bench = bench if bench.simulated else bench.model_copy(update={"analyser": unplugged})
    try:
        known = characterization_for(path, bench, conditions.method, ends_hz.tolist())
    except InputError as error:
        return conditions, [_not_corrected(error.text, Severity.WARNING)]
    if known is None:
        return conditions, []
    if _is_another_load(bench, conditions, request):
        cause = msg("--load-vswr or --waveguide gives another load than the bench file's.")
        return conditions, [_not_corrected(cause, Severity.NOTE)]
    states = [each.pair.state for each in pairs]
    applied, findings = with_characterization(
        conditions, known, bench, pairs[0].frequency_hz, states
    )
    findings += age_findings(known, bench, now().date())
    if refusals := having(Severity.REFUSAL, findings):
        return conditions, [
            replace(_not_corrected(each.text, Severity.WARNING), code=each.code)
            for each in refusals
        ]
    if applied.known_load is not None and (lack := _lack(pairs, conditions, known, bench)):
        return replace(applied, known_load=None), [*findings, _not_corrected(lack, Severity.NOTE)]
    return applied, findings


def _not_corrected(cause: Text, severity: Severity) -> Finding:
    return Finding.of("not_corrected.cause", cause=cause, severity=severity)


def _is_another_load(bench: Bench, conditions: Conditions, request: AnalyzeRequest) -> bool:
    short, load = bench.sliding_load, bench.fixed_load
    if conditions.method == 2 and short is not None:
        stated = [short.vswr, short.measured_vswr or short.vswr]
        if not np.isclose(conditions.cutoff_hz or 0.0, short.cutoff_hz or 0.0):
            return True
    else:
        stated = [load.vswr] if load else []
    given = request.load_vswr
    return given is not None and not any(np.isclose(to_gamma(v), to_gamma(given)) for v in stated)


def _lack(
    pairs: list[PairTraces], conditions: Conditions, known: Characterization, bench: Bench
) -> Text | None:
    """What the files would need for a correction."""
    if not all(np.array_equal(each.frequency_hz, pairs[0].frequency_hz) for each in pairs):
        return msg("The pairs were saved at different frequencies.")
    if not all(each.is_complex and np.iscomplex(each.transmission).any() for each in pairs):
        return msg("The files hold no phases.")
    if conditions.method == 1:
        # A three-port analyser had its own port where the load would be.
        if conditions.reconnected and all(two_port(each) is not None for each in pairs):
            return None
        return msg("Method 1 needs a two-port file for each pair, with all four S-parameters.")
    covered_mm = known.sliding_load.position_mm if known.sliding_load else ()
    slack_mm = (
        bench.sliding_load.tolerance_mm + bench.sliding_load.approach_mm
        if bench.sliding_load
        else 0.0
    )
    for own_mm in (each.position_mm for each in pairs):
        if (
            own_mm is None
            or len(set(own_mm.tolist())) < _MIN_POSITIONS
            or own_mm.min() < min(covered_mm, default=np.inf) - slack_mm
            or own_mm.max() > max(covered_mm) + slack_mm
        ):
            return msg(
                "Method 2 needs at least {count} positions of the short in mm, within the travel "
                "that was characterised.",
                count=_MIN_POSITIONS,
            )
    return None
