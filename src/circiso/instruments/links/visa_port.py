"""One PyVISA resource as a buffered byte stream whose time-outs are deadlines."""

import re
import select
import socket
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout, suppress
from typing import Any

from circiso.instruments.links import pyvisa_internals
from circiso.instruments.links.visa_support import open_resource
from circiso.specs.profile import LinkSettings

# How long a wait may go without looking at the stop request.
_SLICE_S = 0.1
_MAX_REPLY_BYTES = 64_000_000


class VisaPort:
    """Raises TimeoutError, or whatever the backend raises; `Link` words the error."""

    def __init__(self, address: str, visa: str, settings: LinkSettings, timeout_s: float) -> None:
        self.address = address
        self.after_write: Callable[[], None] | None = None
        # Whether a device clear is safe. On some supplies it acts as a reset.
        self.may_clear = False
        self._was_open = False
        self._visa = visa
        self._settings = settings
        self._timeout_s = timeout_s
        self._resource: Any = None
        self._socket: socket.socket | None = None
        self._serial = False
        # HiSLIP, VXI-11, GPIB and USB mark the end of each reply; sockets and serial lines do not.
        self._whole_messages = False
        self._buffer = bytearray()
        self._trailer_may_follow = False

    def open(self) -> bool:
        """True if it had to be opened."""
        if self._resource is not None:
            return False
        from pyvisa import constants

        timeout_ms = _milliseconds(self._timeout_s)
        # pyvisa-py's HiSLIP prints as it connects, which would spoil a JSON document.
        with redirect_stdout(sys.stderr) if "hislip" in self.address.lower() else nullcontext():
            resource = open_resource(self._visa, self.address, timeout_ms)
        self._resource = resource
        resource.timeout = timeout_ms
        self._serial = resource.interface_type == constants.InterfaceType.asrl
        is_socket = resource.resource_class == "SOCKET"
        self._whole_messages = not self._serial and not is_socket
        if self._serial:
            resource.baud_rate = self._settings.baud
            if self._settings.stop_bits == 2:
                resource.stop_bits = constants.StopBits.two
            if self._settings.xon_xoff:
                resource.flow_control = constants.ControlFlow.xon_xoff
            resource.end_input = constants.SerialTermination.none
        elif is_socket:
            self._tune_socket(resource)
        else:
            self._tune_bus(resource)
        self._was_open = True
        return True

    @property
    def kind(self) -> str:
        return "serial" if self._serial else "bus" if self._whole_messages else "socket"

    def _tune_bus(self, resource: Any) -> None:
        if self._visa == "@py" and re.match("TCPIP(?!.*hislip)", self.address, re.IGNORECASE):
            # Its VXI-11 misses the end of a reply whose length is a multiple of this size.
            resource.chunk_size = _MAX_REPLY_BYTES
        if self.may_clear and self._was_open:
            # A pending *OPC? holds back every later command, RF off included.
            with suppress(Exception):  # not every back end has a clear
                resource.clear()

    def _tune_socket(self, resource: Any) -> None:
        # pyvisa-py refuses VI_ATTR_TCPIP_NODELAY, and Nagle's rule costs 40 ms a command.
        if (interface := pyvisa_internals.socket_of(resource)) is not None:
            interface.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._socket = interface
        else:
            # A vendor's VISA has no-delay on, but sees no end of message on a socket.
            resource.read_termination = "\n"

    def close(self) -> None:
        resource, self._resource, self._socket = self._resource, None, None
        self._buffer.clear()
        self._trailer_may_follow = False
        if resource is not None:
            with suppress(Exception):
                resource.close()

    def write(self, data: bytes) -> None:
        if self._socket is None:
            self._resource.write_raw(data)
        else:
            self._socket.sendall(data)
        if self.after_write is not None:
            self.after_write()

    def unread(self) -> bytes:
        """Take whatever has arrived, without waiting."""
        while self._receive_waiting(0.0) and len(self._buffer) < _MAX_REPLY_BYTES:
            pass
        return self._take(len(self._buffer)) if self._buffer else b""

    def read_line(self, deadline: float, tick: Callable[[], None]) -> bytes:
        self._skip_trailer(deadline, tick)
        searched = 0
        while (end := self._buffer.find(b"\n", searched)) < 0:
            searched = len(self._buffer)
            if searched and self._whole_messages:
                return self._take(searched)
            self._receive(deadline, tick)
        return self._take(end + 1).rstrip(b"\r\n")

    def read_until(
        self, pattern: re.Pattern[bytes], deadline: float, tick: Callable[[], None]
    ) -> bytes:
        while (match := pattern.search(bytes(self._buffer))) is None:
            self._receive(deadline, tick, 1)
        return self._take(match.end())

    def read_exactly(self, count: int, deadline: float, tick: Callable[[], None]) -> bytes:
        while len(self._buffer) < count:
            self._receive(deadline, tick, count - len(self._buffer))
        return self._take(count)

    def read_block(self, deadline: float, tick: Callable[[], None]) -> bytes:
        """An IEEE 488.2 definite-length block. Its trailer, if it has one, is not waited for."""
        self._skip_trailer(deadline, tick)
        head = self.read_exactly(2, deadline, tick)
        if head[:1] != b"#" or head[1:] not in b"123456789":
            raise ValueError(f"{head!r} does not start a block of definite length")
        length = int(self.read_exactly(int(head[1:]), deadline, tick))
        if not 0 <= length <= _MAX_REPLY_BYTES:
            raise ValueError(f"a block of {length} bytes")
        self._trailer_may_follow = True
        return self.read_exactly(length, deadline, tick)

    def _skip_trailer(self, deadline: float, tick: Callable[[], None]) -> None:
        while self._trailer_may_follow:
            if not self._buffer:
                self._receive(deadline, tick)
            elif self._buffer[0] in b"\r\n":
                del self._buffer[0]
            else:
                self._trailer_may_follow = False

    def _take(self, count: int) -> bytes:
        taken = bytes(self._buffer[:count])
        del self._buffer[:count]
        return taken

    def _receive(self, deadline: float, tick: Callable[[], None], count: int = 0) -> None:
        """`count` says how many bytes are due, where the reply need not end with a line."""
        tick()
        left_s = deadline - time.monotonic()
        if left_s <= 0.0:
            raise TimeoutError
        if len(self._buffer) > _MAX_REPLY_BYTES:
            raise ValueError("a reply without end")
        if self._socket is not None or self._serial:
            self._receive_waiting(min(left_s, _SLICE_S))
            return
        with self._waiting_up_to(left_s):
            by_count = count and not self._whole_messages
            data = self._resource.read_bytes(count) if by_count else self._resource.read_raw()
        if not data:
            # After the end of a message, pyvisa-py's HiSLIP returns nothing, at once and for ever.
            raise ValueError("the reply ended early")
        self._buffer += data

    def _receive_waiting(self, wait_s: float) -> bool:
        """Read just the bytes that are there, so that PyVISA never blocks or spins."""
        if self._socket is not None:
            # Past pyvisa-py, whose own reading costs more than the instrument's reply.
            if not select.select([self._socket], [], [], wait_s)[0]:
                return False
            if not (data := self._socket.recv(1 << 16)):
                raise ConnectionResetError("the instrument closed the connection")
            self._buffer += data
            return True
        count = 0
        if self._serial:
            until = time.monotonic() + wait_s
            while not (count := self._resource.bytes_in_buffer) and time.monotonic() < until:
                time.sleep(0.001)
        if count:
            self._buffer += self._resource.read_bytes(count, chunk_size=count)
        return count > 0

    @contextmanager
    def _waiting_up_to(self, seconds: float) -> Iterator[None]:
        from pyvisa import constants, errors

        self._resource.timeout = _milliseconds(seconds)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", errors.VisaIOWarning)
                yield
        except errors.VisaIOError as error:
            if error.error_code == constants.StatusCode.error_timeout:
                raise TimeoutError from None
            raise
        finally:
            self._resource.timeout = _milliseconds(self._timeout_s)


def _milliseconds(seconds: float) -> int:
    return max(1, round(seconds * 1000.0))
