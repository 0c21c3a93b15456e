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
    vswr: Vswr


class SlidingLoad(Remote):
    """The sliding short behind its pad, and the stage that moves it."""

    # Of the rotating part: an upper bound, and its value where that was measured.
    vswr: Vswr = Field(gt=1.0)
    measured_vswr: Vswr | None = Field(default=None, gt=1.0)
    residual_vswr: Vswr = 1.0
    waveguide: Annotated[str, AfterValidator(_known_waveguide)] | None = None
    travel_mm: Span[Millimetres] = Field(default=(0.0, 50.0), alias="travel")
    # Backlash is taken up over this distance, before the first position.
    approach_mm: Millimetres = Field(default=0.5, alias="approach", ge=0.0)
    tolerance_mm: Millimetres = Field(default=0.02, alias="tolerance", gt=0.0)
    speed_mm_s: Speed = Field(default=5.0, alias="speed")
    # The travel of one full step, for a controller that counts in steps.
    step_mm: Millimetres | None = Field(default=None, alias="step", gt=0.0)

    @property
    def cutoff_hz(self) -> float:
        return cutoff_frequency_hz(broad_wall_mm(self.waveguide)) if self.waveguide else 0.0

    @model_validator(mode="after")
    def _within_its_bound(self) -> Self:
        if (self.measured_vswr or 1.0) > self.vswr:
            raise InvalidValueError(msg("measured_vswr is above vswr, which is its upper bound"))
        return self


class Adapters(Spec):
    """Adapters between the analyser and the device; `loss` is that of both together."""

    vswr: Vswr | None = None
    # The loss left outside the calibration, which formula (1) subtracts.
    loss_db: Decibels = Field(default=0.0, alias="loss")
    loss_error_db: Decibels | None = Field(default=None, alias="loss_error")
    # Of an adapter between the free port and the load.
    load_side_vswr: Vswr = 1.0
    # What a joint with the device reflects, rms. It enters the error of one connection.
    flange_gamma: Gamma = 0.004
