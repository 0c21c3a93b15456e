"""Any SCPI vector analyser whose commands a profile lists. It is never reset."""

import re
from typing import Literal

import numpy as np
from pydantic import Field

from circiso.core.arrays import Complex, Real
from circiso.core.text import msg
from circiso.errors import BenchError, InputError
from circiso.instruments.driver import Context, Identity
from circiso.instruments.roles.analyser import Parameter, Sweep
from circiso.instruments.scpi import Command, Scpi, fill, quotable, setting_refused
from circiso.specs.base import Spec
from circiso.specs.profile import Pattern

# No passive device comes near it; 9.91E37, the mark of missing data, is far beyond.
_LARGEST_WAVE = 10.0
# Far under any receiver's noise: a point that was never measured, not a perfect isolation.
_SMALLEST_WAVE = 1e-14
_SLOWEST_TRANSFER_VALUES_S = 2000.0
_RECALL_S = 30.0
# The sweep time that an analyser reports is that of one source port, and it may drive four.
_SWEEP_TIME_MARGIN = 6.0
_DTYPES = {"float64-le": "<f8", "float64-be": ">f8"}


class Answer(Spec):
    query: Command
    accept: Pattern


class Recall(Spec):
    """`names` picks the values of `analyser.recall` that this command loads."""

    send: Command
    names: Pattern = ""


class Commands(Spec):
    """Keys that name a setting hold its header: `HEADER value` sets it, `HEADER?` reads it."""

    errors: Command = "SYST:ERR?"
    port_count: Command | None = None
    recall: tuple[Recall, ...] = ()
    setup: tuple[Command, ...] = ()
    transfer: Literal["ascii", "float64-le", "float64-be"] = "ascii"
    fixed: dict[Command, Command] = {}  # noqa: RUF012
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
    sweep_time: Command | None = None
    trigger: tuple[Command, ...] = Field(min_length=1)
    finished: Answer | None = None
    select: tuple[Command, ...] = ()
    data: Command
    axis: Command
    correction: tuple[Answer, ...] = Field(min_length=1)


class ScpiVna:
    is_vector = True

    def __init__(self, context: Context) -> None:
        self._spec = context.bench.analyser
        self._commands = context.profiles["analyser"].commands_as(Commands)
        self._scpi = Scpi(context, "analyser", self._commands.errors)
        self._link = self._scpi.link
        self._rf = "0"
        # Of each parameter: the last trace that was fetched, and after how many triggers.
        self._fetched: dict[Parameter, tuple[int, Real]] = {}
        self._triggers = 0
        self.parameters: tuple[Parameter, ...] = ()
        self._sweep: Sweep
        self._sweep_timeout_s: float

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
        self._send(commands.setup, count=len(sweep.parameters + sweep.optional))
        for parameter in sweep.parameters + sweep.optional:
            self._define(self._names(parameter))
        for header, value, _ in self._settings():
            self._scpi.set(header, value)
        self._scpi.check_errors()
        self._sweep_timeout_s = self._link.timeout_s + sweep.averages * self._longest_sweep_s()
        covered = (each for each in sweep.optional if not self._uncorrected(self._names(each)))
        self.parameters = (*sweep.parameters, *covered)
        return self._verified_axis_hz()

    def verify(self) -> None:
        self._verified_axis_hz()

    def trigger(self) -> None:
        self._triggers += 1
        self._send(self._commands.trigger, averages=self._sweep.averages)
        self._scpi.wait_until_done(self._sweep_timeout_s)
        if (finished := self._commands.finished) and (found := self._objection(finished)):
            text = msg(
                "The analyser had not finished its sweep ({query} gives {reply}). Keep hands off "
                "its panel during a run.",
                query=found[0],
                reply=found[1],
            )
            raise BenchError("sweep_unfinished", text)

    def fetch(self, parameter: Parameter) -> Complex:
        names = self._names(parameter)
        self._send(self._commands.select, **names)
        values = self._values(fill(self._commands.data, **names), 2 * self._sweep.points)
        # A trigger that was ignored shows only here, and leaves the old trace.
        self._scpi.check_errors()
        sizes = np.abs(values).reshape(-1, 2).max(axis=1)
        if not ((sizes > _SMALLEST_WAVE) & (sizes < _LARGEST_WAVE)).all():
            text = msg(
                "The analyser sent values that are not measurements for {parameter}. Check its "
                "calibration and that nothing is overloaded.",
                parameter=names["parameter"],
            )
            raise BenchError("invalid_data", text)
        self._require_fresh(parameter, values)
        return values[0::2] + 1j * values[1::2]

    def _require_fresh(self, parameter: Parameter, values: Real) -> None:
        """Noise never repeats, so an earlier sweep's numbers mean that the trigger was lost."""
        triggers, earlier = self._fetched.get(parameter, (self._triggers, values))
        if triggers != self._triggers and np.array_equal(values, earlier):
            text = msg(
                "The analyser sent its previous trace again: it did not sweep. Check its trigger "
                "settings and the driver."
            )
            raise BenchError("stale_trace", text)
        self._fetched[parameter] = self._triggers, values

    def _names(self, parameter: Parameter) -> dict[str, object]:
        receiver, source = (self._spec.ports[int(digit) - 1] for digit in parameter[1:])
        trace = (self._sweep.parameters + self._sweep.optional).index(parameter) + 1
        return {"trace": trace, "parameter": f"S{receiver}{source}"}

    def _send(self, templates: tuple[str, ...], **values: object) -> None:
        for template in templates:
            self._link.write(fill(template, **values))

    def _values(self, query: str, count: int) -> Real:
        timeout_s = self._link.timeout_s + count / _SLOWEST_TRANSFER_VALUES_S
        if dtype := _DTYPES.get(self._commands.transfer):
            return self._scpi.query_binary(query, dtype, count, timeout_s)
        return self._scpi.query_numbers(query, count, timeout_s)

    def _objection(self, answer: Answer, **names: object) -> tuple[str, str] | None:
        """The query and its reply, unless the reply is acceptable."""
        query, accept = fill(answer.query, **names), answer.accept
        for name, value in names.items():
            accept = accept.replace(f"{{{name}}}", str(value))  # other braces are the pattern's
        reply = self._link.query(query)
        return None if re.search(accept, reply, re.IGNORECASE) else (query, reply[:40])

    def _define(self, names: dict[str, object]) -> None:
        # An analyser that names its traces refuses a name that it has already.
        defined = self._commands.defined
        if defined is None or self._objection(defined, **names):
            self._send(self._commands.define, **names)

    def _longest_sweep_s(self) -> float:
        if self._commands.sweep_time is not None:
            return _SWEEP_TIME_MARGIN * max(self._link.query_number(self._commands.sweep_time), 0.0)
        # Four source ports, with a wide allowance for the time between points.
        return 4 * self._sweep.points * (1.5 / self._sweep.if_bandwidth_hz + 0.0005)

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
        name = self._spec.recall
        if name is None:
            return
        fitting = [way for way in self._commands.recall if re.search(way.names, name, re.I)]
        if not fitting:
            raise InputError(msg("analyser.recall: this driver cannot recall “{name}”.", name=name))
        self._link.write(fill(fitting[0].send, file=quotable(name, "analyser.recall")))
        self._scpi.wait_until_done(self._link.timeout_s + _RECALL_S)
        self._set_rf("0")  # the saved state may have had it on
        if errors := self._scpi.drain_errors():
            text = msg(
                "The analyser could not recall “{name}”: {errors}. Check analyser.recall: it "
                "names a file or a calibration on the analyser itself.",
                name=name,
                errors="; ".join(errors[:3]),
            )
            raise BenchError("recall_failed", text, "4.3.4")

    def _settings(self) -> list[tuple[str, str | float, float]]:
        """Header, value and the tolerance of its read-back, in the order of setting."""
        commands, sweep = self._commands, self._sweep
        return [
            *((key, fill(to, averages=sweep.averages), 0.0) for key, to in commands.fixed.items()),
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
        # After the sweep is set: a new span can switch the correction off.
        for parameter in self.parameters:
            self._check_trace(self._names(parameter))
        # It comes as the traces do, so it also proves their format and byte order.
        axis_hz = self._values(commands.axis, sweep.points)
        planned_hz = np.linspace(sweep.start_hz, sweep.stop_hz, sweep.points)
        astray = ~np.isclose(axis_hz, planned_hz, rtol=1e-8, atol=1.0)
        if astray.any():
            first = astray.argmax()
            raise setting_refused(self._link, commands.axis, planned_hz[first], axis_hz[first])
        self._scpi.check_errors()
        return axis_hz

    def _check_trace(self, names: dict[str, object]) -> None:
        commands = self._commands
        if commands.defined and (found := self._objection(commands.defined, **names)):
            raise setting_refused(self._link, found[0], names["parameter"], found[1])
        if found := self._uncorrected(names):
            text = msg(
                "Error correction is off or in doubt for {parameter} ({query} gives {reply}). "
                "Calibrate the analyser over the product's band, with the procedure's IF "
                "bandwidth, or recall a calibration.",
                parameter=names["parameter"],
                query=found[0],
                reply=found[1],
            )
            raise BenchError("correction_off", text, "4.3.4")

    def _uncorrected(self, names: dict[str, object]) -> tuple[str, str] | None:
        """The query and reply that show this trace to have no valid correction."""
        self._send(self._commands.select, **names)
        objections = (self._objection(answer, **names) for answer in self._commands.correction)
        return next(filter(None, objections), None)


def build(context: Context) -> ScpiVna:
    return ScpiVna(context)
