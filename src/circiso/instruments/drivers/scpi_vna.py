"""Any SCPI vector analyser whose commands a profile lists. It is never reset."""

import re
from dataclasses import replace

import numpy as np

from circiso.core.arrays import Complex, Real
from circiso.core.text import msg
from circiso.errors import BenchError, InputError
from circiso.instruments.as_found import Found
from circiso.instruments.driver import Context, Identity
from circiso.instruments.drivers.trace_guard import TraceGuard
from circiso.instruments.drivers.vna_calibration import CalibrationGuard, Needed
from circiso.instruments.drivers.vna_commands import Choice, Commands
from circiso.instruments.scpi import Scpi, fill, quotable, setting_refused
from circiso.instruments.sweep import Parameter, Sweep

_SLOWEST_TRANSFER_VALUES_S = 2000.0
_RECALL_S = 30.0
# The sweep time that an analyser reports is that of one source port, and it may drive four.
_SWEEP_TIME_MARGIN = 6.0
_DTYPES = {"float64-le": "<f8", "float64-be": ">f8"}


class ScpiVna:
    is_vector = True

    def __init__(self, context: Context) -> None:
        self._context, self._spec = context, context.bench.analyser
        self._commands = context.profiles["analyser"].commands_as(Commands)
        self._scpi = Scpi(context, "analyser", self._commands.errors)
        self._link = self._scpi.link
        # The cal set goes back before the settings, since it brings a sweep of its own.
        context.on_leaving(lambda: self._guard.put_back_cal_set())
        self._found = Found(context, self._scpi)
        self._guard: CalibrationGuard = CalibrationGuard(
            context, self._scpi, self._commands, self._found
        )
        self._rf, self._model, self._sweeping = "0", "", False
        self._traces_seen = TraceGuard()
        self.parameters: tuple[Parameter, ...] = ()
        self._sweep: Sweep
        self._sweep_timeout_s: float

    def identify(self) -> list[Identity]:
        commands = self._commands
        identity = self._scpi.identify(commands.maker, f"{commands.points}?")
        self._model = identity.model
        return [identity]

    def make_safe(self) -> None:
        if self._sweeping:
            self._send(self._commands.abort)
        self._set_rf("0")
        self._sweeping = False

    def rf_on(self) -> None:
        self._set_rf("1")

    def configure(self, sweep: Sweep) -> Real:
        commands, found = self._commands, self._found
        self._sweep = sweep = self._within_reach(sweep)
        self._scpi.drain_errors()
        self._check_ports()
        self._guard.note_cal_set()
        self._recall()
        self._guard.require_band(sweep)
        self._activate_channel()
        found.keep(*commands.restore)
        self._send(commands.setup, count=len(sweep.parameters + sweep.optional))
        self._define_traces()
        self._scpi.check_errors()
        found.neutralise(commands.neutral)
        settings, fixed = self._settings(), len(commands.fixed)
        # The sweep's numbers can be read only once it is a linear one.
        for group in (settings[:fixed], settings[fixed:]):
            found.keep(*(header for header, _, _ in group))
            for header, value, _ in group:
                self._scpi.set(header, value)
        self._scpi.check_errors()
        self._sweep_timeout_s = self._link.timeout_s + sweep.averages * self._longest_sweep_s()
        self.parameters = (*sweep.parameters, *filter(self._is_corrected, sweep.optional))
        return self._verified_axis_hz()

    def verify(self) -> None:
        self._verified_axis_hz()

    def trigger(self) -> None:
        self._traces_seen.triggered()
        self._sweeping = True
        self._send(self._commands.trigger, averages=self._sweep.averages)
        self._scpi.wait_until_done(self._sweep_timeout_s)
        self._sweeping = False
        if (finished := self._commands.finished) and (found := finished.objection(self._link)):
            raise BenchError.of("sweep_unfinished", query=found[0], reply=found[1])

    def fetch(self, parameter: Parameter) -> Complex:
        names = self._names(parameter)
        self._send(self._commands.select, **names)
        values = self._values(fill(self._commands.data, **names), 2 * self._sweep.points)
        # A trigger that was ignored shows only here, and leaves the old trace.
        self._scpi.check_errors()
        wave = np.ascontiguousarray(values, dtype=np.float64).view(np.complex128)
        return self._traces_seen.checked(str(names["parameter"]), wave)

    def _names(self, parameter: Parameter) -> dict[str, object]:
        receiver, source = (self._spec.ports[int(digit) - 1] for digit in parameter[1:])
        trace = (self._sweep.parameters + self._sweep.optional).index(parameter) + 1
        ports = {"receiver": receiver, "source": source}
        return {"trace": trace, "parameter": f"S{receiver}{source}", **ports}

    def _send(self, templates: tuple[str, ...], **values: object) -> None:
        for template in templates:
            self._link.write(fill(template, **values))

    def _values(self, query: str, count: int) -> Real:
        timeout_s = self._link.timeout_s + count / _SLOWEST_TRANSFER_VALUES_S
        if dtype := _DTYPES.get(self._commands.transfer):
            return self._scpi.query_binary(query, dtype, count, timeout_s)
        return self._scpi.query_numbers(query, count, timeout_s)

    def _within_reach(self, sweep: Sweep) -> Sweep:
        """A one-path analyser drives its first port alone."""
        pattern = self._commands.one_path
        if not pattern or not re.search(pattern, self._model, re.IGNORECASE):
            return sweep
        if self._context.load_corrected or self._spec.ports != (1, 2):
            text = msg(
                "{model} measures in one direction only. It needs analyser.ports: [1, 2] and "
                "connections: each, and no characterization in the bench file.",
                model=self._model,
            )
            raise InputError(text)
        own = tuple(each for each in sweep.parameters if each.endswith("1"))
        return replace(sweep, parameters=own, optional=())

    def _active(self, choice: Choice) -> str | None:
        """Its number or name. A check makes it the active one again."""
        reply = self._scpi.query_if_known(choice.query) or ""
        name = reply.strip("\"'").removeprefix("+")
        if not re.fullmatch(r"[\w .-]+", name):
            return None
        self._found.undo_with(fill(choice.select, name=name))
        return name

    def _activate_channel(self) -> None:
        """A trigger may sweep the active channel alone."""
        if (channel := self._commands.channel) is not None:
            if self._context.checking:
                self._active(channel)
            self._link.write(fill(channel.select, name=1))

    def _define_traces(self) -> None:
        commands, found = self._commands, self._found
        wanted = self._sweep.parameters + self._sweep.optional
        if self._context.checking and commands.active_trace:
            self._active(commands.active_trace)
        if commands.trace_count is not None:
            count = len(wanted)
            if self._context.checking:  # a trace that is taken away cannot be put back
                count = max(count, int(self._link.query_number(f"{commands.trace_count}?")))
            found.keep(commands.trace_count)
            self._scpi.set(commands.trace_count, count)
        for names in map(self._names, wanted):
            # An analyser that names its traces refuses a name that it has already.
            is_there = commands.defined and not commands.defined.objection(self._link, **names)
            if is_there and commands.undefine and not self._context.checking:
                # Somebody may have put an equation or a transform on an earlier run's trace.
                self._send(commands.undefine, **names)
                is_there = False
            if not is_there:
                found.undo_with(*(fill(each, **names) for each in commands.undefine))
                if commands.trace_count is not None:
                    found.keep(*(fill(each, **names).split()[0] for each in commands.define))
                self._send(commands.define, **names)
        for names in map(self._names, wanted if commands.neutral_trace else ()):
            select = [fill(each, **names) for each in commands.select]
            self._send(commands.select, **names)
            self._scpi.check_errors()
            found.neutralise(commands.neutral_trace, select)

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
        self._found.keep(*(header for header, _, _ in self._settings()))
        self._link.write(fill(fitting[0].send, file=quotable(name, "analyser.recall")))
        self._scpi.wait_until_done(self._link.timeout_s + _RECALL_S)
        self._set_rf("0")  # the saved state may have had it on
        if errors := self._scpi.drain_errors():
            raise BenchError.of("recall_failed", name=name, errors="; ".join(errors[:3]))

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
        self._check_channel()
        # After the sweep is set: a new span can switch the correction off.
        for parameter in self.parameters:
            self._check_trace(parameter)
        # It comes as the traces do, so it also proves their format and byte order.
        axis_hz = self._values(commands.axis, sweep.points)
        planned_hz = np.linspace(sweep.start_hz, sweep.stop_hz, sweep.points)
        astray = ~np.isclose(axis_hz, planned_hz, rtol=1e-8, atol=1.0)
        if astray.any():
            first = astray.argmax()
            raise setting_refused(self._link, commands.axis, planned_hz[first], axis_hz[first])
        self._scpi.check_errors()
        return axis_hz

    def _check_channel(self) -> None:
        commands = self._commands
        for header, value in self._found.present(commands.neutral):
            self._scpi.expect(header, value)
        if commands.channel is not None:
            active = self._scpi.query_if_known(commands.channel.query)
            if active is not None and self._link.number_in(commands.channel.query, active) != 1:
                raise setting_refused(self._link, commands.channel.query, 1, active)
        self._guard.note_fixturing(self._model)

    def _check_trace(self, parameter: Parameter) -> None:
        commands, names = self._commands, self._names(parameter)
        if commands.defined and (found := commands.defined.objection(self._link, **names)):
            raise setting_refused(self._link, found[0], names["parameter"], found[1])
        self._send(commands.select, **names)
        for header, value in self._found.present(commands.neutral_trace):
            self._scpi.expect(header, value)
        if objection := self._guard.objection(self._needed(parameter), **names):
            raise self._guard.fault(objection)

    def _is_corrected(self, parameter: Parameter) -> bool:
        names = self._names(parameter)
        self._send(self._commands.select, **names)
        return self._guard.objection(self._needed(parameter), **names) is None

    def _needed(self, parameter: Parameter) -> Needed:
        """A response calibration is the standard's own through; it will not do for a reflection."""
        if self._context.load_corrected:
            return "three_port" if "S33" in self._sweep.parameters else "two_port"
        return "one_port" if parameter in ("S11", "S22") else "any"


def build(context: Context) -> ScpiVna:
    return ScpiVna(context)
