"""A SCPI generator and a power meter, stepped through the band point by point."""

import math

import numpy as np
from pydantic import Field

from circiso.core.arrays import Real, real
from circiso.instruments.as_found import Found
from circiso.instruments.driver import Context, Identity
from circiso.instruments.drivers.scalar import ScalarAnalyser, unlevelled
from circiso.instruments.drivers.settling import settling_s
from circiso.instruments.scpi import Command, Scpi, number, setting_refused
from circiso.instruments.sweep import Sweep
from circiso.specs.base import Spec
from circiso.specs.units import Seconds

# A meter takes 20 readings a second at its slowest, and as many again to settle.
_READING_S = 0.1
# Synthesisers of the coarsest kind step by 1 kHz.
_FREQUENCY_TOLERANCE_HZ = 1e3


class Shared(Spec):
    """Keys that name a setting hold its header: `HEADER value` sets it, `HEADER?` reads it."""

    errors: Command = "SYST:ERR?"
    """The error queue's query."""
    fixed: dict[Command, Command] = {}  # noqa: RUF012
    """Headers with their values, set in this order and read back."""
    neutral: dict[Command, Command] = {}  # noqa: RUF012
    """As `fixed`, for functions that some models lack."""
    frequency: Command
    """The header for the frequency, in Hz."""


class MeterCommands(Shared):
    """A SCPI power meter."""

    average_count: Command
    """The header for the count of averages."""
    read: Command
    """A query that makes a new reading and gives it in watts."""


class GeneratorCommands(Shared):
    """The SCPI generator that goes with a power meter."""

    power: Command
    """The header for the power, in dBm."""
    rf: Command
    """The header that switches RF, with 1 and 0."""
    power_fault: Command | None = None
    """A query that shows an unlevelled output."""
    dwell_s: Seconds = Field(default=0.0, alias="dwell")
    """The wait after each change of frequency."""


class PowerMeter(ScalarAnalyser):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._meter_commands = context.profiles["analyser"].commands_as(MeterCommands)
        self._commands = context.profiles["source"].commands_as(GeneratorCommands)
        self._meter = Scpi(context, "analyser", self._meter_commands.errors)
        self._generator = Scpi(context, "source", self._commands.errors)
        self._found = {scpi: Found(context, scpi) for scpi in (self._meter, self._generator)}
        self._shared = {self._meter: self._meter_commands, self._generator: self._commands}
        self._dwell_s = settling_s(context.bench, self._commands.dwell_s)

    def identify(self) -> list[Identity]:
        return [self._meter.identify(), self._generator.identify()]

    def configure(self, sweep: Sweep) -> Real:
        self._sweep = sweep
        self._frequency_hz = real(np.linspace(sweep.start_hz, sweep.stop_hz, sweep.points))
        self._meter.drain_errors()
        self._generator.drain_errors()
        for scpi, commands in self._shared.items():
            # Offsets first: the level and the frequency that are shown move with them.
            self._found[scpi].neutralise(commands.neutral)
            own = (header for each, header, _, _ in self._settings() if each is scpi)
            self._found[scpi].keep(commands.frequency, *own)
        for scpi, header, value, _ in self._settings():
            scpi.set(header, value)
        # A band beyond either instrument shows now, and not in the middle of a sweep.
        for edge_hz in (sweep.stop_hz, sweep.start_hz):
            self._tune(edge_hz)
            self._meter.set(self._meter_commands.frequency, edge_hz)
            self._meter.expect(self._meter_commands.frequency, edge_hz, _FREQUENCY_TOLERANCE_HZ)
        self._verify_settings()
        return self._frequency_hz

    def _settings(self) -> list[tuple[Scpi, str, str | float, float]]:
        """Instrument, header, value and the tolerance of its read-back."""
        meter, generator = self._meter_commands, self._commands
        return [
            *((self._meter, header, value, 0.0) for header, value in meter.fixed.items()),
            (self._meter, meter.average_count, self._sweep.averages, 0.0),
            *((self._generator, header, value, 0.0) for header, value in generator.fixed.items()),
            (self._generator, generator.power, self._sweep.power_dbm, 0.051),
        ]

    def _switch_rf(self, on: bool) -> None:
        self._generator.set(self._commands.rf, int(on))
        self._generator.expect(self._commands.rf, int(on))

    def _verify_settings(self) -> None:
        for scpi, header, value, tolerance in self._settings():
            scpi.expect(header, value, tolerance)
        for scpi, commands in self._shared.items():
            for header, value in self._found[scpi].present(commands.neutral):
                scpi.expect(header, value)
        self._generator.expect(self._commands.rf, int(self._rf))
        self._check_errors()

    def _check_errors(self) -> None:
        self._meter.check_errors()
        self._generator.check_errors()

    def _read_mw(self, points: list[int]) -> Real:
        link, commands = self._meter.link, self._meter_commands
        timeout_s = link.timeout_s + _READING_S * self._sweep.averages
        power_w = []
        for frequency_hz in self._frequency_hz[points].tolist():
            self._tune(frequency_hz)
            link.sleep(self._dwell_s)
            query = _joined(f"{commands.frequency} {number(frequency_hz)}", commands.read)
            power_w.append(link.query_number(query, timeout_s))
        self._check_errors()
        return 1e3 * real(power_w)

    def _tune(self, frequency_hz: float) -> None:
        """One exchange sets the frequency, waits, reads it back and asks if the level holds."""
        link, header = self._generator.link, self._commands.frequency
        asked = ["*OPC?", f"{header}?"]
        if self._rf and self._commands.power_fault:
            asked.append(self._commands.power_fault)
        query = _joined(f"{header} {number(frequency_hz)}", *asked)
        reply = link.query(query)
        try:
            done, found_hz, *fault = map(float, reply.split(";"))
        except ValueError:
            raise link.garbled(query, reply) from None
        if done != 1 or len(fault) != len(asked) - 2:
            raise link.garbled(query, reply)
        if not math.isclose(found_hz, frequency_hz, abs_tol=_FREQUENCY_TOLERANCE_HZ):
            raise setting_refused(link, header, number(frequency_hz), number(found_hz))
        if any(fault):
            raise unlevelled(self._sweep.power_dbm)


def _joined(*commands: str) -> str:
    """One message, in which a colon takes each command back to the root."""
    return ";".join(each if each.startswith(("*", ":")) else f":{each}" for each in commands)


def build(context: Context) -> PowerMeter:
    return PowerMeter(context)
