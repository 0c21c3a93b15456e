"""Traces made by hand from the standard's own model, with no simulator."""

import numpy as np

from circiso.core.conditions import Conditions
from circiso.core.limits import Limit
from circiso.core.traces import Pair, PairTraces

FREQUENCY_HZ = np.linspace(8.5e9, 11.5e9, 31)
CUTOFF_HZ = 299_792_458 / (2 * 0.023)
POSITION_MM = np.arange(8) * 3.1
PAIR = Pair(2, 1)


def gamma_of(vswr):
    return (vswr - 1) / (vswr + 1)


def leakage(isolation_db):
    """With the phase of 0.3 ns of line."""
    return 10 ** (-np.asarray(isolation_db) / 20) * np.exp(-2j * np.pi * FREQUENCY_HZ * 0.3e-9)


def turning(position_mm):
    beta_per_mm = 2 * np.pi * np.sqrt(FREQUENCY_HZ**2 - CUTOFF_HZ**2) / 2.99792458e11
    return np.exp(-2j * np.outer(position_mm, beta_per_mm))


def forward(loss_db=0.3):
    return np.full((1, len(FREQUENCY_HZ)), 10 ** (-loss_db / 20), dtype=complex)


def fixed(isolation_db, loss_db=0.3, pair=PAIR):
    return PairTraces(pair, FREQUENCY_HZ, leakage(isolation_db)[None], forward=forward(loss_db))


def rotated(isolation_db, vswr=1.08, position_mm=POSITION_MM, magnitudes=False, real_mm=None):
    """`real_mm` is where the short really stood."""
    waves = leakage(isolation_db) + gamma_of(vswr) * turning(
        position_mm if real_mm is None else real_mm
    )
    if magnitudes:
        return PairTraces(PAIR, FREQUENCY_HZ, np.abs(waves), position_mm)
    return PairTraces(PAIR, FREQUENCY_HZ, waves, position_mm, forward())


def conditions(method, vswr=None, limit_db=20.0, **changes):
    vswr = vswr or (1.04 if method == 1 else 1.08)
    limits = () if limit_db is None else (Limit(8.5e9, 11.5e9, limit_db),)
    settings = {"cutoff_hz": CUTOFF_HZ, "limits": limits} | changes
    return Conditions(method, gamma_of(vswr), **settings)
