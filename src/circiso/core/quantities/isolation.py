"""The attenuation of a path that isolates. The standard's methods are in `core.estimators`."""

from circiso.core.limits import ISOLATION
from circiso.core.quantities import Quantity, attenuation
from circiso.core.text import msg

QUANTITY = Quantity(ISOLATION, msg("Isolation"), "dB", "isolating", "min", 10, attenuation)
