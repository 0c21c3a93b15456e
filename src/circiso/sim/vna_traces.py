"""The two ways in which vector analysers keep their traces: by number and by name."""

from circiso.sim.scpi import ScpiError, parse_choice, parse_number, parse_switch
from circiso.sim.vna import Vna, unquoted
from circiso.sim.world import World


class NumberedVna(Vna):
    """The ENA's language, which Planar shares: numbered traces and a bus trigger."""

    def __init__(self, world: World) -> None:
        super().__init__(world)
        sources = ("INTernal", "EXTernal", "MANual", "BUS")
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
        self.on("SENSe#:FREQuency:DATA?", lambda *_: self.array(self.axis_hz()))
        self.on("SENSe#:CORRection:TYPE#?", self._correction_type)
        self.on("MMEMory:LOAD[:STATe]", lambda name: self.recall(name, ".sta"))

    def power_on(self) -> None:
        super().power_on()
        self.source, self.continuous, self.averaging_trigger = "INT", False, False
        self.traces, self.selected = ["S11"], 0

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

    def _data(self, *_: object) -> str | bytes:
        return self.array(self.trace(self.traces[self.selected]))

    def _correction_type(self, _: str, __: int, trace: int) -> str:
        first, second = self.world.bench.analyser.ports
        corrected = self.is_corrected(self.traces[self._index(trace)])
        return f"SOLT2,{first},{second},0,0" if corrected else "NONE,0,0,0,0"


class NamedVna(Vna):
    """What the PNA and the ZNB share: named traces, of which one is selected."""

    first_trace: tuple[str, str]
    # What `FORM REAL` means without a length.
    default_bits = 32

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.on("CALCulate#:PARameter:SELect", self._select)
        self.on("CALCulate#:PARameter:DELete", self._delete)
        self.on("CALCulate#:DATA?", self._data)
        self.on("SENSe#:SWEep:TIME?", self.sweep_time)
        self.on("FORMat[:DATA]", self._format)

    def power_on(self) -> None:
        super().power_on()
        self.traces = dict([self.first_trace])
        self.selected: str | None = None

    def catalogue(self) -> str:
        return ",".join(f"{name},{parameter}" for name, parameter in self.traces.items())

    def parse_definition(self, argument: str) -> tuple[str, str]:
        name, _, parameter = argument.partition(",")
        return unquoted(name), self.parse_parameter(unquoted(parameter))

    def selected_parameter(self) -> str:
        if self.selected not in self.traces:
            raise ScpiError(-200, "Execution error; no measurement is selected")
        return self.traces[self.selected]

    def stimulus(self, *_: object) -> str | bytes:
        self.selected_parameter()
        return self.array(self.axis_hz())

    def _existing(self, argument: str) -> str:
        if (name := unquoted(argument)) not in self.traces:
            raise ScpiError(-224, "Illegal parameter value")
        return name

    def _select(self, argument: str, _: int) -> None:
        self.selected = self._existing(argument)

    def _delete(self, argument: str, _: int) -> None:
        del self.traces[self._existing(argument)]

    def _data(self, argument: str, _: int) -> str | bytes:
        parse_choice(argument, ("SDATa",))
        return self.array(self.trace(self.selected_parameter()))

    def _format(self, argument: str) -> None:
        kind, _, length = argument.replace(" ", "").partition(",")
        if parse_choice(kind, ("ASCii", "REAL")) == "ASC":
            self.bits = 0
        else:
            self.bits = int(parse_choice(length, ("32", "64"))) if length else self.default_bits
