"""The hands and eyes of a simulated bench."""

import time
from collections.abc import Callable

import numpy as np

from circiso.core.arrays import real
from circiso.instruments.operator import Operator, Prompt
from circiso.sim.physics.sockets import Insert
from circiso.sim.world import Wiring, World

_METER_FLOOR_DB = 60.0


class SimulatedOperator:
    """Does what each prompt says. A `person`, if given, is asked first and types the readings.

    `save` presses the key of an analyser that saves its sweeps as files.
    """

    def __init__(
        self, world: World, person: Operator | None = None, save: Callable[[], None] | None = None
    ) -> None:
        self.world, self._person, self._save = world, person, save

    def ask(self, prompt: Prompt) -> str:
        answer = None if self._person is None else self._person.ask(prompt)
        world = self.world
        if prompt.kind in ("connect", "device") and world.simulation.realtime:
            time.sleep(world.simulation.reconnect_time_s)
        with world.lock:
            done = self._do(prompt)
        return answer or done

    def _do(self, prompt: Prompt) -> str:
        world, load = self.world, prompt.load or "fixed"
        if prompt.needs_hands:
            world.touch()
        # A simulated bench is born anew with each start, and a real tray is still loaded.
        world.sockets.held.update(prompt.tray)
        if prompt.socket is not None:
            if content := Insert.THROUGH if prompt.kind == "through" else prompt.serial:
                world.put(prompt.socket, content)
            return ""
        if prompt.needs_hands:
            world.place(prompt.piece, prompt.pair)
        if prompt.serial is not None:
            world.mount(prompt.serial)
        if prompt.kind in ("connect", "device") and prompt.pair is not None:
            world.rewire(Wiring("device", prompt.pair.source, prompt.pair.target, load))
        elif prompt.kind in ("through", "reflect"):
            world.rewire(Wiring(prompt.kind, load=load))
        elif prompt.kind == "save" and self._save is not None:
            self._save()
        elif prompt.kind == "chamber" and prompt.temperature_c is not None:
            world.chamber.set_by_hand(prompt.temperature_c)
        elif prompt.kind == "temperature":
            world.chamber.advance()
            return f"{world.chamber.air_c:.1f}".replace(".", ",")
        elif prompt.position_mm is not None:
            world.stage.place(prompt.position_mm)
        elif prompt.frequency_hz is not None and prompt.reading == "vswr":
            at_hz, short_mm = real([prompt.frequency_hz]), world.stage.short_mm(real([0.0]))
            gamma = min(abs(world.indicated(at_hz, short_mm)[0, 0, 0]), 0.9)
            return f"{(1.0 + gamma) / (1.0 - gamma):.3f}".replace(".", ",")
        elif prompt.frequency_hz is not None:
            return self._read_meter(prompt.frequency_hz, prompt.reading == "max")
        return ""

    def _read_meter(self, frequency_hz: float, most: bool) -> str:
        world = self.world
        short = world.bench.sliding_load
        short_mm = real(np.linspace(*(short.travel_mm if short else (0.0, 0.0)), 4000))
        if world.faults.holds("uncoupled_short") or world.faults.holds("stalled_motor"):
            short_mm[:] = short_mm[0]
        waves = np.abs(world.indicated(np.full(len(short_mm), frequency_hz), short_mm)[:, 1, 0])
        floor_db = world.simulation.floor_db or world.bench.analyser.range_db or _METER_FLOOR_DB
        wave = max(waves.min() if most else waves.max(), 10.0 ** (-floor_db / 20.0))
        return f"{max(-20.0 * np.log10(wave), 0.0):.2f}".replace(".", ",")
