"""The bench file's loads and adapters."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from circiso.core.positions import cutoff_frequency_hz
from circiso.core.text import msg
from circiso.specs.base import Spec
from circiso.specs.sections.equipment import Equipment, Remote
from circiso.specs.units import Decibels, Gamma, InvalidValueError, Millimetres, Span, Speed, Vswr
from circiso.specs.waveguides import broad_wall_mm


def _known_waveguide(name: str) -> str:
    broad_wall_mm(name)
    return name


class FixedLoad(Equipment):
    """The matched load on the free port."""

    vswr: Vswr
    """At most."""


class SlidingLoad(Remote):
    """The sliding short behind its pad, and the stage that moves it."""

    vswr: Vswr = Field(gt=1.0)
    """Of the rotating part, at most."""
    measured_vswr: Vswr | None = Field(default=None, gt=1.0)
    """Of the rotating part as measured; it is then used in place of `vswr`. A scalar bench judges
    its joints by it."""
    residual_vswr: Vswr = 1.0
    """The pad's own reflection, at most. It counts towards the load's class."""
    waveguide: Annotated[str, AfterValidator(_known_waveguide)] | None = None
    """`23x10`, or a name such as `WR90`. Without it the line is a coaxial air line."""
    travel_mm: Span[Millimetres] = Field(default=(0.0, 50.0), alias="travel")
    """In the controller's coordinates, or the micrometer's range."""
    approach_mm: Millimetres = Field(default=0.5, alias="approach", ge=0.0)
    """The run-up that takes out backlash before the first position."""
    tolerance_mm: Millimetres = Field(default=0.02, alias="tolerance", gt=0.0)
    """Of the position that is read back."""
    speed_mm_s: Speed = Field(default=5.0, alias="speed")
    """The stage's, as far as its controller allows. Time-outs follow from it."""
    step_mm: Millimetres | None = Field(default=None, alias="step", gt=0.0)
    """The travel of one full step, such as `2.5 um`. A real `standa` needs it."""

    @property
    def cutoff_hz(self) -> float:
        return cutoff_frequency_hz(broad_wall_mm(self.waveguide)) if self.waveguide else 0.0

    @model_validator(mode="after")
    def _within_its_bound(self) -> Self:
        if (self.measured_vswr or 1.0) > self.vswr:
            raise InvalidValueError(msg("measured_vswr is above vswr, which is its upper bound"))
        return self


class Adapters(Spec):
    """Adapters between the analyser and the device, and between the device and the load."""

    vswr: Vswr | None = None
    """Of those between the analyser and the device; the standard's 1.3 unless given."""
    loss_db: Decibels = Field(default=0.0, alias="loss")
    """Of both together, as far as it is outside the calibration. Formula (1) subtracts it."""
    loss_error_db: Decibels | None = Field(default=None, alias="loss_error")
    """The error of `loss` (4.3.4)."""
    load_side_vswr: Vswr = 1.0
    """Of one between the free port and the load. It adds to the load's reflection."""
    flange_gamma: Gamma = 0.004
    """What a joint with the device reflects, rms, for one connection and the simulator."""
