"""What a server needs from a simulated instrument."""

from abc import ABC, abstractmethod

import numpy as np

from circiso.sim.world import World


class Instrument(ABC):
    """All methods are called with the world's lock held."""

    def __init__(self, world: World) -> None:
        self.world = world
        # The reply to the message just handled is held back until this moment.
        self.busy_until = 0.0
        self.power_on()

    @abstractmethod
    def power_on(self) -> None:
        """Take the state that the instrument has after a power cut."""

    @abstractmethod
    def handle(self, message: bytes) -> bytes:
        """The whole reply, terminator included, or nothing."""

    def leave_used(self, chance: np.random.Generator) -> None:
        """Take a random one of the states in which a last user may leave it."""
        return

    def greet(self) -> bytes:
        """Called when a client connects; what it returns is sent."""
        return b""

    def next_message(self, buffer: bytearray) -> bytes | None:
        """Take one complete message off the buffer."""
        end = buffer.find(b"\n")
        if end < 0:
            return None
        message = bytes(buffer[:end]).rstrip(b"\r")
        del buffer[: end + 1]
        return message
