"""An HP 8722ES as its last user left it, with its range widened to any product's band."""

import re
import time

import numpy as np

from circiso.core.arrays import Complex
from circiso.sim.instrument import Instrument
from circiso.sim.sweeps import axis_of, left_by_chance, processed, swept, wave_of
from circiso.sim.world import World
from circiso.specs.sections.equipment import Role

_UNITS = {"": 1.0, "HZ": 1.0, "KHZ": 1e3, "MHZ": 1e6, "GHZ": 1e9, "DB": 1.0, "S": 1.0}
_POINTS = (3, 11, 21, 26, 51, 101, 201, 401, 801, 1601)
_IF_HZ = (10, 30, 100, 300, 1000, 3000, 3700, 6000)
_LIMITS = {
    "STAR": (3e4, 110e9),
    "STOP": (3e4, 110e9),
    "POWE": (-70.0, 10.0),
    "SWET": (0.0, 86400.0),
    "AVERFACT": (0.0, 999.0),
}
_CHOICES = {
    "parameter": ("S11", "S21", "S12", "S22"),
    "sweep": ("LINFREQ", "LOGFREQ", "LISFREQ", "CWTIME", "POWS"),
    "trigger": ("CONT", "HOLD"),
    "display": ("DISPDATA", "DISPMEMO", "DISPDDM", "DISPDMM"),
    "form": ("FORM2", "FORM3", "FORM4", "FORM5"),
}
# What STAR and STOP give in the sweeps that are not over frequency: seconds and dBm.
_OTHER_SPANS = {"CWTIME": {"STAR": 0.0, "STOP": 0.1}, "POWS": {"STAR": -15.0, "STOP": 0.0}}
_CALIBRATIONS = ("CALN", "CALIRESP", "CALIRAI", "CALIS111", "CALIS221", "CALIFUL2", "CALIONE")
_DTYPES = {"FORM2": ">f4", "FORM3": ">f8", "FORM5": "<f4"}


def _shown(value: float) -> str:
    mantissa, exponent = f"{value:.15E}".split("E")
    return f"{mantissa:>20}E{exponent}"


class Hp8753(Instrument):
    identity = "HEWLETT PACKARD,8722ES,SIMULATED,7.74"
    # Older models cannot switch their source off, and not all have the time domain.
    lacks: tuple[str, ...] = ()
    errors: list[tuple[int, str]]

    def __init__(self, world: World) -> None:
        super().__init__(world)
        chance = left_by_chance(world)
        self.calibration, self.switches["CORR"] = "CALIFUL2", True
        for name in ("AVERO", "SMOOO", "TIMDTRAN", "CORI"):
            self.switches[name] = bool(chance.integers(2))
        self.chosen = {name: str(chance.choice(each)) for name, each in _CHOICES.items()}
        self.numbers |= {"AVERFACT": float(chance.integers(1, 65)), "POWE": chance.uniform(-9, 5)}
        self.numbers |= {
            "POIN": float(chance.choice(_POINTS)),
            "IFBW": float(chance.choice(_IF_HZ)),
        }
        self.errors += [(33, "SYNTAX ERROR")] * int(chance.integers(3))
        self._radiate()

    def leave_used(self, chance: np.random.Generator) -> None:
        """Besides, its calibration may be of another kind, or off."""
        if chance.random() < 0.25:
            self.calibration = str(chance.choice(("CALN", "CALIRESP", "CALIS111")))
        self.switches["CORR"] = chance.random() < 0.95

    def power_on(self) -> None:
        self.numbers = {"STAR": 5e7, "STOP": 4e10, "POIN": 201.0, "POWE": -10.0, "IFBW": 3000.0}
        self.numbers |= {"AVERFACT": 16.0, "SWET": 0.1}
        self.switches = dict.fromkeys(("AVERO", "SMOOO", "TIMDTRAN", "CORR", "CORI"), False)
        self.switches["SOUP"] = True
        self.chosen = {name: each[0] for name, each in _CHOICES.items()} | {"form": "FORM4"}
        self.calibration = "CALN"
        self.errors = []
        self._held: Complex | None = None
        self._held_parameter, self._averaged = "S11", 0
        self._reports_completion = False
        self._radiate()

    def handle(self, message: bytes) -> bytes:
        """The output queue holds one reply: the last."""
        reply = b""
        for command in filter(None, message.decode("latin-1").upper().replace(" ", "").split(";")):
            reports, self._reports_completion = self._reports_completion, False
            try:
                answer = self._do(command)
            except (KeyError, ValueError):
                self.errors = [*self.errors, (33, "SYNTAX ERROR")][:20]
                continue
            answer = "1" if reports and answer is None else answer
            if answer is not None:
                reply = answer if isinstance(answer, bytes) else f"{answer}\n".encode()
        self._radiate()
        return reply

    def _do(self, command: str) -> str | bytes | None:
        if command.startswith(self.lacks):
            raise KeyError(command)
        if command in ("IDN?", "*IDN?", "OUTPIDEN"):
            return self.identity
        if command == "OUTPERRO":
            return '{},"{}"'.format(*self.errors.pop(0) if self.errors else (0, "NO ERRORS"))
        if command in ("OUTPDATA", "OUTPFORM"):
            return self._data(command == "OUTPFORM")
        if command == "OPC?":
            self._reports_completion = True
        elif command.endswith("?"):
            return self._query(command[:-1])
        else:
            self._set(command)
        return None

    def _query(self, name: str) -> str:
        if name in ("STAR", "STOP") and self.switches["TIMDTRAN"]:
            return _shown({"STAR": -1e-9, "STOP": 4e-9}[name])
        if name in (span := _OTHER_SPANS.get(self.chosen["sweep"], {})):
            return _shown(span[name])
        if name in self.numbers:
            return _shown(self.numbers[name])
        if name == "CORR":
            return str(int(self._is_corrected()))
        if name in _CALIBRATIONS or name == "CALITRL2":
            return str(int(name == self.calibration))
        if any(name in each for kind, each in _CHOICES.items() if kind != "form"):
            return str(int(name in self.chosen.values()))
        return str(int(self.switches[name]))

    def _set(self, command: str) -> None:
        kind = next((kind for kind, each in _CHOICES.items() if command in each), None)
        switch = re.fullmatch(f"({'|'.join(self.switches)})(ON|OFF|1|0)", command)
        valued = re.fullmatch(r"([A-Z]+)([-+]?[\d.]+(?:E[-+]?\d+)?)([A-Z]*)", command)
        if kind is not None:
            if kind == "sweep" and command != self.chosen[kind]:
                self._restimulate()
            self.chosen[kind] = command
        elif switch:
            self.switches[switch[1]] = switch[2] in ("ON", "1")
        elif valued:
            self._set_number(valued[1], float(valued[2]) * _UNITS[valued[3]])
        elif command == "SING":
            self._sweep(1)
        elif command == "AVERREST":
            self._averaged = 0
        elif command == "PRES":
            self.power_on()
        elif command in _CALIBRATIONS:
            self.calibration = "CALN"  # a new one has begun
        elif command not in ("WAIT", "CLES"):
            raise KeyError(command)

    def _set_number(self, name: str, value: float) -> None:
        numbers, before = self.numbers, self.numbers.get(name)
        if name == "NUMG":
            self._sweep(max(int(value), 1))
        elif name == "RECAREG" and 1 <= value <= 31:
            self.calibration, self.chosen["trigger"] = "CALIFUL2", "CONT"
            self.switches |= {"CORR": True, "SOUP": True}
            numbers["POWE"] = 0.0
        elif name == "POIN":
            value /= 1 + self.world.faults.holds("clamped_setting")
            numbers[name] = min(_POINTS, key=lambda count: abs(count - value))
        elif name == "IFBW":
            numbers[name] = min(_IF_HZ, key=lambda step_hz: abs(step_hz - value))
        elif name not in ("STAR", "STOP") or not self.switches["TIMDTRAN"]:
            numbers[name] = float(np.clip(value, *_LIMITS[name]))
            if name in ("STAR", "STOP") and numbers["STAR"] > numbers["STOP"]:
                numbers["STAR"] = numbers["STOP"] = numbers[name]
        if name in ("STAR", "STOP", "POIN") and numbers[name] != before:
            self._restimulate()

    def _restimulate(self) -> None:
        """Without interpolation, another sweep switches correction off."""
        self.switches["CORR"] &= self.switches["CORI"]
        self._averaged = 0

    def _is_corrected(self) -> bool:
        covers = {"CALIFUL2": "S", "CALITRL2": "S", "CALIRESP": "S", "CALIS111": "S11"}
        covered = self.chosen["parameter"].startswith(covers.get(self.calibration, "none"))
        return covered and self.switches["CORR"] and not self.world.faults.holds("correction_off")

    def _radiate(self) -> None:
        resting = self.chosen["trigger"] == "HOLD" and self.numbers["POWE"] <= _LIMITS["POWE"][0]
        resting &= self.chosen["sweep"] != "POWS"  # which has levels of its own
        self.world.rf_on = self.switches["SOUP"] and not resting

    def _sweep(self, count: int) -> None:
        numbers, parameter = self.numbers, self.chosen["parameter"]
        depth = max(int(numbers["AVERFACT"]), 1) if self.switches["AVERO"] else 1
        logarithmic, fresh = self.chosen["sweep"] != "LINFREQ", min(count, depth)
        axis_hz = axis_of(logarithmic, numbers["STAR"], numbers["STOP"], int(numbers["POIN"]))
        s = swept(self.world, axis_hz, fresh, self._is_corrected(), self.switches["SOUP"])
        kept = min(self._averaged, depth - fresh)
        if kept and self._held is not None and self._held.shape == s.shape:
            s = (kept * self._held + fresh * s) / (kept + fresh)
        self._held, self._held_parameter, self._averaged = s, parameter, kept + fresh
        self.chosen["trigger"] = "HOLD"
        self.busy_until = time.monotonic() + self.world.sweep_time_s(count)

    def _data(self, formatted: bool) -> bytes:
        """Until the next sweep, the array is that of the parameter that was swept."""
        wave = wave_of(self.world, self._held, self._held_parameter, int(self.numbers["POIN"]))
        # No source says that maths and smoothing spare the corrected data, so here they do not.
        if self.switches["SMOOO"] or self.chosen["display"] in ("DISPDDM", "DISPDMM"):
            wave = processed(wave)
        if formatted:
            wave = (20.0 * np.log10(np.abs(wave))).astype(np.complex128)
        form = self.chosen["form"]
        if form == "FORM4":
            return "".join(f"{_shown(z.real)},{_shown(z.imag)}\n" for z in wave).encode()
        data = wave.view(np.float64).astype(_DTYPES[form]).tobytes()
        return b"#A" + len(data).to_bytes(2, "little" if form == "FORM5" else "big") + data


def build(world: World) -> dict[Role, Instrument]:
    return {"analyser": Hp8753(world)}
