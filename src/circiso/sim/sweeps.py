"""What the simulators of analysers with a language of their own share."""

import time

import numpy as np

from circiso.core.arrays import Complex, Real, real
from circiso.sim.world import World

_FLOOR_DB = 95.0


def left_by_chance(world: World) -> np.random.Generator:
    """Draws the state in which the last user left the analyser."""
    return np.random.default_rng([world.simulation.seed, 8753])


def swept(world: World, axis_hz: Real, averages: int, corrected: bool, rf_on: bool) -> Complex:
    """The two-ports of a sweep that starts now, whatever the source does between sweeps."""
    between, world.rf_on = world.rf_on, rf_on
    s = world.sweep(axis_hz, _FLOOR_DB, time.monotonic(), averages)
    world.rf_on = between
    return s if corrected else np.asarray(0.5 * s + 0.04 * np.eye(s.shape[1]))


def wave_of(world: World, s: Complex | None, parameter: str, points: int) -> Complex:
    """One parameter, by the analyser's port numbers. Other ports see only their noise."""
    ports = world.bench.analyser.ports[: 0 if s is None else s.shape[1]]
    receiver, source = int(parameter[1]), int(parameter[2])
    wave = np.full(points, 1e-5 + 0j)
    if s is not None and len(s) == points and {receiver, source} <= set(ports):
        wave = s[:, ports.index(receiver), ports.index(source)].copy()
    if s is not None and world.faults.strikes("invalid_data"):
        wave[points // 2 :] = 9.91e37
    return wave


def processed(wave: Complex) -> Complex:
    """As trace maths or a time gate may leave it: 10 dB lower."""
    return 0.316 * wave


def axis_of(logarithmic: bool, start_hz: float, stop_hz: float, points: int) -> Real:
    """The frequencies of a sweep."""
    return real((np.geomspace if logarithmic else np.linspace)(start_hz, stop_hz, points))
