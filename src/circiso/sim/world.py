"""The physical bench that all simulated instruments share."""

import re
import threading
import time
import zlib
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from circiso.core.arrays import Complex, Real, real
from circiso.core.limits import isolation_levels_db
from circiso.core.topology import Topology
from circiso.core.traces import Pair
from circiso.files.fixture import read_fixture
from circiso.instruments.operator import Piece, Termination
from circiso.sim.faults import Faults
from circiso.sim.physics import device as devices
from circiso.sim.physics.chamber import AMBIENT_C, Chamber
from circiso.sim.physics.device import DeviceModel
from circiso.sim.physics.fixture import TrueFixture
from circiso.sim.physics.flaws import Flaws
from circiso.sim.physics.loads import Loads
from circiso.sim.physics.pieces import piece_s
from circiso.sim.physics.residuals import Residuals
from circiso.sim.physics.sockets import Insert, Sockets
from circiso.sim.physics.stage import Stage
from circiso.sim.physics.staleness import Staleness
from circiso.specs.bench import Bench
from circiso.specs.product import Product, State

_LOOSE_CABLE_DB = 8.0
_LOADS = ("fixed", "sliding", "short", "analyser")


@dataclass(frozen=True)
class Wiring:
    """What is between the analyser's ports. `reflect` is the load alone, on the first."""

    kind: Literal["open", "through", "device", "reflect"]
    source: int = 2
    target: int = 1
    load: Termination = "fixed"

    def retyped(self, line: str) -> "Wiring":
        """As changed by a line like `2-1`, `3-2 fixed` or `through`."""
        wiring = self
        if pair := re.search(r"([1-4])\W+(?!\1)([1-4])", line):
            wiring = Wiring("device", int(pair[1]), int(pair[2]), self.load)
        for word in line.split():
            if word in ("open", "through", "reflect", *_LOADS):
                change: Any = {"load" if word in _LOADS else "kind": word}
                wiring = replace(wiring, **change)
        return wiring


class World:
    """Hold `lock` to touch it. `hazards` lists what was done that the standard forbids."""

    def __init__(self, bench: Bench, product: Product, device: DeviceModel | None = None) -> None:
        self.bench, self.product, self.simulation = bench, product, bench.simulation
        self.lock = threading.RLock()
        self.faults = Faults(self.simulation.faults)
        self.chance = np.random.default_rng([self.simulation.seed, 0])
        self.loads = Loads(bench)
        self._residuals = Residuals(bench)
        ports = len(product.topology().ports)
        self._flaws = Flaws(bench, max(ports, 3)) if self.simulation.imperfect else None
        fixture = read_fixture(bench, product.topology())
        self._fixture = None if fixture is None else TrueFixture(fixture, self.simulation)
        low_mm, high_mm = bench.sliding_load.travel_mm if bench.sliding_load else (0.0, 0.0)
        self.stage = Stage(self.simulation, self.faults, low_mm + 0.1 * (high_mm - low_mm))
        self.chamber = Chamber(self.faults)
        self.sockets = Sockets(bench, self.faults)
        self.wiring = Wiring("open")
        # What the fault `stale_calibration` does.
        self.staleness = Staleness.of(bench)
        # A morning check's piece, which stands in the device's place, and its ports.
        self._piece: tuple[Piece, Pair] | None = None
        self._connected = False
        self.rf_on = False
        # What the supply drives through the device's coil.
        self.bias_a = self.bias_v = 0.0
        self.hazards: list[str] = []
        self._given_device = device
        self._device = self._make_device("")
        self._cached: tuple[object, Complex] | None = None

    def mount(self, serial: str) -> None:
        if serial != self.faults.serial:
            self._require_off("a device was changed")
            self.faults.serial = serial
            self._device, self._cached = self._make_device(serial), None
            self._connected = False

    def put(self, socket: int, content: str | Insert) -> None:
        """A hand loads a socket, and first takes the device out of any other."""
        self._require_off("a socket was loaded")
        others = {at: held for at, held in self.sockets.held.items() if held != content}
        self.sockets.held = others | {socket: content}

    def select(self, socket: int, wiring: Wiring) -> None:
        """The matrix makes this wiring at a socket."""
        self.sockets.select(socket)
        content = self.sockets.content
        if isinstance(content, str):
            self.mount(content)
        elif wiring.kind == "device" and self._piece is None:
            wiring = Wiring("through" if content is Insert.THROUGH else "open")
        self.rewire(wiring)

    def rewire(self, wiring: Wiring) -> None:
        """Undo the joints and make these, even if they are the same."""
        if wiring.kind == "device" and self._connected and self.faults.holds("not_reconnected"):
            return
        if wiring != self.wiring:
            self._require_off("a connection was changed")
        self.wiring, self._connected = wiring, wiring.kind == "device"
        if self._flaws is not None and self._piece is None:
            route = f"{self.simulation.seed} {self.faults.serial} {wiring}"
            self._flaws.reconnect(route if self.bench.matrix else None)

    def place(self, piece: Piece | None, on: Pair | None) -> None:
        """Put a piece on the analyser's ports, or behind a matrix on the device's; or none."""
        self._piece = None if piece is None or on is None else (piece, on)
        if self._piece is not None:
            self._require_off("a connection was changed")
            if self.bench.matrix is None:
                self.wiring = Wiring("open")
            if self._flaws is not None:
                self._flaws.reconnect(None)

    def true_s(self, frequency_hz: Real) -> Complex:
        """The mounted device as it now is, bias included."""
        state = self._state()
        reverse = self.faults.holds("reversed_device")
        if state is not None:
            reverse ^= not self._built().same_sense(self.product.topology(state))
        start_hz, stop_hz = self.product.band_hz
        shift_hz = (
            self._warmer_c() * self.simulation.band_shift_percent / 100.0 * (stop_hz - start_hz)
        )
        key = (frequency_hz.tobytes(), state, reverse, shift_hz)
        if self._cached is None or self._cached[0] != key:
            device = devices.reversed_device(self._device) if reverse else self._device
            if self.product.states and state is None:
                device = devices.demagnetised(device)
            self._cached = key, device(frequency_hz + shift_hz)
        return self._cached[1]

    def two_port(self, frequency_hz: Real, short_mm: Real) -> Complex:
        """The 2×2 matrices between the analyser's ports, free of the analyser's own errors.

        They have all the device's ports if the analyser is on each.
        """
        wiring = self.wiring
        if self._piece is not None and wiring.kind != "through":
            return self._with_piece(*self._piece, frequency_hz, short_mm)
        if wiring.load == "analyser":
            return self._every_port(frequency_hz)
        s = np.zeros((len(frequency_hz), 2, 2), dtype=complex)
        if wiring.kind == "through":
            s[:, 0, 1] = s[:, 1, 0] = 1.0
            return s
        if wiring.load == "short":
            gamma = np.full(len(frequency_hz), -1.0 + 0j)
        else:
            gamma = self.loads.gamma(wiring.load, frequency_hz, short_mm)
        # A four-port's second load is of the same make, and has a phase of its own.
        gammas = [gamma, gamma * np.exp(-2j * np.pi * frequency_hz * 0.13e-9)]
        if self._flaws is not None and wiring.kind == "device":
            gammas = [
                g + flange for g, flange in zip(gammas, self._flaws.load_flanges, strict=False)
            ]
        if wiring.kind == "reflect":
            s[:, 0, 0], s[:, 1, 1] = gamma, 0.9
        elif wiring.kind == "open" or self.faults.holds("open_path"):
            s[:, 0, 0] = s[:, 1, 1] = 0.9
        else:
            s = devices.terminated(
                self._outer_s(frequency_hz), wiring.source, wiring.target, *gammas
            )
            matrix = self.bench.matrix
            loss_db = self.bench.adapters.loss_db + (matrix.loss_db if matrix else 0.0)
            loss_db += _LOOSE_CABLE_DB * self.faults.holds("loose_cable")
            loss_db += self._warmer_c() * self.simulation.cable_loss_db
            s = s * 10.0 ** (-loss_db / 20.0)
        return s

    def _with_piece(self, piece: Piece, on: Pair, frequency_hz: Real, short_mm: Real) -> Complex:
        bench, wiring = self.bench, self.wiring
        ports = list(range(1, len(bench.analyser.ports) + 1))
        if bench.matrix is not None:
            ports = [wiring.source, wiring.target] if wiring.kind == "device" else [0, 0]
        met = [at for at, port in enumerate(ports) if port in (on.source, on.target)]
        s = piece_s(piece, met, len(ports), bench, frequency_hz, short_mm)
        return np.asarray(s * 10.0 ** (-sum(path.loss_db for path in bench.paths) / 20.0))

    def _every_port(self, frequency_hz: Real) -> Complex:
        count = len(self.product.topology().ports)
        if self.wiring.kind != "device" or self.faults.holds("open_path"):
            return np.tile(0.9 * np.eye(count, dtype=complex), (len(frequency_hz), 1, 1))
        joint = np.ones(count)
        joint[0] = 10.0 ** (-_LOOSE_CABLE_DB * self.faults.holds("loose_cable") / 20.0)
        joint = joint * 10.0 ** (-self._warmer_c() * self.simulation.cable_loss_db / 40.0)
        return np.asarray(self._outer_s(frequency_hz) * np.outer(joint, joint))

    def _outer_s(self, frequency_hz: Real) -> Complex:
        """The device in its fixture, if it has one."""
        s = self.true_s(frequency_hz)
        return s if self._fixture is None else devices.embedded(s, self._fixture.arms(frequency_hz))

    def indicated(self, frequency_hz: Real, short_mm: Real) -> Complex:
        """The two-ports with the bench's systematic errors, but with no noise."""
        s, through = self.two_port(frequency_hz, short_mm), self.wiring.kind == "through"
        s = s * self.sockets.gain()
        if self._flaws is not None:
            s = self._flaws.seen(frequency_hz, s, through)
        if through:
            return s
        s = self._residuals.applied(frequency_hz, s)
        return (
            self.staleness.applied(frequency_hz, s) if self.faults.holds("stale_calibration") else s
        )

    def sweep(
        self,
        frequency_hz: Real,
        floor_db: float,
        started: float | None = None,
        averages: int = 1,
    ) -> Complex:
        """What a calibrated analyser reads in a sweep from `started` until now.

        `floor_db` is the instrument's own, used unless the bench file gives one.
        """
        now = time.monotonic()
        times = real([now])
        if started is not None and self.simulation.realtime:
            times = real(np.linspace(started, now, len(frequency_hz)))
        s = self.indicated(frequency_hz, self.stage.short_mm(times)) * self.rf_on
        self.faults.sweeps += 1
        floor = 10.0 ** (-(self.simulation.floor_db or floor_db) / 20.0) / np.sqrt(2.0)
        trace, receiver = self.chance.standard_normal((2, *s.shape, 2)).view(complex)[..., 0]
        trace = trace * (self.simulation.noise_db * np.log(10.0) / 20.0)
        return np.asarray(s + (s * trace + floor * receiver) / np.sqrt(averages))

    def sweep_time_s(self, averages: int = 1) -> float:
        return self.simulation.sweep_time_s * averages * self.simulation.realtime

    def touch(self) -> None:
        """A hand reaches for the device. It bears a degree more than the bench file says."""
        spec = self.bench.chamber
        if spec is not None and not spec.is_touchable(AMBIENT_C + self._warmer_c(), -1.0):
            self.hazards.append(f"the device was touched at {self.chamber.device_c:.0f} °C")

    def _warmer_c(self) -> float:
        """How far the device is above the room's temperature."""
        if not self.product.temperatures:
            return 0.0
        self.chamber.advance()
        return self.chamber.device_c - AMBIENT_C

    def _require_off(self, what: str) -> None:
        if self.rf_on or self.bias_a:
            self.hazards.append(f"{what} with RF or bias on")

    def _built(self) -> Topology:
        """The circulation of the device as it is built: that of its first state."""
        return self.product.topology(next(iter(self.product.states), None))

    def _make_device(self, serial: str) -> DeviceModel:
        if self._given_device is not None:
            return self._given_device
        chance = np.random.default_rng([self.simulation.seed, 2, zlib.crc32(serial.encode())])
        general = [limit for limit in self.product.limits if limit.temperature_c is None]
        limit_db = max(isolation_levels_db(general) or self.product.levels_db[:1])
        typical_db = self.simulation.isolation_db or limit_db + 6.0
        isolation_db = chance.normal(typical_db, self.simulation.spread_db)
        device = devices.y_junction(
            self.product.band_hz, isolation_db, chance, self.simulation.loss_db
        )
        if self.simulation.vswr is not None:
            device = devices.with_vswr(device, self.product.band_hz, self.simulation.vswr)
        built = self._built()
        if built.is_isolator:
            return devices.isolator(device)
        if not built.by_the_standard:
            other = devices.y_junction(self.product.band_hz, isolation_db, chance, 0.1)
            return devices.four_port(device, other, built.circulation)
        return device if built.same_sense(Topology()) else devices.reversed_device(device)

    def _state(self) -> State | None:
        for state in self.product.states:
            wanted = state.voltage_v if state.current_a is None else state.current_a
            applied = self.bias_v if state.current_a is None else self.bias_a
            if abs(applied - (wanted or 0.0)) <= 0.05 * abs(wanted or 0.0):
                return state
        return None
