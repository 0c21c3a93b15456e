"""A Keysight N5245A, left waiting for a manual trigger and with no measurement selected."""

import numpy as np

from circiso.core.arrays import Real
from circiso.sim.instrument import Instrument
from circiso.sim.scpi import ScpiError, parse_choice, parse_number
from circiso.sim.vna import unquoted
from circiso.sim.vna_traces import NamedVna
from circiso.sim.world import World
from circiso.specs.sections.equipment import Role


class Pna(NamedVna):
    identity = "Keysight Technologies,N5245A,SIMULATED,A.10.49.08"
    first_trace = ("CH1_S11_1", "S11")
    calibrated_type = "LIN"
    max_points, max_averages = 100_003, 65_536
    sweep_types = ("LINear", "LOGarithmic", "CW", "SEGMent")

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.source = "MAN"
        sources = ("IMMediate", "EXTernal", "MANual")
        self.setting("TRIGger[:SEQuence]:SOURce", "source", lambda a: parse_choice(a, sources))
        self.setting("SENSe#:SWEep:GROups:COUNt", "group_count", lambda a: int(parse_number(a)))
        self.on("SENSe#:SWEep:MODE", self._set_mode)
        self.on("SENSe#:SWEep:MODE?", self._mode)
        self.on("CALCulate#:PARameter[:DEFine]:EXTended", self._define)
        self.on("CALCulate#:PARameter:CATalog:EXTended?", lambda *_: f'"{self.catalogue()}"')
        self.on("CALCulate#:X?", self.stimulus)
        self.on("CALCulate#:CORRection:INDicator?", self._indicator)
        self.on("SENSe#:CORRection:CSET:ACTivate", self._activate)
        self.on("MMEMory:LOAD", lambda name: self.recall(name, ".csa", ".cst", ".sta"))
        self.on("SYSTem:CAPability:HARDware:PORTs:COUNt?", lambda _: self.show(self.port_count))
        self.on("SYSTem:CAPability:POINts:MAXimum?", lambda _: self.show(self.max_points))
        self.on("SYSTem:FPReset", lambda _: self._clear())
        self.setting(
            "TRIGger[:SEQuence]:SCOPe", "scope", lambda a: parse_choice(a, ("ALL", "CURRent"))
        )
        modes = ("POINt", "SWEep")
        self.setting("SENSe#:AVERage:MODE", "average_mode", lambda a: parse_choice(a, modes))
        self.on("SENSe#:SWEep:TIME", lambda *_: None)
        self.on("SENSe#:CORRection:CSET:ACTivate?", self._active_set)
        self.on("CSET:FREQuency:SWEPT?", self._set_edge)
        self.on("CALCulate#:CORRection:TYPE?", self._correction_type)
        self.fixture("CALCulate#:FSIMulator:STATe", "deembed")
        self.fixture("SENSe#:CORRection:EXTension[:STATe]", "extension")
        self.on("SYSTem:ACTive:CHANnel?", lambda _: "+1")
        self.on("SYSTem:ACTive:MEASurement?", lambda _: self.quoted(self.selected or ""))
        self.on("DISPlay:WINDow#:CATalog?", lambda *_: '"1"')
        self.on("DISPlay:WINDow#:TRACe#:FEED", lambda *_: None)
        self.cal_set = "CalSet_1"

    def power_on(self) -> None:
        super().power_on()
        self.sweep_type, self.source, self.mode, self.group_count = "LIN", "IMM", "CONT", 1
        self.scope, self.average_mode, self.cal_set = "ALL", "SWE", ""
        # With an equation, a measurement gives the parameter of it that was swept last.
        self.equations: dict[str | None, str] = {}

    def leave_used(self, chance: np.random.Generator) -> None:
        super().leave_used(chance)
        self.source = str(chance.choice(["IMM", "EXT", "MAN"]))
        self.mode = str(chance.choice(["CONT", "HOLD"]))
        self.scope = str(chance.choice(["ALL", "CURR"]))
        self.group_count = int(chance.integers(1, 50))
        if chance.random() < 0.3:
            self.traces["circiso_S21"], self.equations = "S21", {"circiso_S21": "S22"}

    def trace(self, parameter: str) -> Real:
        return super().trace(self.equations.get(self.selected, parameter))

    def _delete(self, argument: str, channel: int) -> None:
        super()._delete(argument, channel)
        self.equations.pop(unquoted(argument), None)

    @property
    def runs_freely(self) -> bool:
        return self.source == "IMM" and self.mode == "CONT"

    def _active_set(self, *_: object) -> str:
        return self.quoted(self.cal_set or "No Calset Selected")

    def _set_edge(self, argument: str) -> str:
        name, _, edge = argument.rpartition(",")
        if unquoted(name) != self.cal_set:
            raise ScpiError(163, "Requested Cal Set was not found in Cal Set Storage")
        return self.show(self.calibrated_hz[parse_choice(edge, ("STARt", "STOP")) == "STOP"])

    def _correction_type(self, *_: object) -> str:
        parameter, ports = self.selected_parameter(), sorted(self.calibrated_ports)
        full = f"Full {len(ports)} Port({','.join(map(str, ports))})"
        return self.quoted(full if self.fully_calibrated else f"Response({parameter})")

    def changed(self, name: str) -> None:
        """A wider span or another kind of sweep switches correction off, and it stays off."""
        super().changed(name)
        if self.sweep_type != self.calibrated_type or not self.within_calibration():
            self.calibrated = False

    def show(self, value: object) -> str:
        return f"{value:+d}" if type(value) is int else super().show(value)

    def _set_mode(self, argument: str, _: int) -> None:
        self.mode = parse_choice(argument, ("HOLD", "CONTinuous", "GROups", "SINGle"))
        self.changed("mode")
        if self.mode in ("GRO", "SING") and self.source == "IMM" and self.scope == "ALL":
            self.start_sweeps(self.group_count if self.mode == "GRO" else 1)

    def _mode(self, *_: object) -> str:
        if self.mode != "CONT" and self.source == "IMM" and not self.is_sweeping:
            self.mode = "HOLD"
        return self.mode

    def _define(self, argument: str, _: int) -> None:
        name, parameter = self.parse_definition(argument)
        if name in self.traces:
            raise ScpiError(-221, "Settings conflict; duplicate measurement name")
        self.traces[name] = parameter

    def _indicator(self, *_: object) -> str:
        return "INT" if self.is_corrected(self.selected_parameter()) else "NONE"

    def _activate(self, argument: str, _: int) -> None:
        name, _comma, with_sweep = argument.rpartition(",")
        parse_choice(with_sweep, ("0", "1"))
        rf_on = self.world.rf_on  # a cal set holds no RF switch
        self.recall(name, "")
        self.sweep_type = self.calibrated_type
        self.cal_set, self.world.rf_on = unquoted(name), rf_on

    def _clear(self) -> None:
        self.power_on()
        self.traces.clear()


def build(world: World) -> dict[Role, Instrument]:
    return {"analyser": Pna(world)}
