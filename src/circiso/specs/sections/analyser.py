"""The bench file's `analyser` section."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from circiso.core.text import msg
from circiso.core.uncertainty.annex_a import ErrorSources
from circiso.core.uncertainty.harmonics import USUAL_DB
from circiso.specs.base import Label, Spec
from circiso.specs.sections.equipment import MANUAL, Remote
from circiso.specs.units import (
    DECIBEL,
    Decibels,
    Gamma,
    InvalidValueError,
    Number,
    Seconds,
    UnderCarrier,
)

Port = Annotated[int, Field(ge=1, le=9)]


def _as_ratio(value: object) -> object:
    """Data sheets give a directivity in decibels, with either sign."""
    in_db = str(value).strip().casefold().endswith(("db", "дб"))
    return 10.0 ** (-abs(DECIBEL.parse(value)) / 20.0) if in_db else value


Directivity = Annotated[Gamma, BeforeValidator(_as_ratio)]


class AnalyserError(Spec):
    """The error of a transmission reading is offset + slope × reading (5.4.2)."""

    offset_db: Decibels = Field(default=0.5, alias="offset")
    """The part that is the same at any reading."""
    slope: Number = Field(default=0.05, ge=0.0, le=1.0)
    """The share of the reading in decibels."""


class Analyser(Remote):
    """A vector or scalar analyser, a meter read by eye (`manual`) or a watched folder
    (`folder`)."""

    error: AnalyserError = AnalyserError()
    """Of a transmission reading, from its data sheet; the standard's unless given."""
    directivity: Directivity = ErrorSources.directivity
    """Vector: what the calibration leaves, as a ratio or in dB. The default is VSWR 1.02, the best
    load of 5.2.3."""
    noise_db: Decibels = Field(default=ErrorSources.noise_db, alias="noise")
    """Vector: of a trace, rms."""
    coupler_gamma: Gamma = 0.13
    """The coupler's reflection, for (A.10)."""
    detector_gamma: Gamma = 0.07
    """The detector's reflection, for (A.10)."""
    ports: tuple[Port, ...] = Field(default=(1, 2), min_length=2, max_length=4)
    """Vector: the port that feeds the device and the one that reads it. For one connection, up to
    four, which go on the device's ports in their order."""
    port_match: Directivity | None = None
    """Vector: what the calibration leaves of each port's match; as `directivity` unless given."""
    recall: Label | None = None
    """Vector: a calibration or state that is stored on the analyser. It is loaded before every
    device and after every reconnection."""
    fixturing: bool = False
    """Vector: that its fixture simulator or port extensions are on by intent."""
    on_doubt: Literal["warn", "refuse"] = "warn"
    """Vector: what to do about fixturing that is not as stated, or a calibrated band that is
    unproven. `refuse` ends the run in `error`."""
    source: Remote | None = None
    """Scalar: the sweeper or generator. It is required, but a simulated bench has its own."""
    calibration_life_s: Seconds = Field(default=4 * 3600.0, alias="calibration_life")
    """Scalar: how long a through calibration is reused. `0 s` asks for one before every device."""
    max_through_loss_db: Decibels = Field(default=15.0, alias="max_through_loss")
    """Scalar: the most that a through may lose between the procedure's `power` and the detector.
    Raise it by the loss of any pad or coupler."""
    harmonics_db: UnderCarrier | None = Field(default=None, alias="harmonics")
    """Scalar or by eye: how far the source's harmonics lie under the carrier, at least, behind any
    filter and the device. 25 dB unless given."""
    range_db: Decibels | None = Field(default=None, alias="range")
    """By eye: the end of the meter's scale, which is the bench's floor. Without it method 1 takes
    40 dB, or the largest reading if that is more."""

    @property
    def is_vector(self) -> bool:
        return self.source is None and self.driver != MANUAL

    @property
    def least_harmonics_db(self) -> float:
        return USUAL_DB if self.harmonics_db is None else self.harmonics_db

    @model_validator(mode="after")
    def _different_ports(self) -> Self:
        if len(set(self.ports)) < len(self.ports):
            raise InvalidValueError(msg("ports must be different ports"))
        return self
