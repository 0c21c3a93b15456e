"""A SCPI supply that holds a device's control current or voltage (4.1.3, 4.3.1)."""

import math
import re
from typing import Literal

from circiso.core.text import msg
from circiso.errors import BenchError, InputError
from circiso.instruments.as_found import Found
from circiso.instruments.driver import Context, Identity
from circiso.instruments.roles.bias import BiasReading, require_polarity
from circiso.instruments.scpi import Command, Scpi
from circiso.specs.base import Spec
from circiso.specs.product import State
from circiso.specs.profile import Pattern
from circiso.specs.sections.control import Bias

# The share of max_current under which a coil's circuit may be broken.
_DECAYED = 0.02
_DECAY_S = 1.0
_POLL_S = 0.05
# How far over its setting a current may be and still be settling, at the least.
_OVERSHOOT = 0.1


class Commands(Spec):
    """A SCPI bias supply. A header is sent as `HEADER value` and read back as `HEADER?`."""

    errors: Command = "SYST:ERR?"
    """The error queue's query."""
    remote: dict[Literal["serial", "socket", "bus"], Command] = {}  # noqa: RUF012
    """What puts it in remote mode, for each kind of link that needs it: `serial`, `socket` or
    `bus`."""
    bipolar: bool = False
    """Whether it gives both polarities. If not, a negative state is refused."""
    current_mode: tuple[Command, ...] = ()
    """Commands that make it regulate the current."""
    voltage_mode: tuple[Command, ...] = ()
    """Commands that make it regulate the voltage."""
    voltage: Command
    """The header for the voltage, in V."""
    current: Command
    """The header for the current, in A."""
    output: Command
    """The header that switches the output, with ON and OFF."""
    measure_voltage: Command
    """A query for the measured voltage."""
    measure_current: Command
    """A query for the measured current."""
    channel: Command | None = None
    """The header that selects one of several outputs."""
    single_output: Pattern | None = None
    """A pattern for the models that have only one."""


class ScpiSupply:
    def __init__(self, context: Context, spec: Bias) -> None:
        self._spec, self._profile = spec, context.profiles["bias"]
        self._commands = self._profile.commands_as(Commands)
        self._scpi = Scpi(context, "bias", self._commands.errors)
        self._link = self._scpi.link
        self._channel = self._commands.channel
        self._found = Found(context, self._scpi)
        self._on = False
        # The size of the current that was last set, and whether more has been seen to flow.
        self._set_a, self._overcurrent = 0.0, False

    def identify(self) -> list[Identity]:
        self._go_remote()
        identity, single = self._scpi.identify(), self._commands.single_output
        if single and re.search(single, identity.model, re.IGNORECASE):
            self._channel = None
        if self._channel is None and self._spec.channel != 1:
            raise InputError(msg("bias.channel: this supply has only one output."))
        return [identity]

    def make_safe(self) -> None:
        scpi, commands = self._scpi, self._commands
        self._on, self._set_a = False, 0.0
        self._found.keep(*filter(None, [self._channel]))
        self._select()
        if self._link.query(f"{commands.output}?").upper() in ("0", "+0", "OFF"):
            return
        # Breaking a coil's current makes a voltage spike, so it is brought down first.
        self._found.keep(commands.current)
        scpi.set(commands.current, 0.0)
        before_a = math.inf
        try:
            # A supply that does not heed its setting will not heed this one.
            for _ in self._link.poll(_POLL_S if self._overcurrent else _DECAY_S, _POLL_S):
                size_a = abs(self._link.query_number(commands.measure_current))
                stuck_high = size_a >= before_a and size_a > self._spec.max_current_a
                if stuck_high or size_a <= _DECAYED * self._spec.max_current_a:
                    break
                before_a = size_a
        finally:
            scpi.set(commands.output, "OFF")
        scpi.expect(commands.output, "OFF")

    def apply(self, state: State) -> None:
        """Returns once the output is at the state's value, so that the soak counts from then."""
        require_polarity(self._profile, state)
        scpi, commands, spec = self._scpi, self._commands, self._spec
        scpi.drain_errors()
        self._select()
        mode = commands.voltage_mode if state.current_a is None else commands.current_mode
        # Not between the steps to a state: the coil's current must not be broken there.
        for command in () if self._on else mode:
            self._link.write(command)
        voltage_v = spec.max_voltage_v if state.voltage_v is None else state.voltage_v
        current_a = spec.max_current_a if state.current_a is None else state.current_a
        # Both are read back before the output is on: a refused value leaves the last user's.
        for header, value in ((commands.voltage, voltage_v), (commands.current, current_a)):
            scpi.set(header, value)
            scpi.expect(header, value, max(0.005 * abs(value), 1e-3))
        scpi.check_errors()
        scpi.set(commands.output, "ON")
        self._on = True
        # A coil's current takes time to come down from the step before.
        ceiling_a, self._set_a = max(self._set_a, abs(current_a)), abs(current_a)
        over = 0
        for _ in self._link.poll(self._link.timeout_s, _POLL_S):
            if self._holds(state, reading := self._reading()):
                return
            over = over + 1 if self._exceeds(reading, state, ceiling_a) else 0
            if over > 1:  # one reading may be the output capacitor's surge
                self._overcurrent = True
                break
        raise _unregulated(state, reading)

    def verify(self, state: State) -> BiasReading:
        self._select()
        reading = self._reading()
        if not self._holds(state, reading):
            self._overcurrent = self._exceeds(reading, state, self._set_a)
            raise _unregulated(state, reading)
        self._scpi.expect(self._commands.output, "ON")
        self._scpi.check_errors()
        return reading

    def _go_remote(self) -> None:
        remote = self._commands.remote
        kind = self._link.kind() if remote else ""
        for command in (command for each, command in remote.items() if each == kind):
            self._link.write(command)

    def _exceeds(self, reading: BiasReading, state: State, set_a: float) -> bool:
        share = 1.0 + max(_OVERSHOOT, state.tolerance_percent / 100.0)
        return abs(reading.current_a) > share * set_a + _DECAYED * self._spec.max_current_a

    def _select(self) -> None:
        """Each time, since the panel's keys change the selection too."""
        if self._channel is not None:
            self._scpi.set(self._channel, self._spec.channel)
            self._scpi.expect(self._channel, self._spec.channel)

    def _reading(self) -> BiasReading:
        current_a = self._link.query_number(self._commands.measure_current)
        voltage_v = self._link.query_number(self._commands.measure_voltage)
        if max(abs(current_a), abs(voltage_v)) > 1e6:
            raise BenchError.of("invalid_data.supply")
        return BiasReading(current_a, voltage_v)

    def _holds(self, state: State, reading: BiasReading) -> bool:
        if state.current_a is None:
            wanted, found, most = state.voltage_v, reading.voltage_v, self._spec.max_voltage_v
        else:
            wanted, found, most = state.current_a, reading.current_a, self._spec.max_current_a
        if self._set_a and self._exceeds(reading, state, self._set_a):
            return False  # a voltage may be right while the current limit has failed
        # A share of zero is nothing, so zero is held to a share of the bench's limit.
        return abs(found - (wanted or 0.0)) <= abs(wanted or most) * state.tolerance_percent / 100.0


def _unregulated(state: State, reading: BiasReading) -> BenchError:
    wanted = msg("{value:g} A", value=state.current_a)
    return BenchError.of(
        "bias_unregulated",
        state=state.name,
        wanted=msg("{value:g} V", value=state.voltage_v) if state.current_a is None else wanted,
        tolerance=state.tolerance_percent,
        current=reading.current_a,
        voltage=reading.voltage_v,
    )


def build(context: Context) -> ScpiSupply:
    assert context.bench.bias is not None
    return ScpiSupply(context, context.bench.bias)
