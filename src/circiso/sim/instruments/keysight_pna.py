"""A Keysight N5245A, left waiting for a manual trigger and with no measurement selected."""

from circiso.sim.instrument import Instrument
from circiso.sim.scpi import ScpiError, parse_choice, parse_number
from circiso.sim.vna_traces import NamedVna
from circiso.sim.world import World
from circiso.specs.equipment import Role


class Pna(NamedVna):
    identity = "Keysight Technologies,N5245A,SIMULATED,A.10.49.08"
    first_trace = ("CH1_S11_1", "S11")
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

    def power_on(self) -> None:
        super().power_on()
        self.sweep_type, self.source, self.mode, self.group_count = "LIN", "IMM", "CONT", 1

    def changed(self, name: str) -> None:
        """A wider span or another kind of sweep switches correction off, and it stays off."""
        super().changed(name)
        if self.sweep_type != "LIN" or not self.within_calibration():
            self.calibrated = False

    def show(self, value: object) -> str:
        return f"{value:+d}" if type(value) is int else super().show(value)

    def _set_mode(self, argument: str, _: int) -> None:
        self.mode = parse_choice(argument, ("HOLD", "CONTinuous", "GROups", "SINGle"))
        self.changed("mode")
        if self.mode in ("GRO", "SING") and self.source == "IMM":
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
        self.recall(name, "")

    def _clear(self) -> None:
        self.power_on()
        self.traces.clear()


def build(world: World) -> dict[Role, Instrument]:
    return {"analyser": Pna(world)}
