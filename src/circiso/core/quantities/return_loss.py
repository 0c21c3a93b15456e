"""The attenuation of what a port reflects."""

from circiso.core.quantities import Quantity, attenuation
from circiso.core.text import msg

QUANTITY = Quantity("return_loss", msg("Return loss"), "dB", "port", "min", 50, attenuation)
