"""A path's loss above its lowest in the band, so that the worst point is highest less lowest."""

import numpy as np

from circiso.core.arrays import real
from circiso.core.estimate import Reading
from circiso.core.limits import within
from circiso.core.quantities import Quantity, Values, attenuation, symmetric
from circiso.core.text import msg


def _values(reading: Reading, band_hz: tuple[float, float]) -> Values:
    loss_db, _, _, sigmas_db = attenuation(reading, band_hz)
    lowest = np.where(within(reading.frequency_hz, *band_hz), loss_db, np.inf).argmin()
    # Nothing says that the analyser's errors are the same at the two frequencies.
    both_db = [real(np.hypot(each, each[lowest])) for each in sigmas_db]
    value, lower, upper, _ = symmetric(reading, loss_db - loss_db[lowest], both_db)
    # Both ends are picked for their errors, which then add whole.
    return value, value - np.sqrt(2.0) * (value - lower), upper, both_db


QUANTITY = Quantity(
    "loss_flatness", msg("Loss flatness"), "dB", "conducting", "max", 30, _values, of_band=True
)
