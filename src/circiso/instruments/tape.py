"""Record and replay. Whatever a run learns from outside passes through `Tape.exchange`."""

import json
import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Protocol

from circiso.core.text import msg
from circiso.errors import BenchError, CircisoError, LinkError
from circiso.instruments.clock import Clock
from circiso.instruments.memory import Memory, Note
from circiso.record.transcript import Chunk, Exchange

# A logger under this one for each instrument, and one for the operator.
_TRAFFIC = logging.getLogger("circiso.traffic")
_SHOWN_BYTES = 200
_MEMORY = "memory"


class Stopped(KeyboardInterrupt):
    """The operator stopped the run by other means than Ctrl-C."""


class TapeEnded(BaseException):
    """The recorded run went no further. Not an Exception, so that no driver handles it."""


class ReplayError(CircisoError):
    """A replay did not repeat its record."""

    exit_status = 4
    code = "replay_differs"


class Tape(Protocol):
    """What stands between a run and the outside world: a Recorder, or in a replay a Player."""

    def exchange(self, channel: str, action: str, sent: bytes, act: Callable[[], bytes]) -> bytes:
        """Do `act` and record its outcome, or give back the recorded outcome."""

    def sleep(self, seconds: float) -> None: ...

    def clock_s(self) -> float:
        """The time on the bench's clock, as recorded."""

    def wait(self, seconds: float) -> None:
        """As `sleep`, by the bench's clock: on a simulated bench it may pass at once."""

    def remember(self, note: Note) -> None:
        """Leave a note for the runs that follow. An empty one forgets."""

    def recall(self) -> Note:
        """The note that an earlier run left, with its `age_s`; empty if there is none."""

    def check_stop(self) -> None:
        """Raise Stopped if the operator asked for it."""

    def unstoppable(self) -> AbstractContextManager[None]:
        """For making the bench safe, which must go on after a stop."""

    def take(self) -> Chunk:
        """What was recorded since the last call."""


class Recorder:
    """The tape of a live run. Setting `stop` ends the run at its next exchange or wait."""

    def __init__(
        self,
        stop: threading.Event | None = None,
        clock: Clock | None = None,
        memory: Memory | None = None,
    ) -> None:
        self._clock, self._memory = clock or Clock(), memory or Memory()
        self._stop = stop or threading.Event()
        self._unstoppable = False
        self._opens = True
        self._exchanges: list[Exchange] = []

    def exchange(self, channel: str, action: str, sent: bytes, act: Callable[[], bytes]) -> bytes:
        self.check_stop()
        log = _TRAFFIC.getChild(channel) if _TRAFFIC.isEnabledFor(logging.DEBUG) else None
        if log is not None:
            log.debug("%s %r", action, sent[:_SHOWN_BYTES])
        try:
            received = act()
        except BenchError as error:
            if log is not None:
                log.debug("%s: %s", error.code, error)
            fault, retry = (error.code, error.text), isinstance(error, LinkError)
            self._exchanges.append(Exchange(channel, action, sent, b"", fault, retry))
            raise
        if log is not None and received:
            log.debug("reply of %d bytes: %r", len(received), received[:_SHOWN_BYTES])
        self._exchanges.append(Exchange(channel, action, sent, received))
        return received

    def sleep(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while (left_s := deadline - time.monotonic()) > 0.0:
            self.check_stop()
            time.sleep(min(left_s, 0.1))

    def clock_s(self) -> float:
        return float(self.exchange("clock", "seconds", b"", lambda: b"%.3f" % self._clock.now_s()))

    def wait(self, seconds: float) -> None:
        if not self._clock.skip(seconds):
            self.sleep(seconds)

    def remember(self, note: Note) -> None:
        self._memory.put(note and note | {"at_s": self._clock.now_s()})

    def recall(self) -> Note:
        if note := self._memory.get():
            note = note | {"age_s": self._clock.now_s() - note.get("at_s", 0.0)}
            self.exchange(_MEMORY, "recall", b"", json.dumps(note).encode)
        return note

    def check_stop(self) -> None:
        if self._stop.is_set() and not self._unstoppable:
            raise Stopped

    @contextmanager
    def unstoppable(self) -> Iterator[None]:
        self._unstoppable = True
        try:
            yield
        finally:
            self._unstoppable = False

    def take(self) -> Chunk:
        chunk = Chunk(self._opens, tuple(self._exchanges))
        self._opens, self._exchanges = False, []
        return chunk


class Player:
    """The tape of a replay. It raises ReplayError at the first exchange that differs."""

    def __init__(self, exchanges: Sequence[Exchange], first_number: int = 1) -> None:
        self._exchanges = exchanges
        self._first_number = first_number
        self._next = 0
        self._difference: ReplayError | None = None

    def exchange(self, channel: str, action: str, sent: bytes, act: Callable[[], bytes]) -> bytes:
        if self._difference is not None:
            raise self._difference
        if self._next == len(self._exchanges):
            raise TapeEnded
        recorded = self._exchanges[self._next]
        if (recorded.channel, recorded.action, recorded.sent) != (channel, action, sent):
            self._difference = self._differs(_shown(Exchange(channel, action, sent)))
            raise self._difference
        self._next += 1
        if recorded.error is not None:
            raise (LinkError if recorded.link_error else BenchError)(*recorded.error)
        return recorded.received

    def sleep(self, seconds: float) -> None:
        """A replay does not wait."""

    def clock_s(self) -> float:
        return float(self.exchange("clock", "seconds", b"", bytes))

    def wait(self, seconds: float) -> None:
        """A replay does not wait."""

    def remember(self, note: Note) -> None:
        """A replay leaves nothing behind."""

    def recall(self) -> Note:
        # Only a note that was there is recorded.
        ahead = self._exchanges[self._next : self._next + 1]
        if not ahead or ahead[0].channel != _MEMORY:
            return {}
        return dict(json.loads(self.exchange(_MEMORY, "recall", b"", bytes)))

    def check_stop(self) -> None:
        """A replay is stopped by its tape alone."""

    def unstoppable(self) -> AbstractContextManager[None]:
        return nullcontext()

    def take(self) -> Chunk:
        return Chunk(False, ())

    def require_played_out(self) -> None:
        if self._next < len(self._exchanges):
            raise self._differs("—")

    def _differs(self, replayed: str) -> ReplayError:
        text = msg(
            "The replay differs from the record at exchange {number}: recorded {recorded}, "
            "replayed {replayed}.",
            number=self._first_number + self._next,
            recorded=_shown(self._exchanges[self._next]),
            replayed=replayed,
        )
        return ReplayError(text)


def _shown(exchange: Exchange) -> str:
    return f"{exchange.channel} {exchange.action} {exchange.sent[:120]!r}"
