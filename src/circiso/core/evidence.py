"""A dead path looks like perfect isolation: these checks show that the path was alive."""

import numpy as np

from circiso.core.arrays import Real, real, to_attenuation_db
from circiso.core.conditions import Conditions
from circiso.core.findings import Finding, Severity
from circiso.core.fits import Rotation
from circiso.core.positions import MIN_CONDITIONING, MIN_TURNS, conditioning, lagging
from circiso.core.positions import largest_gap_deg as gap_deg
from circiso.core.positions import turns_spanned as turns
from circiso.core.text import Text, frequency_text, msg
from circiso.core.traces import PairTraces

FLOOR_CLEARANCE_DB = 10.0
DEAD_FORWARD_DB = 10.0
MAX_STEP_GAP_DEG = 120.0
FINE_STEP_GAP_DEG = 25.0
_CONDUCTING_DB = 3.0
# No load is good enough to let a lone trace read this much over half of the band.
_IMPLAUSIBLE_DB = 50.0
_UNMEASURED_AMPLITUDE = 1e-6
# How far the load's real reflection may lie under the stated one.
_LOAD_TOLERANCE_DB = 1.5


def _fault(code: str, clause: str, text: Text) -> Finding:
    return Finding(code, clause, Severity.FAULT, text)


def _median_db(waves: np.ndarray) -> float:
    return float(to_attenuation_db(np.median(np.abs(waves))))


def path_finding(traces: PairTraces, conditions: Conditions) -> Finding | None:
    """The first reason why these traces are not the isolation of a connected device."""
    magnitudes = np.abs(traces.transmission)
    empty = (magnitudes < _UNMEASURED_AMPLITUDE).sum(axis=1).max()
    reading_db = _median_db(magnitudes)
    forward_db = None if traces.forward is None else max(map(_median_db, traces.forward))
    stronger = forward_db is not None and reading_db < min(forward_db - 3.0, DEAD_FORWARD_DB)
    if stronger or (forward_db is None and reading_db < _CONDUCTING_DB):
        text = msg(
            "this path conducts ({reading_db:.1f} dB) where it should isolate, so the device "
            "looks reversed. Check the port numbers and the product's circulation.",
            reading_db=reading_db,
        )
        return Finding("looks_reversed", "4.3.6", Severity.FAILURE, text)
    if forward_db is not None and forward_db > DEAD_FORWARD_DB:
        text = msg(
            "the forward direction loses {forward_db:.1f} dB, so the path is open or this is "
            "not a circulator. Check the cables, the flanges and that RF is on.",
            forward_db=forward_db,
        )
        return _fault("path_dead", "4.3", text)
    if traces.floor is not None and _median_db(traces.floor) - reading_db < FLOOR_CLEARANCE_DB:
        text = msg(
            "the reading ({reading_db:.1f} dB) cannot be told from the analyser's floor "
            "({floor_db:.1f} dB). Check the cables, the flanges and that RF is on.",
            reading_db=reading_db,
            floor_db=_median_db(traces.floor),
        )
        return _fault("path_dead", "4.3", text)
    if empty >= min(3, magnitudes.shape[1]):
        text = msg(
            "{count} points hold no signal at all: they were not measured. Measure the whole "
            "trace again.",
            count=int(empty),
        )
        return _fault("trace_unmeasured", "4.3", text)
    if forward_db is None and reading_db > _IMPLAUSIBLE_DB:
        text = msg(
            "a reading of {reading_db:.1f} dB over half of the band is more than a load lets "
            "through: the path looks open. Check the cables, or supply the forward trace.",
            reading_db=reading_db,
        )
        return _fault("path_dead", "4.3", text)
    if forward_db is not None and forward_db > reading_db - _CONDUCTING_DB:
        text = msg(
            "both directions lose about the same ({reading_db:.1f} dB), which does not look "
            "like isolation. Check the trace, the magnet and the control current.",
            reading_db=reading_db,
        )
        return Finding("not_isolation", "4.3.6", Severity.FAILURE, text)
    if conditions.method == 1 and traces.forward is None and traces.floor is None:
        text = msg(
            "nothing shows that the path was alive: there is no forward trace and no floor. "
            "Make sure that the device was connected."
        )
        return Finding("path_unproven", "4.3", Severity.WARNING, text)
    return None


def _load_wave(rotation: Rotation, conditions: Conditions) -> Real:
    """Magnitudes do not say which of the two waves is the load's, unless only one can be."""
    if rotation.centre is not None:
        return rotation.swing
    return real(
        np.where(rotation.leakage > conditions.load_gamma, rotation.swing, rotation.leakage)
    )


def poor_fit(rotation: Rotation) -> np.ndarray:
    """Points whose readings lie further from the model than noise and mismatch explain."""
    if rotation.scatter is None:
        return np.zeros(rotation.leakage.shape, dtype=bool)
    return rotation.scatter > 0.1 * rotation.swing + 0.02 * rotation.leakage


def rotation_findings(
    traces: PairTraces, rotation: Rotation, conditions: Conditions
) -> list[Finding]:
    """Whether the readings are those of a load of the stated size that made a full turn."""
    gamma = max(conditions.load_gamma, 1e-6)
    waves = traces.transmission
    moved = float(np.median(np.abs(waves - waves.mean(axis=0)).max(axis=0)))
    size = float(np.median(_load_wave(rotation, conditions))) / gamma
    noise = 0.0 if rotation.scatter is None else float(np.median(rotation.scatter))
    unresolved = float(np.median(rotation.swing)) < 3.0 * noise and moved < 0.2 * gamma
    still = moved < (0.2 if traces.is_complex else 0.02) * gamma
    if still or unresolved or (size < 0.3 and moved < 0.5 * gamma):
        text = msg(
            "the reading hardly moves with the short ({share:.0f} % of the expected swing). The "
            "motor has stalled, the short is uncoupled or the load is not connected.",
            share=100.0 * moved / gamma,
        )
        return [_fault("no_swing", "6", text)]
    findings = _turn_findings(traces, rotation, conditions)
    if poor_fit(rotation).mean() > 0.1:
        text = msg(
            "the readings do not behave like a rotating load. Check the short's drive and "
            "positions, its waveguide size, and that no cable moved."
        )
        findings.append(_fault("not_rotating", "6.2.2", text))
    elif not 0.3 <= size <= 1.4:
        text = msg(
            "the swing is {share:.0f} % of what a load of VSWR {vswr:.3g} gives, so the readings "
            "do not behave like that rotating load. Check the pad and the stated VSWR.",
            share=100.0 * size,
            vswr=conditions.load_vswr,
        )
        findings.append(_fault("not_rotating", "6.2.2", text))
    return findings


def _turn_findings(traces: PairTraces, rotation: Rotation, conditions: Conditions) -> list[Finding]:
    if traces.extremes:
        return []
    phase_rad = rotation.phase_rad
    if phase_rad is None and len(traces.transmission) > 3:
        text = msg(
            "magnitudes at unknown positions cannot show that the load made a full turn. Give "
            "the positions and the short's waveguide."
        )
        return [Finding("turn_unproven", "6.2.2", Severity.WARNING, text)]
    short = np.ones(traces.frequency_hz.shape, dtype=bool)
    if phase_rad is not None and len(phase_rad) > 3:
        gaps_deg = gap_deg(phase_rad)
        if conditions.search == "step":
            short = gaps_deg > MAX_STEP_GAP_DEG
        elif traces.position_mm is None or conditions.cutoff_hz is None:
            short = gaps_deg > 180.0
        else:
            short = turns(phase_rad) < MIN_TURNS
            # Phases with no wide gap are always well conditioned; only the rest need the sum.
            doubtful = gaps_deg > 90.0
            short[doubtful] |= conditioning(lagging(phase_rad[:, doubtful])) < MIN_CONDITIONING
        if not short.any():
            return coarse_steps(float(gaps_deg.max())) if conditions.search == "step" else []
    text = msg(
        "the positions do not cover a full turn of the load's phase at {frequency}. Use more "
        "positions, spread over half a guide wavelength.",
        frequency=frequency_text(float(traces.frequency_hz[short.argmax()])),
    )
    return [_fault("turn_incomplete", "6.2.2", text)]


def coarse_steps(largest_gap_deg: float) -> list[Finding]:
    if largest_gap_deg <= FINE_STEP_GAP_DEG:
        return []
    text = msg(
        "steps of up to {gap_deg:.0f}° can miss the extremes. Use more positions, or search: fit.",
        gap_deg=largest_gap_deg,
    )
    return [Finding("coarse_steps", "6", Severity.WARNING, text)]


def unexplained_loss_db(
    traces: PairTraces, rotation: Rotation | None, conditions: Conditions
) -> Real:
    """Loss that the device should not have. A bad joint would add as much to the isolation."""
    if traces.forward is not None:
        loss_db = to_attenuation_db(np.abs(traces.forward).min(axis=0))
        excess_db = np.where(loss_db > DEAD_FORWARD_DB, np.inf, loss_db)
        return real(np.maximum(excess_db - conditions.insertion_loss_db, 0.0))
    excess = 0.0
    if rotation is not None and conditions.load_gamma > 0.0:
        # The load's wave passes through the device twice.
        size = np.quantile(_load_wave(rotation, conditions), 0.25) / conditions.load_gamma
        allowed_db = 2.0 * conditions.insertion_loss_db + _LOAD_TOLERANCE_DB
        excess = max(float(to_attenuation_db(size)) - allowed_db, 0.0)
    return np.full(traces.frequency_hz.shape, excess)
