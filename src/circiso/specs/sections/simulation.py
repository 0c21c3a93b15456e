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
    "stale_calibration",
    "power_reset",
    "limit_switch",
    "stalled_motor",
    "uncoupled_short",
    "bias_unregulated",
    "open_path",
    "loose_cable",
    "reversed_device",
    "not_reconnected",
    "stuck_switch",
    "chamber_stuck",
    "chamber_alarm",
    "chamber_sensor",
    "chamber_door",
]


class Fault(Spec):
    """A fault of the simulated bench. Its name alone will do."""

    kind: FaultKind
    """Of the link: `late_reply`, `dropped_link`, `cut_block`, `garbled_block`. These,
    `invalid_data`, `power_reset` and `chamber_door` strike once, and the others last. With
    `chamber_stuck` the air stays as it is; `chamber_sensor` is a broken sensor."""
    at: int | None = Field(default=None, ge=0)
    """It begins when the instruments have received this many messages."""
    serial: str | None = None
    """The only device that it strikes."""
    socket: int | None = Field(default=None, ge=1)
    """The only socket that it strikes: with `open_path` a dead one. A `stuck_switch` stays on
    it."""


def _named(value: Any) -> Any:
    return {"kind": value} if isinstance(value, str) else value


class Simulation(Spec):
    """How a bench with `address: sim` behaves.

    The device is `--dut FILE`, or a junction that is made from the seed and the serial.
    """

    seed: int = Field(default=1, ge=0)
    """Of all that is drawn at random."""
    imperfect: bool = False
    """The ordinary bench: joints, loads and analyser as far off as the bench file allows."""
    as_found: bool = False
    """Instruments start in a random state, as some last user left them."""
    noise_db: Decibels = Field(default=0.02, alias="noise")
    """Of a trace, rms."""
    floor_db: Decibels | None = Field(default=None, alias="floor")
    """The noise floor, as an attenuation; the instrument's unless given."""
    backlash_mm: Millimetres = Field(default=0.05, alias="backlash", ge=0.0)
    """Of the stage."""
    realtime: bool = False
    """Sweeps, moves, soaks and the operator take their time."""
    sweep_time_s: Seconds = Field(default=0.1, alias="sweep_time")
    """With `realtime`."""
    reconnect_time_s: Seconds = Field(default=0.0, alias="reconnect_time")
    """The operator's, with `realtime`."""
    isolation_db: Decibels | None = Field(default=None, alias="isolation")
    """The built-in device's mean at the band's edges; 6 dB above the limit unless given."""
    spread_db: Decibels = Field(default=1.0, alias="spread")
    """The standard deviation of that isolation between devices."""
    loss_db: Decibels = Field(default=0.25, alias="loss")
    """The built-in device's forward loss."""
    vswr: Vswr | None = None
    """Its VSWR at the band's edges. Unless given, it follows from the isolation."""
    band_shift_percent: Percent = Field(default=0.25, alias="band_shift")
    """How far the device's band moves for each °C in a chamber, as a share of its width."""
    cable_loss_db: Decibels = Field(default=0.002, alias="cable_loss")
    """The loss that the cables gain for each °C."""
    error: AnalyserError | None = None
    """Bounds from within which the analyser's systematic error is drawn."""
    directivity: Directivity = 0.0
    """The same for its residual directivity."""
    faults: tuple[Annotated[Fault, BeforeValidator(_named)], ...] = ()
    """Names, or as in `{kind: late_reply, at: 120, serial: A002}`."""
