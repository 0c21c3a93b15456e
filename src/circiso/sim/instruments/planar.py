"""A Planar / Copper Mountain analyser on its socket, where only ASCII transfer works."""

from circiso.sim.instrument import Instrument
from circiso.sim.scpi import ScpiError, parse_choice, parse_number, parse_switch
from circiso.sim.vna import Vna
from circiso.sim.world import World
from circiso.specs.equipment import Role


class Planar(Vna):
    identity = "Planar, C4220, SIMULATED, 25.1.1/1"
    no_error = "0, No error"
    done = "1"

    def __init__(self, world: World) -> None:
        super().__init__(world)
        sources = ("INTernal", "EXTernal", "MANual", "BUS")
        sweep_types = ("LINear", "LOGarithmic", "SEGMent")
        self.setting("SENSe#:SWEep:TYPE", "sweep_type", lambda a: parse_choice(a, sweep_types))
        self.setting("SENSe#:BWIDth", "if_bandwidth_hz", self.parse_if_bandwidth)
        self.setting("TRIGger[:SEQuence]:SOURce", "source", lambda a: parse_choice(a, sources))
        self.setting("TRIGger[:SEQuence]:AVERage", "averaging_trigger", parse_switch)
        self.setting("INITiate#:CONTinuous", "continuous", parse_switch)
        self.on("TRIGger[:SEQuence]:SINGle", self._trigger)
        self.on("CALCulate#:PARameter:COUNt", self._count_traces)
        self.on("CALCulate#:PARameter:COUNt?", lambda *_: str(len(self.traces)))
        self.on("CALCulate#:PARameter#:DEFine", self._define)
        self.on("CALCulate#:PARameter#:DEFine?", lambda _, __, n: self.traces[self._index(n)])
        self.on("CALCulate#:PARameter#:SELect", self._select)
        self.on("CALCulate#[:SELected]:DATA:SDATa?", self._data)
        self.on("SENSe#:FREQuency:DATA?", lambda *_: self.ascii(self.axis_hz()))
        self.on("SENSe#:CORRection:TYPE#?", self._correction_type)
        self.on("FORMat:DATA", lambda _: None)
        self.on("FORMat:BORDer", lambda _: None)
        self.on("MMEMory:LOAD[:STATe]", self._recall)
        self.on("SERVice:PORT:COUNt?", lambda _: str(self.port_count))
        self.on("SERVice:SWEep:POINts?", lambda _: str(self.max_points))
        self.on("SERVice:SWEep:FREQuency:MINimum?", lambda _: self.show(self.range_hz[0]))
        self.on("SERVice:SWEep:FREQuency:MAXimum?", lambda _: self.show(self.range_hz[1]))

    def power_on(self) -> None:
        super().power_on()
        self.source, self.continuous, self.averaging_trigger = "INT", False, False
        self.traces, self.selected = ["S11"], 0

    def word_error(self, code: int, text: str) -> str:
        return f"{abs(code)}, {text}"

    def _trigger(self, _: str) -> None:
        if self.source != "BUS" or not self.continuous or self.is_sweeping:
            raise ScpiError(-211, "Trigger ignored")
        whole_average = self.averaging and self.averaging_trigger
        if whole_average:
            self.restart_average()
        self.start_sweeps(self.average_count if whole_average else 1)

    def _index(self, trace: int) -> int:
        if not 1 <= trace <= len(self.traces):
            raise ScpiError(-222, "Data out of range")
        return trace - 1

    def _count_traces(self, argument: str, _: int) -> None:
        count = max(1, min(int(parse_number(argument)), 16))
        self.traces = (self.traces + ["S11"] * count)[:count]
        self.selected = min(self.selected, count - 1)

    def _define(self, argument: str, _: int, trace: int) -> None:
        self.traces[self._index(trace)] = self.parse_parameter(argument)

    def _select(self, _: str, __: int, trace: int) -> None:
        self.selected = self._index(trace)

    def _data(self, *_: object) -> str:
        return self.ascii(self.trace(self.traces[self.selected]))

    def _correction_type(self, *_: object) -> str:
        first, second = self.world.bench.analyser.ports
        return f"SOLT2,{first},{second},0,0" if self.is_corrected() else "NONE,0,0,0,0"

    def _recall(self, argument: str) -> None:
        if not argument.strip('"').lower().endswith(".sta"):
            raise ScpiError(-256, "File name not found")
        self.calibrated = True


def build(world: World) -> dict[Role, Instrument]:
    return {"analyser": Planar(world)}
