"""A two-port Planar analyser, driven from Python: the least that an analyser's driver can be.

circiso's own `planar` driver does more, and is the one to use on a real bench.
"""

import math

import numpy as np
from numpy.typing import NDArray

from circiso.plugin import BenchError, Context, Driver, Identity, Parameter, Sweep


class Planar:
    is_vector = True

    def __init__(self, context: Context) -> None:
        self._context, self._link = context, context.link("analyser")
        self._settings: dict[str, float] = {}
        self._sweep_s = 0.0
        self.parameters: tuple[Parameter, ...] = ()

    def identify(self) -> list[Identity]:
        reply = self._link.query("*IDN?")
        self._context.require_identity("analyser", reply)
        maker, model, serial, *_ = (field.strip() for field in reply.split(","))
        return [Identity("analyser", reply, f"{maker} {model}", serial)]

    def make_safe(self) -> None:
        self._set("OUTP:STAT", 0)

    def rf_on(self) -> None:
        self._set("OUTP:STAT", 1)

    def configure(self, sweep: Sweep) -> NDArray[np.float64]:
        self.parameters = sweep.parameters
        self._sweep_s = sweep.averages * sweep.points * (3.0 / sweep.if_bandwidth_hz + 0.001)
        for command in ("*CLS", "FORM:DATA ASC", "SENS1:SWE:TYPE LIN", "TRIG:SOUR BUS"):
            self._link.write(command)
        self._link.write(f"CALC1:PAR:COUN {len(self.parameters)}")
        for trace, parameter in enumerate(self.parameters, start=1):
            self._link.write(f"CALC1:PAR{trace}:DEF {parameter}")
        for header, value in {
            "INIT1:CONT": 1,
            "TRIG:SEQ:AVER": 1,
            "SENS1:FREQ:STAR": sweep.start_hz,
            "SENS1:FREQ:STOP": sweep.stop_hz,
            "SENS1:SWE:POIN": sweep.points,
            "SOUR:POW": sweep.power_dbm,
            "SENS1:BWID": sweep.if_bandwidth_hz,
            "SENS1:AVER:COUN": sweep.averages,
            "SENS1:AVER:STAT": int(sweep.averages > 1),
        }.items():
            self._set(header, value)
        self.verify()
        return self._numbers("SENS1:FREQ:DATA?")

    def verify(self) -> None:
        for header, value in (self._settings | {"SENS1:CORR:STAT": 1}).items():
            self._expect(header, value)

    def trigger(self) -> None:
        self._link.write("TRIG:SING")
        self._link.query("*OPC?", self._link.timeout_s + self._sweep_s)
        if not (error := self._link.query("SYST:ERR?")).lstrip("+").startswith("0"):
            raise BenchError("instrument_error", f"The analyser reports: {error}.")

    def fetch(self, parameter: Parameter) -> NDArray[np.complex128]:
        self._link.write(f"CALC1:PAR{self.parameters.index(parameter) + 1}:SEL")
        return self._numbers("CALC1:SEL:DATA:SDAT?").view(np.complex128)

    def _set(self, header: str, value: float) -> None:
        self._settings[header] = value
        self._link.write(f"{header} {value:.12g}")
        self._expect(header, value)

    def _expect(self, header: str, value: float) -> None:
        """Instruments clamp and ignore settings in silence, so each is read back."""
        found = self._link.query_number(f"{header}?")
        if not math.isclose(found, value, rel_tol=1e-9):
            raise BenchError("setting_refused", f"{header} is {found:g}, not {value:g}.")

    def _numbers(self, query: str) -> NDArray[np.float64]:
        reply = self._link.query(query)
        try:
            return np.array(reply.split(","), dtype=np.float64)
        except ValueError:
            raise self._link.garbled(query, reply) from None


DRIVER = Driver(
    role="analyser",
    title="Planar, by the example plug-in",
    build=Planar,
    identity="^(Planar|CMT),",
    simulator="planar",
    tested_against="circiso's simulator only",
)
