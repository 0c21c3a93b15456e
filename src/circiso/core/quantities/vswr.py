"""The voltage standing-wave ratio of a port."""

import numpy as np

from circiso.core.arrays import Real, real
from circiso.core.estimate import Reading
from circiso.core.limits import VSWR
from circiso.core.quantities import Quantity, Values, of_amplitude
from circiso.core.text import msg


def vswr_of(gamma: Real) -> Real:
    """VSWR of each reflection coefficient, capped so that |Γ| = 1 stays finite."""
    gamma = np.minimum(gamma, 1.0 - 1e-6)
    return real((1.0 + gamma) / (1.0 - gamma))


def _values(reading: Reading, _: tuple[float, float]) -> Values:
    value, lower, upper, sigmas = of_amplitude(reading, vswr_of)
    return value, lower, np.where(upper < vswr_of(real(1.0)), upper, np.nan), sigmas


QUANTITY = Quantity(
    VSWR, msg("VSWR"), "", "port", "max", 40, _values, above=1.0, finding="vswr_high"
)
