"""What a vector analyser's last user may have left on, and what it does to the data."""

from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import Complex, Real

# What a stored trace and a gate in the wrong place take off a reading.
_MEMORY, _GATED = 0.3, 0.25
_EXTENSION_S = 0.2e-9
_FIXTURE_DB = 0.5
# How fast an extrapolated calibration loses track, and how far it gets.
_DRIFT_DB_PER_GHZ, _MOST_DRIFT_DB = 0.6, 3.0


@dataclass
class TraceOptions:
    """The processing of one trace."""

    maths: str = "NORM"
    gate: bool = False
    transform: bool = False
    conversion: bool = False
    delay_s: float = 0.0
    phase_deg: float = 0.0
    form: str = "MLOG"

    def scramble(self, chance: np.random.Generator) -> None:
        self.maths = str(chance.choice(["NORM", "NORM", "DIV", "MULT", "SUBT"]))
        self.gate, self.transform, self.conversion = (chance.random(3) < 0.25).tolist()
        self.delay_s = float(chance.choice([0.0, 1e-9]))
        self.phase_deg = float(chance.choice([0.0, 30.0]))

    def applied(self, frequency_hz: Real, wave: Complex) -> Complex:
        if self.delay_s or self.phase_deg:
            turn = 2.0 * np.pi * frequency_hz * self.delay_s + np.radians(self.phase_deg)
            wave = np.asarray(wave * np.exp(1j * turn))
        if self.maths != "NORM":
            wave = wave * {"DIV": 1.0 / _MEMORY, "ADD": 1.0 + _MEMORY}.get(self.maths, _MEMORY)
        if self.gate:
            wave = wave * _GATED
        if self.conversion:
            wave = np.divide(wave, 2.0 - wave)
        return np.asarray(np.fft.ifft(wave) if self.transform else wave)

    def formatted(self, wave: Complex) -> Real:
        """Two numbers for each point, as on the screen."""
        if self.form == "MLOG":
            wave = (20.0 * np.log10(np.abs(wave))).astype(np.complex128)
        return np.array(wave).view(np.float64)


def through_fixtures(frequency_hz: Real, wave: Complex, switched_on: set[str]) -> Complex:
    """A port extension turns the phase; a fixture adds its loss or takes it out."""
    for name in switched_on:
        if name.startswith("extension"):
            wave = wave * np.exp(2j * np.pi * frequency_hz * _EXTENSION_S)
        else:
            wave = wave * 10.0 ** ((1 if name.startswith("deembed") else -1) * _FIXTURE_DB / 20.0)
    return wave


def extrapolated(frequency_hz: Real, calibrated_hz: tuple[float, float]) -> Real:
    """The factor by which a reading is off, outside the calibrated band."""
    beyond_ghz = np.abs(frequency_hz - np.clip(frequency_hz, *calibrated_hz)) / 1e9
    return np.asarray(10.0 ** (-np.minimum(_DRIFT_DB_PER_GHZ * beyond_ghz, _MOST_DRIFT_DB) / 20.0))
