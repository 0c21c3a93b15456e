"""A Rohde & Schwarz ZNB, left sweeping on an external trigger, in another maker's byte order."""

import numpy as np

from circiso.core.arrays import Real
from circiso.sim.instrument import Instrument
from circiso.sim.scpi import ScpiError, parse_choice, parse_number, parse_switch
from circiso.sim.vna_options import TraceOptions
from circiso.sim.vna_traces import NamedVna
from circiso.sim.world import World
from circiso.specs.sections.equipment import Role


class Znb(NamedVna):
    identity = "Rohde-Schwarz,ZNB20-4Port,SIMULATED,2.70"
    no_error = '0,"No error"'
    done = "1"
    quote = "'"
    first_trace = ("Trc1", "S21")
    max_points, max_averages = 100_001, 1000
    sweep_types = ("LINear", "LOGarithmic", "SEGMent", "POINt", "CW")

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.source, self.byte_order = "EXT", "NORM"
        sources = ("IMMediate", "EXTernal", "MANual")
        self.setting("TRIGger#[:SEQuence]:SOURce", "source", lambda a: parse_choice(a, sources))
        self.setting("INITiate#:CONTinuous", "continuous", parse_switch)
        self.setting("SENSe#:SWEep:COUNt", "sweep_count", lambda a: max(int(parse_number(a)), 1))
        self.on("INITiate#[:IMMediate]", self._initiate)
        self.on("CALCulate#:PARameter:SDEFine", self._define)
        self.on("CALCulate#:PARameter:CATalog?", lambda *_: f"'{self.catalogue()}'")
        self.on("CALCulate#:DATA:STIMulus?", self.stimulus)
        self.on("SENSe#:CORRection:SSTate?", self._label)
        self.on("MMEMory:LOAD:CORRection", lambda a: self.recall(a.partition(",")[2], ".cal"))
        self.on("MMEMory:LOAD:STATe", lambda a: self.recall(a.partition(",")[2], ".znx", ".zvx"))
        self.on("INSTrument:PORT:COUNt?", lambda _: str(self.port_count))
        self.on("SENSe#:CORRection:DATA:PARameter?", self._calibration)
        networks = "CALCulate#:TRANsform:VNETworks"
        self.setting(f"{networks}:FSIMulator:STATe", "admits_networks", parse_switch)
        self.setting(
            "SENSe#:CORRection:OFFSet#:COMPensation[:STATe]", "admits_offsets", parse_switch
        )
        for place in ("SENDed", "PPAir"):
            self.fixture(f"{networks}:{place}:DEEMbedding#[:STATe]", f"deembed_{place}")
            self.fixture(f"{networks}:{place}:EMBedding#[:STATe]", f"embed_{place}")
        self.fixture(f"{networks}:GLOop:DEEMbedding[:STATe]", "deembed_ground")
        self.fixture(f"{networks}:GLOop:EMBedding[:STATe]", "embed_ground")
        self.fixture("SENSe#:CORRection:OFFSet#:DFComp[:STATe]", "extension_direct")
        self.fixture("SENSe#:CORRection:OFFSet#:STATe", "extension")
        self.on("CALCulate#:FILTer[:GATE]:TIME:STATe", self._gate)
        self.on(
            "CALCulate#:FILTer[:GATE]:TIME:STATe?",
            lambda *_: self.show(self.selected in self.gated),
        )
        self.on("INSTrument:NSELect?", lambda _: "1")
        self.on("CONFigure:CHANnel#:CATalog?", lambda *_: "'1,Ch1'")
        self.on("DISPlay[:WINDow#]:TRACe#:EFEed", lambda *_: None)

    def power_on(self) -> None:
        super().power_on()
        self.source, self.continuous, self.sweep_count, self.byte_order = "IMM", True, 1, "SWAP"
        self.selected = self.first_trace[0]
        self.gated: set[str | None] = set()
        # These two only admit whatever is defined.
        self.admits_networks = self.admits_offsets = True

    @property
    def fixtures_in_effect(self) -> set[str]:
        return {
            name
            for name in self.fixtures
            if (self.admits_offsets if name.startswith("extension") else self.admits_networks)
        }

    def _delete(self, argument: str, channel: int) -> None:
        super()._delete(argument, channel)
        self.gated &= set(self.traces)

    def leave_used(self, chance: np.random.Generator) -> None:
        super().leave_used(chance)
        self.sweep_type = str(chance.choice(["LIN", "LOG", "SEGM", "POIN"]))
        self.source = str(chance.choice(["IMM", "EXT", "MAN"]))
        self.continuous, self.sweep_count = bool(chance.random() < 0.5), int(chance.integers(1, 50))
        if chance.random() < 0.3:
            # One of an earlier run's traces, which somebody has since put on the screen.
            self.traces["circiso_S21"], self.gated = "S21", {"circiso_S21"}

    @property
    def runs_freely(self) -> bool:
        return self.source == "IMM" and self.continuous

    def trace(self, parameter: str) -> Real:
        wave = super().trace(parameter).view(complex)
        options = TraceOptions(gate=self.selected in self.gated)
        return options.applied(self.axis_hz(), wave).view(np.float64)

    def _gate(self, argument: str, _: int) -> None:
        (self.gated.add if parse_switch(argument) else self.gated.discard)(self.selected)

    def _calibration(self, argument: str, _: int) -> str:
        if not self.calibrated:
            raise ScpiError(-200, "Execution error; the channel has no calibration")
        item = parse_choice(argument, ("STARt", "STOP", "TYPE", "PORTs"))
        if item == "PORT":
            return ",".join(map(str, sorted(self.calibrated_ports)))
        if item == "TYPE":
            return "TOSM" if self.fully_calibrated else "FRTR"
        return self.show(self.calibrated_hz[item == "STOP"])

    def show(self, value: object) -> str:
        return f"{value:.12g}" if isinstance(value, float) else super().show(value)

    def _initiate(self, *_: object) -> None:
        if self.continuous:
            raise ScpiError(-213, "Init ignored")
        if self.source == "IMM":
            self.start_sweeps(self.sweep_count)

    def _define(self, argument: str, _: int) -> None:
        name, parameter = self.parse_definition(argument)
        self.traces[name], self.selected = parameter, name

    def _label(self, *_: object) -> str:
        """Outside the calibrated span the state stays on, and only the label tells."""
        valid = self.is_corrected(self.selected_parameter()) and self.within_calibration()
        return "'CAI'" if valid else "'CAL OFF'" if self.calibrated else "''"


def build(world: World) -> dict[Role, Instrument]:
    return {"analyser": Znb(world)}
