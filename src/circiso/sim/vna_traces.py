"""The two ways in which vector analysers keep their traces: by number and by name."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from circiso.core.arrays import Complex
from circiso.sim.scpi import ScpiError, parse_choice, parse_number, parse_switch
from circiso.sim.vna import Vna, unquoted
from circiso.sim.vna_options import TraceOptions
from circiso.sim.world import World


class NumberedVna(Vna):
    """The ENA's language, which Planar shares: numbered traces and a bus trigger."""

    # Whether SDAT? gives what trace maths, gating and the like have made of a trace.
    processes_data = False

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.start_hz, self.stop_hz = self.calibrated_hz
        self.setting(
            "TRIGger[:SEQuence]:SCOPe", "scope", lambda a: parse_choice(a, ("ALL", "ACTive"))
        )
        self.on("DISPlay:WINDow#:ACTivate", lambda _, n: setattr(self, "active_channel", n))
        self.on("SERVice:CHANnel:ACTive?", lambda _: self.show(self.active_channel))
        self.on("SERVice:CHANnel#:TRACe:ACTive?", lambda *_: self.show(self.selected + 1))
        self.on("INITiate#[:IMMediate]", lambda *_: setattr(self, "armed", True))
        self.fixture("SENSe#:CORRection:EXTension[:STATe]", "extension")
        maths = ("NORMal", "DIVide", "MULTiply", "SUBTract", "ADD")
        self._option("MATH:FUNCtion", "maths", lambda a: parse_choice(a, maths))
        self._option("FILTer[:GATE]:TIME:STATe", "gate", parse_switch)
        self._option("TRANsform:TIME:STATe", "transform", parse_switch)
        self._option("CONVersion[:STATe]", "conversion", parse_switch)
        self._option("CORRection:EDELay:TIME", "delay_s", parse_number)
        self._option("CORRection:OFFSet:PHASe", "phase_deg", parse_number)
        self._option("FORMat", "form", lambda a: parse_choice(a, ("MLOGarithmic", "POLar")))
        self.on("CALCulate#[:SELected]:DATA:FDATa?", lambda *_: self._screen(self.selected))
        self.on("CALCulate#:TRACe#:DATA:FDATa?", lambda _, __, n: self._screen(self._index(n)))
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
        self.scope, self.active_channel, self.armed = "ALL", 1, False
        self.options: dict[int, TraceOptions] = defaultdict(TraceOptions)

    def leave_used(self, chance: np.random.Generator) -> None:
        self.scramble_channel(chance)
        self.sweep_type = str(chance.choice(["LIN", "LOG", "SEGM"]))
        self.source = str(chance.choice(["INT", "EXT", "MAN", "BUS"]))
        self.continuous, self.averaging_trigger = (chance.random(2) < 0.5).tolist()
        self.scope = str(chance.choice(["ALL", "ACT"]))
        self.active_channel = int(chance.integers(1, 3))
        self.traces = chance.choice(["S11", "S21", "S12", "S22"], chance.integers(1, 7)).tolist()
        self.selected = int(chance.integers(len(self.traces)))
        for index in range(len(self.traces)):
            self.options[index].scramble(chance)

    @property
    def runs_freely(self) -> bool:
        return self.source == "INT" and self.continuous

    def _option(self, header: str, name: str, parse: Callable[[str], object]) -> None:
        """A setting of the active trace, or of the one that the header names."""

        def options(suffixes: tuple[int, ...]) -> TraceOptions:
            return self.options[self._index(suffixes[1]) if suffixes[1:] else self.selected]

        for root in ("CALCulate#[:SELected]", "CALCulate#:TRACe#"):
            self.on(f"{root}:{header}", lambda a, *n: setattr(options(n), name, parse(a)))
            self.on(f"{root}:{header}?", lambda _, *n: self.show(getattr(options(n), name)))

    def _processed(self, index: int) -> Complex:
        wave = self.trace(self.traces[index]).view(complex)
        return self.options[index].applied(self.axis_hz(), wave)

    def _screen(self, index: int) -> str | bytes:
        return self.array(self.options[index].formatted(self._processed(index)))

    def _trigger(self, _: str) -> None:
        if self.source != "BUS" or not (self.continuous or self.armed) or self.is_sweeping:
            raise ScpiError(-211, "Trigger ignored")
        self.armed = False
        if self.scope == "ACT" and self.active_channel != 1:
            return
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
        for index in range(count, 16):
            self.options.pop(index, None)

    def _define(self, argument: str, _: int, trace: int) -> None:
        self.traces[self._index(trace)] = self.parse_parameter(argument)

    def _select(self, _: str, __: int, trace: int) -> None:
        self.selected = self._index(trace)

    def _data(self, *_: object) -> str | bytes:
        if self.processes_data:
            return self.array(self._processed(self.selected).view(np.float64))
        return self.array(self.trace(self.traces[self.selected]))

    def _correction_type(self, _: str, __: int, trace: int) -> str:
        ports = self.calibrated_ports
        parameter = self.traces[self._index(trace)]
        if not self.is_corrected(parameter):
            return "NONE,0,0,0,0"
        kind = "ERES" if self.one_path else f"SOLT{len(ports)}"
        if not self.fully_calibrated:
            kind = "RESPS" if parameter[1] == parameter[2] else "RESPT"
        return ",".join(map(str, [kind, *ports, 0, 0][:5]))


class NamedVna(Vna):
    """What the PNA and the ZNB share: named traces, of which one is selected."""

    first_trace: tuple[str, str]
    # What `FORM REAL` means without a length.
    default_bits = 32
    quote = '"'

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.on("CALCulate#:PARameter:SELect", self._select)
        self.on("CALCulate#:PARameter:DELete", self._delete)
        self.on("CALCulate#:DATA?", self._data)
        self.on("SENSe#:SWEep:TIME?", self.sweep_time)
        self.on("FORMat[:DATA]", self._format)
        self.on("FORMat[:DATA]?", lambda _: f"REAL,{self.bits}" if self.bits else "ASC,0")
        self.on("CALCulate#:PARameter:SELect?", lambda *_: self.quoted(self.selected or ""))

    def power_on(self) -> None:
        super().power_on()
        self.traces = dict([self.first_trace])
        self.selected: str | None = None

    def leave_used(self, chance: np.random.Generator) -> None:
        self.scramble_channel(chance)
        self.bits = int(chance.choice([0, 32, 64]))
        self.traces |= {f"Trc{n}": "S22" for n in range(2, int(chance.integers(2, 6)))}
        self.selected = str(chance.choice(list(self.traces)))

    def quoted(self, text: str) -> str:
        return self.quote + text + self.quote

    def catalogue(self) -> str:
        return ",".join(f"{name},{parameter}" for name, parameter in self.traces.items())

    def parse_definition(self, argument: str) -> tuple[str, str]:
        name, _, parameter = argument.partition(",")
        return unquoted(name), self.parse_parameter(parameter.strip())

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
        self.selected = self._existing(argument.removesuffix(",fast"))

    def _delete(self, argument: str, _: int) -> None:
        del self.traces[self._existing(argument)]
        self.selected = self.selected if self.selected in self.traces else None

    def _data(self, argument: str, _: int) -> str | bytes:
        parse_choice(argument, ("SDATa",))
        return self.array(self.trace(self.selected_parameter()))

    def _format(self, argument: str) -> None:
        kind, _, length = argument.replace(" ", "").partition(",")
        if parse_choice(kind, ("ASCii", "REAL")) == "ASC":
            self.bits = 0
        else:
            self.bits = int(parse_choice(length, ("32", "64"))) if length else self.default_bits
