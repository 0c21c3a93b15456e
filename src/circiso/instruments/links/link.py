"""A conversation with one instrument: recorded, with deadlines, and never out of step."""

import math
import re
import time
from collections.abc import Callable, Iterator
from functools import cache, partial

from circiso.errors import CircisoError, LinkError
from circiso.instruments.links.ports import Ports
from circiso.instruments.links.visa_port import VisaPort
from circiso.instruments.tape import Tape
from circiso.specs.sections.equipment import Role, role_text
from circiso.specs.setup import Setup

_BRIEFLY_S = 0.5
# Not 410 and 420, which are only the traces of a reply that was given up on.
_ERROR = re.compile(r"[+-]?(?!4[12]0)[1-9]\d{0,5} *, *\"?[^\W\d]")


class QueryRefusedError(LinkError):
    """A query got no reply, and the instrument has queued an error."""


class Link:
    """The conversation with one instrument. Each exchange is recorded, and has a deadline.

    Any failure raises BenchError and closes the port, so that a late reply cannot answer the next
    query. The engine then reconnects and repeats the pair. In a replay no port is opened.
    """

    def __init__(
        self,
        role: Role,
        port: Callable[[], VisaPort],
        tape: Tape,
        timeout_s: float,
        termination: bytes = b"\n",
    ) -> None:
        self.role = role
        self.name = role_text(role)
        self.timeout_s = timeout_s
        self._port = port
        self._tape = tape
        self._termination = termination
        # Set once the instrument is known to have an error queue.
        self.error_query: str | None = None

    def open(self) -> bool:
        """True if the port was closed until now. Every other call opens it as needed."""
        return bool(self._do("open", b"", lambda port, _: b"1" * port.open(), opens=False))

    def kind(self) -> str:
        """`serial`, `socket`, or `bus` for those that mark the end of each message."""
        return self._do("kind", b"", lambda port, _: port.kind.encode()).decode()

    def write(self, command: str) -> None:
        """Send one line."""
        self.write_bytes(self._line(command))

    def write_bytes(self, data: bytes) -> None:
        """Send these bytes, with no terminator."""
        self._do("write", data, _silent(lambda port: port.write(data)))

    def query(self, command: str, timeout_s: float | None = None) -> str:
        """Send one line and return the line that answers it."""
        return _text(self._ask("query", command, VisaPort.read_line, timeout_s))

    def query_block(self, command: str, timeout_s: float | None = None) -> bytes:
        """Send one line and return the data of the IEEE 488.2 block that answers it."""
        return self._ask("query block", command, VisaPort.read_block, timeout_s)

    def query_number(self, command: str, timeout_s: float | None = None) -> float:
        """Send one line and return the finite number that answers it."""
        return self.number_in(command, self.query(command, timeout_s))

    def number_in(self, command: str, reply: str) -> float:
        """The finite number that this reply to a command must be."""
        try:
            number = float(reply)
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise self.garbled(command, reply)
        return number

    def read_line(self, timeout_s: float | None = None) -> str:
        """Return the next line, without its terminator."""
        tick = self._tape.check_stop
        return _text(self._do("read", b"", lambda port, by: port.read_line(by, tick), timeout_s))

    def read_bytes(self, count: int, timeout_s: float | None = None) -> bytes:
        """Return exactly `count` bytes."""
        tick = self._tape.check_stop
        action = f"read {count}"
        return self._do(action, b"", lambda port, by: port.read_exactly(count, by, tick), timeout_s)

    def read_until(self, pattern: re.Pattern[bytes], timeout_s: float | None = None) -> bytes:
        """Everything up to the end of the pattern's first match."""
        tick = self._tape.check_stop
        return self._do("read", b"", lambda port, by: port.read_until(pattern, by, tick), timeout_s)

    def listen(self, pattern: re.Pattern[bytes], timeout_s: float) -> bytes:
        """As `read_until`, where silence is no fault: it gives nothing, and the port stays open."""

        def listen(port: VisaPort, deadline: float) -> bytes:
            try:
                return port.read_until(pattern, deadline, self._tape.check_stop)
            except TimeoutError:
                return b""

        return self._do("listen", b"", listen, timeout_s)

    def unread(self) -> bytes:
        """Whatever came unasked, without waiting."""
        return self._do("unread", b"", lambda port, _: port.unread())

    def garbled(self, command: str, reply: object) -> LinkError:
        """The error to raise for a reply that makes no sense. Closes the port."""
        self._do("close", b"", _silent(VisaPort.close), opens=False)
        return LinkError.of(
            "garbled_reply", name=self.name, command=command, reply=repr(reply)[:80]
        )

    def sleep(self, seconds: float) -> None:
        """Wait. The operator's Stop ends the wait, and a replay skips it."""
        self._tape.sleep(seconds)

    def poll(self, timeout_s: float, interval_s: float = 0.005) -> Iterator[None]:
        """Yield at once and then at intervals; end when the time is up."""
        started = time.monotonic()

        def expired() -> bytes:
            return b"1" * (time.monotonic() - started > timeout_s)

        yield
        while not self._tape.exchange(self.role, "time is up?", b"", expired):
            # Sooner at first, so that a short wait is not made much longer.
            self._tape.sleep(min(0.001 + (time.monotonic() - started) / 20.0, interval_s))
            yield

    def _line(self, command: str) -> bytes:
        if not command.isprintable():
            raise ValueError(f"a command is one line of text: {command!r}")
        return command.encode() + self._termination

    def _ask(
        self,
        action: str,
        command: str,
        read: Callable[[VisaPort, float, Callable[[], None]], bytes],
        timeout_s: float | None,
    ) -> bytes:
        data, queued = self._line(command), bytearray()

        def ask(port: VisaPort, deadline: float) -> bytes:
            if stray := port.unread().strip():
                raise ValueError(f"a reply that nobody asked for: {stray[:40]!r}")
            port.write(data)
            try:
                return read(port, deadline, self._tape.check_stop)
            except TimeoutError:
                queued.extend(self._queued_error(port))
                raise

        try:
            return self._do(action, data, ask, timeout_s)
        except LinkError as error:
            if error.code != "no_reply" or self.error_query is None:
                raise
            if cause := _text(self._tape.exchange(self.role, "error", b"", lambda: bytes(queued))):
                raise QueryRefusedError.of(
                    "no_reply.refused", name=self.name, command=command[:60], cause=cause[:120]
                ) from error
            raise

    def _queued_error(self, port: VisaPort) -> bytes:
        """Why a query got no reply. Asked before the port closes, as the queue may die with it."""
        if self.error_query is None:
            return b""
        deadline = time.monotonic() + min(self.timeout_s, _BRIEFLY_S)
        try:
            if port.unread():  # a reply that was cut short
                return b""
            port.write(self._line(self.error_query))
            reply = port.read_line(deadline, self._tape.check_stop)
        except CircisoError:
            raise
        except Exception:  # whatever the backend raises, the first time-out is the news
            return b""
        # It may be the late reply instead.
        return reply if _ERROR.match(_text(reply)) else b""

    def _do(
        self,
        action: str,
        sent: bytes,
        act: Callable[[VisaPort, float], bytes],
        timeout_s: float | None = None,
        *,
        opens: bool = True,
    ) -> bytes:
        wait_s = self.timeout_s if timeout_s is None else timeout_s

        def guarded() -> bytes:
            port = self._port()
            port.may_clear = self.role == "analyser"
            try:
                if opens:
                    port.open()
                return act(port, time.monotonic() + wait_s)
            except BaseException as error:
                port.close()
                # Backends raise anything from OSError to a bare Exception.
                if isinstance(error, Exception) and not isinstance(error, CircisoError):
                    raise self._worded(error, port.address, sent, wait_s) from error
                raise

        return self._tape.exchange(self.role, action, sent, guarded)

    def _worded(self, error: Exception, address: str, sent: bytes, wait_s: float) -> LinkError:
        if isinstance(error, TimeoutError):
            return LinkError.of(
                "no_reply.timeout",
                name=self.name,
                address=address,
                seconds=wait_s,
                command=f"[{_text(sent)[:60]}]" if sent else "[…]",
            )
        return LinkError.of(
            "link_failed.lost",
            name=self.name,
            address=address,
            cause=" ".join(str(error).split()).rstrip(".") or type(error).__name__,
        )


def links_of(setup: Setup, ports: Ports, tape: Tape) -> Callable[[Role], Link]:
    """Gives one run's link to each instrument of a set-up."""

    @cache
    def link(role: Role) -> Link:
        remote, profile = setup.bench.remotes[role], setup.profiles[role]
        termination = b"\r\n" if profile.link.write_termination == "CRLF" else b"\n"
        port = partial(ports.get, role, remote, profile)
        return Link(role, port, tape, remote.timeout_s, termination)

    return link


def _silent(act: Callable[[VisaPort], None]) -> Callable[[VisaPort, float], bytes]:
    def without_reply(port: VisaPort, _: float) -> bytes:
        act(port)
        return b""

    return without_reply


def _text(data: bytes) -> str:
    """Russian firmware answers in UTF-8 or cp1251."""
    try:
        text = data.decode()
    except UnicodeDecodeError:
        text = data.decode("cp1251", errors="replace")
    return text.strip().replace("\0", "\ufffd")
