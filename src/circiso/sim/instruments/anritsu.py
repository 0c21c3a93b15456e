"""An Anritsu VectorStar on its socket, as its last user left it."""

import time
from functools import partial

import numpy as np

from circiso.core.arrays import Complex, Real
from circiso.sim.instrument import Instrument
from circiso.sim.scpi import ScpiError, ScpiInstrument, parse_choice, parse_number, parse_switch
from circiso.sim.sweeps import axis_of, left_by_chance, processed, swept, wave_of
from circiso.sim.world import World
from circiso.specs.sections.equipment import Role

_POWER_DBM = (-25.0, 10.0)
_PARAMETERS = tuple(f"S{receiver}{source}" for receiver in "1234" for source in "1234")
_NUMBERS = {
    "SENSe#:FREQuency:STARt": ("start_hz", 7e4, 110e9),
    "SENSe#:FREQuency:STOP": ("stop_hz", 7e4, 110e9),
    "SENSe#:SWEep:POINt": ("points", 2.0, 25000.0),
    "SENSe#:BANDwidth": ("if_bandwidth_hz", 1.0, 1e6),
    "SENSe#:BWIDth": ("if_bandwidth_hz", 1.0, 1e6),
    "SENSe#:AVERage:COUNt": ("averages", 1.0, 1024.0),
    "CALCulate#:PARameter:COUNt": ("trace_count", 1.0, 16.0),
}
_CHOICES = {
    "SENSe#:SWEep:TYPe": ("spacing", ("LINear", "LOGarithmic", "FSEGM")),
    "SENSe#:HOLD:FUNCtion": ("hold", ("CONTinuous", "HOLD", "SINGle")),
    "SENSe#:AVERage:TYPe": ("average_type", ("POINtbypoint", "SWEepbysweep")),
    "TRIGger[:SEQuence]:SOURce": ("source", ("AUTO", "MANual", "EXTernal")),
    "FORMat:DATA": ("form", ("ASCii", "REAL", "REAL32")),
    "FORMat:BORDer": ("byte_order", ("SWAPped", "NORMal")),
}


class Anritsu(ScpiInstrument):
    identity = "ANRITSU,MS4647B,SIMULATED,V2023.9.1"
    no_error = "No Error"
    done = "1"

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.networks = 0
        for header, (name, low, high) in _NUMBERS.items():
            self.setting(header, name, partial(self._clamped, name, low, high))
        for header, (name, choices) in _CHOICES.items():
            self.setting(header, name, partial(parse_choice, choices=choices))
        self.setting("SENSe#:SWEep:CW[:STATe]", "cw", parse_switch)
        self.setting("SENSe#:AVERage[:STATe]", "averaging", parse_switch)
        self.setting("SYSTem:HOLD:RF", "rf_in_hold", parse_switch)
        self.on("FDH#", lambda _, style: setattr(self, "header_style", style))
        self.on("SYSTem:PORT:COUNt?", lambda _: "4")
        self.on("SOURce#:POWer:PORT#", self._set_power)
        self.on("SOURce#:POWer:PORT#?", lambda _, __, port: self.show(self.power_dbm[port - 1]))
        self.on("CALCulate#:PARameter#:DEFine", self._define)
        self.on("CALCulate#:PARameter#:DEFine?", lambda _, __, n: self.traces[self._index(n)])
        self.on("CALCulate#:PARameter#:SELect", self._select)
        self.on("CALCulate#[:SELected]:DATA:SDATa?", lambda *_: self._data(self.selected))
        self.on("CALCulate#:PARameter#:DATA:SDATa?", lambda _, __, n: self._data(self._index(n)))
        self.on("CALCulate#:FSIMulator:NETWork:COUNt?", lambda *_: str(self.networks))
        self.on("SENSe#:FREQuency:DATA?", lambda *_: self._block(self._axis_hz()[:, None]))
        self.on("SENSe#:CORRection:STATe?", lambda *_: self.show(self._is_corrected()))
        self.on("SENSe#:CORRection:COLLect:TYPe?", lambda *_: self.calibration)
        self.on("TRIGger[:SEQuence]:SINGle", self._trigger)
        self._leave_by_chance()

    def power_on(self) -> None:
        self.errors.clear()
        self.start_hz, self.stop_hz, self.points, self.if_bandwidth_hz = 1e7, 7e10, 201.0, 1e3
        self.spacing, self.hold, self.source, self.cw = "LIN", "CONT", "AUTO", False
        self.averaging, self.averages, self.average_type = False, 1.0, "POIN"
        self.form, self.byte_order, self.header_style = "ASC", "SWAP", 1
        self.traces, self.trace_count, self.selected = ["S11", "S12", "S21", "S22"] * 4, 4.0, 0
        # The traces that have maths or a time gate, counted from 0.
        self.with_maths: set[int] = set()
        self.power_dbm, self.corrected, self.rf_in_hold = [-10.0] * 4, False, True
        self.calibration = f"FULL{len(self.world.bench.analyser.ports)}"
        self._held: Complex | None = None
        self.world.rf_on = True

    def _leave_by_chance(self) -> None:
        chance = left_by_chance(self.world)
        for name, choices in _CHOICES.values():
            setattr(self, name, parse_choice(str(chance.choice(choices)), choices))
        self.corrected, self.header_style = True, int(chance.integers(3))
        self.cw, self.averaging = map(bool, chance.integers(2, size=2))
        self.averages, self.trace_count = (
            float(chance.integers(1, 30)),
            float(chance.integers(1, 9)),
        )
        self.traces = [str(name) for name in chance.choice(_PARAMETERS, 16)]
        self.with_maths = {n for n in range(int(self.trace_count)) if chance.random() < 0.5}
        if len(self.world.bench.analyser.ports) > 2:
            self.with_maths.clear()  # such a bench gives all its traces to circiso
        self.errors += [(-113, "Undefined header")] * int(chance.integers(3))

    def leave_used(self, chance: np.random.Generator) -> None:
        """Besides, it may have a fixture, a lesser calibration, or maths on one more trace."""
        self.networks = int(chance.random() < 0.1)
        if chance.random() < 0.25:
            self.calibration = str(chance.choice(("FULL1", "TFRB")))
        if chance.random() < 0.3:
            self.with_maths.add(int(chance.integers(16)))

    def greet(self) -> bytes:
        return b"100 Connection accepted "

    def handle(self, message: bytes) -> bytes:
        reply = super().handle(message)
        used_dbm = [
            self.power_dbm[port - 1] for port in self.world.bench.analyser.ports if port < 5
        ]
        radiates_in_hold = self.rf_in_hold and max(used_dbm, default=0.0) > _POWER_DBM[0]
        self.world.rf_on = self.hold != "HOLD" or radiates_in_hold
        return reply

    def changed(self, name: str) -> None:
        if self.start_hz > self.stop_hz:
            self.start_hz = self.stop_hz = getattr(self, name)

    def _clamped(self, name: str, low: float, high: float, argument: str) -> float:
        halved = name == "points" and self.world.faults.holds("clamped_setting")
        value = parse_number(argument)
        return float(np.clip(value // 2 if halved else value, low, high))

    def _set_power(self, argument: str, _: int, port: int) -> None:
        level_dbm = parse_number(argument)
        if not _POWER_DBM[0] <= level_dbm <= _POWER_DBM[1] or port > 4:
            raise ScpiError(-222, "Data out of range")
        self.power_dbm[port - 1] = level_dbm

    def _index(self, trace: int) -> int:
        if not 1 <= trace <= self.trace_count:
            raise ScpiError(-222, "Data out of range")
        return trace - 1

    def _define(self, argument: str, _: int, trace: int) -> None:
        self.traces[self._index(trace)] = parse_choice(argument, _PARAMETERS)

    def _select(self, _: str, __: int, trace: int) -> None:
        self.selected = self._index(trace)

    def _is_corrected(self) -> bool:
        return self.corrected and not self.world.faults.holds("correction_off")

    def _axis_hz(self) -> Real:
        stop_hz = self.start_hz if self.cw else self.stop_hz
        return axis_of(self.spacing != "LIN", self.start_hz, stop_hz, int(self.points))

    def _trigger(self, _: str) -> None:
        """One trigger is one sweep, which a sweep-by-sweep average only adds to the old ones."""
        if self.source != "AUTO":
            return
        depth = int(self.averages) if self.averaging else 1
        fresh = depth if self.average_type == "POIN" else 1
        corrected = self._is_corrected() and self.calibration != "FULL1"
        s = swept(self.world, self._axis_hz(), fresh, corrected, True)
        if self._held is not None and self._held.shape == s.shape:
            s = (fresh * s + (depth - fresh) * self._held) / depth
        self._held = s
        self.busy_until = time.monotonic() + self.world.sweep_time_s(fresh)

    def _data(self, index: int) -> bytes:
        wave = wave_of(self.world, self._held, self.traces[index], int(self.points))
        wave = processed(wave) if index in self.with_maths or self.networks else wave
        return self._block(wave.view(np.float64).reshape(-1, 2))

    def _block(self, rows: Real) -> bytes:
        if self.form == "ASC":
            lines = (",".join(f"{value:.11E}" for value in row) for row in rows.tolist())
            data = "\n".join(lines).encode()
        else:
            order = ">" if self.byte_order == "NORM" else "<"
            data = rows.astype(f"{order}f{8 if self.form == 'REAL' else 4}").tobytes()
        length = str(len(data)).zfill(9 * (self.header_style == 1))
        return data if self.header_style == 2 else f"#{len(length)}{length}".encode() + data


def build(world: World) -> dict[Role, Instrument]:
    return {"analyser": Anritsu(world)}
