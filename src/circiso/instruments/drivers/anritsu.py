"""Anritsu ShockLine and VectorStar analysers. They are never reset."""

import re

import numpy as np

from circiso.core.arrays import Complex, Real, real
from circiso.errors import BenchError
from circiso.instruments.driver import Context, Identity
from circiso.instruments.drivers.vector import POWER_TOLERANCE_DB, VectorAnalyser
from circiso.instruments.drivers.vna_calibration import tell_of_fixturing
from circiso.instruments.scpi import Scpi
from circiso.instruments.sweep import Parameter, Sweep
from circiso.specs.base import Spec

_ERROR_QUEUE_LENGTH = 101
_GREETING = re.compile(r"^100 Connection accepted\s*", re.IGNORECASE)
_HOLD = ":SENS1:HOLD:FUNC"
_RF_IN_HOLD = ":SYST:HOLD:RF"
_PLAIN_SWEEP = {
    ":SENS1:SWE:TYP": "LIN",
    ":SENS1:SWE:CW": "0",
    ":TRIG:SOUR": "AUTO",
    # One trigger is one sweep, so the averages are made within it.
    ":SENS1:AVER:TYP": "POIN",
    ":FORM:DATA": "ASC",
}
_SERVES = {
    "three_port": "FULL[34]",
    "two_port": "FULL[234]",
    "one_port": "FULL",
    "any": "FULL[234]|TFRB",
}
# Each parameter is on two of the last traces, which leaves the user's own as they are.
_TRACE_COUNT = 16
_TRACES: dict[Parameter, tuple[int, int]] = {
    "S21": (9, 13),
    "S12": (10, 14),
    "S11": (11, 15),
    "S22": (12, 16),
}
# Nine parameters need the user's traces too, and leave two reflections with one each.
_THREE_PORT_TRACES: dict[Parameter, tuple[int, int]] = {
    "S21": (1, 9),
    "S12": (2, 10),
    "S31": (3, 11),
    "S13": (4, 12),
    "S32": (5, 13),
    "S23": (6, 14),
    "S33": (7, 8),
    "S11": (15, 15),
    "S22": (16, 16),
}


class Commands(Spec):
    """An Anritsu ShockLine or VectorStar."""

    lowest_power_dbm: tuple[float, ...] = (-30.0, -25.0, -20.0, -10.0)
    """Tried in rising order; the limit depends on the model."""


class Anritsu(VectorAnalyser):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._commands = self._profile.commands_as(Commands)
        self._scpi = Scpi(context, "analyser")
        self._powers = [f":SOUR1:POW:PORT{port}" for port in self._spec.ports]
        self._held_dbm: dict[str, float] = {}
        self._traces = _TRACES
        self._switches_rf = self._profile.rf_off == "command"

    def identify(self) -> list[Identity]:
        reply = self._hello()
        fields = [field.strip() for field in reply.split(",")]
        if len(fields) < 3:
            raise self._link.garbled("*IDN?", reply)
        self._context.require_identity("analyser", ",".join(fields))
        return [Identity("analyser", reply, " ".join(fields[:2]), fields[2])]

    def _hello(self) -> str:
        """On a new socket a greeting comes before the first reply, and in the same line."""
        self._link.write("*IDN?")
        return _GREETING.sub("", self._link.read_line()) or self._link.read_line()

    def make_safe(self) -> None:
        self._rf_is_on = False
        self._hello()
        self._hold()
        if max(self._spec.ports) > 2:
            self._require_ports(int(self._link.query_number(":SYST:PORT:COUN?")))
        for header in self._powers:
            self._lowest_dbm = self._held_dbm.get(header)
            self._lower_power(f"{header} {{}}", f"{header}?", self._commands.lowest_power_dbm)
            self._held_dbm[header] = self._lowest_dbm or 0.0
        if self._switches_rf:
            self._scpi.set(_RF_IN_HOLD, "OFF")
            if self._drain_errors():
                raise BenchError.of("no_rf_switch.anritsu")
        self._verify_rf()

    def _hold(self) -> None:
        self._scpi.set(_HOLD, "HOLD")

    def rf_on(self) -> None:
        self._rf_is_on = True
        if self._switches_rf:
            self._scpi.set(_RF_IN_HOLD, "ON")
        for header in self._powers:
            self._scpi.set(header, self._sweep.power_dbm)
        self._verify_rf()

    def configure(self, sweep: Sweep) -> Real:
        if self._spec.recall is not None:
            raise self._cannot_recall()
        self._sweep = sweep
        self._traces = _THREE_PORT_TRACES if "S33" in sweep.parameters else _TRACES
        self._link.write("FDH1")  # VectorStar can be left sending blocks with no header
        self._drain_errors()
        if self._context.checking:
            self._keep([":CALC1:PAR:COUN?", *(f"{header}?" for header, _, _ in self._settings())])
        self._scpi.set(":CALC1:PAR:COUN", _TRACE_COUNT)
        for parameter in sweep.parameters + sweep.optional:
            for trace in self._traces[parameter]:
                self._scpi.set(f":CALC1:PAR{trace}:DEF", self._name(parameter))
        for header, value, _ in self._settings():
            self._scpi.set(header, value)
        self._hold()
        self._check_errors()
        kind = self._link.query(":SENS1:CORR:COLL:TYP?")
        covered = (each for each in sweep.optional if self._corrects(kind, each))
        self.parameters = (*sweep.parameters, *covered)
        self.verify()
        return self._axis_hz

    def verify(self) -> None:
        link = self._link
        for header, value, tolerance in self._settings():
            self._scpi.expect(header, value, tolerance)
        self._verify_rf()
        if (state := link.query(":SENS1:CORR:STAT?")).upper() not in ("1", "ON"):
            raise self._uncorrected(self.parameters[0], ":SENS1:CORR:STAT?", state)
        kind = link.query(":SENS1:CORR:COLL:TYP?")
        for parameter in self.parameters:
            if not self._corrects(kind, parameter):
                code = (
                    "correction_off" if self._needed(parameter) == "any" else "calibration_partial"
                )
                raise self._uncorrected(parameter, ":SENS1:CORR:COLL:TYP?", kind, code)
            for trace in self._traces[parameter]:
                self._scpi.expect(f":CALC1:PAR{trace}:DEF", self._name(parameter))
        has_networks = link.query_number(":CALC1:FSIM:NETW:COUN?") > 0
        tell_of_fixturing(self._context, [":CALC1:FSIM:NETW"] * has_networks)
        query = ":SENS1:FREQ:DATA?"
        self._require_axis(query, self._numbers(query, self._sweep.points))
        self._check_errors()

    def _settings(self) -> list[tuple[str, str | float, float]]:
        sweep = self._sweep
        return [
            *((header, word, 0.0) for header, word in _PLAIN_SWEEP.items()),
            (":SENS1:FREQ:STAR", sweep.start_hz, 1.0),
            (":SENS1:FREQ:STOP", sweep.stop_hz, 1.0),
            (":SENS1:SWE:POIN", sweep.points, 0.0),
            (":SENS1:BAND", sweep.if_bandwidth_hz, 0.0),
            (":SENS1:AVER:COUN", sweep.averages, 0.0),
            (":SENS1:AVER", "1" if sweep.averages > 1 else "0", 0.0),
        ]

    def _verify_rf(self) -> None:
        self._scpi.expect(_HOLD, "HOLD")
        if self._switches_rf and (self._rf_is_on or self._held_dbm):
            self._scpi.expect(_RF_IN_HOLD, "ON" if self._rf_is_on else "OFF")
        levels_dbm = self._held_dbm
        if self._rf_is_on:
            levels_dbm = dict.fromkeys(self._powers, self._sweep.power_dbm)
        for header, level_dbm in levels_dbm.items():
            self._scpi.expect(header, level_dbm, POWER_TOLERANCE_DB)

    def _corrects(self, kind: str, parameter: Parameter) -> bool:
        return re.search(_SERVES[self._needed(parameter)], kind, re.IGNORECASE) is not None

    def _take_sweep(self) -> None:
        if not self._traces_seen.has_seen_any:
            # What is on the screen now, so that even the first trace can be told from a stale one.
            first = self.parameters[0]
            self._traces_seen.note_old(self._name(first), self._wave(self._traces[first][0]))
        self._link.write(":TRIG:SING")
        self._scpi.wait_until_done(self._sweep_timeout_s)
        self._check_errors()

    def _read(self, parameter: Parameter) -> Complex:
        """Maths, gate and smoothing belong to a trace, so two that agree are taken to have none."""
        first, second = self._traces[parameter]
        wave, twin = self._wave(first), self._wave(second)
        sound = max(np.abs(wave).max(), np.abs(twin).max()) < 1e30
        if sound and not np.allclose(wave, twin, rtol=1e-6, atol=0.0):
            raise BenchError.of(
                "trace_processed", first=first, second=second, parameter=self._name(parameter)
            )
        return max(wave, twin, key=lambda each: float(np.abs(each).max()))

    def _wave(self, trace: int) -> Complex:
        self._link.write(f":CALC1:PAR{trace}:SEL")
        values = self._numbers(":CALC1:DATA:SDAT?", 2 * self._sweep.points)
        return values[0::2] + 1j * values[1::2]

    def _numbers(self, query: str, count: int) -> Real:
        """Text comes in a block too, with a line for each point."""
        block = self._link.query_block(query, self._transfer_timeout_s)
        try:
            words = block.decode("ascii").replace(",", " ").split()
            return real(np.array(words, dtype=np.float64).reshape(count))
        except ValueError:
            raise self._link.garbled(query, block) from None

    def _drain_errors(self) -> list[str]:
        errors = []
        for _ in range(_ERROR_QUEUE_LENGTH):
            reply = self._link.query("SYST:ERR?")
            if re.fullmatch(r"(\+?0, *)?\"?no error\"?", reply, re.IGNORECASE):
                break
            errors.append(reply[:120])
        return errors


def build(context: Context) -> Anritsu:
    return Anritsu(context)
