"""How much the path to the device loses. A lossy joint reads as isolation, decibel for decibel."""

from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import SMALLEST_AMPLITUDE, Mask, Real, real, to_attenuation_db
from circiso.core.conditions import Conditions
from circiso.core.estimators.fits import Rotation
from circiso.core.traces import PairTraces


@dataclass(frozen=True, eq=False)
class PathLoss:
    """`seen_db` is the loss of the joints and the device together, of which the product allows
    the device `own_db`. The analyser may be off by `tolerance_db`.

    A loss that is not `direct` is the deficit of method 2's swing, which a load that is better
    than stated and a source's harmonics cause too.
    """

    seen_db: Real
    own_db: float
    tolerance_db: float
    direct: bool

    @property
    def unexplained(self) -> Mask:
        return np.asarray(self.seen_db > self.own_db + self.tolerance_db)


def path_loss(
    traces: PairTraces, rotation: Rotation | None, conditions: Conditions
) -> PathLoss | None:
    """From the best evidence that the traces hold, or None if they hold none."""
    sources = conditions.sources

    def tolerance_db(level_db: float) -> float:
        return float(sources.analyser_error_db(level_db + sources.adapter_loss_db))

    if traces.forward is not None:
        own_db, wave = conditions.insertion_loss_db, np.abs(traces.forward).min(axis=0)
        return PathLoss(to_attenuation_db(wave), own_db, tolerance_db(own_db), direct=True)
    # What comes back from the free port has passed through the device twice.
    own_db = 2.0 * conditions.insertion_loss_db
    if traces.shorted is not None:
        return PathLoss(to_attenuation_db(traces.shorted), own_db, tolerance_db(own_db), True)
    if rotation is None or conditions.load_gamma <= 0.0:
        return None
    deficit_db = to_attenuation_db(load_wave(rotation) / conditions.load_gamma)
    levels_db = [limit.isolation_db for limit in conditions.limits]
    level_db = min(levels_db, default=float(to_attenuation_db(rotation.leakage.max())))
    return PathLoss(deficit_db, own_db, tolerance_db(level_db), direct=False)


def load_wave(rotation: Rotation) -> Real:
    """The load's wave at the detector, or a lower bound on it.

    Magnitudes give two waves, q and w, and do not say which is the load's. The smaller one, the
    swing, is always safe to take. A joint or the analyser's error scales both alike, so a wave
    that dips against the other is the device's, and there the rest of the band speaks for the
    load. With a deep dip, the mean power q² + w² + h and the product q·w, each at two
    frequencies, give w whatever the harmonics' power h.
    """
    leakage, swing = rotation.leakage, rotation.swing
    if rotation.centre is not None:
        return swing
    product, power = leakage * swing, leakage**2 + swing**2
    ratio = swing / np.maximum(leakage, SMALLEST_AMPLITUDE)
    top = product >= 0.7 * product.max()
    dip = product <= max(1.2 * product.min(), float(np.quantile(product, 0.05)))
    least, most = float(swing[top].mean()), float(leakage[dip].mean())
    dipped = (ratio < ratio[top].mean()) & (product < product[top].mean())
    # The analyser's error alone moves the product by less than three times over a band.
    deep = 3.0 * product[dip].mean() < product[top].mean()
    if not deep or ratio[dip].mean() > 0.9 * ratio[top].mean():
        return real(np.where(dipped, np.maximum(swing, least), swing))
    rise = max(power[top].mean() - power[dip].mean(), SMALLEST_AMPLITUDE**2)
    wave = np.sqrt(((product[top] ** 2).mean() - (product[dip] ** 2).mean()) / rise)
    wave = max(min(wave, most), least)
    # Well above the dip the device's wave is surely the larger, so each point speaks for itself.
    return real(np.where(leakage > 2.0 * most, swing * wave / least, wave))
