"""Waiting for a PostgreSQL server that went away, so that no measurement is lost to it."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import sqlalchemy as sa

from circiso.core.findings import Finding

T = TypeVar("T")

WAIT_S = 180.0
_LONGEST_PAUSE_S = 2.0
# The connection failed, or the server is shutting down, starting or full.
_PASSING = ("08", "57P01", "57P02", "57P03", "53300")
_log = logging.getLogger(__name__)


class Patience:
    """Repeats what failed for want of the server."""

    def __init__(self, store: str) -> None:
        self._store = store
        # By thread: the page's other visitors share the store with its station.
        self._watchers: dict[int, tuple[Callable[[Finding], None], threading.Event]] = {}

    @contextmanager
    def watched(self, tell: Callable[[Finding], None], stop: threading.Event) -> Iterator[None]:
        """In this thread, `tell` hears of a wait, and `stop` ends it with KeyboardInterrupt."""
        thread = threading.get_ident()
        self._watchers[thread] = tell, stop
        try:
            yield
        finally:
            self._watchers.pop(thread, None)

    def wait_out(self, attempt: Callable[[], T]) -> T:
        deadline, pause_s = None, 0.05
        tell, stop = self._watchers.get(threading.get_ident(), (None, threading.Event()))
        while True:
            try:
                return attempt()
            except (sa.exc.OperationalError, sa.exc.InterfaceError) as error:
                if not (getattr(error.orig, "sqlstate", None) or "08").startswith(_PASSING):
                    raise
                if deadline is None:
                    deadline = time.monotonic() + WAIT_S
                    self._announce(tell)
                if time.monotonic() >= deadline:
                    raise
            if stop.wait(pause_s):
                raise KeyboardInterrupt
            pause_s = min(2.0 * pause_s, _LONGEST_PAUSE_S)

    def _announce(self, tell: Callable[[Finding], None] | None) -> None:
        finding = Finding.of("store_waiting", store=self._store, minutes=WAIT_S / 60.0)
        _log.warning("%s", finding.message)
        if tell is not None:
            tell(finding)
