"""The attenuation of a path that conducts."""

from circiso.core.limits import INSERTION_LOSS
from circiso.core.quantities import Quantity, attenuation
from circiso.core.text import msg

QUANTITY = Quantity(
    INSERTION_LOSS,
    msg("Insertion loss"),
    "dB",
    "conducting",
    "max",
    20,
    attenuation,
    finding="insertion_loss_high",
)
