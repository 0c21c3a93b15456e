"""The error of a load-corrected result, by the GUM's law of propagation.

Each reading is off in level by up to the analyser's error, uniformly (4.4.3), and in phase by as
many radians as that is nepers. The residual directivity lies anywhere inside its circle.
"""

from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import SMALLEST_AMPLITUDE, Complex, Real, real, to_attenuation_db
from circiso.core.uncertainty.annex_a import Budget, ErrorSources
from circiso.core.uncertainty.budget import log_reach
from circiso.core.uncertainty.coverage import coverage_factor, normal_factor
from circiso.core.uncertainty.distributions import student_factor

DB_PER_NEPER = 20.0 / np.log(10.0)


@dataclass(frozen=True, eq=False)
class Leakage:
    """The device's own leakage, and how far each source of error can move it.

    `transfer` is its change for a unit change of the load's Γ. `by_reading` is its change when
    the leakage readings are off by one standard deviation of the analyser's error; `by_load_wave`
    is the same for the other readings that enter the wave that was subtracted. `noise` is the
    standard deviation of either part.
    """

    leakage: Complex
    transfer: Real
    by_reading: Complex
    by_load_wave: Real
    noise: Real


def relative_sigma(wave: Complex | Real, sources: ErrorSources) -> Real:
    """(A.3) at these readings, in nepers."""
    return real(sources.analyser_sigma_db(to_attenuation_db(wave)) / DB_PER_NEPER)


def propagate(
    estimate: Leakage,
    directivity: float,
    load_sigma: Real,
    probability: float,
    freedom: int | None = None,
) -> Budget:
    """The terms are standard uncertainties in dB. NaN marks an error that does not exist.

    `freedom` is that of `load_sigma`, which Student's t then widens.
    """
    if freedom is not None:
        load_sigma = load_sigma * student_factor(probability, freedom) / normal_factor(probability)
    size = np.maximum(np.abs(estimate.leakage), SMALLEST_AMPLITUDE)
    reading = estimate.by_reading * estimate.leakage.conj() / size**2
    level, phase = np.abs(reading.real), np.abs(reading.imag)
    disc = estimate.transfer * directivity / 2.0 / size
    load = np.hypot(estimate.transfer * load_sigma, estimate.by_load_wave) / size
    noise = estimate.noise / size
    # The lesser terms are many and alike, so their sum is near enough to normal.
    rest = np.sqrt(np.minimum(level, phase) ** 2 + load**2 + noise**2)
    uniform = np.maximum(level, phase)
    variance = np.maximum(uniform**2 + disc**2 + rest**2, np.finfo(float).tiny)
    factor = coverage_factor(probability, uniform, disc, rest)
    gain_share = np.minimum(level, np.sqrt(variance)) ** 2 / variance
    down, up = log_reach(factor * np.sqrt(variance), gain_share)
    terms = {
        "sigma_transmission_db": DB_PER_NEPER * np.hypot(level, phase),
        "sigma_directivity_db": DB_PER_NEPER * disc,
        "sigma_known_load_db": DB_PER_NEPER * load,
        "sigma_noise_db": DB_PER_NEPER * noise,
        "coverage_factor": factor,
    }
    return Budget(DB_PER_NEPER * down, DB_PER_NEPER * up, terms)
