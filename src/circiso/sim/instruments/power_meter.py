"""A SCPI generator and a Keysight E4418B power meter."""

import math
import time

import numpy as np

from circiso.core.arrays import real
from circiso.sim.instrument import Instrument
from circiso.sim.physics.detector import LEVELLED_DBM, detected_mw
from circiso.sim.scpi import ScpiError, ScpiInstrument, parse_choice, parse_number, parse_switch
from circiso.sim.world import World
from circiso.specs.sections.equipment import Role

_NOISE_MW = 1e-7
# The sensor's response, which the meter takes out for the frequency that it was told.
_SENSOR_DB_PER_GHZ = -0.04
# In real time, 201 readings take the bench file's sweep_time.
_READINGS_A_SWEEP = 201


class Generator(ScpiInstrument):
    identity = "Agilent Technologies, N5183A, SIMULATED, A.01.80"

    def __init__(self, world: World) -> None:
        super().__init__(world)
        source = world.bench.analyser.source
        if source is not None and source.driver == "scpi-generator":
            self.identity = "Rohde&Schwarz,SGS100A,SIMULATED,4.2"
            self.setting("[SOURce:]IQ:STATe", "modulated", parse_switch)
            self.setting("[SOURce:]PULM:STATe", "pulsed", parse_switch)
        else:
            self.setting("OUTPut:MODulation[:STATe]", "modulated", parse_switch)
            self.setting("[SOURce:]FREQuency:OFFSet:STATe", "shifted", parse_switch)
            self.on("STATus:QUEStionable:POWer:CONDition?", lambda _: self._power_condition())
        self.setting("[SOURce:]FREQuency[:CW]", "frequency_hz", self._frequency_hz)
        self.setting("[SOURce:]POWer[:LEVel]", "power_dbm", self._power_dbm)
        self.setting("[SOURce:]FREQuency:MODE", "frequency_mode", self._mode)
        self.setting("[SOURce:]POWer:MODE", "power_mode", self._mode)
        self.setting("[SOURce:]POWer:OFFSet", "offset_db", parse_number)
        self.on("OUTPut[:STATe]", lambda a: setattr(world, "rf_on", parse_switch(a)))
        self.on("OUTPut[:STATe]?", lambda _: self.show(world.rf_on))

    def power_on(self) -> None:
        self.errors[:] = [(-113, "Undefined header")]
        self.frequency_hz, self.power_dbm = 1e9, -20.0
        self.world.rf_on = True
        self.frequency_mode = self.power_mode = "FIX"
        self.modulated = self.pulsed = self.shifted = False
        self.offset_db = 0.0

    def leave_used(self, chance: np.random.Generator) -> None:
        self.frequency_mode, self.power_mode = chance.choice(["FIX", "LIST", "SWE"], 2).tolist()
        self.modulated, other, self.world.rf_on = (chance.random(3) < 0.5).tolist()
        if "SGS" in self.identity:
            self.pulsed = other
        else:
            self.shifted = other
        self.offset_db = float(chance.choice([0.0, 10.0, -3.0]))

    def output(self) -> tuple[float, float]:
        """The frequency in hertz and the level in dBm that really come out just now."""
        frequency_hz = self.frequency_hz - 1e9 * self.shifted
        if self.frequency_mode != "FIX":
            frequency_hz = float(np.mean(self.world.product.band_hz))  # its list has ended there
        power_dbm = self.power_dbm - self.offset_db - 3.0 * (self.modulated + self.pulsed)
        if self.power_mode != "FIX":
            power_dbm -= self.world.chance.uniform(0.0, 10.0)
        return max(frequency_hz, 1e5), power_dbm

    def _mode(self, argument: str) -> str:
        return parse_choice(argument, ("CW", "FIXed", "LIST", "SWEep")).replace("CW", "FIX")

    def _power_condition(self) -> str:
        return "+2" if self.world.rf_on and self.power_dbm > LEVELLED_DBM else "+0"

    def _frequency_hz(self, argument: str) -> float:
        return min(max(parse_number(argument), 1e5), 110e9)

    def _power_dbm(self, argument: str) -> float:
        power_dbm = min(max(parse_number(argument), -60.0), 20.0)
        return power_dbm - 6.0 * self.world.faults.holds("clamped_setting")


class Meter(ScpiInstrument):
    identity = "Agilent Technologies,E4418B,SIMULATED,A1.09.01"

    def __init__(self, world: World, generator: Generator) -> None:
        super().__init__(world)
        self._generator = generator
        sources = ("IMMediate", "BUS", "HOLD")
        self.setting("INITiate#:CONTinuous", "continuous", parse_switch)
        self.setting("TRIGger#:SOURce", "trigger_source", lambda a: parse_choice(a, sources))
        self.setting("TRIGger#:DELay:AUTO", "settles", parse_switch)
        self.setting("UNIT#:POWer", "unit", lambda a: parse_choice(a, ("W", "DBM")))
        self.setting("SENSe#:FREQuency", "frequency_hz", parse_number)
        self.setting("SENSe#:AVERage[:STATe]", "averaging", parse_switch)
        self.setting("SENSe#:AVERage:COUNt", "count", lambda a: int(parse_number(a)))
        self.setting("SENSe#:AVERage:COUNt:AUTO", "automatic_count", parse_switch)
        self.setting("SENSe#:CORRection:GAIN2:STATe", "offset", parse_switch)
        self.on("READ#?", lambda *_: self._read())
        self.on("FETCh#?", lambda *_: self._shown())

    def power_on(self) -> None:
        self.errors[:] = [(-113, "Undefined header")]
        self.continuous, self.trigger_source, self.settles = True, "BUS", False
        self.averaging, self.count, self.automatic_count = False, 4, True
        self.unit, self.frequency_hz = "DBM", 50e6
        self._reading_mw, self.offset = 1e-3, False

    def leave_used(self, chance: np.random.Generator) -> None:
        self.continuous, self.settles, self.averaging, self.offset = (
            chance.random(4) < 0.5
        ).tolist()
        self.trigger_source = str(chance.choice(["IMM", "BUS", "HOLD"]))
        self.unit, self.count = str(chance.choice(["W", "DBM"])), int(chance.integers(1, 1025))

    def _read(self) -> str:
        if self.continuous:
            raise ScpiError(-213, "Init ignored")
        if self.trigger_source != "IMM":
            raise ScpiError(-214, "Trigger deadlock")
        world, source = self.world, self._generator
        count = max(self.count, 1) if self.averaging else 1
        at_hz, power_dbm = source.output()
        fresh_mw = float(detected_mw(world, real([at_hz]), power_dbm, _NOISE_MW, None, count)[0])
        fresh_mw *= 100.0 if self.offset else 1.0
        mistuned_ghz = (at_hz - self.frequency_hz) / 1e9
        fresh_mw *= 10.0 ** (_SENSOR_DB_PER_GHZ * float(np.clip(mistuned_ghz, -99, 99)) / 10.0)
        # Without the delay, the filter still holds some of the last reading.
        self._reading_mw = fresh_mw if self.settles else (fresh_mw + self._reading_mw) / 2.0
        self.busy_until = time.monotonic() + world.sweep_time_s(count) / _READINGS_A_SWEEP
        return self._shown()

    def _shown(self) -> str:
        if self.world.faults.strikes("invalid_data"):
            return self.show(9.91e37)
        if self.unit == "W":
            return self.show(self._reading_mw / 1e3)
        if self._reading_mw <= 0.0:
            self.errors.append((-231, "Data questionable;Upper window log error"))
            return self.show(9.91e37)
        return self.show(10.0 * math.log10(self._reading_mw))


def build(world: World) -> dict[Role, Instrument]:
    generator = Generator(world)
    return {"analyser": Meter(world, generator), "source": generator}
