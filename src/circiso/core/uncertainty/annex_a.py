"""Annex A: the error of both methods. NaN marks an error that does not exist."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from circiso.core.arrays import Real, real, to_amplitude, to_attenuation_db, to_gamma
from circiso.core.standard import MAX_CIRCULATOR_VSWR
from circiso.core.uncertainty.coverage import arcsine_factor, normal_factor

# Table A.1 starts at 0.6; below that γ goes on linearly to the normal law's 1.96.
_LOAD_SHARE = (0.0, 0.6, 0.7, 0.8, 0.9, 0.95, 1.0)
_COVERAGE = (1.96, 1.85, 1.82, 1.74, 1.65, 1.60, 1.38)


@dataclass(frozen=True)
class ErrorSources:
    """The inputs of Annex A besides the load. The defaults are those of 5.4.2 and A.2.5."""

    analyser_offset_db: float = 0.5
    analyser_slope: float = 0.05
    coupler_gamma: float = 0.13
    adapter_gamma: float = 0.13
    detector_gamma: float = 0.07
    circulator_gamma: float = to_gamma(MAX_CIRCULATOR_VSWR)
    adapter_loss_db: float = 0.0
    # For load-corrected results. The standard has no figure for either; a calibration leaves a
    # directivity as large as its load's Γ, and the best load of 5.2.3 has a VSWR of 1.02.
    directivity: float = to_gamma(1.02)
    noise_db: float = 0.02
    # For one connection: what the calibration leaves of each port's match, at most, and what a
    # flange reflects, rms.
    port_match: float = to_gamma(1.02)
    flange_gamma: float = 0.004
    # The largest amplitude of a source's harmonics at a broadband detector.
    harmonics: float = 0.0
    # The sources of the budget on which the bench file is silent.
    assumed: tuple[str, ...] = (
        "analyser",
        "noise",
        "directivity",
        "port_match",
        "mismatch",
        "adapters",
        "flange",
        "pad",
    )

    @property
    def outside_gamma(self) -> float:
        """The reflection of adapters and switches that are outside the calibration."""
        return self.adapter_gamma if self.adapter_loss_db else 0.0

    def analyser_error_db(self, reading_db: ArrayLike) -> Real:
        """Δ of 5.4.2."""
        return real(self.analyser_offset_db + self.analyser_slope * real(reading_db))

    def analyser_sigma_db(self, isolation_db: Real) -> Real:
        """(A.3), taken at the analyser's reading: before formula (1) removes the adapters."""
        reading_db = np.abs(isolation_db + self.adapter_loss_db)
        return real(self.analyser_error_db(reading_db) / np.sqrt(3.0))

    def mismatch_sigma_db(self) -> float:
        """(A.10)."""
        b = self.coupler_gamma**2 + self.adapter_gamma**2
        device = self.circulator_gamma**2
        variance = b * (b + 2.0 * device) + self.detector_gamma**2 * (b + device)
        return float(8.69 * np.sqrt(variance / 2.0))


@dataclass(frozen=True)
class Budget:
    """The two sides of an error, and the terms that make it up."""

    minus_db: Real
    plus_db: Real
    terms: dict[str, Real]


def annex_a(
    method: int,
    isolation_db: ArrayLike,
    load_gamma: float,
    sources: ErrorSources,
    probability: float = 0.95,
) -> Budget:
    """The error at these isolations. Above P = 0.95 (4.4.5) the coverage factors grow as the
    quantiles of the laws behind them do."""
    compute = _method1 if method == 1 else _method2
    return compute(real(isolation_db), load_gamma, sources, probability)


def _method1(
    isolation_db: Real, load_gamma: float, sources: ErrorSources, probability: float
) -> Budget:
    """(A.1) and (A.2), each side by itself."""
    x = load_gamma / to_amplitude(isolation_db)
    analyser_db = sources.analyser_sigma_db(isolation_db)
    terms = {"load_ratio": x, "sigma_analyser_db": analyser_db}
    errors_db = []
    for side, factor in (("minus", 1.0 + x), ("plus", np.where(x < 1.0, 1.0 - x, np.nan))):
        load_db = 20.0 / np.sqrt(2.0) * np.abs(np.log10(factor))
        variance = load_db**2 + analyser_db**2
        share = load_db**2 / np.maximum(variance, np.finfo(float).tiny)
        coverage = real(np.interp(share, _LOAD_SHARE, _COVERAGE))
        if probability != 0.95:
            coverage = coverage * arcsine_factor(probability, share) / arcsine_factor(0.95, share)
        terms |= {f"sigma_load_{side}_db": load_db, f"coverage_factor_{side}": coverage}
        errors_db.append(coverage * np.sqrt(variance))
    return Budget(errors_db[0], errors_db[1], terms)


def _method2(
    isolation_db: Real, load_gamma: float, sources: ErrorSources, probability: float
) -> Budget:
    """(A.4) to (A.10)."""
    q = to_amplitude(isolation_db)
    mismatch_db = sources.mismatch_sigma_db()
    terms = {"sigma_mismatch_db": np.full_like(q, mismatch_db)}
    variance = np.zeros_like(q)
    smallest = np.where(q > load_gamma, q - load_gamma, np.nan)
    for extreme, wave in (("max", smallest), ("min", q + load_gamma)):
        extreme_db = to_attenuation_db(wave)
        weight = wave / (2.0 * q)
        analyser_db = sources.analyser_sigma_db(extreme_db)
        variance = variance + weight**2 * (analyser_db**2 + mismatch_db**2)
        terms |= {
            f"attenuation_{extreme}_db": extreme_db,
            f"weight_{extreme}": weight,
            f"sigma_analyser_{extreme}_db": analyser_db,
        }
    error_db = 1.96 * normal_factor(probability) / normal_factor(0.95) * np.sqrt(variance)
    return Budget(error_db, error_db, terms)
