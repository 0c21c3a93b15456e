"""The HP 8757 and its sweeper, which is reached through it. Neither is ever preset."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Literal

import numpy as np
from pydantic import Field

from circiso.core.arrays import Real, real
from circiso.core.text import msg
from circiso.errors import BenchError, InputError, LinkError
from circiso.instruments.driver import Context, Identity
from circiso.instruments.drivers.scalar import ScalarAnalyser, unlevelled
from circiso.instruments.drivers.settling import settling_s
from circiso.instruments.links.link import Link
from circiso.instruments.scpi import Command, setting_refused
from circiso.instruments.sweep import Sweep
from circiso.specs.base import Spec
from circiso.specs.units import Seconds

_POINT_COUNTS = (101, 201, 401, 801, 1601)
# Digits lost on the way would still make a number, so the form is checked too.
_READING = re.compile(r" *[+-]? *\d{1,3}\.\d{3} *")
# The detectors end at +20 dBm; traces are clipped near −70 dBm.
_RANGE_DBM = (-100.0, 30.0)
# Readings above this are signal, whose noise never repeats; a clipped floor can.
_SIGNAL_DBM = -55.0
_SLOWEST_TRANSFER_POINTS_S = 500.0
_LONGEST_SWEEP_S = 200.0
# The sweeper answers with six digits, and sets its frequency in steps of its own.
_FREQUENCY_TOLERANCE = 1e-4
_UNLEVELLED_OR_UNLOCKED = 0b0101_0000


class Commands(Spec):
    """An HP 8757 scalar analyser."""

    input: Literal["A", "B"] = "B"
    """The detector's input."""
    detection: tuple[Command, ...] = ()
    """`[DM1, MD1]` is AC detection. For DC give `[DM0, MD0]`, and remove `MD1` in a copy of the
    sweeper's profile."""
    sweeper_address: int = Field(default=19, ge=0, le=30)
    """The sweeper's address on the System Interface."""
    sweep: Literal["free", "hold"] = "free"
    """`hold` takes one sweep with `SW2` and `TS1`. It is quicker, but one public driver found it
    unreliable."""
    pause_s: Seconds = Field(default=0.1, alias="pause")
    """Around each passthrough, and for each retrace."""


class SweeperCommands(Spec):
    """The sweeper behind an HP 8757."""

    setup: tuple[Command, ...] = ()
    """Codes that are sent before the band."""
    power_unit: Literal["DM", "DB"] = "DM"
    """The code that ends a power level."""
    status: bool = False
    """Whether its status shows an unlevelled or unlocked output."""


class Hp8757(ScalarAnalyser):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._commands = context.profiles["analyser"].commands_as(Commands)
        self._sweeper_commands = context.profiles["source"].commands_as(SweeperCommands)
        self._link = context.link("analyser")
        self._pause_s = settling_s(context.bench, self._commands.pause_s)
        self._previous = ""
        self._noted = False
        self._sweep_time_s: float

    def identify(self) -> list[Identity]:
        analyser = self._identity(self._link)
        with self._sweeper() as sweeper:
            return [analyser, self._identity(sweeper)]

    def configure(self, sweep: Sweep) -> Real:
        """The analyser has a few counts of points, and takes the next one up."""
        points = next((count for count in _POINT_COUNTS if count >= sweep.points), None)
        if points is None:
            text = msg(
                "This analyser sweeps at most {count} points. Lower points in the procedure.",
                count=_POINT_COUNTS[-1],
            )
            raise InputError(text)
        self._sweep = sweep
        self._frequency_hz = real(np.linspace(sweep.start_hz, sweep.stop_hz, points))
        if self._context.checking and not self._noted:
            self._note_found()
        _send(self._link, "C1", "CW0", "SW1", *self._commands.detection, "SO0", f"SP{points}")
        with self._sweeper() as sweeper:
            codes = self._sweep_codes(sweep.start_hz, sweep.stop_hz, sweep.power_dbm)
            _send(sweeper, *self._sweeper_commands.setup, *codes)
            self._sweep_time_s = sweeper.query_number("OPST")
            if not 0.0 < self._sweep_time_s <= _LONGEST_SWEEP_S:
                raise sweeper.garbled("OPST", self._sweep_time_s)
        self._verify_settings()
        return self._frequency_hz

    def _note_found(self) -> None:
        """All that the two can be asked for. The analyser's modes have no query."""
        own = {code: self._link.query_number(f"OP{code}") for code in ("SP", "SO")}
        with self._sweeper() as sweeper:
            swept = {code: sweeper.query_number(f"OP{code}") for code in ("FA", "FB", "PL")}
        self._noted = True
        self._context.on_leaving(lambda: self._put_back(own, swept))

    def _put_back(self, own: dict[str, float], swept: dict[str, float]) -> None:
        _send(self._link, *(f"{code}{value:g}" for code, value in own.items()))
        with self._sweeper() as sweeper:
            _send(sweeper, *self._sweep_codes(swept["FA"], swept["FB"], swept["PL"]))
            _expect(sweeper, "PL", swept["PL"], 0.051)

    def _sweep_codes(self, start_hz: float, stop_hz: float, power_dbm: float) -> list[str]:
        level = f"PL{power_dbm:.2f}{self._sweeper_commands.power_unit}"
        return [f"FA{start_hz / 1e6:.6f}MZ", f"FB{stop_hz / 1e6:.6f}MZ", level]

    def _identity(self, link: Link) -> Identity:
        reply = link.query("OI")
        if _READING.match(reply):
            raise link.garbled("OI", reply)  # a late trace: the bus has no connection to close
        self._context.require_identity(link.role, reply)
        return Identity(link.role, reply, f"HP {reply.split()[0].lstrip('0O')}" if reply else "")

    @contextmanager
    def _sweeper(self) -> Iterator[Link]:
        """End with a query, so that the sweeper has had everything before passthrough ends."""
        self._link.write(f"PT{self._commands.sweeper_address}")
        self._link.sleep(self._pause_s)
        try:
            yield self._context.link("source")
        except LinkError:
            # The sweeper is silent too when it is the analyser's link that failed.
            with suppress(LinkError):
                self._link.query("OI")
            raise
        self._link.sleep(self._pause_s)
        self._link.query("OI")

    def _switch_rf(self, on: bool) -> None:
        with self._sweeper() as sweeper:
            # The switch has no query; a reply shows at least that the message arrived.
            sweeper.query_number(f"RF{on:d};OPPL")
            if on and self._sweeper_commands.status:
                sweeper.sleep(self._pause_s)  # the level's rise must not stay in the status
                sweeper.query_number("CS;OPPL")

    def _verify_settings(self) -> None:
        sweep = self._sweep
        _expect(self._link, "SP", len(self._frequency_hz))
        _expect(self._link, "SO", 0.0)
        with self._sweeper() as sweeper:
            span_hz = sweep.stop_hz - sweep.start_hz
            for code, wanted_hz in (("FA", sweep.start_hz), ("FB", sweep.stop_hz)):
                tolerance_hz = min(_FREQUENCY_TOLERANCE * wanted_hz, span_hz / 100.0)
                _expect(sweeper, code, wanted_hz, max(tolerance_hz, 5e-6 * wanted_hz))
            _expect(sweeper, "PL", sweep.power_dbm, 0.051)
            # A slower sweep than the one waited for leaves a part of the old trace.
            _expect(sweeper, "ST", self._sweep_time_s)
            if self._rf and self._sweeper_commands.status:
                sweeper.write("OS")
                if sweeper.read_bytes(2)[1] & _UNLEVELLED_OR_UNLOCKED:
                    raise unlevelled(sweep.power_dbm)

    def _read_mw(self, points: list[int]) -> Real:
        """Averaged here, since the analyser's own averaging cannot be read back."""
        traces_mw = [10.0 ** (self._trace_dbm() / 10.0) for _ in range(self._sweep.averages)]
        return real(np.mean(traces_mw, axis=0)[points])

    def _trace_dbm(self) -> Real:
        link, count = self._link, len(self._frequency_hz)
        # None of these can be read back, so they are set anew for each sweep.
        _send(link, "C1", f"I{self._commands.input}", "ME", "DS0", "A0", "FD0")
        sweeps_s = 2.0 * (self._sweep_time_s + self._pause_s)
        timeout_s = link.timeout_s + count / _SLOWEST_TRANSFER_POINTS_S
        if self._commands.sweep == "hold":
            _send(link, "SW2", "TS1")
            reply = link.query("OD", timeout_s + sweeps_s)
            link.write("SW1")
        else:
            # The wait counts from a reply, when the analyser is known to have its settings.
            _expect(link, "SP", count)
            link.sleep(sweeps_s)
            reply = link.query("OD", timeout_s)
        fields = reply.rstrip(",").split(",")
        if len(fields) != count or not all(map(_READING.fullmatch, fields)):
            raise link.garbled("OD", reply)
        trace_dbm = real([float(field.replace(" ", "")) for field in fields])
        if reply == self._previous and trace_dbm.max() > _SIGNAL_DBM:
            raise BenchError.of("stale_trace.scalar")
        self._previous = reply
        inside = (trace_dbm >= _RANGE_DBM[0]) & (trace_dbm <= _RANGE_DBM[1])
        return real(np.where(inside, trace_dbm, np.inf))


def _send(link: Link, *codes: str) -> None:
    link.write(";".join(codes))


def _expect(link: Link, code: str, wanted: float, tolerance: float = 0.0) -> None:
    """Both instruments skip what they do not understand, and clamp in silence."""
    found = link.query_number(f"OP{code}")
    if not math.isclose(found, wanted, abs_tol=tolerance):
        raise setting_refused(link, code, f"{wanted:g}", f"{found:g}")


def build(context: Context) -> Hp8757:
    return Hp8757(context)
