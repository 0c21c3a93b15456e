"""The sliding load's true size, from connections whose joints a short has proved.

Taking it too small would hide a lossy joint, so whatever the readings leave open counts upwards.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import SMALLEST_AMPLITUDE, Real, real, to_amplitude, to_attenuation_db
from circiso.core.checks import likeness
from circiso.core.estimators.fits import Rotation
from circiso.core.traces import PairTraces, ProvedLoad

MOST_PROOFS = 30
_POINTS = 41
# The analyser's error alone moves the product of the two waves by less than this over a band.
_DEEP_DIP = 3.0
# Connections share that error, and their mismatch moves a mean power by no more than this share.
_POWER_SCATTER = 0.12
# How far a swing may exceed the proved one: mismatch, and the load's change along its travel.
_RIPPLE_DB = 2.0


@dataclass(frozen=True, eq=False)
class Proof:
    """The two waves of one connection, as shares of what passed it with the short on.

    `loss_db` is the short's reading. With magnitudes, `swing` is the smaller wave and `leakage`
    the larger, whichever is the load's.
    """

    frequency_hz: Real
    leakage: Real
    swing: Real
    is_complex: bool
    loss_db: float


def proof_of(traces: PairTraces, rotation: Rotation) -> Proof:
    """From traces at the device's ports that have a reading with the short."""
    assert traces.shorted is not None
    # The short's reading ripples with the ports' mismatch, and a joint's loss does not.
    passed = min(float(np.median(traces.shorted)), 1.0)
    some = np.unique(np.linspace(0, len(traces.frequency_hz) - 1, _POINTS, dtype=int))
    waves = rotation.leakage[some] / passed, rotation.swing[some] / passed
    loss_db = float(to_attenuation_db(passed))
    return Proof(traces.frequency_hz[some], *waves, traces.is_complex, loss_db)


def proved_load(proofs: Sequence[Proof]) -> ProvedLoad:
    """The proofs are of one sweep. No frequency gets less than the largest swing seen there."""
    leakage, swing = np.stack([p.leakage for p in proofs]), np.stack([p.swing for p in proofs])
    gamma, line = swing.max(axis=0), None
    if not proofs[0].is_complex:
        line = likeness.line_of(leakage, swing)
        most = np.inf if line is None else likeness.largest_wave(line)
        gamma = np.maximum(gamma, np.minimum(most, _constant_wave(leakage, swing)))
    loss_db = float(np.median([each.loss_db for each in proofs]))
    return ProvedLoad(proofs[0].frequency_hz, gamma, len(proofs), line, loss_db)


def outgrown(load: ProvedLoad, traces: PairTraces, rotation: Rotation) -> bool:
    """Whether these readings swing more than that load can, so that it is another one."""
    shares = rotation.swing / load.at(traces.frequency_hz)
    return bool(np.quantile(shares, 0.9) * to_amplitude(_RIPPLE_DB) > 1.0)


def _constant_wave(leakage: Real, swing: Real) -> float:
    """Of the two waves, the one that stays as the other changes. Rows are connections.

    It is never above the larger wave, and that has to do until the device's is seen to change.
    """
    product, power = leakage * swing, leakage**2 + swing**2
    top = product >= 0.7 * product.max()
    dip = product <= max(1.2 * product.min(), float(np.quantile(product, 0.05)))
    most = float(min(leakage[dip].mean(), np.quantile(leakage, 0.05)))
    if product[top].mean() > _DEEP_DIP * product[dip].mean():
        return min(most, _from_two(product[top], power[top], product[dip], power[dip]))
    means = (product**2).mean(axis=1)
    high, low = int(means.argmax()), int(means.argmin())
    low_power = (1.0 + _POWER_SCATTER) * power[low]
    if power[high].mean() <= low_power.mean():
        return most
    return min(most, _from_two(product[high], power[high], product[low], low_power))


def _from_two(high_product: Real, high_power: Real, low_product: Real, low_power: Real) -> float:
    """w from the product q·w and the mean power q² + w² + h at two q, whatever the harmonics' h."""
    rise = max(high_power.mean() - low_power.mean(), SMALLEST_AMPLITUDE**2)
    return float(np.sqrt(real((high_product**2).mean() - (low_product**2).mean()) / rise))
