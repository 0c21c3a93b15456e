"""Method 2: the device's own leakage out of readings taken while the load's phase turns."""

from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import SMALLEST_AMPLITUDE, Complex, Real, Wave, to_power
from circiso.core.conditions import Conditions
from circiso.core.positions import lagging, load_phase_rad
from circiso.core.traces import PairTraces

# Keeps the normal equations solvable when nothing moved; the checks then report that.
_RIDGE = 1e-12
_MIN_FIT_SWEEPS = 3


@dataclass(frozen=True, eq=False)
class Rotation:
    """What the readings say at each frequency.

    `leakage` is the result. `swing` is the circle's radius for complex data and half the
    distance between the extremes for magnitudes. `scatter` is the rms distance of the readings
    from the model, where there is one. `centre` exists for complex data.
    """

    leakage: Real
    swing: Real
    scatter: Real | None = None
    centre: Complex | None = None
    phase_rad: Real | None = None
    # a, b and c of |T|² = a + b·cos φ + c·sin φ
    power_terms: Real | None = None


def resolve_rotation(traces: PairTraces, conditions: Conditions) -> Rotation:
    waves = traces.transmission
    phase_rad = None
    if traces.position_mm is not None and conditions.cutoff_hz is not None:
        phase_rad = load_phase_rad(traces.position_mm, traces.frequency_hz, conditions.cutoff_hz)
    if len(waves) < _MIN_FIT_SWEEPS or (phase_rad is None and not traces.is_complex):
        return Rotation(*_extremes(waves))
    if phase_rad is None:
        fit = _free_circle(waves)
    else:
        fit = _circle(waves, phase_rad) if traces.is_complex else _power_curve(waves, phase_rad)
    if conditions.search == "fit":
        return fit
    leakage, swing = _extremes(waves)
    if traces.is_complex:
        # Once the circle holds the origin, formula (2) returns the load and not the device.
        leakage, swing = np.where(fit.leakage > fit.swing, leakage, fit.leakage), fit.swing
    return Rotation(leakage, swing, fit.scatter, fit.centre, fit.phase_rad, fit.power_terms)


def _extremes(waves: Wave) -> tuple[Real, Real]:
    """Formula (2) in amplitudes, and the swing around it."""
    magnitudes = np.abs(waves)
    largest, smallest = magnitudes.max(axis=0), magnitudes.min(axis=0)
    return (largest + smallest) / 2.0, (largest - smallest) / 2.0


def _circle(waves: Complex, phase_rad: Real) -> Rotation:
    """Least squares for T = centre + r·e^(∓jφ). A stage may count in either direction."""
    phasor = lagging(phase_rad)
    mean_wave, mean_phasor = waves.mean(axis=0), phasor.mean(axis=0)
    moved, turned = waves - mean_wave, phasor - mean_phasor
    spread = to_power(turned).mean(axis=0) + _RIDGE
    radius = (turned.conj() * moved).mean(axis=0) / spread
    opposite = (turned * moved).mean(axis=0) / spread
    if to_power(opposite).sum() > to_power(radius).sum():
        radius, mean_phasor, phase_rad = opposite, mean_phasor.conj(), -phase_rad
    centre = mean_wave - radius * mean_phasor
    unexplained = np.maximum(to_power(moved).mean(axis=0) - to_power(radius) * spread, 0.0)
    return Rotation(np.abs(centre), np.abs(radius), np.sqrt(unexplained), centre, phase_rad)


def _free_circle(waves: Complex) -> Rotation:
    """The algebraic circle through points of unknown phase."""
    mean_wave = waves.mean(axis=0)
    moved = waves - mean_wave
    power = to_power(moved)
    spread, skew, pull = power.mean(axis=0), (moved**2).mean(axis=0), (moved * power).mean(axis=0)
    determinant = np.maximum(spread**2 - to_power(skew), _RIDGE * spread**2 + SMALLEST_AMPLITUDE**4)
    centre = mean_wave + (spread * pull - skew * pull.conj()) / determinant
    distance = np.abs(waves - centre)
    phase_rad = -np.angle(waves - centre)
    return Rotation(np.abs(centre), distance.mean(axis=0), distance.std(axis=0), centre, phase_rad)


def _power_curve(magnitudes: Real, phase_rad: Real) -> Rotation:
    """Weighted least squares for |T|² = a + b·cos φ + c·sin φ, then formula (2)."""
    phasor = lagging(phase_rad)
    cos, sin, power = phasor.real, -phasor.imag, magnitudes**2
    # Noise is constant in decibels, so that of |T|² grows with |T|². The added share of the
    # mean keeps one reading in a null from outweighing all the others.
    weight = (power + 0.02 * power.mean(axis=0) + SMALLEST_AMPLITUDE**2) ** -2.0
    weight /= weight.sum(axis=0)
    means = [(weight * values).sum(axis=0) for values in (cos, sin, power)]
    u, v, p = cos - means[0], sin - means[1], power - means[2]
    wu, wv = weight * u, weight * v
    uu, vv, uv = (wu * u).sum(axis=0), (wv * v).sum(axis=0), (wu * v).sum(axis=0)
    up, vp = (wu * p).sum(axis=0), (wv * p).sum(axis=0)
    determinant = np.maximum(uu * vv - uv**2, _RIDGE**2)
    b, c = (up * vv - vp * uv) / determinant, (vp * uu - up * uv) / determinant
    a = means[2] - b * means[0] - c * means[1]
    depth = np.hypot(b, c)
    largest, smallest = (np.sqrt(np.maximum(a + sign * depth, 0.0)) for sign in (1.0, -1.0))
    model = np.sqrt(np.maximum(a + b * cos + c * sin, 0.0))
    return Rotation(
        leakage=(largest + smallest) / 2.0,
        swing=(largest - smallest) / 2.0,
        scatter=np.sqrt(((magnitudes - model) ** 2).mean(axis=0)),
        phase_rad=phase_rad,
        power_terms=np.stack([a, b, c]),
    )
