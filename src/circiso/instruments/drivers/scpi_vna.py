"""Any SCPI vector analyser whose commands a profile lists. It is never reset."""

import re

import numpy as np

from circiso.core.arrays import Complex, Real
from circiso.core.text import msg
from circiso.errors import BenchError, InputError
from circiso.instruments.roles import Context, Identity, Parameter, Sweep
from circiso.instruments.scpi import Command, Scpi, fill, quotable, setting_refused
from circiso.specs.base import Spec
from circiso.specs.profile import Pattern

# No passive device comes near it; 9.91E37, the mark of missing data, is far beyond.
_LARGEST_WAVE = 10.0
_SLOWEST_TRANSFER_VALUES_S = 2000.0


class Answer(Spec):
    query: Command
    accept: Pattern


class Commands(Spec):
    """Keys that name a setting hold its header: `HEADER value` sets it, `HEADER?` reads it."""

    errors: Command = "SYST:ERR?"
    port_count: Command | None = None
    recall: tuple[Command, ...] = ()
    setup: tuple[Command, ...] = ()
    fixed: dict[Command, str] = {}  # noqa: RUF012
    define: tuple[Command, ...]
    defined: Answer | None = None
    start: Command
    stop: Command
    points: Command
    power: Command
    if_bandwidth: Command
    averaging: Command
    average_count: Command
    rf: Command
    trigger: tuple[Command, ...]
    select: tuple[Command, ...]
    data: Command
    axis: Command
    correction: tuple[Answer, ...]


class ScpiVna:
    is_vector = True

    def __init__(self, context: Context) -> None:
        self._spec = context.bench.analyser
        self._commands = context.profiles["analyser"].commands_as(Commands)
        self._scpi = Scpi(context, "analyser", self._commands.errors)
        self._link = self._scpi.link
        self._rf = "0"
        self._sweep: Sweep

    def identify(self) -> list[Identity]:
        return [self._scpi.identify()]

    def make_safe(self) -> None:
        self._set_rf("0")

    def rf_on(self) -> None:
        self._set_rf("1")

    def configure(self, sweep: Sweep) -> Real:
        commands, self._sweep = self._commands, sweep
        self._scpi.drain_errors()
        self._check_ports()
        self._recall()
        self._send(commands.setup, count=len(sweep.parameters))
        for parameter in sweep.parameters:
            self._send(commands.define, **self._names(parameter))
        for header, value, _ in self._settings():
            self._scpi.set(header, value)
        self._scpi.check_errors()
        return self._verified_axis_hz()

    def verify(self) -> None:
        self._verified_axis_hz()

    def trigger(self) -> None:
        sweep = self._sweep
        self._send(self._commands.trigger, averages=sweep.averages)
        # Both directions, with a wide allowance for the time between points.
        sweep_s = 2 * sweep.points * (1.5 / sweep.if_bandwidth_hz + 0.0005) * sweep.averages
        self._scpi.wait_until_done(self._link.timeout_s + 2.0 * sweep_s)
        # A trigger that was ignored shows only here, and would leave the old trace.
        self._scpi.check_errors()

    def fetch(self, parameter: Parameter) -> Complex:
        names = self._names(parameter)
        self._send(self._commands.select, **names)
        values = self._values(fill(self._commands.data, **names), 2 * self._sweep.points)
        self._scpi.check_errors()
        if not (np.abs(values) < _LARGEST_WAVE).all():
            text = msg(
                "The analyser sent values that are not measurements for {parameter}. Check its "
                "calibration and that nothing is overloaded.",
                parameter=names["parameter"],
            )
            raise BenchError("invalid_data", text)
        return values[0::2] + 1j * values[1::2]

    def _names(self, parameter: Parameter) -> dict[str, object]:
        receiver, source = (self._spec.ports[int(digit) - 1] for digit in parameter[1:])
        trace = self._sweep.parameters.index(parameter) + 1
        return {"trace": trace, "parameter": f"S{receiver}{source}"}

    def _send(self, templates: tuple[str, ...], **values: object) -> None:
        for template in templates:
            self._link.write(fill(template, **values))

    def _values(self, query: str, count: int) -> Real:
        timeout_s = self._link.timeout_s + count / _SLOWEST_TRANSFER_VALUES_S
        return self._scpi.query_numbers(query, count, timeout_s)

    def _set_rf(self, state: str) -> None:
        self._rf = state
        self._scpi.set(self._commands.rf, state)
        self._scpi.expect(self._commands.rf, state)

    def _check_ports(self) -> None:
        query, highest = self._commands.port_count, max(self._spec.ports)
        if query and highest > 2 and (count := int(self._link.query_number(query))) < highest:
            text = msg("analyser.ports: this analyser has only {count} ports.", count=count)
            raise InputError(text)

    def _recall(self) -> None:
        if self._spec.recall is None:
            return
        if not self._commands.recall:
            raise InputError(msg("analyser.recall: this driver cannot recall a calibration."))
        self._send(self._commands.recall, file=quotable(self._spec.recall, "analyser.recall"))
        self._scpi.wait_until_done(self._link.timeout_s + 30.0)
        self._set_rf("0")  # the saved state may have had it on

    def _settings(self) -> list[tuple[str, str | float, float]]:
        """Header, value and the tolerance of its read-back, in the order of setting."""
        commands, sweep = self._commands, self._sweep
        return [
            *((header, value, 0.0) for header, value in commands.fixed.items()),
            (commands.start, sweep.start_hz, 1.0),
            (commands.stop, sweep.stop_hz, 1.0),
            (commands.points, sweep.points, 0.0),
            (commands.power, sweep.power_dbm, 0.051),
            (commands.if_bandwidth, sweep.if_bandwidth_hz, 0.0),
            (commands.average_count, sweep.averages, 0.0),
            (commands.averaging, "1" if sweep.averages > 1 else "0", 0.0),
        ]

    def _verified_axis_hz(self) -> Real:
        commands, sweep = self._commands, self._sweep
        for header, value, tolerance in self._settings():
            self._scpi.expect(header, value, tolerance)
        self._scpi.expect(commands.rf, self._rf)
        axis_hz = self._values(commands.axis, sweep.points)
        planned_hz = np.linspace(sweep.start_hz, sweep.stop_hz, sweep.points)
        astray = ~np.isclose(axis_hz, planned_hz, rtol=1e-8, atol=1.0)
        if astray.any():
            first = astray.argmax()
            raise setting_refused(self._link, commands.axis, planned_hz[first], axis_hz[first])
        # After the sweep is set: a new span can switch the correction off.
        for parameter in sweep.parameters:
            self._check_trace(self._names(parameter))
        self._scpi.check_errors()
        return axis_hz

    def _check_trace(self, names: dict[str, object]) -> None:
        defined = self._commands.defined
        if defined is not None:
            query = fill(defined.query, **names)
            reply = self._link.query(query)
            if not re.search(fill(defined.accept, **names), reply, re.IGNORECASE):
                raise setting_refused(self._link, query, names["parameter"], reply)
        for answer in self._commands.correction:
            query = fill(answer.query, **names)
            reply = self._link.query(query)
            if not re.search(answer.accept, reply, re.IGNORECASE):
                text = msg(
                    "Error correction is off for {parameter} ({query} gives {reply}). Calibrate "
                    "the analyser over the product's band, or recall a calibration.",
                    parameter=names["parameter"],
                    query=query,
                    reply=reply[:40],
                )
                raise BenchError("correction_off", text, "4.3.4")


def build(context: Context) -> ScpiVna:
    return ScpiVna(context)
