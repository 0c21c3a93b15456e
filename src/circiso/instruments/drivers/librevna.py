"""A LibreVNA, through the server in the LibreVNA-GUI program. It is never reset."""

import re

import numpy as np

from circiso.core.arrays import Complex, Real
from circiso.core.text import band_text
from circiso.errors import BenchError
from circiso.instruments.driver import Context, Identity
from circiso.instruments.drivers.vector import POWER_TOLERANCE_DB, VectorAnalyser
from circiso.instruments.drivers.vna_calibration import tell_of_fixturing
from circiso.instruments.scpi import number, setting_refused
from circiso.instruments.sweep import Parameter, Sweep

# Earlier programs answer every command, report no errors, or cannot name their sweep type.
_OLDEST = (1, 6, 1)
_RECALL_S = 30.0
_PLAIN_SWEEP = {"VNA:SWEEP": "FREQUENCY", "VNA:SWEEPTYPE": "LIN"}
_ERROR_BITS = {32: "command error", 16: "execution error"}
_FULL_SPAN = "Acquisition.fullSpanCalibratedRange"
_DEEMBED = "VNA:TRAC:DEEMB:ACT"
_HEALTH = ("DEV:STA:ADCOVER?", "DEV:STA:UNLO?")


class LibreVna(VectorAnalyser):
    def identify(self) -> list[Identity]:
        reply = self._link.query("*IDN?")
        if reply.startswith("["):
            raise self._link.garbled("*IDN?", reply)
        self._context.require_identity("analyser", reply)
        version = re.search(r"(\d{1,4})\.(\d{1,4})\.(\d{1,4})[^,]*$", reply)
        if version is None or tuple(map(int, version.groups())) < _OLDEST:
            raise BenchError.of("wrong_instrument.old_program", reply=reply[:80])
        serial = self._link.query("DEV:CONN?")
        if serial.lower() == "not connected":
            raise BenchError.of("analyser_absent")
        return [Identity("analyser", f"{reply} {serial}", "LibreVNA", serial)]

    def make_safe(self) -> None:
        self._rf_is_on = False
        # As a generator it would go on radiating.
        if self._link.query("DEV:MODE?") != "VNA":
            self._link.write("DEV:MODE VNA")
        self._link.write("VNA:SWEEP FREQUENCY")
        lowest_dbm = self._link.query_number("DEV:INF:LIM:MINPOW?")
        self._lower_power("VNA:STIM:LVL {}", "VNA:STIM:LVL?", [lowest_dbm])
        self._hold()
        self._verify_rf()

    def _hold(self) -> None:
        """Last, since in some versions a setting starts a sweep."""
        self._link.write("VNA:ACQ:STOP")

    def rf_on(self) -> None:
        self._rf_is_on = True
        self._link.write(f"VNA:STIM:LVL {number(self._sweep.power_dbm)}")
        self._verify_rf()

    def configure(self, sweep: Sweep) -> Real:
        self._sweep = sweep
        self._require_ports(2)
        self._drain_errors()
        if self._context.checking:
            self._keep(["VNA:SWEEPTYPE?", *(f"{header}?" for header, _, _ in self._settings())])
        if not self._is_true("VNA:ACQ:SINGLE?"):
            # Left on, it would make the program's own Run button stop after one sweep.
            self._found["single"] = "VNA:ACQ:SINGLE FALSE"
        self._recall()
        active = self._link.query("VNA:CAL:ACTIVE?")
        if "_" in active:
            self._require_band()
        for parameter in sweep.parameters + sweep.optional:
            self._define(parameter)
        for header, word in _PLAIN_SWEEP.items():
            self._link.write(f"{header} {word}")
        for header, value, _ in self._settings():
            self._link.write(f"{header} {number(value)}")
        self._hold()
        self._check_errors()
        covered = (each for each in sweep.optional if self._corrects(active, each))
        self.parameters = (*sweep.parameters, *covered)
        self.verify()
        return self._axis_hz

    def verify(self) -> None:
        for header, word in _PLAIN_SWEEP.items():
            self._expect(f"{header}?", word)
        for header, value, tolerance in self._settings():
            self._expect_number(f"{header}?", value, tolerance)
        self._verify_rf()
        active = self._link.query("VNA:CAL:ACTIVE?")
        for parameter in self.parameters:
            if not self._corrects(active, parameter):
                partial = "_" in active and self._needed(parameter) != "any"
                code = "calibration_partial" if partial else "correction_off"
                raise self._uncorrected(parameter, "VNA:CAL:ACTIVE?", active, code)
            trace = self._trace(parameter)
            self._expect(f"VNA:TRAC:PARAM? {trace}", self._name(parameter))
            self._expect(f"VNA:TRAC:TYPE? {trace}", "OVERWRITE")
            self._expect(f"VNA:TRAC:PAUSED? {trace}", "FALSE")
        if not self._spec.fixturing or self._link.query_number("VNA:DEEMB:NUM?") == 0:
            self._tell_of_deembedding()
        self._check_errors()

    def _tell_of_deembedding(self) -> None:
        shown = [self._is_true(f"{_DEEMBED}? {self._trace(each)}") for each in self.parameters]
        is_on = all(shown) if self._spec.fixturing else any(shown)
        tell_of_fixturing(self._context, [_DEEMBED] if is_on else [])

    def _deembed(self) -> None:
        """A new trace has it off, and takes it only once a sweep has brought such data."""
        for trace in map(self._trace, self.parameters):
            if self._is_true(f"VNA:TRAC:DEEMB:AVAIL? {trace}"):
                self._link.write(f"{_DEEMBED} {trace} TRUE")
        self._tell_of_deembedding()

    def _require_band(self) -> None:
        """No query gives the calibrated span, but with a preference the full span is that."""
        link, sweep, query = self._link, self._sweep, f"DEV:PREF? {_FULL_SPAN}"
        if link.query(query).upper() != "TRUE":
            self._found[_FULL_SPAN] = f"DEV:PREF {_FULL_SPAN} false"
            link.write(f"DEV:PREF {_FULL_SPAN} true")
            self._expect(query, "TRUE")
        link.write("VNA:FREQ:FULL")
        self._check_errors()
        start_hz, stop_hz = map(link.query_number, ("VNA:FREQ:START?", "VNA:FREQ:STOP?"))
        if start_hz > sweep.start_hz + 1.0 or stop_hz < sweep.stop_hz - 1.0:
            covered, band = band_text(start_hz, stop_hz), band_text(sweep.start_hz, sweep.stop_hz)
            raise BenchError.of("correction_off.band_held", covered=covered, band=band)

    def _settings(self) -> list[tuple[str, float, float]]:
        sweep = self._sweep
        return [
            ("VNA:FREQ:START", sweep.start_hz, 1.0),
            ("VNA:FREQ:STOP", sweep.stop_hz, 1.0),
            ("VNA:ACQ:POINTS", sweep.points, 0.0),
            ("VNA:ACQ:IFBW", sweep.if_bandwidth_hz, 0.0),
            ("VNA:ACQ:AVG", sweep.averages, 0.0),
        ]

    def _verify_rf(self) -> None:
        self._expect("DEV:MODE?", "VNA")
        level_dbm = self._sweep.power_dbm if self._rf_is_on else self._lowest_dbm
        if level_dbm is not None:
            self._expect_number("VNA:STIM:LVL?", level_dbm, POWER_TOLERANCE_DB)
        if not self._rf_is_on:
            self._expect("VNA:ACQ:RUN?", "FALSE")

    def _corrects(self, active: str, parameter: Parameter) -> bool:
        """`active` is like SOLT_12. A through corrects no reflection, and OSL nothing else."""
        kind, _, ports = active.upper().partition("_")
        partial = {"one_port": "OSL", "any": "THROUGHNORMALIZATION"}.get(self._needed(parameter))
        fits = kind.startswith(("SOLT", "TRL")) or kind == partial
        return fits and set(self._name(parameter)[1:]) <= set(ports)

    def _trace(self, parameter: Parameter) -> str:
        """The program turns a new name into upper case."""
        return f"CIRCISO_{self._name(parameter)}"

    def _define(self, parameter: Parameter) -> None:
        """No query shows a trace's maths or time gate, so each run has new traces of its own."""
        link, trace = self._link, self._trace(parameter)
        # A name can be taken many times, and each command reaches the oldest.
        for _ in range(self._count(trace)):
            link.write(f"VNA:TRAC:DELETE {trace}")
        link.write(f"VNA:TRAC:NEW {trace}")
        if (count := self._count(trace)) != 1:
            raise setting_refused(link, "VNA:TRAC:LIST?", f"1 × {trace}", f"{count} × {trace}")
        link.write(f"VNA:TRAC:PARAM {trace} {self._name(parameter)}")
        link.write(f"VNA:TRAC:TYPE {trace} OVERWRITE")
        link.write(f"VNA:TRAC:RESUME {trace}")

    def _count(self, trace: str) -> int:
        return self._link.query("VNA:TRAC:LIST?").upper().split(",").count(trace)

    def _take_sweep(self) -> None:
        # While it runs, a request for a single sweep is ignored.
        self._hold()
        self._link.write("VNA:ACQ:SINGLE TRUE")
        waited = self._link.poll(self._sweep_timeout_s, 0.02)
        if not any(self._is_true("VNA:ACQ:FIN?") for _ in waited):
            raise BenchError.of("sweep_unfinished", query="VNA:ACQ:FIN?", reply="FALSE")
        for query in _HEALTH:
            if self._is_true(query):
                raise BenchError.of("invalid_data.overload", query=query)
        if self._spec.fixturing:
            self._deembed()
        self._check_errors()

    def _read(self, parameter: Parameter) -> Complex:
        query = f"VNA:TRAC:DATA? {self._trace(parameter)}"
        reply = self._link.query(query, self._transfer_timeout_s)
        try:
            rows = [row.split(",") for row in reply[1:-1].split("],[")]
            table = np.array(rows, dtype=np.float64).reshape(self._sweep.points, 3)
        except ValueError:
            raise self._link.garbled(query, reply) from None
        if reply[0] + reply[-1] != "[]":
            raise self._link.garbled(query, reply[-40:])
        self._require_axis(query, table[:, 0])
        return table[:, 1] + 1j * table[:, 2]

    def _recall(self) -> None:
        name = self._spec.recall
        if name is None:
            return
        if re.search("[\"';]", name) or not name.isprintable():
            raise self._cannot_recall()
        # The program drops backslashes, and takes quotes only from 1.6.5 on.
        path = name.replace("\\", "/")
        path = f'"{path}"' if " " in path else path
        loaded = self._is_true(f"VNA:CAL:LOAD? {path}", self._link.timeout_s + _RECALL_S)
        self.make_safe()
        if not loaded:
            raise self._recall_failed(["FALSE"])

    def _is_true(self, query: str, timeout_s: float | None = None) -> bool:
        reply = self._link.query(query, timeout_s)
        if reply not in ("TRUE", "FALSE"):
            raise self._link.garbled(query, reply)
        return reply == "TRUE"

    def _expect(self, query: str, word: str) -> None:
        if (reply := self._link.query(query)).upper() != word:
            raise setting_refused(self._link, query, word, reply)

    def _drain_errors(self) -> list[str]:
        status = int(self._link.query_number("*ESR?"))
        return [f"{name} (*ESR? {status})" for bit, name in _ERROR_BITS.items() if status & bit]


def build(context: Context) -> LibreVna:
    return LibreVna(context)
