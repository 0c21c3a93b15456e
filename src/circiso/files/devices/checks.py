"""What a live run makes sure of by planning, and saved files have to show."""

import numpy as np

from circiso.core.arrays import Real, to_amplitude, to_attenuation_db
from circiso.core.checks import evidence
from circiso.core.conditions import Conditions
from circiso.core.estimators.fits import resolve_rotation
from circiso.core.evaluate import in_band_traces
from circiso.core.findings import Finding, Severity, having
from circiso.core.limits import within
from circiso.core.standard import leakage_and_swing
from circiso.core.text import band_text, frequency_text, msg
from circiso.core.traces import PairTraces
from circiso.errors import InputError, SetupError
from circiso.files.trace import NOTHING

# As shares of the band. Its edges and its middle are the least that people read by eye.
_SPARSE_STEP = 0.1
_WIDE_STEP = 0.34
_MIN_POINTS = 3
_ISOLATING_DB = 10.0
# Of the swing that the stated load gives through a device without loss.
_FULL_SWING = 0.7


def require_band(raw: PairTraces, conditions: Conditions, serial: str) -> None:
    """Refuse traces that do not cover the band, or that lie under the short's cut-off."""
    frequency_hz = raw.frequency_hz
    ends_hz = float(frequency_hz[0]), float(frequency_hz[-1])
    limited = [(limit.start_hz, limit.stop_hz) for limit in conditions.limits]
    for band_hz in [conditions.band_hz or ends_hz, *limited]:
        covered = all(within(edge_hz, *ends_hz) for edge_hz in band_hz)
        if not covered or not within(frequency_hz, *band_hz).any():
            raise SetupError(
                [
                    Finding.of(
                        "band_not_covered",
                        serial=serial,
                        pair=raw.pair.label,
                        covered=band_text(*ends_hz),
                        band=band_text(*band_hz),
                    )
                ]
            )
    if raw.position_mm is not None and conditions.cutoff_hz is not None:
        lowest_hz = float(in_band_traces(raw, conditions)[0].frequency_hz[0])
        if lowest_hz <= conditions.cutoff_hz:
            text = msg(
                "The short's line cuts off at {cutoff}, not under the first point. Check "
                "--waveguide and --band.",
                cutoff=frequency_text(conditions.cutoff_hz),
            )
            raise InputError(text)


def spacing_findings(raw: PairTraces, conditions: Conditions, band_given: bool) -> list[Finding]:
    """A hole in the sweep, or an edge far from any point, is no ground for a pass."""
    traces, in_band = in_band_traces(raw, conditions)
    points_hz = traces.frequency_hz
    start_hz, stop_hz = conditions.band_hz or (points_hz[0], points_hz[-1])
    if len(points_hz) < 2 or stop_hz <= start_hz:
        return []
    steps = np.diff(points_hz) / (stop_hz - start_hz)
    if steps.max() <= _SPARSE_STEP:
        return []
    uneven = steps > 5.0 * np.sort(steps)[(len(steps) - 1) // 2]
    off_grid = ~(in_band[1:] & in_band[:-1])
    holes = (uneven & (steps > 0.25)) | (off_grid & (steps > _WIDE_STEP))
    unfit = bool(holes.any() or (band_given and in_band.sum() < _MIN_POINTS))
    at = int(holes.argmax() if holes.any() else steps.argmax())
    gap = band_text(float(points_hz[at]), float(points_hz[at + 1]))
    return raw.pair.about(
        [Finding.of("sparse_points.file", Severity.FAULT if unfit else None, gap=gap)]
    )


def trace_findings(raw: PairTraces, conditions: Conditions) -> list[Finding]:
    """What speaks against saved traces being a measurement of isolation."""
    traces, _ = in_band_traces(raw, conditions)
    path = evidence.path_finding(traces, conditions)
    stopped = path is not None and path.severity is not Severity.WARNING
    findings = []
    empty = (np.abs(traces.transmission) <= NOTHING).any(axis=0)
    if empty.any() and (path is None or path.code != "trace_unmeasured"):
        findings.append(
            Finding.of(
                "trace_unmeasured.zero",
                frequency=frequency_text(float(traces.frequency_hz[empty.argmax()])),
            )
        )
    reading_db = to_attenuation_db(traces.transmission)
    # A forward trace shows the contrast, so that a circulator may be poor at the sweep's ends.
    alone = traces.forward is None and traces.conducting is None
    least_db = float(reading_db.min() if alone else np.median(reading_db))
    if not stopped and least_db < _ISOLATING_DB:
        findings.append(Finding.of("not_isolation.low", reading_db=least_db))
    if conditions.method == 2 and stopped:
        # The core stops at the path; the user must also learn whether these are positions at all.
        rotation = resolve_rotation(traces, conditions)
        turning = evidence.rotation_findings(traces, rotation, conditions)
        if having(Severity.FAULT, turning):
            findings.append(Finding.of("not_rotating.files"))
    elif conditions.method == 2:
        findings += _unseen_turn(traces, conditions)
    return raw.pair.about(findings)


def _unseen_turn(traces: PairTraces, conditions: Conditions) -> list[Finding]:
    """Magnitudes at unknown phases show a partial turn only by too small a swing."""
    known = traces.position_mm is not None and conditions.cutoff_hz is not None
    if known or traces.is_complex or traces.extremes:
        return []
    magnitudes: Real = np.abs(traces.transmission)
    largest, smallest, gamma = magnitudes.max(axis=0), magnitudes.min(axis=0), conditions.load_gamma
    leakage, swing = leakage_and_swing(largest, smallest)
    short = (leakage > gamma) & (swing < _FULL_SWING * gamma)
    # Whatever the phases were, the leakage is at most the smallest reading plus the load's wave.
    allowed = to_amplitude(conditions.limit_db(traces.frequency_hz, traces.pair))
    hiding = short & (smallest + gamma > allowed)
    fault = bool(hiding.any() and not (leakage > allowed).any())
    if not fault and short.mean() <= 0.1:
        return []
    # With no limit yet, any that is applied to the record later might be the one at stake.
    severity = Severity.FAULT if fault or not conditions.limits else Severity.WARNING
    return [
        Finding.of(
            "turn_incomplete.swing",
            frequency=frequency_text(
                float(traces.frequency_hz[(hiding if fault else short).argmax()])
            ),
            severity=severity,
        )
    ]
