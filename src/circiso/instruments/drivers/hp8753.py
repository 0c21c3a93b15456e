"""The HP 8753 and 8720 families, which speak mnemonics and not SCPI. They are never preset."""

import re
from dataclasses import replace

import numpy as np

from circiso.core.arrays import Complex, Real
from circiso.errors import BenchError
from circiso.instruments.driver import Context, Identity
from circiso.instruments.drivers.vector import POWER_TOLERANCE_DB, VectorAnalyser
from circiso.instruments.scpi import number, setting_refused
from circiso.instruments.sweep import Parameter, Sweep
from circiso.specs.base import Spec

_ERROR_QUEUE_LENGTH = 50
_RECALL_S = 30.0
# A two-port calibration sweeps both ways, and a mechanical switch takes its time.
_SWEEP_TIME_MARGIN = 6.0
# Each command with the query that confirms it, and the reply that is due.
_PLAIN_SWEEP = {"LINFREQ": ("LINFREQ?", 1), "DISPDATA": ("DISPDATA?", 1), "SMOOOOFF": ("SMOOO?", 0)}
# Not every model has these. In the time domain, STAR and STOP would be times.
_IF_FITTED = {"TIMDTRANOFF": ("TIMDTRAN?", 0), "CORION": ("CORI?", 1)}
_SWEEP_TYPES = ("LINFREQ", "LOGFREQ", "LISFREQ", "CWTIME", "POWS")
_CHOICES = (
    _SWEEP_TYPES,
    ("DISPDATA", "DISPMEMO", "DISPDDM", "DISPDMM"),
    ("S11", "S21", "S12", "S22"),
)
# Without the question mark, each of these would begin a calibration. Old models lack the last.
_CALIBRATIONS = (
    "CALIFUL2?",
    "CALIRESP?",
    "CALIRAI?",
    "CALIS111?",
    "CALIS221?",
    "CALIONE?",
    "CALITRL2?",
)
_FULL = ("CALIFUL2?", "CALITRL2?")


class Commands(Spec):
    """An HP 8753 or its like."""

    lowest_power_dbm: tuple[float, ...] = (-85.0, -70.0, -65.0, -30.0, -10.0)
    """Tried in rising order where RF cannot be switched off; the limit depends on the model."""


class Hp8753(VectorAnalyser):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._commands = self._profile.commands_as(Commands)
        self._switches_rf = self._profile.rf_off == "command"
        self._switches = dict(_PLAIN_SWEEP)
        self._traces: dict[Parameter, Complex] = {}
        self._sweep_s = 0.0

    def identify(self) -> list[Identity]:
        reply = self._link.query("IDN?;")
        fields = [field.strip() for field in reply.split(",")]
        if re.match("HP ?87", fields[0]):  # an 8720B may leave its maker out
            fields.insert(0, "HEWLETT PACKARD")
        if len(fields) < 3:
            raise self._link.garbled("IDN?", reply)
        self._context.require_identity("analyser", ",".join(fields))
        serial = "" if fields[2] == "0" else fields[2]
        return [Identity("analyser", reply, " ".join(fields[:2]), serial)]

    def make_safe(self) -> None:
        self._rf_is_on = False
        self._send("HOLD")
        if not self._switches_rf:
            if self._chosen(_SWEEP_TYPES) == "POWS":  # it has levels of its own
                self._takes("CORION")  # or another sweep switches correction off
                self._send("LINFREQ")
            self._lower_power("POWE {};", "POWE?;", self._commands.lowest_power_dbm)
        elif not self._takes("SOUP0"):
            raise BenchError.of("no_rf_switch.hp8753")
        self._verify_rf()

    def rf_on(self) -> None:
        self._rf_is_on = True
        self._send("SOUP1" if self._switches_rf else f"POWE {number(self._sweep.power_dbm)}")
        self._verify_rf()

    def configure(self, sweep: Sweep) -> Real:
        self._require_ports(2)
        self._sweep = sweep = replace(sweep, points=self._profile.points_for(sweep.points))
        self._recall()
        fitted = {command: check for command, check in _IF_FITTED.items() if self._takes(command)}
        if self._context.checking:
            self._keep_as_found()
        self._switches = fitted | _PLAIN_SWEEP
        self._send(*_PLAIN_SWEEP, "FORM3", f"AVERO{int(sweep.averages > 1)}")
        self._send(*(f"{header} {number(value)}" for header, value, _ in self._settings()))
        self._send("HOLD")
        self._check_errors()
        self._sweep_s = _SWEEP_TIME_MARGIN * max(self._link.query_number("SWET?;"), 0.0)
        self.parameters = sweep.parameters
        self.verify()
        if self._calibration() in _FULL:
            self.parameters += sweep.optional
        return self._axis_hz

    def verify(self) -> None:
        for query, due in self._switches.values():
            self._expect_number(f"{query};", due)
        for header, value, tolerance in self._settings():
            self._expect_number(f"{header}?;", value, tolerance)
        self._expect_number("AVERO?;", self._sweep.averages > 1)
        self._verify_rf()
        for parameter in self.parameters:
            self._select(parameter)
        self._check_errors()

    def _keep_as_found(self) -> None:
        """STAR and STOP are frequencies only out of the time domain, in a sweep over frequency."""
        if self._found:
            return
        modes = {choices[0]: f"{self._chosen(choices)};" for choices in _CHOICES}
        # Correction last: the sweep that it belongs to is back by then.
        for name in ("AVERO", "SMOOO", "CORR"):
            modes[name] = f"{name}{self._link.query_number(f'{name}?;'):.0f};"
        self._send("LINFREQ")
        self._keep(f"{header}?;" for header, _, _ in self._settings())
        self._found |= modes

    def _chosen(self, choices: tuple[str, ...]) -> str:
        chosen = (each for each in choices if self._link.query_number(f"{each}?;") == 1)
        return next(chosen, choices[0])

    def _hold(self) -> None:
        self._send("HOLD")

    def _settings(self) -> list[tuple[str, float, float]]:
        sweep = self._sweep
        power = [("POWE", sweep.power_dbm, POWER_TOLERANCE_DB)] * self._switches_rf
        return [
            ("STAR", sweep.start_hz, 1.0),
            ("STOP", sweep.stop_hz, 1.0),
            ("POIN", sweep.points, 0.0),
            *power,
            ("IFBW", sweep.if_bandwidth_hz, 0.0),
            ("AVERFACT", sweep.averages, 0.0),
        ]

    def _verify_rf(self) -> None:
        if self._switches_rf:
            self._expect_number("SOUP?;", self._rf_is_on)
            return
        level_dbm = self._sweep.power_dbm if self._rf_is_on else self._lowest_dbm
        if level_dbm is not None:
            self._expect_number("POWE?;", level_dbm, POWER_TOLERANCE_DB)
        self._expect_number("HOLD?;", 1)

    def _select(self, parameter: Parameter) -> None:
        """A response calibration belongs to one parameter, so each is asked for its own."""
        name = self._name(parameter)
        self._send(name)
        self._expect_number(f"{name}?;", 1)
        if (state := self._link.query_number("CORR?;")) != 1:
            raise self._uncorrected(parameter, "CORR?", f"{state:g}")
        needed = self._needed(parameter)
        if needed != "any" and parameter in self._sweep.parameters:
            kind = self._calibration()
            if kind not in _FULL and (needed, kind) != ("one_port", f"CALI{name}1?"):
                raise self._uncorrected(parameter, "CALIFUL2?", 0, "calibration_partial")

    def _calibration(self) -> str | None:
        return next((q for q in _CALIBRATIONS if self._link.query_number(f"{q};") == 1), None)

    def _take_sweep(self) -> None:
        """The analyser holds one parameter, so each is swept and read before the short moves."""
        averages = self._sweep.averages
        sweeps = "OPC?;SING;" if averages == 1 else f"AVERREST;OPC?;NUMG {averages};"
        for parameter in self.parameters:
            self._select(parameter)
            self._wait_for(sweeps, averages * self._sweep_s)
            self._traces[parameter] = self._transfer()
        self._check_errors()

    def _read(self, parameter: Parameter) -> Complex:
        return self._traces[parameter]

    def _transfer(self) -> Complex:
        """`#A`, two bytes of length, and big-endian doubles with nothing after them."""
        link, size = self._link, 16 * self._sweep.points
        self._send("OUTPDATA")
        head = link.read_bytes(4, self._transfer_timeout_s)
        if head[:2] != b"#A":
            raise link.garbled("OUTPDATA", head)
        length = int.from_bytes(head[2:], "big")
        data = link.read_bytes(length, self._transfer_timeout_s)
        if length != size:
            raise setting_refused(link, "OUTPDATA", f"{size} bytes", f"{length} bytes")
        wave = np.frombuffer(data, ">c16").astype(np.complex128)
        if np.isnan(wave).any():
            raise link.garbled("OUTPDATA", "NaN")
        return wave

    def _recall(self) -> None:
        if self._spec.recall is None:
            return
        register = re.fullmatch(r"(?:REG *)?([0-9]{1,2})", self._spec.recall, re.IGNORECASE)
        if register is None:
            raise self._cannot_recall()
        self._drain_errors()
        self._send(f"RECAREG{int(register[1]):02d}")
        self._wait_for("OPC?;WAIT;", _RECALL_S)
        errors = self._drain_errors()
        self.make_safe()  # the saved state may have had RF on
        if errors:
            raise self._recall_failed(errors)

    def _wait_for(self, command: str, seconds: float) -> None:
        if (reply := self._link.query_number(command, self._link.timeout_s + seconds)) != 1:
            raise self._link.garbled(command, reply)

    def _takes(self, command: str) -> bool:
        """Asking a model for what it lacks would get no reply; setting it gets an error."""
        self._drain_errors()
        self._send(command)
        return not self._drain_errors()

    def _send(self, *commands: str) -> None:
        for command in commands:
            self._link.write(f"{command};")

    def _drain_errors(self) -> list[str]:
        errors = []
        for _ in range(_ERROR_QUEUE_LENGTH):
            reply = self._link.query("OUTPERRO;")
            code = re.match(r"([-+]?[0-9]+(?:\.[0-9]*)?(?:E[-+][0-9]+)?) *,", reply)
            if code is None:
                raise self._link.garbled("OUTPERRO", reply)
            if float(code[1]) == 0.0:
                break
            errors.append(reply)
        return errors


def build(context: Context) -> Hp8753:
    return Hp8753(context)
