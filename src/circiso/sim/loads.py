"""The reflection of the bench's loads, as they really are."""

import zlib

import numpy as np

from circiso.core.arrays import Complex, Real
from circiso.specs.bench import Bench
from circiso.specs.control import LoadKind
from circiso.specs.waveguides import broad_wall_mm

_LIGHT_SPEED_MM_S = 2.99792458e11


class Loads:
    """Each reflection has the size that the bench file gives, and a phase and delay of its own.

    These follow from the loads' serial numbers and not from the seed, so that a load stays the
    one that was characterised.
    """

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        serials = [load.serial for load in (bench.fixed_load, bench.sliding_load) if load]
        chance = np.random.default_rng(zlib.crc32("".join(filter(None, serials)).encode()))
        self._phase_rad = chance.uniform(0.0, 2.0 * np.pi, 5)
        self._delay_s = chance.uniform(0.2e-9, 0.8e-9, 5)

    def gamma(self, load: LoadKind, frequency_hz: Real, short_mm: Real) -> Complex:
        """At the device's free port, through any adapter and switch."""
        bench = self._bench
        gamma = self._own(load, frequency_hz, short_mm)
        if bench.matrix is not None:
            gamma = gamma * 10.0 ** (-bench.matrix.load_path_loss_db / 10.0)
            gamma = gamma + self._wave(3, bench.matrix.load_path_vswr, frequency_hz)
        return gamma + self._wave(4, bench.adapters.load_side_vswr, frequency_hz)

    def _own(self, load: LoadKind, frequency_hz: Real, short_mm: Real) -> Complex:
        fixed, sliding = self._bench.fixed_load, self._bench.sliding_load
        if load == "fixed" or sliding is None:
            return self._wave(0, fixed.vswr if fixed else 1.0, frequency_hz)
        across = np.pi / broad_wall_mm(sliding.waveguide) if sliding.waveguide else 0.0
        free = 2.0 * np.pi * frequency_hz / _LIGHT_SPEED_MM_S
        beta = np.sqrt((free**2 - across**2).astype(complex)).conj()
        rotating = self._wave(1, sliding.vswr, frequency_hz) * np.exp(-2j * beta * short_mm)
        return np.asarray(rotating + self._wave(2, sliding.residual_vswr, frequency_hz))

    def _wave(self, index: int, vswr: float, frequency_hz: Real) -> Complex:
        if vswr == 1.0:
            return np.zeros(len(frequency_hz), dtype=complex)
        phase_rad = self._phase_rad[index] - 2.0 * np.pi * frequency_hz * self._delay_s[index]
        return np.asarray((vswr - 1.0) / (vswr + 1.0) * np.exp(1j * phase_rad))
