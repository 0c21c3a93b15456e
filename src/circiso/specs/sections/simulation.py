"""The bench file's `simulation` section."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from circiso.specs.base import Spec
from circiso.specs.sections.analyser import AnalyserError, Directivity
from circiso.specs.units import Decibels, Millimetres, Percent, Seconds, Vswr

FaultKind = Literal[
    "late_reply",
    "dropped_link",
    "cut_block",
    "garbled_block",
    "invalid_data",
    "clamped_setting",
    "correction_off",
    "power_reset",
    "limit_switch",
    "stalled_motor",
    "uncoupled_short",
    "bias_unregulated",
    "open_path",
    "loose_cable",
    "reversed_device",
    "not_reconnected",
    "chamber_stuck",
    "chamber_alarm",
    "chamber_sensor",
    "chamber_door",
]


class Fault(Spec):
    """`at` counts the messages that the instruments have received; `serial` picks one device."""

    kind: FaultKind
    at: int | None = Field(default=None, ge=0)
    serial: str | None = None


def _named(value: Any) -> Any:
    return {"kind": value} if isinstance(value, str) else value


class Simulation(Spec):
    """How a bench with `address: sim` behaves."""

    seed: int = Field(default=1, ge=0)
    # An ordinary bench: joints, loads and analyser as far off as the bench file allows.
    imperfect: bool = False
    # Instruments that start as some last user left them.
    as_found: bool = False
    noise_db: Decibels = Field(default=0.02, alias="noise")
    floor_db: Decibels | None = Field(default=None, alias="floor")
    backlash_mm: Millimetres = Field(default=0.05, alias="backlash", ge=0.0)
    realtime: bool = False
    sweep_time_s: Seconds = Field(default=0.1, alias="sweep_time")
    reconnect_time_s: Seconds = Field(default=0.0, alias="reconnect_time")
    # Of the built-in device at the band's edges; by default 6 dB above the product's limit.
    isolation_db: Decibels | None = Field(default=None, alias="isolation")
    spread_db: Decibels = Field(default=1.0, alias="spread")
    loss_db: Decibels = Field(default=0.25, alias="loss")
    # The same device's VSWR at the band's edges; by default it follows from the isolation.
    vswr: Vswr | None = None
    # For each °C in a chamber: how far the device's band moves, as a share of its width, and
    # the loss that the cables gain.
    band_shift_percent: Percent = Field(default=0.25, alias="band_shift")
    cable_loss_db: Decibels = Field(default=0.002, alias="cable_loss")
    # The analyser's systematic errors are drawn from within these bounds.
    error: AnalyserError | None = None
    directivity: Directivity = 0.0
    faults: tuple[Annotated[Fault, BeforeValidator(_named)], ...] = ()
