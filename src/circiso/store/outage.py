"""Waiting for a PostgreSQL server that went away, so that no measurement is lost to it."""

import logging
import time
from collections.abc import Callable
from typing import TypeVar

import sqlalchemy as sa

from circiso.core.findings import Finding, Severity
from circiso.core.text import msg

T = TypeVar("T")

WAIT_S = 180.0
_LONGEST_PAUSE_S = 2.0
# The connection failed, or the server is shutting down, starting or full.
_PASSING = ("08", "57P01", "57P02", "57P03", "53300")
_log = logging.getLogger(__name__)


class Patience:
    """A front may set `tell`, to show the wait, and `pause`, to let the operator end it."""

    def __init__(self, store: str) -> None:
        self._store = store
        self.tell: Callable[[Finding], None] = lambda _: None
        self.pause: Callable[[float], None] = time.sleep

    def wait_out(self, attempt: Callable[[], T]) -> T:
        deadline, pause_s = None, 0.05
        while True:
            try:
                return attempt()
            except (sa.exc.OperationalError, sa.exc.InterfaceError) as error:
                if not (getattr(error.orig, "sqlstate", None) or "08").startswith(_PASSING):
                    raise
                if deadline is None:
                    deadline = time.monotonic() + WAIT_S
                    self._announce()
                if time.monotonic() >= deadline:
                    raise
            self.pause(pause_s)
            pause_s = min(2.0 * pause_s, _LONGEST_PAUSE_S)

    def _announce(self) -> None:
        text = msg(
            "{store} does not answer. Waiting up to {minutes:g} min for it; nothing is lost.",
            store=self._store,
            minutes=WAIT_S / 60.0,
        )
        _log.warning("%s", text)
        self.tell(Finding("store_waiting", "", Severity.WARNING, text))
