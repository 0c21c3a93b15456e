"""What all simulated vector analysers share: settings, sweeps, averaging and correction."""

import re
import time
from functools import lru_cache

import numpy as np

from circiso.core.arrays import Complex, Real, real
from circiso.sim.scpi import (
    ScpiError,
    ScpiInstrument,
    listed,
    parse_choice,
    parse_number,
    parse_switch,
)
from circiso.sim.vna_options import extrapolated, through_fixtures
from circiso.sim.world import World

_FLOOR_DB = 100.0
_BYTE_ORDERS = ("NORMal", "SWAPped")
_IF_STEPS_HZ = [step * 10.0**power for power in range(6) for step in (1, 1.5, 2, 3, 5, 7)]


def unquoted(argument: str) -> str:
    match = re.fullmatch(r"'([^']*)'|\"([^\"]*)\"", argument.strip())
    if match is None:
        raise ScpiError(-151, "Invalid string data")
    return match[1] or match[2] or ""


@lru_cache(maxsize=4)
def _axis_hz(sweep_type: str, start_hz: float, stop_hz: float, points: int) -> Real:
    spaced = np.geomspace if sweep_type == "LOG" else np.linspace
    return real(spaced(start_hz, stop_hz, points))


class Vna(ScpiInstrument):
    """Starts as the last user left it: calibrated, but with RF on and the wrong sweep."""

    port_count = 4
    max_points = 200_001
    max_averages = 999
    range_hz = (1e5, 110e9)
    sweep_types: tuple[str, ...] = ("LINear", "LOGarithmic", "SEGMent")
    # The least number of digits in a block's length.
    block_digits = 1
    # Whether it can drive its first port alone.
    one_path = False

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.calibrated, self.calibrated_hz = True, self.range_hz
        self.averaging, self.average_count = True, 10
        # Otherwise it is a response calibration.
        self.fully_calibrated = True
        self.calibrated_ports = world.bench.analyser.ports
        self._fixture_names: list[str] = []
        self.on("ABORt", lambda _: self.changed("sweep"))
        self.on("OUTPut#[:STATe]", self._switch_rf)
        self.on("OUTPut#[:STATe]?", lambda *_: self.show(world.rf_on))
        self.setting("SENSe#:FREQuency:STARt", "start_hz", self._frequency_hz)
        self.setting("SENSe#:FREQuency:STOP", "stop_hz", self._frequency_hz)
        self.setting("SENSe#:SWEep:POINts", "points", self._point_count)
        self.setting("SENSe#:SWEep:TYPE", "sweep_type", lambda a: parse_choice(a, self.sweep_types))
        self.setting("SENSe#:BANDwidth", "if_bandwidth_hz", self._if_bandwidth_hz)
        self.setting("SENSe#:BWIDth", "if_bandwidth_hz", self._if_bandwidth_hz)
        self.setting("FORMat:BORDer", "byte_order", lambda a: parse_choice(a, _BYTE_ORDERS))
        self.setting("SOURce#:POWer[:LEVel]", "power_dbm", self._power_dbm)
        self.setting("SENSe#:AVERage[:STATe]", "averaging", parse_switch)
        self.setting("SENSe#:AVERage:COUNt", "average_count", self._average_count)
        self.on("SENSe#:AVERage:CLEar", lambda *_: self.restart_average())
        self.on("SENSe#:CORRection:STATe?", lambda *_: self.show(self.is_corrected()))

    def power_on(self) -> None:
        self.errors[:] = [(-113, "Undefined header")]
        self.world.rf_on = True
        self.calibrated = False
        self.start_hz, self.stop_hz, self.points = 1e6, 3e9, 101
        self.power_dbm, self.if_bandwidth_hz, self.sweep_type = -10.0, 1e4, "LOG"
        self.averaging, self.average_count = False, 1
        # No bits means ASCII.
        self.bits, self.byte_order = 0, "NORM"
        self._held: Complex | None = None
        # The port extensions and fixtures that are on; a port's own end in its number.
        self.fixtures: set[str] = set()
        self._averaged = 0
        self._sweeping: tuple[float, int] | None = None

    def fixture(self, header: str, name: str) -> None:
        """A switch of the channel, or with a second # in its header, of each port."""

        def key(suffixes: tuple[int, ...]) -> str:
            return name + "".join(map(str, suffixes[1:]))

        def switch(argument: str, *suffixes: int) -> None:
            (self.fixtures.add if parse_switch(argument) else self.fixtures.discard)(key(suffixes))

        self._fixture_names.append(
            key((1, self.world.bench.analyser.ports[0])[: header.count("#")])
        )
        self.on(header, switch)
        self.on(f"{header}?", lambda _, *suffixes: self.show(key(suffixes) in self.fixtures))

    @property
    def fixtures_in_effect(self) -> set[str]:
        return self.fixtures

    def scramble_channel(self, chance: np.random.Generator) -> None:
        """Any sweep, calibration and fixtures, and the trace of a good device on the screen."""
        low_hz, high_hz = self.world.product.band_hz
        if chance.random() < 0.15:
            reach_hz = float(round(chance.uniform(0.2, 0.9) * (high_hz - low_hz)))
            self.calibrated_hz = 0.5 * low_hz, low_hz + reach_hz
        self.start_hz, self.stop_hz = self.calibrated_hz
        self.calibrated = bool(chance.random() > 0.05)
        self.fully_calibrated = bool(chance.random() > 0.2)
        self.points = int(chance.choice([21, 201, 1601]))
        self.power_dbm = float(chance.integers(-40, 10))
        self.if_bandwidth_hz = float(chance.choice(_IF_STEPS_HZ))
        self.averaging, self.world.rf_on = (chance.random(2) < 0.5).tolist()
        self.average_count = self._averaged = int(chance.integers(1, 200))
        self.byte_order = str(chance.choice(["NORM", "SWAP"]))
        if chance.random() < 0.15:
            self.fixtures = {str(chance.choice(self._fixture_names))}
        good = np.array([[0.05, 0.97], [0.03, 0.05]], dtype=complex)
        self._held = np.tile(good, (self.points, 1, 1))

    @property
    def runs_freely(self) -> bool:
        """Whether it sweeps again and again with no trigger."""
        return False

    def changed(self, name: str) -> None:
        """Any change aborts the sweep. The old trace stays."""
        self._sweeping = None
        if name == "start_hz":
            self.stop_hz = max(self.stop_hz, self.start_hz)
        if name == "stop_hz":
            self.start_hz = min(self.stop_hz, self.start_hz)

    def is_corrected(self, parameter: str = "") -> bool:
        """Only the bench's ports were calibrated."""
        covered = {int(port) for port in parameter[1:]} <= set(self.calibrated_ports)
        return self.calibrated and covered and not self.world.faults.holds("correction_off")

    def within_calibration(self) -> bool:
        return self.calibrated_hz[0] <= self.start_hz and self.stop_hz <= self.calibrated_hz[1]

    def recall(self, argument: str, *endings: str) -> None:
        """Any name with one of these endings exists, unless it says `missing`."""
        name = unquoted(argument).lower()
        if not name.endswith(endings) or "missing" in name:
            raise ScpiError(-256, "File name not found")
        self.calibrated = True
        self.start_hz, self.stop_hz = self.calibrated_hz
        self.world.rf_on = True  # as it was when the state was saved

    def sweep_time(self, *_: object) -> str:
        return self.show(max(self.world.sweep_time_s(), 1e-3))

    def restart_average(self) -> None:
        self._averaged = 0

    @property
    def is_sweeping(self) -> bool:
        self._finish_if_due()
        return self._sweeping is not None

    def start_sweeps(self, count: int) -> None:
        self._sweeping = time.monotonic(), count

    def complete(self) -> str:
        """Without `realtime`, sweeps end only when they are waited for."""
        if self._sweeping is not None:
            started, count = self._sweeping
            self.busy_until = started + self.world.sweep_time_s(count)
            self._finish()
        return self.done

    def axis_hz(self) -> Real:
        return _axis_hz(self.sweep_type, self.start_hz, self.stop_hz, self.points)

    def parse_parameter(self, argument: str) -> str:
        parameter = argument.strip("'\"").upper()
        sources = 1 if self.one_path else self.port_count
        if not re.fullmatch(f"S[1-{self.port_count}][1-{sources}]", parameter):
            raise ScpiError(-224, "Illegal parameter value")
        return parameter

    def trace(self, parameter: str) -> Real:
        """Real and imaginary parts in turn, of the last sweep that finished."""
        self._finish_if_due()
        if self.runs_freely and self._sweeping is None:
            self.restart_average()
            self.start_sweeps(self.average_count)
            self._finish()
        ports = self.world.bench.analyser.ports
        receiver, source = int(parameter[1]), int(parameter[2])
        wave = np.full(self.points, 1e-5 + 0j)
        held = self._held
        if held is not None and {receiver, source} <= set(ports[: held.shape[1]]):
            wave = np.resize(held[:, ports.index(receiver), ports.index(source)], self.points)
        wave = through_fixtures(self.axis_hz(), wave, self.fixtures_in_effect)
        values = np.array(wave).view(np.float64)
        if self.world.faults.strikes("invalid_data"):
            values[len(values) // 2 :] = 9.91e37
        return values

    def array(self, values: Real) -> str | bytes:
        """In the transfer format that is set."""
        if not self.bits:
            return listed(values)
        order = ">" if self.byte_order == "NORM" else "<"
        data = values.astype(f"{order}f{self.bits // 8}").tobytes()
        length = str(len(data)).zfill(self.block_digits)
        return f"#{len(length)}{length}".encode() + data

    def _finish_if_due(self) -> None:
        if self._sweeping is not None and self.world.simulation.realtime:
            started, count = self._sweeping
            if time.monotonic() >= started + self.world.sweep_time_s(count):
                self._finish()

    def _finish(self) -> None:
        if self._sweeping is None:
            return
        (started, count), self._sweeping = self._sweeping, None
        depth = self.average_count if self.averaging else 1
        fresh = min(count, depth)
        s = self.world.sweep(self.axis_hz(), _FLOOR_DB, started, fresh)
        if not self.is_corrected():
            s = 0.6 * s + 0.03 * np.eye(s.shape[1])  # the cables' loss and the bridge's leakage
        elif not self.fully_calibrated:
            s = s + 0.03 * np.eye(s.shape[1])
        if not self.within_calibration():
            s = s * extrapolated(self.axis_hz(), self.calibrated_hz)[:, None, None]
        kept = min(self._averaged, depth - fresh)
        if kept and self._held is not None and self._held.shape == s.shape:
            s = (kept * self._held + fresh * s) / (kept + fresh)
        self._held, self._averaged = s, kept + fresh

    def _switch_rf(self, argument: str, *_: int) -> None:
        self.world.rf_on = parse_switch(argument)

    def _frequency_hz(self, argument: str) -> float:
        return float(np.clip(parse_number(argument), *self.range_hz))

    def _point_count(self, argument: str) -> int:
        wanted = int(parse_number(argument))
        most = wanted // 2 if self.world.faults.holds("clamped_setting") else self.max_points
        return max(2, min(wanted, most))

    def _if_bandwidth_hz(self, argument: str) -> float:
        wanted_hz = parse_number(argument)
        return min(_IF_STEPS_HZ, key=lambda step_hz: abs(step_hz - wanted_hz))

    def _power_dbm(self, argument: str) -> float:
        return float(np.clip(parse_number(argument), -60.0, 10.0))

    def _average_count(self, argument: str) -> int:
        return int(np.clip(parse_number(argument), 1, self.max_averages))
