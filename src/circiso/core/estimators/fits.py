"""Method 2: the device's own leakage out of readings taken while the load's phase turns."""

from dataclasses import dataclass, replace

import numpy as np

from circiso.core.arrays import SMALLEST_AMPLITUDE, Complex, Real, Wave, real, to_power
from circiso.core.conditions import Conditions
from circiso.core.positions import lagging, load_phase_rad
from circiso.core.standard import leakage_and_swing
from circiso.core.traces import PairTraces

# Keeps the normal equations solvable when nothing moved; the checks then report that.
_RIDGE = 1e-12
_MIN_FIT_SWEEPS = 3
# The line's phase constant is smooth, so a few frequencies give it.
_LINE_POINTS = 24
_LINE_ROUNDS = 5
_NUDGE = 1e-4


@dataclass(frozen=True, eq=False)
class Rotation:
    """What the readings say at each frequency.

    `leakage` is the result. `swing` is the circle's radius for complex data and half the
    distance between the extremes for magnitudes. `largest` and `smallest` are the amplitudes of
    α_min and α_max. `scatter` is the rms distance of the readings from the model, and `misfit`
    how far that may have moved the leakage. `centre` exists for complex data. `phase_rad` is the
    load's phase where it is known.
    """

    leakage: Real
    swing: Real
    largest: Real
    smallest: Real
    scatter: Real
    misfit: Real
    centre: Complex | None = None
    phase_rad: Real | None = None
    # a, b and c of |T|² = a + b·cos φ + c·sin φ
    power_terms: Real | None = None
    # How far the fitted phase constant lies from the line's nominal one, as a share of it.
    line_error: float = 0.0

    def expected_steps(self) -> Real | None:
        """How far the model moves from each reading to the next; None with no model."""
        if self.phase_rad is None:
            return None
        turn = lagging(self.phase_rad)
        terms = self.power_terms
        model = self.swing * turn if terms is None else _magnitudes(terms, turn)
        return real(np.abs(np.diff(model, axis=0)))


def resolve_rotation(traces: PairTraces, conditions: Conditions) -> Rotation:
    """Fit the readings, or for `search: step` take their extremes."""
    waves = traces.transmission
    known = traces.position_mm is not None and conditions.cutoff_hz is not None
    if len(waves) < _MIN_FIT_SWEEPS or not (known or traces.is_complex):
        return _extremes(waves)
    fit = _along_the_line(traces, conditions) if known else _free_circle(waves)
    if conditions.search == "fit":
        return fit
    # Formula (2) needs no phase law, so the line's is kept only if the readings follow it.
    free = _free_circle(waves) if traces.is_complex else _smooth_extremes(waves)
    if conditions.edition > 1 and np.median(fit.scatter) > 2.0 * np.median(free.scatter) + _RIDGE:
        if not traces.is_complex:
            return free
        fit = free
    found = _extremes(waves)
    leakage, swing = found.leakage, found.swing
    if traces.is_complex:
        # Once the circle holds the origin, formula (2) returns the load and not the device.
        leakage, swing = np.where(fit.leakage > fit.swing, leakage, fit.leakage), fit.swing
    return replace(
        fit,
        leakage=leakage,
        swing=swing,
        largest=found.largest,
        smallest=found.smallest,
        misfit=np.maximum(fit.misfit, np.abs(leakage - fit.leakage)),
        line_error=0.0,
    )


def _along_the_line(traces: PairTraces, conditions: Conditions) -> Rotation:
    """The fit at the short's positions, with the phase constant taken from the readings too.

    A guide that is off size moves the cut-off and a filling scales the frequency, so the
    constant's relative error is u + v·f_c²/(f² − f_c²).
    """
    assert traces.position_mm is not None
    waves, frequency_hz, cutoff_hz = traces.transmission, traces.frequency_hz, conditions.cutoff_hz
    phase_rad = load_phase_rad(traces.position_mm, frequency_hz, cutoff_hz or 0.0)
    error = np.zeros(len(frequency_hz))
    if conditions.edition > 1 and len(waves) > _MIN_FIT_SWEEPS:
        dispersion = 1.0 / (1.0 - ((cutoff_hz or 0.0) / frequency_hz) ** 2) - 1.0
        basis = np.stack([np.ones_like(dispersion), dispersion])
        some = np.unique(np.linspace(0, len(frequency_hz) - 1, _LINE_POINTS, dtype=int))
        error = _line_terms(waves[:, some], phase_rad[:, some], basis[:, some]) @ basis
    return replace(_fit(waves, phase_rad * (1.0 + error)), line_error=float(np.median(abs(error))))


def _fit(waves: Wave, phase_rad: Real) -> Rotation:
    return _circle(waves, phase_rad) if np.iscomplexobj(waves) else _power_curve(waves, phase_rad)


def _residuals(waves: Wave, phase_rad: Real) -> Real:
    fit = _fit(waves, phase_rad)
    assert fit.phase_rad is not None
    turn = lagging(fit.phase_rad)
    if fit.power_terms is not None:
        return real(waves - _magnitudes(fit.power_terms, turn))
    back = (waves - fit.centre) * turn.conj()
    back -= back.mean(axis=0)
    return real(np.concatenate([back.real, back.imag]))


def _line_terms(waves: Wave, phase_rad: Real, basis: Real) -> Real:
    """Gauss–Newton over all these frequencies at once. Zero unless the gain stands out of noise."""
    # About the middle position, a change of the constant leaves the mean phase alone.
    phase_rad, twice = phase_rad - phase_rad.mean(axis=0), np.tile(waves, 2)
    terms = best = np.zeros(2)
    misses: list[float] = []
    for _ in range(_LINE_ROUNDS):
        error = terms @ basis
        trials = np.hstack([phase_rad * (1.0 + error), phase_rad * (1.0 + error + _NUDGE)])
        here, beside = np.split(_residuals(twice, trials), 2, axis=1)
        misses.append(float((here**2).sum()))
        best = terms if misses[-1] == min(misses) else best
        slopes = ((beside - here) / _NUDGE * basis[:, None, :]).reshape(2, -1).T
        step = np.linalg.lstsq(slopes, -here.ravel(), rcond=1e-3)[0]
        size = float(np.abs(step @ basis).max())
        if size < _NUDGE:
            break
        terms = terms + step * min(1.0, 0.2 / size)
    freedom = max(here.size - _MIN_FIT_SWEEPS * waves.shape[1] - 2, 1)
    significant = misses[0] - min(misses) > 20.0 * min(misses) / freedom + _RIDGE
    return real(best * significant)


def _extremes(waves: Wave) -> Rotation:
    magnitudes = np.abs(waves)
    largest, smallest = magnitudes.max(axis=0), magnitudes.min(axis=0)
    none = 0.0 * largest
    return Rotation(*leakage_and_swing(largest, smallest), largest, smallest, none, none)


def _smooth_extremes(magnitudes: Real) -> Rotation:
    """With no model, each reading of a fine series is held against its neighbours."""
    # |T| has a corner at a null, where |T|² has none.
    bend = np.diff(magnitudes**2, 2, axis=0) / 2.0
    off = np.abs(bend) / (2.0 * magnitudes.mean(axis=0) + SMALLEST_AMPLITUDE)
    scatter = np.sqrt((off**2).mean(axis=0))
    return replace(_extremes(magnitudes), scatter=scatter, misfit=off.max(axis=0))


def _fitted(leakage: Real, swing: Real, scatter: Real) -> Rotation:
    # One wild reading can move a fit by about as much as the scatter that it leaves.
    return Rotation(leakage, swing, leakage + swing, abs(leakage - swing), scatter, 2.0 * scatter)


def _magnitudes(power_terms: Real, turn: Complex) -> Real:
    a, b, c = power_terms
    return real(np.sqrt(np.maximum(a + b * turn.real - c * turn.imag, 0.0)))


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
    fit = _fitted(np.abs(centre), np.abs(radius), np.sqrt(unexplained))
    return replace(fit, centre=centre, phase_rad=phase_rad)


def _free_circle(waves: Complex) -> Rotation:
    """The algebraic circle through points of unknown phase."""
    mean_wave = waves.mean(axis=0)
    moved = waves - mean_wave
    power = to_power(moved)
    spread, skew, pull = power.mean(axis=0), (moved**2).mean(axis=0), (moved * power).mean(axis=0)
    determinant = np.maximum(spread**2 - to_power(skew), _RIDGE * spread**2 + SMALLEST_AMPLITUDE**4)
    centre = mean_wave + (spread * pull - skew * pull.conj()) / determinant
    distance = np.abs(waves - centre)
    fit = _fitted(np.abs(centre), distance.mean(axis=0), distance.std(axis=0))
    return replace(fit, centre=centre, phase_rad=-np.angle(waves - centre))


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
    terms = np.stack([a, b, c])
    scatter = np.sqrt(((magnitudes - _magnitudes(terms, phasor)) ** 2).mean(axis=0))
    fit = _fitted(*leakage_and_swing(largest, smallest), scatter)
    return replace(fit, phase_rad=phase_rad, power_terms=terms)
