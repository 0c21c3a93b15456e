"""An HP 8757E, and behind its System Interface an 8350B or 8340B sweeper."""

import re
import threading
import time
from abc import abstractmethod

import numpy as np

from circiso.core.arrays import Real, real
from circiso.sim.instrument import Instrument
from circiso.sim.physics.detector import LEVELLED_DBM, detected_mw
from circiso.sim.world import World
from circiso.specs.sections.equipment import Role

# A recorded trace of no signal runs from the clip at −70 dBm up to about −59 dBm.
_NOISE_MW = 4.5e-7
_CLIP_MW = 1e-7
_SWEEPER_ADDRESS = 19
_UNITS = {"GZ": 1e9, "MZ": 1e6, "KZ": 1e3, "HZ": 1.0, "SC": 1.0, "MS": 1e-3}


class Coded(Instrument):
    """Codes that it does not know are skipped, and listed in `unknown`."""

    def __init__(self, world: World) -> None:
        self.unknown: list[str] = []
        super().__init__(world)

    @abstractmethod
    def obey(self, code: str) -> bytes | None:
        """The reply, which may be empty; None for an unknown code."""

    def handle(self, message: bytes) -> bytes:
        reply = b""
        for code in filter(None, message.decode("latin-1").upper().replace(" ", "").split(";")):
            answer = self.obey(code)
            if answer is None:
                self.unknown = [*self.unknown[-99:], code]
            reply = answer or reply
        return reply


class Sweeper(Coded):
    def __init__(self, world: World) -> None:
        source = world.bench.analyser.source
        self._is_8340 = source is not None and source.driver == "hp8340"
        self._patience_s = (source or world.bench.analyser).timeout_s / 2.0
        self.bus = threading.Condition(world.lock)
        self.reachable = False
        super().__init__(world)

    def power_on(self) -> None:
        sweep_time_s = max(self.world.sweep_time_s(), 1e-4)
        self.values = {"FA": 2e9, "FB": 18e9, "PL": -5.0, "ST": sweep_time_s}
        # The 8340 is modulated by the analyser's own drive.
        self.modulated = self.running = self._is_8340
        self.world.rf_on = True
        self.changed_at = time.monotonic()

    def leave_used(self, chance: np.random.Generator) -> None:
        start_hz, stop_hz = sorted((1e9 * chance.integers(1, 40, 2)).tolist())
        self.values |= {"FA": start_hz, "FB": stop_hz, "PL": float(chance.integers(-20, 20))}
        self.world.rf_on, modulated, running = (chance.random(3) < 0.5).tolist()
        self.modulated, self.running = self._is_8340 or modulated, self._is_8340 or running

    def handle(self, message: bytes) -> bytes:
        # One bus keeps messages in order and two sockets do not, so this one may be early.
        if not self.bus.wait_for(lambda: self.reachable, self._patience_s):
            return b""
        return super().handle(message)

    def obey(self, code: str) -> bytes | None:
        if code == "OI":
            return (b"08340B" if self._is_8340 else b"08350B") + b" REV 1,5 SIMULATED\r\n"
        if code.startswith("OP") and code[2:] in self.values:
            return f"{self.values[code[2:]]:+.5E}\r\n".encode()
        if code == "OS":
            unlevelled = self.world.rf_on and self.values["PL"] > LEVELLED_DBM
            return bytes([0, 64 * unlevelled]) if self._is_8340 else bytes(3)
        units = _UNITS | {"DB" if self._is_8340 else "DM": 1.0}
        if entry := re.fullmatch(rf"(FA|FB|PL|ST)([+-]?\d+\.?\d*)({'|'.join(units)})", code):
            self._enter(entry[1], float(entry[2]) * units[entry[3]])
        elif code in ("RF0", "RF1"):
            self.world.rf_on = code == "RF1"
        elif code in ("MD0", "MD1"):
            self.modulated = code == "MD1"
        elif code in ("T1", "T4"):
            self.running = code == "T1"
        elif code != "CS":
            return None
        self.changed_at = time.monotonic()
        return b""

    def _enter(self, name: str, value: float) -> None:
        low, high = {"PL": (-20.0, 20.0), "ST": (0.01, 100.0)}.get(name, (1e7, 110e9))
        if name == "FB" and self.world.faults.holds("clamped_setting"):
            value *= 0.95
        values = self.values
        values[name] = min(max(value, low), high)
        if values["FA"] > values["FB"]:
            values["FA"] = values["FB"] = values[name]


class Analyser(Coded):
    """Starts as the last user left it: smoothed, averaged, and showing the other detector."""

    def __init__(self, world: World, sweeper: Sweeper) -> None:
        self._sweeper = sweeper
        super().__init__(world)

    def power_on(self) -> None:
        self._sweeper.power_on()  # the analyser presets its sweeper
        self._sweeper.reachable = False
        self.modes = {"channel": "C2", "input": "IA", "display": "MY", "scale": "DS1"}
        self.modes |= {"format": "FD1", "detection": "DM0", "drive": "MD0", "cw": "CW1"}
        self.modes |= {"sweep": "SW0"}
        self.numbers = {"SP": 401.0, "SO": 10.0, "AF": 8.0}
        self._trace_mw = real(np.full(401, 1e-3))
        self._swept_at = time.monotonic()

    def leave_used(self, chance: np.random.Generator) -> None:
        self.modes = {name: str(chance.choice(codes)) for name, codes in _MODES.items()}
        choices = {"SP": (101, 201, 401), "SO": (0, 5, 20), "AF": (1, 8, 256)}
        self.numbers = {name: float(chance.choice(values)) for name, values in choices.items()}

    def obey(self, code: str) -> bytes | None:
        sweeper = self._sweeper
        sweeper.reachable = code == f"PT{_SWEEPER_ADDRESS}"
        sweeper.bus.notify_all()
        if code == "OI":
            return b"8757E REV04.1 SIMULATED\n"
        if code == "OD":
            return self._output()
        if code in ("OPSP", "OPSO"):
            return f"{self.numbers[code[2:]]:+.5E}\n".encode()
        if mode := next((name for name, codes in _MODES.items() if code in codes), None):
            self.modes[mode] = code
        elif code == "A0":
            self.numbers["AF"] = 1.0
        elif entry := re.fullmatch(r"(SP(?=[124]01$)|SO|AF(?=[1-9]))(\d{1,3})", code):
            self.numbers[entry[1]] = float(entry[2])
        elif (count := re.fullmatch(r"TS(\d{1,3})", code)) and self.modes["sweep"] == "SW2":
            self.busy_until = time.monotonic() + self.world.sweep_time_s(int(count[1]))
            self._sweep(None)
        elif not re.fullmatch(r"PT\d+", code):
            return None
        return b""

    def _sweep(self, started: float | None) -> None:
        sweeper, modes, count = self._sweeper, self.modes, int(self.numbers["SP"])
        if not sweeper.running or modes["cw"] == "CW1":
            return
        frequency_hz = real(np.linspace(sweeper.values["FA"], sweeper.values["FB"], count))
        seen = modes["input"] == "IB" and (modes["detection"] == "DM0" or sweeper.modulated)
        power_dbm = sweeper.values["PL"] if seen else -200.0
        fresh_mw = detected_mw(self.world, frequency_hz, power_dbm, _NOISE_MW, started)
        if (width := int(count * min(self.numbers["SO"], 20.0) / 100.0)) > 1:
            fresh_mw = real(np.convolve(fresh_mw, np.full(width, 1.0 / width), "same"))
        old_mw = np.resize(self._trace_mw, count)
        self._trace_mw = old_mw + (fresh_mw - old_mw) / self.numbers["AF"]
        self._swept_at = time.monotonic()

    def _output(self) -> bytes:
        sweeper, modes, now = self._sweeper, self.modes, time.monotonic()
        # Running freely, one sweep has to end and a whole one to follow it.
        due = max(self._swept_at, sweeper.changed_at) + 2.0 * sweeper.values["ST"]
        if modes["sweep"] == "SW1" and now >= due:
            self._sweep(now - self.world.sweep_time_s())
        trace_mw = np.resize(self._trace_mw, int(self.numbers["SP"]))
        trace_dbm: Real = 10.0 * np.log10(np.maximum(trace_mw, _CLIP_MW))
        if (modes["channel"], modes["display"], modes["scale"]) != ("C1", "ME", "DS0"):
            trace_dbm[:] = 1.0
        if modes["format"] != "FD0":
            return bytes(2 * len(trace_dbm))
        if self.world.faults.strikes("invalid_data"):
            trace_dbm[len(trace_dbm) // 2 :] = 99.999
        return (",".join(["%+07.3f"] * len(trace_dbm)) % tuple(trace_dbm.tolist()) + "\n").encode()


_MODES = {
    "channel": ("C1", "C2"),
    "input": ("IA", "IB", "IR", "AR", "BR", "AB", "BA"),
    "display": ("ME", "MY", "MN"),
    "scale": ("DS0", "DS1"),
    "format": ("FD0", "FD1"),
    "detection": ("DM0", "DM1"),
    "drive": ("MD0", "MD1"),
    "cw": ("CW0", "CW1"),
    "sweep": ("SW0", "SW1", "SW2"),
}


def build(world: World) -> dict[Role, Instrument]:
    sweeper = Sweeper(world)
    return {"analyser": Analyser(world, sweeper), "source": sweeper}
