"""The bench file's `calcheck` section."""

from pydantic import Field

from circiso.specs.base import Spec
from circiso.specs.units import Decibels, Vswr


class CheckPieces(Spec):
    """The known pieces of the morning check."""

    load_vswr: Vswr | None = None
    """Of the load, unless that is the sliding one. By default that of the fixed load, or 1.02."""
    through_loss_db: Decibels = Field(default=0.0, alias="through_loss", le=3.0)
    """Of an adapter that joins two ports which do not mate."""
    attenuator_db: Decibels | None = Field(default=None, alias="attenuator", ge=3.0, le=60.0)
    """20 dB on a scalar or manual bench. A vector one reads an attenuator only if it is given."""
    attenuator_error_db: Decibels = Field(default=0.3, alias="attenuator_error", le=3.0)
    """How far the attenuator may be from that value."""
