"""What an analyser is asked to sweep."""

from dataclasses import dataclass
from typing import Literal

# Port 1 feeds the device and port 2 reads it, whichever ports of the analyser those are.
# Ports 3 and 4 are the third and fourth of `analyser.ports`.
Parameter = Literal[
    "S21",
    "S12",
    "S11",
    "S22",
    "S31",
    "S13",
    "S32",
    "S23",
    "S33",
    "S41",
    "S14",
    "S42",
    "S24",
    "S43",
    "S34",
    "S44",
]


@dataclass(frozen=True)
class Sweep:
    """A linear sweep, as the procedure and the product's band ask for it.

    Attributes:
        start_hz: The first frequency.
        stop_hz: The last frequency.
        points: How many frequencies.
        power_dbm: Of the source.
        if_bandwidth_hz: Of a vector analyser's receiver.
        averages: Sweeps that make one trace.
        parameters: What a vector analyser must measure. Port 1 is the one that feeds the device.
        optional: Measured as well, where the analyser's calibration covers them.
    """

    start_hz: float
    stop_hz: float
    points: int
    power_dbm: float
    if_bandwidth_hz: float
    averages: int
    parameters: tuple[Parameter, ...] = ("S21", "S12")
    optional: tuple[Parameter, ...] = ()
