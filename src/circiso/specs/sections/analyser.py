"""The bench file's `analyser` section."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from circiso.core.text import msg
from circiso.core.uncertainty.annex_a import ErrorSources
from circiso.specs.base import Label, Spec
from circiso.specs.sections.equipment import MANUAL, Remote
from circiso.specs.units import DECIBEL, Decibels, Gamma, InvalidValueError, Number, Seconds

Port = Annotated[int, Field(ge=1, le=9)]


def _as_ratio(value: object) -> object:
    """Data sheets give a directivity in decibels, with either sign."""
    in_db = str(value).strip().casefold().endswith(("db", "дб"))
    return 10.0 ** (-abs(DECIBEL.parse(value)) / 20.0) if in_db else value


Directivity = Annotated[Gamma, BeforeValidator(_as_ratio)]


class AnalyserError(Spec):
    """Δ = offset + slope·reading (5.4.2)."""

    offset_db: Decibels = Field(default=0.5, alias="offset")
    slope: Number = Field(default=0.05, ge=0.0, le=1.0)


class Analyser(Remote):
    error: AnalyserError = AnalyserError()
    # Vector, for load-corrected results: what the calibration leaves, and the trace noise (rms).
    directivity: Directivity = ErrorSources.directivity
    noise_db: Decibels = Field(default=ErrorSources.noise_db, alias="noise")
    coupler_gamma: Gamma = 0.13
    detector_gamma: Gamma = 0.07
    # Vector: the port that feeds the device and the one that reads it.
    # For one connection they go on the device's ports, in their order.
    ports: tuple[Port, ...] = Field(default=(1, 2), min_length=2, max_length=4)
    # What the calibration leaves of each port's match; by default as much as of the directivity.
    port_match: Directivity | None = None
    recall: Label | None = None
    # Vector: that its fixture simulator or port extensions are on by intent.
    fixturing: bool = False
    # Vector: what to do about fixturing that is not as stated, or a calibrated band unproven.
    on_doubt: Literal["warn", "refuse"] = "warn"
    # Scalar: the sweeper or generator, and how long a through calibration may be reused.
    source: Remote | None = None
    calibration_life_s: Seconds = Field(default=4 * 3600.0, alias="calibration_life")
    # From the source's set power to the detector. More than this is not a through.
    max_through_loss_db: Decibels = Field(default=15.0, alias="max_through_loss")
    # Manual: the end of the meter's scale.
    range_db: Decibels | None = Field(default=None, alias="range")

    @property
    def is_vector(self) -> bool:
        return self.source is None and self.driver != MANUAL

    @model_validator(mode="after")
    def _different_ports(self) -> Self:
        if len(set(self.ports)) < len(self.ports):
            raise InvalidValueError(msg("ports must be different ports"))
        return self
