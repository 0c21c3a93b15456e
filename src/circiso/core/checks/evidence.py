"""Evidence that a measurement is meaningless: a dead path, a stalled short, half a turn."""

import numpy as np

from circiso.core.arrays import Mask, Real, Wave, real, to_amplitude, to_attenuation_db
from circiso.core.conditions import Conditions
from circiso.core.estimators.fits import Rotation
from circiso.core.findings import Finding
from circiso.core.positions import MIN_CONDITIONING, MIN_TURNS, conditioning, lagging
from circiso.core.positions import largest_gap_deg as gap_deg
from circiso.core.positions import turns_spanned as turns
from circiso.core.text import band_text, frequency_text
from circiso.core.traces import PairTraces

FLOOR_CLEARANCE_DB = 10.0
DEAD_FORWARD_DB = 10.0
MAX_STEP_GAP_DEG = 120.0
FINE_STEP_GAP_DEG = 25.0
_CONDUCTING_DB = 3.0
# No load is good enough to let a lone trace read this much over half of the band.
_IMPLAUSIBLE_DB = 50.0
_UNMEASURED_AMPLITUDE = 1e-6
# The strongest readings must stand this far above the floor. A null may sink into it.
_ALIVE_DB = 6.0
# Scatter, as shares of the load's wave: more than a sound bench gives, and no circle at all.
_POOR_FIT = 0.15
_NO_FIT = 0.25
# A line whose phase constant is further off than this is not the one in the bench file.
_MAX_LINE_ERROR = 0.1
# Beyond the analyser's error: the load's change along its travel, and mismatch.
_SWING_RIPPLE_DB = 1.5


def _median_db(waves: np.ndarray) -> float:
    return float(to_attenuation_db(np.median(np.abs(waves))))


def _strongest_db(magnitudes: Real) -> float:
    return float(to_attenuation_db(np.quantile(magnitudes, 0.9)))


def path_finding(traces: PairTraces, conditions: Conditions) -> Finding | None:
    """The first reason why these traces are not the isolation of a connected device."""
    magnitudes = np.abs(traces.transmission)
    empty = (magnitudes < _UNMEASURED_AMPLITUDE).sum(axis=1).max()
    reading_db = _median_db(magnitudes)
    forward_db = None if traces.forward is None else max(map(_median_db, traces.forward))
    stronger = forward_db is not None and reading_db < min(forward_db - 3.0, DEAD_FORWARD_DB)
    if stronger or (forward_db is None and reading_db < _CONDUCTING_DB):
        return Finding.of("looks_reversed.conducts", reading_db=reading_db)
    if forward_db is not None and forward_db > DEAD_FORWARD_DB:
        return Finding.of("path_dead.forward", forward_db=forward_db)
    if conditions.fixture is not None and forward_db is not None:
        allowed_db = 4.0 * conditions.fixture.loss_error_db + conditions.sources.analyser_offset_db
        if forward_db < -allowed_db:
            return Finding.of("fixture_absent", gain_db=-forward_db)
    if traces.conducting is not None and _median_db(traces.conducting) > DEAD_FORWARD_DB:
        return Finding.of("path_dead.forward", forward_db=_median_db(traces.conducting))
    if traces.shorted is not None and _median_db(traces.shorted) > 2.0 * DEAD_FORWARD_DB:
        return Finding.of("path_dead.shorted", loss_db=_median_db(traces.shorted))
    if traces.floor is not None:
        top_db, floor_db = _strongest_db(magnitudes), _strongest_db(traces.floor)
        if floor_db - top_db < _ALIVE_DB:
            return Finding.of("path_dead.floor", reading_db=top_db, floor_db=floor_db)
    if empty >= min(3, magnitudes.shape[1]):
        return Finding.of("trace_unmeasured.points", count=int(empty))
    proved = traces.shorted is not None and not conditions.topology.by_the_standard
    if forward_db is None and reading_db > _IMPLAUSIBLE_DB and not proved:
        return Finding.of("path_dead.implausible", reading_db=reading_db)
    if forward_db is not None and forward_db > reading_db - _CONDUCTING_DB:
        return Finding.of("not_isolation.reciprocal", reading_db=reading_db)
    if conditions.method == 1 and all(
        each is None for each in (traces.forward, traces.floor, traces.shorted)
    ):
        return Finding.of("path_unproven")
    return None


def poor_fit(
    traces: PairTraces, rotation: Rotation, conditions: Conditions, share: float = _POOR_FIT
) -> Mask:
    """Points whose readings lie further from the model than an ordinary bench explains."""
    wave = rotation.swing
    if rotation.centre is None:
        # In a null the load's wave is the larger one.
        wave = np.maximum(wave, np.minimum(rotation.leakage, conditions.load_gamma))
    noise = 0.0 if traces.floor is None else float(np.median(traces.floor))
    return np.asarray(rotation.scatter > share * wave + 0.02 * rotation.leakage + noise)


def rotation_findings(
    traces: PairTraces, rotation: Rotation, conditions: Conditions
) -> list[Finding]:
    """Whether the readings are those of a load that made a full turn.

    The stated VSWR is an upper bound, so a small swing is no fault as long as it is a real one.
    """
    gamma, waves = max(conditions.load_gamma, 1e-6), traces.transmission
    # Magnitudes do not move in a null, so the points that move most speak for the band.
    moves = np.abs(waves - waves.mean(axis=0)).max(axis=0)
    moving = moves >= np.median(moves)
    moved, swing, noise = (
        float(np.median(each[moving])) for each in (moves, rotation.swing, rotation.scatter)
    )
    still = moved < (0.1 if traces.is_complex else 0.02) * gamma
    if still or (swing < 3.0 * noise and moved < 0.5 * gamma):
        return [Finding.of("no_swing", share=100.0 * moved / gamma)]
    findings = _turn_findings(traces, rotation, conditions, moving)
    error_db = conditions.sources.analyser_error_db(to_attenuation_db(gamma))
    size = float(np.median(rotation.swing)) / gamma
    astray = poor_fit(traces, rotation, conditions, _NO_FIT).mean() > 0.1
    if astray or rotation.line_error > _MAX_LINE_ERROR or _missed_a_step(waves, rotation):
        findings.append(Finding.of("not_rotating.readings"))
    elif size * to_amplitude(error_db + _SWING_RIPPLE_DB) > 1.0:
        findings.append(
            Finding.of("not_rotating.swing", share=100.0 * size, vswr=conditions.load_vswr)
        )
    return findings


def _missed_a_step(waves: Wave, rotation: Rotation) -> bool:
    """A controller with no encoder reports a move that its stalled motor did not make."""
    if (expected := rotation.expected_steps()) is None:
        return False
    wanted, made = expected.mean(axis=1), np.abs(np.diff(waves, axis=0)).mean(axis=1)
    return bool(((wanted > 0.3 * rotation.swing.mean()) & (made < 0.15 * wanted)).any())


def _turns_travelled(magnitudes: Real) -> Real:
    """With no phase law: |T|² is a cosine of the phase, so its ups and downs add up the turns."""
    # Few readings, since noise adds to the sum at each.
    power = magnitudes[np.unique(np.linspace(0, len(magnitudes) - 1, 25, dtype=int))] ** 2
    cosine = 2.0 * (power - power.min(axis=0)) / (np.ptp(power, axis=0) + 1e-30) - 1.0
    travelled_rad = np.abs(np.diff(np.arccos(np.clip(cosine, -1.0, 1.0)), axis=0)).sum(axis=0)
    return real(travelled_rad / (2.0 * np.pi) * len(magnitudes) / (len(magnitudes) - 1))


def _turn_findings(
    traces: PairTraces, rotation: Rotation, conditions: Conditions, moving: Mask
) -> list[Finding]:
    if traces.extremes:
        return []
    phase_rad, count = rotation.phase_rad, len(traces.transmission)
    stepped = traces.position_mm is not None and conditions.cutoff_hz is not None
    if phase_rad is None and count > 3 and not stepped:
        return [Finding.of("turn_unproven")]
    short = np.ones(traces.frequency_hz.shape, dtype=bool)
    if phase_rad is None and count > 3:
        short = moving & (_turns_travelled(traces.transmission) < 0.8)
        if short.sum() <= 0.25 * moving.sum():
            return []
    elif phase_rad is not None and count > 3:
        gaps_deg = gap_deg(phase_rad)
        if conditions.search == "step":
            short = gaps_deg > MAX_STEP_GAP_DEG
        elif not stepped:
            short = gaps_deg > 180.0
        else:
            # The plan holds the nominal line to this; the real one may be a little slower.
            short = turns(phase_rad) * (1.0 + rotation.line_error) < MIN_TURNS
            # Phases with no wide gap are always well conditioned; only the rest need the sum.
            doubtful = gaps_deg > 90.0
            short[doubtful] |= conditioning(lagging(phase_rad[:, doubtful])) < MIN_CONDITIONING
        if not short.any():
            return coarse_steps(float(gaps_deg.max())) if conditions.search == "step" else []
    return [
        Finding.of(
            "turn_incomplete.positions",
            frequency=frequency_text(float(traces.frequency_hz[short.argmax()])),
        )
    ]


def coarse_steps(largest_gap_deg: float) -> list[Finding]:
    """A warning if stepping leaves arcs wide enough to miss an extreme."""
    if largest_gap_deg <= FINE_STEP_GAP_DEG:
        return []
    return [Finding.of("coarse_steps", gap_deg=largest_gap_deg)]


def widest_gap_hz(frequency_hz: Real, conditions: Conditions) -> tuple[float, float] | None:
    """The widest stretch of the band between two points, if it is too wide to prove the band."""
    if (allowed_hz := conditions.max_step_hz) is None or conditions.band_hz is None:
        return None
    points_hz = np.unique([*np.clip(frequency_hz, *conditions.band_hz), *conditions.band_hz])
    steps_hz = np.diff(points_hz)
    at = int(steps_hz.argmax())
    # Analysers and files round their frequencies.
    if steps_hz[at] <= allowed_hz * 1.0001:
        return None
    return float(points_hz[at]), float(points_hz[at + 1])


def step_findings(frequency_hz: Real, conditions: Conditions) -> list[Finding]:
    """Says so if the points are too far apart for any device to pass."""
    if (gap_hz := widest_gap_hz(frequency_hz, conditions)) is None:
        return []
    step = frequency_text(conditions.max_step_hz or 0.0)
    return [Finding.of("sparse_points.gap", gap=band_text(*gap_hz), step=step)]
