"""The analyser: it makes the sweeps, and its RF is the first thing to go off."""

from typing import Protocol

from circiso.core.arrays import Real, Wave
from circiso.core.traces import Pair
from circiso.instruments.driver import Instrument
from circiso.instruments.roles import BenchRole
from circiso.instruments.sweep import Parameter, Sweep
from circiso.record.run import Measurement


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
