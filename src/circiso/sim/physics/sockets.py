"""A tray: what each socket holds, which one the switch has reached, and its own path."""

from enum import Enum

import numpy as np

from circiso.sim.faults import Faults
from circiso.specs.bench import Bench

# Of the cables to a socket that has its own through, which takes it out again.
_LOSS_STEP_DB = 0.3


class Insert(Enum):
    """What a socket may hold in place of a device."""

    NOTHING = "nothing"
    THROUGH = "through"


class Sockets:
    """Until a hand has loaded one, as when the bench is served alone, each holds some device."""

    def __init__(self, bench: Bench, faults: Faults) -> None:
        self._bench, self._faults = bench, faults
        self.held: dict[int, str | Insert] = {}
        self.selected: int | None = None

    def select(self, socket: int) -> None:
        """A stuck switch stays where it is, whatever its unit reports."""
        if self.selected is None or not self._faults.holds("stuck_switch"):
            self.selected = self._faults.socket = socket

    @property
    def content(self) -> str | Insert | None:
        """Of the selected socket; None on a bench that has none."""
        if self.selected is None:
            return None
        unloaded = Insert.NOTHING if self.held else f"socket {self.selected}"
        return self.held.get(self.selected, unloaded)

    def gain(self) -> complex:
        """Of the selected socket's path, beside what the bench file states of all of them."""
        bench, matrix = self._bench, self._bench.matrix
        if self.selected is None or matrix is None:
            return 1.0
        own_through = not bench.analyser.is_vector and not matrix.through
        loss_db = _LOSS_STEP_DB * (self.selected % 5) if own_through else 0.0
        # The golden angle keeps any two sockets apart.
        return complex(10.0 ** (-loss_db / 20.0) * np.exp(2.4j * self.selected))
