"""LibreVNA-GUI 1.6.5 as its last user left it, with its range widened to any product's band."""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from circiso.core.arrays import Complex, Real
from circiso.sim.instrument import Instrument
from circiso.sim.scpi import ScpiError, ScpiInstrument, parse_choice
from circiso.sim.sweeps import axis_of, left_by_chance, processed, swept, wave_of
from circiso.sim.vna_options import through_fixtures
from circiso.sim.world import World
from circiso.specs.sections.equipment import Role

_PARAMETERS = ("S11", "S12", "S21", "S22")
_HOLDS = ("OVERWRITE", "MAXHOLD", "MINHOLD")
_MODES = ("VNA", "GEN", "SA")
_POWER_DBM = (-40.0, 0.0)
_FULL_SPAN_IS_CALIBRATED = "Acquisition.fullSpanCalibratedRange"
# The header of each number, its attribute and the limits to which it is clamped in silence.
_NUMBERS = {
    "VNA:FREQuency:START": ("start_hz", 1e5, 110e9),
    "VNA:FREQuency:STOP": ("stop_hz", 1e5, 110e9),
    "VNA:ACQuisition:POINTS": ("points", 2.0, 4501.0),
    "VNA:ACQuisition:IFBW": ("if_bandwidth_hz", 6.0, 5e4),
    "VNA:ACQuisition:AVG": ("averages", 1.0, 1e4),
    "VNA:STIMulus:LVL": ("power_dbm", *_POWER_DBM),
}


@dataclass(eq=False)
class Trace:
    name: str
    parameter: str = "S11"
    hold: str = "OVERWRITE"
    paused: bool = False
    # Maths or a time gate, which no command shows.
    has_maths: bool = False
    # Whether it shows the de-embedded data, which it has only from a sweep made with that on.
    deembedded: bool = False
    has_deembedded_data: bool = False
    s: Complex | None = None


class LibreVna(ScpiInstrument):
    identity = "LibreVNA,LibreVNA-GUI,SIMULATED,1.6.5"
    done = "1"

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.serial, self.overloaded, self.deembeds = "SIMULATED", False, False
        self.preferences = {_FULL_SPAN_IS_CALIBRATED: "false"}
        self.loaded = ""
        for header, (name, low, high) in _NUMBERS.items():
            self.setting(header, name, partial(self._clamped, name, low, high))
        self.setting("DEVice:MODE", "mode", lambda a: parse_choice(a, _MODES))
        self.setting("VNA:SWEEP", "sweep", lambda a: parse_choice(a, ("FREQUENCY", "POWER")))
        self.setting("VNA:SWEEPTYPE", "spacing", lambda a: parse_choice(a, ("LIN", "LOG")))
        queries: dict[str, Callable[[], object]] = {
            "*ESR?": self._event_status,
            "DEVice:CONNect?": lambda: self.serial,
            "DEVice:INFo:LIMits:MINPOWer?": lambda: _POWER_DBM[0],
            "DEVice:INFo:LIMits:MAXPOWer?": lambda: _POWER_DBM[1],
            "DEVice:STAtus:ADCOVERload?": lambda: self.overloaded,
            "DEVice:STAtus:UNLOcked?": lambda: False,
            "DEVice:STAtus:UNLEVel?": lambda: False,
            "VNA:ACQuisition:RUN?": lambda: self.running,
            "VNA:ACQuisition:FINished?": self._is_finished,
            "VNA:ACQuisition:SINGLE?": lambda: self.single,
            "VNA:DEEMBedding:NUMber?": lambda: int(self.deembeds),
            "VNA:TRACe:LIST?": lambda: ",".join(trace.name for trace in self.traces),
            "VNA:CALibration:ACTIVE?": self._active_calibration,
        }
        for header, query in queries.items():
            self.on(header, partial(lambda query, _: self.show(query()), query))
        self.on("VNA:ACQuisition:STOP", lambda _: setattr(self, "running", False))
        self.on("VNA:ACQuisition:SINGLE", self._single)
        self.on("VNA:CALibration:LOAD?", self._load)
        self.on("VNA:FREQuency:FULL", self._full_span)
        self.on("DEVice:PREFerences", lambda a: self.preferences.update(dict([a.split()])))
        self.on("DEVice:PREFerences?", lambda name: self.preferences[name])
        # Arguments go to upper case, and a name may be taken twice.
        self.on("VNA:TRACe:NEW", lambda name: self.traces.append(Trace(name.upper())))
        self.on("VNA:TRACe:DELete", lambda name: self.traces.remove(self._trace(name)))
        self.on("VNA:TRACe:PARAMeter", partial(self._choose, "parameter", _PARAMETERS))
        self.on("VNA:TRACe:PARAMeter?", lambda name: self._trace(name).parameter)
        self.on("VNA:TRACe:TYPE", partial(self._choose, "hold", _HOLDS))
        self.on("VNA:TRACe:TYPE?", lambda name: self._trace(name).hold)
        self.on("VNA:TRACe:RESUME", lambda name: setattr(self._trace(name), "paused", False))
        self.on("VNA:TRACe:PAUSED?", lambda name: self.show(self._trace(name).paused))
        self.on("VNA:TRACe:DEEMBedding:ACTive", self._deembed)
        self.on("VNA:TRACe:DEEMBedding:ACTive?", lambda n: self.show(self._trace(n).deembedded))
        self.on(
            "VNA:TRACe:DEEMBedding:AVAILable?",
            lambda n: self.show(self._trace(n).has_deembedded_data),
        )
        self.on("VNA:TRACe:DATA?", self._data)
        self._leave_by_chance()

    def power_on(self) -> None:
        self.errors.clear()
        self.mode, self.sweep, self.spacing, self.calibration = "VNA", "FREQUENCY", "LIN", "None"
        self.start_hz, self.stop_hz, self.points = 1e5, 6e9, 501.0
        self.if_bandwidth_hz, self.averages, self.power_dbm = 1e3, 1.0, _POWER_DBM[1]
        self.traces = [Trace(name, name) for name in _PARAMETERS]
        self.single = False
        self.running, self.world.rf_on = True, True
        self.calibrated_to_hz = 110e9
        self._ends_at: float | None = None
        self._finished = False

    def _leave_by_chance(self) -> None:
        chance = left_by_chance(self.world)
        self.calibration, self.mode = "SOLT_12", str(chance.choice(_MODES))
        self.stop_hz = 110e9
        self.sweep = str(chance.choice(("FREQUENCY", "POWER")))
        self.spacing, self.running = str(chance.choice(("LIN", "LOG"))), bool(chance.integers(2))
        self.averages, self.power_dbm = float(chance.integers(1, 20)), chance.uniform(-30.0, 0.0)
        self.errors += [(-113, "")] * int(chance.integers(2))
        names = [*_PARAMETERS, *(f"CIRCISO_{name}" for name in 2 * _PARAMETERS)]
        self.traces = [
            Trace(
                name,
                str(chance.choice(_PARAMETERS)),
                str(chance.choice(_HOLDS)),
                paused=bool(chance.integers(2)),
                has_maths=bool(chance.integers(2)),
            )
            for name in names
            if chance.random() < 0.7
        ]

    def leave_used(self, chance: np.random.Generator) -> None:
        """Besides, it may de-embed, and its calibration may be lesser or narrower."""
        self.deembeds = chance.random() < 0.1
        if chance.random() < 0.25:
            self.calibration = str(chance.choice(("None", "OSL_12", "ThroughNormalization_12")))
        if chance.random() < 0.1:
            self.stop_hz = self.calibrated_to_hz = float(np.mean(self.world.product.band_hz))

    def handle(self, message: bytes) -> bytes:
        reply = super().handle(message)
        resting = self.mode == "VNA" and not self.running and self.power_dbm <= _POWER_DBM[0]
        self.world.rf_on = not resting
        return reply

    def show(self, value: object) -> str:
        if isinstance(value, bool):
            return str(value).upper()
        return f"{value:.12g}" if isinstance(value, float) else str(value)

    def changed(self, name: str) -> None:
        """A setting starts a sweep, as the guide has it."""
        self.running, self._finished, self._ends_at = True, False, None
        if self.start_hz > self.stop_hz:
            self.start_hz = self.stop_hz = getattr(self, name)

    def _clamped(self, name: str, low: float, high: float, argument: str) -> float:
        try:
            value = float(argument)
        except ValueError:
            raise ScpiError(-104, "") from None
        if name == "points" and self.world.faults.holds("clamped_setting"):
            value //= 2
        return float(np.clip(value, low, high))

    def _event_status(self) -> int:
        status = 32 * bool(self.errors)
        self.errors.clear()
        return status

    def _active_calibration(self) -> str:
        return "None" if self.world.faults.holds("correction_off") else self.calibration

    def _full_span(self, _: str) -> None:
        calibrated = self.preferences[_FULL_SPAN_IS_CALIBRATED] == "true"
        self.start_hz, self.stop_hz = 1e5, self.calibrated_to_hz if calibrated else 110e9

    def _load(self, argument: str) -> str:
        """Backslashes are dropped, and only quotes keep a blank within the name."""
        name, *more = re.findall(r'"[^"]*"|\S+', argument.replace("\\", ""))
        name = name.strip('"')
        if found := not more and name.endswith(".cal") and "missing" not in name:
            self.calibration, self.running, self.loaded = "SOLT_12", True, name
        return self.show(found)

    def _axis_hz(self) -> Real:
        return axis_of(self.spacing == "LOG", self.start_hz, self.stop_hz, int(self.points))

    def _single(self, argument: str) -> None:
        """The mode stays on. Once it is on, the command is ignored while a sweep runs."""
        ignored = self.single and self.running
        self.single = parse_choice(argument, ("TRUE", "FALSE")) == "TRUE"
        if self.single and not ignored:
            self.running, self._finished = True, False
            self._ends_at = time.monotonic() + self.world.sweep_time_s(int(self.averages))
            for trace in self.traces:
                if not trace.paused:
                    trace.s, trace.has_deembedded_data = None, False

    def _is_finished(self) -> bool:
        due = self._ends_at is not None and time.monotonic() >= self._ends_at
        if due and self.running and self.mode == "VNA":
            corrected = self._active_calibration().startswith(("SOLT", "TRL", "Through"))
            s = swept(self.world, self._axis_hz(), int(self.averages), corrected, True)
            for trace in self.traces:
                if not trace.paused:
                    trace.s, trace.has_deembedded_data = s, self.deembeds
            self.running, self._finished, self._ends_at = False, True, None
        return self._finished

    def _trace(self, name: str) -> Trace:
        """The first of that name, in any case."""
        for trace in self.traces:
            if trace.name.upper() == name.upper():
                return trace
        raise ScpiError(-224, "")

    def _deembed(self, argument: str) -> None:
        name, _, word = argument.partition(" ")
        trace, wanted = self._trace(name), parse_choice(word, ("TRUE", "FALSE")) == "TRUE"
        if wanted and not trace.has_deembedded_data:
            raise ScpiError(-200, "")
        trace.deembedded = wanted

    def _choose(self, field: str, choices: tuple[str, ...], argument: str) -> None:
        name, _, word = argument.partition(" ")
        setattr(self._trace(name), field, parse_choice(word, choices))

    def _data(self, name: str) -> str:
        trace = self._trace(name)
        if trace.s is None:
            return "EMPTY"
        wave = wave_of(self.world, trace.s, trace.parameter, int(self.points))
        if trace.has_maths or trace.hold != "OVERWRITE":
            wave = processed(wave)
        if trace.deembedded and trace.has_deembedded_data:
            wave = through_fixtures(self._axis_hz(), wave, {"deembed"})
        # Beyond the calibrated span the edge's terms are used, and correction stays on.
        wave[self._axis_hz() > self.calibrated_to_hz] *= 0.7
        across = self._axis_hz() if self.sweep == "FREQUENCY" else np.linspace(-40, 0, len(wave))
        rows = zip(across.tolist(), wave.tolist(), strict=True)
        return ",".join(f"[{x:.0f},{z.real:.6g},{z.imag:.6g}]" for x, z in rows)


def build(world: World) -> dict[Role, Instrument]:
    return {"analyser": LibreVna(world)}
