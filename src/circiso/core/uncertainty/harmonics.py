"""A broadband detector adds the power of the source's harmonics, so a device only reads worse."""

import numpy as np

from circiso.core.arrays import Real, to_amplitude, to_attenuation_db
from circiso.core.standard import leakage_and_swing
from circiso.core.uncertainty.annex_a import ErrorSources

HARMONICS = "harmonics"
# −20 dBc, of which a circulator takes 5 dB.
USUAL_DB = 25.0
# Beyond this the device's wave is a small difference of two large powers, and may be none.
MOST_TAKEN_DB = 10.0


def without_harmonics(extremes: Real, readings: Real, sources: ErrorSources) -> tuple[Real, Real]:
    """Formula (2) and its swing from the largest and smallest amplitudes, less the most harmonics.

    They are taken as level over the band, and so as no larger than the least of all `readings`.
    """
    deepest_db = to_attenuation_db(readings.min())
    # That reading was picked for being low, and gets the analyser's standard uncertainty back.
    deepest_db -= sources.analyser_sigma_db(deepest_db)
    power = min(sources.harmonics, float(to_amplitude(deepest_db))) ** 2
    return leakage_and_swing(*np.sqrt(np.maximum(extremes**2 - power, 0.0)))
