"""A GPIB instrument behind a Prologix adapter, on Ethernet or USB.

pyvisa-py's own session asks for a reply once and gives up after 50 ms, which no sweep meets. So
the adapter is opened as the socket or serial port that it is.
"""

import re
import time
from collections.abc import Callable
from contextlib import suppress

from circiso.instruments.links.visa_port import VisaPort
from circiso.specs.profile import LinkSettings

_ADAPTER = re.compile(
    r"PRLGX-(?:TCPIP\d*::(?P<host>[^:]+)(?:::(?P<port>\d+))?|ASRL\d*::(?P<device>.+))::INTFC",
    re.IGNORECASE,
)
# The longest that the adapter will wait for a byte, and a margin after which it has given up.
_READ_MS = 3000
_GIVEN_UP_S = 0.3
# An AR488, which speaks the same, has no flow control and loses what its buffer does not hold.
_BUFFER_BYTES = 63
_READ = b"++read eoi\n"
_SPECIAL = re.compile(rb"([\r\n\x1b+])")


def adapter_address(address: str) -> str | None:
    """The socket or serial port that a PRLGX address stands for; None for any other address."""
    match = _ADAPTER.fullmatch(address)
    if match is None:
        return None
    if match["host"]:
        return f"TCPIP0::{match['host']}::{match['port'] or 1234}::SOCKET"
    return f"ASRL{re.sub('(?i)^COM', '', match['device'])}::INSTR"


class PrologixPort(VisaPort):
    """Behaves as a GPIB port: a write is one message, and a read makes the instrument talk."""

    def __init__(self, address: str, visa: str, timeout_s: float, gpib_address: int) -> None:
        super().__init__(address, visa, LinkSettings(baud=115200), timeout_s)
        self._gpib_address = gpib_address
        # When the adapter was last told to read, or passed on a byte.
        self._heard_at: float | None = None
        self._unanswered_bytes = 0

    def open(self) -> bool:
        if not super().open():
            return False
        self._unanswered_bytes = 0
        # First, so that the settings do not wear out the adapter's memory.
        self._tell("savecfg 0", "mode 1", "auto 0", f"addr {self._gpib_address}")
        self._tell("eos 3", "eoi 1", "eot_enable 0", f"read_tmo_ms {_READ_MS}")
        if self.may_clear:
            self._tell("clr")  # ends a wait for a sweep, and drops a late reply
        self._catch_up()
        return True

    def close(self) -> None:
        if self._resource is not None:
            with suppress(Exception):
                super().write(b"++loc\n")  # the panel works again
        super().close()

    def write(self, data: bytes) -> None:
        self._heard_at = None
        self._paced(_SPECIAL.sub(b"\x1b\\1", data.removesuffix(b"\n")) + b"\n")

    def _tell(self, *commands: str) -> None:
        for command in commands:
            self._paced(f"++{command}\n".encode())

    def _paced(self, line: bytes) -> None:
        """Room is left for a request to read, which must follow its query at once."""
        if self._unanswered_bytes + len(line) + len(_READ) > _BUFFER_BYTES:
            self._catch_up()
        self._unanswered_bytes += len(line)
        super().write(line)

    def _catch_up(self) -> None:
        """Its answer shows that an adapter is there, and comes after all that was sent or left."""
        self._buffer.clear()
        super().write(b"++addr\n")
        deadline = time.monotonic() + self._timeout_s + _READ_MS / 1000.0
        while not re.search(rb"(^|\D)%d\r?\n$" % self._gpib_address, self._buffer):
            super()._receive(deadline, lambda: None)
        self._buffer.clear()
        self._unanswered_bytes = 0

    def _receive(self, deadline: float, tick: Callable[[], None], count: int = 0) -> None:
        now, waiting = time.monotonic(), len(self._buffer)
        if self._heard_at is None or now > self._heard_at + _READ_MS / 1000.0 + _GIVEN_UP_S:
            self._heard_at = now
            super().write(_READ)
        super()._receive(deadline, tick, count)
        if len(self._buffer) > waiting:
            self._heard_at, self._unanswered_bytes = time.monotonic(), 0
