"""Array types and the conversions between amplitude, decibels and VSWR."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Real = np.ndarray[Any, np.dtype[np.float64]]
Complex = np.ndarray[Any, np.dtype[np.complex128]]
Mask = np.ndarray[Any, np.dtype[np.bool_]]
# Complex from a vector analyser, real magnitudes from a scalar one.
Wave = np.ndarray[Any, np.dtype[Any]]

# 200 dB: keeps the logarithm of a perfect null finite.
SMALLEST_AMPLITUDE = 1e-10


def real(values: ArrayLike) -> Real:
    """The values as an array of doubles."""
    return np.asarray(values, dtype=np.float64)


def to_amplitude(attenuation_db: ArrayLike) -> Real:
    """q = 10^(−α/20)."""
    return real(10.0 ** (-real(attenuation_db) / 20.0))


def to_attenuation_db(wave: ArrayLike) -> Real:
    """α = −20·lg|q|."""
    return real(-20.0 * np.log10(np.maximum(np.abs(wave), SMALLEST_AMPLITUDE)))


def to_power(wave: Wave) -> Real:
    """|q|², with no square root on the way."""
    return real(wave.real**2 + wave.imag**2)


def to_gamma(vswr: float) -> float:
    """Γ = (VSWR − 1)/(VSWR + 1)."""
    return (vswr - 1.0) / (vswr + 1.0)


def to_vswr(gamma: float) -> float:
    """VSWR = (1 + Γ)/(1 − Γ)."""
    return (1.0 + gamma) / max(1.0 - gamma, SMALLEST_AMPLITUDE)


def finite_or_none(value: float) -> float | None:
    """Arrays mark a value that does not exist with NaN; scalars use None."""
    return float(value) if np.isfinite(value) else None
