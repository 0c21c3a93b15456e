"""A path's loss above its lowest in the band, so that the worst point is highest less lowest."""

import numpy as np

from circiso.core.arrays import real
from circiso.core.estimate import Reading
from circiso.core.limits import within
from circiso.core.quantities import Quantity, Values, attenuation, symmetric
from circiso.core.text import msg
from circiso.core.uncertainty.budget import GAIN, MISMATCH, NOISE
from circiso.core.uncertainty.selection import peaks

# How an error at the highest point goes with that at the lowest. A smooth one is much the same at
# both, and one that turns inside the band is picked at its peak and its trough.
_SMOOTH = {GAIN: 0.55, MISMATCH: -0.2}
_TURNING = _SMOOTH | {GAIN: -1.0}


def _values(reading: Reading, band_hz: tuple[float, float]) -> Values:
    loss_db, _, _, sigmas_db = attenuation(reading, band_hz)
    inside = within(reading.frequency_hz, *band_hz)
    lowest = np.where(inside, loss_db, np.inf).argmin()
    # Towards a worse device, the two points' errors are taken as independent.
    both_db = [real(np.hypot(each, each[lowest])) for each in sigmas_db]
    value, _, upper, _ = symmetric(reading, loss_db - loss_db[lowest], both_db)
    named = list(zip((term.source for term in reading.terms), both_db, strict=True))
    explained_db = 4.0 * sum(each[lowest] for name, each in named if name in (NOISE, MISMATCH))
    # Among many more points, noise alone would make such a turn.
    some_db = loss_db[inside][:: max(round(inside.sum() / 41), 1)]
    turns = any((peaks(side * some_db) > explained_db).any() for side in (1.0, -1.0))
    correlation = _TURNING if turns else _SMOOTH
    apart_db = [each * np.sqrt(1.0 - correlation.get(name, 0.0)) for name, each in named]
    return value, symmetric(reading, value, apart_db)[1], upper, both_db


QUANTITY = Quantity(
    "loss_flatness", msg("Loss flatness"), "dB", "conducting", "max", 30, _values, of_band=True
)
