"""Writing the queued files, in threads: a network folder may hang, and measuring goes on."""

import json
import logging
import os
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from circiso.core.findings import Finding
from circiso.core.text import Text, msg, verbatim
from circiso.errors import CircisoError
from circiso.record.document import Document
from circiso.store import claims, hand_offs
from circiso.store.database import Database
from circiso.store.seals import Row

_log = logging.getLogger(__name__)

RETRY_S = 3.0
# How long a folder may take over one file before a command ends without it, or a station goes on.
_CLOSING_S, _MEASURING_S = 10.0, 0.5
_TURN_S, _ROWS_AT_ONCE = 0.05, 100


class Courier:
    """Delivers one open store's queue. `document` makes a row's JSON."""

    def __init__(self, database: Database, document: Callable[[Row], Document]) -> None:
        self._database, self._document = database, document
        self.home = hand_offs.home_of(database)
        self._folders: dict[str, _Folder] = {}
        self._lock = threading.Lock()

    def send(self, *, own_only: bool = False) -> None:
        """Begin on what waits. With `own_only`, a look into a backup writes no stale file."""
        backlog = []
        # What was just stored is safe, whatever the store says to this look.
        with suppress(CircisoError):
            backlog = self._database.read(hand_offs.backlog)
        for path, home, _ in backlog:
            if home == self.home or not own_only:
                with self._lock:
                    if path not in self._folders:
                        self._folders[path] = _Folder(path, self._database, self._document)
                    self._folders[path].wake(own=home == self.home)

    def findings(self) -> list[Finding]:
        """One for each folder that files wait for, once it has had a moment to take them."""
        if not self._folders:
            return []
        for folder in list(self._folders.values()):
            folder.settle(_MEASURING_S, at_most_s=_MEASURING_S)
        counts = Counter[str]()
        for path, _, count in self._database.read(hand_offs.backlog):
            counts[path] += count
        return [
            Finding.of("hand_off_waiting", folder=path, count=counts[path], cause=cause)
            for path, folder in list(self._folders.items())
            if counts[path] and (cause := folder.trouble)
        ]

    def close(self) -> None:
        """After one more try."""
        folders = list(self._folders.values())
        for folder in folders:
            folder.wake()
        try:
            for folder in folders:
                folder.settle(_CLOSING_S)
        finally:
            for folder in folders:
                folder.stop()


class _Folder:
    """One folder's thread. Only the station that is its `own` may make the folder."""

    def __init__(self, path: str, database: Database, document: Callable[[Row], Document]) -> None:
        self._path, self._database, self._document = path, database, document
        self._changed = threading.Condition()
        self._own = self._wanted = self._busy = self._stopped = False
        self._moved_at = time.monotonic()
        self._cause: Text | None = None
        threading.Thread(target=self._work, name="hand-off", daemon=True).start()

    @property
    def trouble(self) -> Text | None:
        hangs = self._busy and time.monotonic() - self._moved_at > RETRY_S
        return self._cause or (msg("it does not answer") if hangs else None)

    def wake(self, *, own: bool = False) -> None:
        with self._changed:
            if not self._busy:
                self._moved_at = time.monotonic()
            self._own, self._wanted = self._own or own, True
            self._changed.notify_all()

    def settle(self, stalled_s: float, at_most_s: float = float("inf")) -> None:
        """Wait for the try under way, for as long as it gets on."""
        end = time.monotonic() + at_most_s
        with self._changed:
            while self._wanted or self._busy:
                if time.monotonic() > min(end, self._moved_at + stalled_s):
                    return
                self._changed.wait(_TURN_S)

    def stop(self) -> None:
        with self._changed:
            self._stopped = True
            self._changed.notify_all()

    def _work(self) -> None:
        while self._await_turn():
            try:
                while not (self._stopped or self._deliver()):
                    time.sleep(_TURN_S)
                self._cause = None
            except (OSError, CircisoError) as error:
                cause = getattr(error, "text", None) or getattr(error, "strerror", None) or error
                if self._cause is None:
                    _log.warning("The hand-off to %s waits: %s", self._path, cause)
                self._cause = cause if isinstance(cause, Text) else verbatim(cause)

    def _await_turn(self) -> bool:
        with self._changed:
            self._busy = False
            self._changed.notify_all()
            # Unasked too: the folder may be back, or another computer may have voided a run.
            self._changed.wait_for(lambda: self._wanted or self._stopped, RETRY_S)
            self._wanted, self._busy, self._moved_at = False, True, time.monotonic()
            return not self._stopped

    def _waiting(self) -> list[Row]:
        query = partial(hand_offs.waiting, folder=self._path, most=_ROWS_AT_ONCE)
        return [] if self._stopped else self._database.read(query)

    def _deliver(self) -> bool:
        """False if another process is at it, and may have missed the newest row."""
        if not self._waiting():
            return True
        folder = Path(self._path)
        if self._own:
            folder.mkdir(parents=True, exist_ok=True)
        if not (folder.is_absolute() and folder.is_dir()):
            raise CircisoError(msg("this computer does not have it"))
        with claims.claim(self._database, "", f"hand-off {self._path}") as mine:
            while mine and (rows := self._waiting()):
                # A store that cannot note a file as written would write it at every opening.
                self._database.write(partial(hand_offs.mark, row=rows[0], written=False))
                for row in (row for row in rows if not self._stopped):
                    content = json.dumps(self._document(row), allow_nan=False) + "\n"
                    _write_whole(folder / _file_name(row), content.encode())
                    self._database.write(partial(hand_offs.mark, row=row, written=True))
                    self._moved_at, self._cause = time.monotonic(), None
            return mine


def _file_name(row: Row) -> str:
    """A run's files sort in the order of their events."""
    news = "" if row["event"] == "run" else f"_{row['seal']:09d}_{row['event']}"
    return f"{row['run']}{news}.json"


def _write_whole(path: Path, content: bytes) -> None:
    """The draft has one name, so that the next try takes away what a kill has left."""
    draft = path.with_name(f".{path.stem}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    except OSError:
        with suppress(OSError):
            draft.unlink()
        raise
