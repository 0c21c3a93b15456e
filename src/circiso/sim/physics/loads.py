"""The reflection of the bench's loads, as they really are."""

import zlib
from functools import lru_cache

import numpy as np

from circiso.core.arrays import Complex, Real, real
from circiso.specs.bench import Bench
from circiso.specs.sections.control import LoadKind
from circiso.specs.waveguides import broad_wall_mm

_LIGHT_SPEED_MM_S = 2.99792458e11
# No real pad is perfect, whatever the bench file says.
_UNSTATED_PAD_VSWR = 1.005


class Loads:
    """Each reflection has a phase and delay of its own, and the size that the bench file gives.

    The phases follow from the loads' serial numbers and not from the seed, so that a load stays
    the one that was characterised. On an imperfect bench each size lies anywhere under its
    stated bound, the short's modulus varies along its travel and its guide is off size.
    """

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        serials = [load.serial for load in (bench.fixed_load, bench.sliding_load) if load]
        name = zlib.crc32("".join(filter(None, serials)).encode())
        chance = np.random.default_rng(name)
        self._phase_rad = chance.uniform(0.0, 2.0 * np.pi, 5)
        self._delay_s = chance.uniform(0.2e-9, 0.8e-9, 5)
        self._share, self._width, self._ripple_db = np.ones(5), 1.0, 0.0
        chance = np.random.default_rng([bench.simulation.seed, 4, name])
        self._ripple_mm, self._ripple_turns = chance.uniform(25.0, 100.0), chance.random()
        if bench.simulation.imperfect:
            self._share = chance.random(5)
            # A pad is chosen to give a swing. A measured one is as it was measured.
            measured = bench.sliding_load and bench.sliding_load.measured_vswr
            self._share[1] = 1.0 if measured else 0.3 + 0.7 * self._share[1]
            self._width, self._ripple_db = chance.choice([0.99, 1.01]), 0.5

    def gamma(self, load: LoadKind, frequency_hz: Real, short_mm: Real) -> Complex:
        """At the device's free port, through any adapter and switch."""
        bench = self._bench
        gamma = self.own(load, frequency_hz, short_mm)
        if bench.matrix is not None:
            gamma = gamma * 10.0 ** (-bench.matrix.load_path_loss_db / 10.0)
            gamma = gamma + self._wave(3, bench.matrix.load_path_vswr, frequency_hz)
        return gamma + self._wave(4, bench.adapters.load_side_vswr, frequency_hz)

    def own(self, load: LoadKind, frequency_hz: Real, short_mm: Real) -> Complex:
        """At the load's own flange."""
        fixed, sliding = self._bench.fixed_load, self._bench.sliding_load
        if load == "fixed" or sliding is None:
            return self._wave(0, fixed.vswr if fixed else 1.0, frequency_hz)
        across = 0.0
        if sliding.waveguide:
            across = np.pi / (broad_wall_mm(sliding.waveguide) * self._width)
        free = 2.0 * np.pi * frequency_hz / _LIGHT_SPEED_MM_S
        beta = np.sqrt((free**2 - across**2).astype(complex)).conj()
        ripple = np.sin(2.0 * np.pi * (short_mm / self._ripple_mm + self._ripple_turns))
        turn = np.exp(-2j * beta * short_mm) * 10.0 ** (self._ripple_db * ripple / 20.0)
        rotating = self._wave(1, sliding.measured_vswr or sliding.vswr, frequency_hz) * turn
        residual_vswr = sliding.residual_vswr
        if self._bench.simulation.imperfect and residual_vswr == 1.0:
            residual_vswr = _UNSTATED_PAD_VSWR
        return np.asarray(rotating + self._wave(2, residual_vswr, frequency_hz))

    def _wave(self, index: int, vswr: float, frequency_hz: Real) -> Complex:
        if vswr == 1.0:
            return np.zeros(len(frequency_hz), dtype=complex)
        turn = _phasor(self._phase_rad[index], self._delay_s[index], real(frequency_hz).tobytes())
        return np.asarray(self._share[index] * (vswr - 1.0) / (vswr + 1.0) * turn)


@lru_cache(maxsize=5)
def _phasor(phase_rad: float, delay_s: float, frequency_hz: bytes) -> Complex:
    """Kept, since it is the same in every sweep."""
    turn_rad = phase_rad - 2.0 * np.pi * np.frombuffer(frequency_hz) * delay_s
    return np.asarray(np.exp(1j * turn_rad))
