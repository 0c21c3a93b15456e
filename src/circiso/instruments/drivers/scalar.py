"""What the scalar analysers share: the held trace, and the checks that it is a live one."""

from abc import ABC, abstractmethod

import numpy as np

from circiso.core.arrays import Real, real
from circiso.errors import BenchError
from circiso.instruments.sweep import Parameter, Sweep

# +50 dBm: beyond any low-power bench, and far under 9.91E37, the mark of missing data.
_LARGEST_MW = 1e5
# −150 dBm stands for a reading of exactly nothing.
_SMALLEST_MW = 1e-15
_SPOT_CHECKS = 5


class ScalarAnalyser(ABC):
    """`trigger` reads the whole trace, since neither kind of instrument keeps it."""

    is_vector = False
    parameters: tuple[Parameter, ...] = ("S21",)

    def __init__(self) -> None:
        self._rf = False
        self._sweeps_with_rf = 0
        self._held_mw = real([])
        self._sweep: Sweep
        self._frequency_hz: Real

    @abstractmethod
    def _switch_rf(self, on: bool) -> None: ...

    @abstractmethod
    def _verify_settings(self) -> None: ...

    @abstractmethod
    def _read_mw(self, points: list[int]) -> Real:
        """Fresh readings at these points of the sweep, with all their averages."""

    def make_safe(self) -> None:
        self._rf, self._sweeps_with_rf = False, 0
        self._switch_rf(False)

    def rf_on(self) -> None:
        self._rf, self._sweeps_with_rf = True, 0
        self._switch_rf(True)

    def trigger(self) -> None:
        self._held_mw = self._valid_mw(list(range(len(self._frequency_hz))))
        self._sweeps_with_rf += self._rf

    def fetch(self, parameter: Parameter) -> Real:
        return real(np.sqrt(self._held_mw))

    def verify(self) -> None:
        self._verify_settings()
        # After several sweeps the short may be moving, and a lost signal shows in the fit.
        if self._sweeps_with_rf == 1:
            self._require_steady()

    def _valid_mw(self, points: list[int]) -> Real:
        # Noise around the detector's zero can be negative; its size is the floor.
        power_mw = np.abs(self._read_mw(points))
        if not (power_mw < _LARGEST_MW).all():
            raise BenchError.of("invalid_data.scalar")
        return real(np.maximum(power_mw, _SMALLEST_MW))

    def _require_steady(self) -> None:
        """A signal lost late in a lone sweep would pass for isolation in the rest of the band."""
        held_mw = self._held_mw
        points = sorted({round(at) for at in np.linspace(0, len(held_mw) - 1, _SPOT_CHECKS)})
        again_mw = self._valid_mw(points).max()
        # Wide enough for noise alone: an open path is named by the check against the floor.
        if not held_mw[points].max() / 16.0 < again_mw < 4.0 * held_mw.max():
            raise BenchError.of("signal_unsteady")


def unlevelled(power_dbm: float) -> BenchError:
    return BenchError.of("source_unlevelled", power=power_dbm)
