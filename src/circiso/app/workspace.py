"""The folder of a lab that works from the page, and the one server that may hold it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from circiso.app.output import require_writable, write_file
from circiso.core.text import msg
from circiso.errors import InputError

_START_WAIT_S = 120.0


@dataclass(frozen=True)
class Workspace:
    """Where each of a lab's files lies."""

    folder: Path

    @classmethod
    def at(cls, folder: Path | None) -> "Workspace":
        """By default in the user's own folder."""
        return cls((folder or Path.home() / "circiso-lab").absolute())

    @property
    def bench(self) -> Path:
        return self.folder / "bench.yaml"

    @property
    def procedure(self) -> Path:
        return self.folder / "procedure.yaml"

    @property
    def products(self) -> Path:
        return self.folder / "products"

    @property
    def store(self) -> Path:
        return self.folder / "circiso.db"

    @property
    def demo_store(self) -> Path:
        return self.folder / "demo.db"

    @property
    def _url_file(self) -> Path:
        return self.folder / ".serve.url"

    @contextmanager
    def held(self) -> Iterator[str | None]:
        """Gives None to the first server, and to any other the URL that the first has announced.

        The system frees the lock of a process that dies, so what that one leaves blocks nobody.
        """
        require_writable(self._url_file)
        lock, deadline = FileLock(self.folder / ".serve.lock"), time.monotonic() + _START_WAIT_S
        while not _acquired(lock):
            # Time for a server that has only just taken the lock to remove an old address.
            time.sleep(0.3)
            url = None
            with suppress(OSError, ValueError):
                url = self._url_file.read_text(encoding="utf-8")
            if url:
                yield url
                return
            if time.monotonic() > deadline:
                text = msg(
                    "Another circiso holds {folder} and shows no page. Close its window.",
                    folder=self.folder,
                )
                raise InputError(text)
        try:
            self.withdraw()
            yield None
        finally:
            self.withdraw()
            lock.release()

    def announce(self, url: str) -> None:
        write_file(self._url_file, url.encode())

    def withdraw(self) -> None:
        with suppress(OSError):
            self._url_file.unlink()


def _acquired(lock: FileLock) -> bool:
    try:
        lock.acquire(timeout=0)
    except Timeout:
        return False
    return True
