"""A Prologix adapter with one instrument on its bus."""

import re
import time

from circiso.sim.instrument import Instrument

_LINE = re.compile(rb"((?:\x1b.|[^\x1b\r\n])*)[\r\n]", re.DOTALL)
_BUFFER_BYTES = 63


class Prologix(Instrument):
    """Starts as a device on another address, and reads after each write.

    Like an AR488 on an Arduino, it has no flow control: until it has answered, it may have read
    nothing, and what its buffer does not hold is lost.
    """

    def __init__(self, instrument: Instrument, gpib_address: int = 16) -> None:
        self._instrument, self._gpib_address = instrument, gpib_address
        super().__init__(instrument.world)

    def power_on(self) -> None:
        self.settings = {"mode": 0, "addr": 5, "auto": 1, "eos": 0, "eoi": 0, "savecfg": 1}
        self.settings |= {"eot_enable": 1, "read_tmo_ms": 500}
        self._reply, self._ready_at = b"", 0.0
        self._waiting_bytes = 0

    def next_message(self, buffer: bytearray) -> bytes | None:
        line = _LINE.match(bytes(buffer))
        if line is None:
            return None
        del buffer[: line.end()]
        return line[1]

    def handle(self, message: bytes) -> bytes:
        self._waiting_bytes += len(message) + 1
        if self._waiting_bytes > _BUFFER_BYTES:
            return b""
        reply = self._take(message)
        if reply or message.startswith(b"++read "):
            self._waiting_bytes = 0
        return reply

    def _take(self, message: bytes) -> bytes:
        if message.startswith(b"++"):
            return self._obey(*message[2:].decode().split())
        if self._is_addressed and message:
            # An ESC or a plus that is not escaped does not reach the bus.
            data = re.sub(rb"\x1b(.)|\+", lambda match: match[1] or b"", message, flags=re.DOTALL)
            self._reply = self._instrument.handle(data)
            self._ready_at, self._instrument.busy_until = self._instrument.busy_until, 0.0
        return self._read() if self.settings["auto"] else b""

    @property
    def _is_addressed(self) -> bool:
        return self.settings["mode"] == 1 and self.settings["addr"] == self._gpib_address

    def _obey(self, name: str, argument: str = "") -> bytes:
        if name == "read":
            return self._read()
        if name == "clr":
            self._reply = b""
        elif name in self.settings and argument:
            self.settings[name] = int(argument)
        elif name in self.settings:
            return b"%d\r\n" % self.settings[name]
        elif name != "loc":
            return b"Unrecognized command\r\n"
        return b""

    def _read(self) -> bytes:
        """A reply that is not ready within the adapter's limit stays in the instrument."""
        limit = time.monotonic() + self.settings["read_tmo_ms"] / 1000.0
        if not self._is_addressed or self._ready_at > limit:
            return b""
        reply, self._reply, self.busy_until = self._reply, b"", self._ready_at
        return reply + b"\x04" * bool(reply and self.settings["eot_enable"])
