"""The analyser: it makes the sweeps, and its RF is the first thing to go off."""

from dataclasses import dataclass
from typing import Literal, Protocol

from circiso.core.arrays import Real, Wave
from circiso.core.text import msg
from circiso.core.traces import Pair
from circiso.instruments.driver import Instrument
from circiso.instruments.roles import BenchRole
from circiso.record.run import Measurement

# Port 1 feeds the device and port 2 reads it, whichever ports of the analyser those are.
# Port 3 is the third of `analyser.ports`.
Parameter = Literal["S21", "S12", "S11", "S22", "S31", "S13", "S32", "S23", "S33"]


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


class Analyser(Instrument, Protocol):
    """The driver of a vector or a scalar analyser."""

    @property
    def is_vector(self) -> bool:
        """Whether its traces are complex and calibrated. Otherwise circiso takes a through."""

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """What `fetch` can give, once the sweep is configured."""

    def configure(self, sweep: Sweep) -> Real:
        """Set the sweep, read every setting back and return the frequencies in hertz."""

    def verify(self) -> None:
        """Raise BenchError unless everything is as `configure` left it, and RF as last set."""

    def rf_on(self) -> None:
        """Switch RF on, and confirm it."""

    def trigger(self) -> None:
        """Return when a fresh sweep, with all its averages, has finished."""

    def fetch(self, parameter: Parameter) -> Wave:
        """The last sweep, while the short may already move: complex ratios from a vector
        analyser, positive magnitudes (√mW) from a scalar one, which also works with RF off."""


class AnalyserRole(BenchRole[Analyser]):
    """Sets the sweep. `frequency_hz` are then the analyser's own points."""

    name = "analyser"
    title = msg("analyser")
    order = 10
    live = True
    frequency_hz: Real

    def open(self, *, move: bool) -> None:
        self.frequency_hz = self.driver.configure(self.job.sweep)

    def begin_pair(self, pair: Pair) -> None:
        self.driver.rf_on()

    def end_pair(self, pair: Pair, measured: Measurement) -> Measurement:
        # What was changed or reset during the sweeps is still so now.
        self.driver.verify()
        return measured
