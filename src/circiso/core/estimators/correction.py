"""The device's own leakage out of complex readings and the load's known reflection."""

from collections.abc import Sequence

import numpy as np

from circiso.core.arrays import (
    SMALLEST_AMPLITUDE,
    Complex,
    Real,
    Wave,
    real,
    to_amplitude,
    to_power,
)
from circiso.core.traces import PairTraces
from circiso.core.uncertainty.annex_a import ErrorSources
from circiso.core.uncertainty.propagation import DB_PER_NEPER, Leakage, relative_sigma

# The fit's scatter is pooled over this many neighbouring frequencies.
_POOL = 15


def two_port(traces: PairTraces) -> Complex | None:
    """Frequencies × 2 × 2, source first; None unless all four parameters were measured."""
    if traces.forward is None or traces.reflection is None or not traces.is_complex:
        return None
    s11, s22 = traces.reflection
    if not (s11.any() and s22.any()):
        return None
    return np.stack([s11, traces.forward[0], traces.transmission[0], s22], -1).reshape(-1, 2, 2)


def three_port(measured: Sequence[tuple[int, int, Complex]], gamma: Complex) -> Complex:
    """From (port, port, two-port) for all three pairs, by Tippet and Speciale (1982).

    Against a reference of Γ the load is a match, so each two-port is a block of the three-port.
    """
    blocks = np.zeros((len(gamma), 3, 3), dtype=complex)
    for first, second, matrix in measured:
        ports = np.array([first - 1, second - 1])
        blocks[:, ports[:, None], ports] += _renormalised(matrix, gamma)
    # Each reflection was measured twice.
    blocks[:, range(3), range(3)] /= 2.0
    return _renormalised(blocks, -gamma)


def _renormalised(s: Complex, gamma: Complex) -> Complex:
    """For incident waves a − Γ·b."""
    return np.asarray(np.linalg.solve(np.eye(s.shape[1]) - gamma[:, None, None] * s, s))


def from_three_port(
    s: Complex, traces: PairTraces, gamma: Complex, sources: ErrorSources
) -> Leakage:
    """Method 1. The sensitivities are those of S = T − S_jk·S_ki·Γ/(1 − S_kk·Γ)."""
    i, j = traces.pair.source - 1, traces.pair.target - 1
    k = 3 - i - j
    transfer = np.abs(s[:, j, k] * s[:, k, i] / (1.0 - s[:, k, k] * gamma) ** 2)
    # One calibration serves both forward readings, so their errors add.
    forward = relative_sigma(s[:, j, k], sources) + relative_sigma(s[:, k, i], sources)
    return _subtracted(s[:, j, i], traces.transmission[0], transfer, forward, gamma, sources)


def _subtracted(
    leakage: Complex,
    reading: Wave,
    transfer: Real,
    forward_sigma: Real,
    gamma: Complex,
    sources: ErrorSources,
) -> Leakage:
    load_wave = np.abs(reading - leakage)
    return Leakage(
        leakage,
        transfer,
        by_reading=np.asarray(reading * relative_sigma(reading, sources)),
        by_load_wave=load_wave * np.hypot(forward_sigma, relative_sigma(gamma, sources)),
        noise=np.sqrt(np.abs(reading) ** 2 + 2.0 * load_wave**2) * sources.noise_db / DB_PER_NEPER,
    )


def from_rotation(waves: Complex, gamma: Complex, sources: ErrorSources) -> Leakage:
    """Method 2: least squares for T = S + t·Γ/(1 − S_kk·Γ), positions × frequencies.

    Multiplied out it is linear, T = S + (t − S·S_kk)·Γ + S_kk·Γ·T, and Gram–Schmidt solves it
    at all frequencies at once.
    """
    first = np.maximum(_power(gamma), SMALLEST_AMPLITUDE**2)
    echo = gamma * waves
    echo -= gamma * (_inner(gamma, echo) / first)
    second = np.maximum(_power(echo), SMALLEST_AMPLITUDE**4)
    # What is left of a constant once the other two columns are taken out weighs the readings.
    constant = 1.0 - gamma * (gamma.sum(axis=0).conj() / first)
    constant -= echo * (echo.sum(axis=0).conj() / second)
    third = np.maximum(_power(constant), SMALLEST_AMPLITUDE)
    leakage = _inner(constant, waves) / third
    moved = waves - leakage
    swing = _power(moved)
    explained = (
        np.abs(_inner(gamma, moved)) ** 2 / first + np.abs(_inner(echo, moved)) ** 2 / second
    )
    variance = pooled(np.maximum(swing - explained, 0.0)) / (2.0 * max(len(waves) - 3, 1))
    return Leakage(
        leakage,
        transfer=np.sqrt(swing / first),
        by_reading=_inner(constant, waves * relative_sigma(waves, sources)) / third,
        # A smooth error of the readings of Γ shifts the fit as one of the readings of T does.
        by_load_wave=np.abs(_inner(constant, moved * relative_sigma(gamma, sources))) / third,
        noise=np.sqrt(variance / third),
    )


def nominal(method: int, isolation_db: float, load_gamma: float, sources: ErrorSources) -> Leakage:
    """For planning: a lossless device, the load's wave in phase with its leakage, 8 positions."""
    leakage = to_amplitude([isolation_db]).astype(complex)
    gamma, one = np.full(1, load_gamma, dtype=complex), np.ones(1)
    forward = 2.0 * relative_sigma(one, sources)
    if method == 1:
        return _subtracted(leakage, leakage + gamma, one, forward, gamma, sources)
    noise = np.hypot(np.abs(leakage), load_gamma) * sources.noise_db / DB_PER_NEPER / np.sqrt(8.0)
    return Leakage(leakage, one, leakage * relative_sigma(leakage, sources), 0.0 * one, noise)


def _inner(left: Complex, right: Complex) -> Complex:
    return np.asarray(np.vecdot(left.T, right.T))


def _power(columns: Complex) -> Real:
    return real(to_power(columns).sum(axis=0))


def pooled(values: Real) -> Real:
    """Averaged over neighbouring frequencies, for a steadier estimate of scatter."""
    padded = np.pad(values, _POOL // 2, mode="symmetric")
    return real(np.convolve(padded, np.full(_POOL, 1.0 / _POOL), mode="valid"))
