"""What a bench cannot tell of itself: that a device in mild air was hot a moment ago."""

import hashlib
import json
import logging
import tempfile
from contextlib import suppress
from pathlib import Path

from circiso.specs.bench import Bench

Note = dict[str, float]
_log = logging.getLogger(__name__)


class Memory:
    """One note, for the runs that follow. With a `path` it outlives the program."""

    def __init__(self, path: Path | None = None) -> None:
        self._path = path
        self._note: Note = {}

    def get(self) -> Note:
        if self._path is None:
            return self._note
        try:
            return {key: float(each) for key, each in json.loads(self._path.read_bytes()).items()}
        except (OSError, ValueError, TypeError, AttributeError):
            return self._note

    def put(self, note: Note) -> None:
        """An empty one forgets. A disk that fails must not end a run of hours."""
        self._note = note
        if self._path is None:
            return
        if not note:
            with suppress(OSError):
                self._path.unlink()
            return
        try:
            (new := self._path.with_suffix(".new")).write_text(json.dumps(note), encoding="ascii")
            new.replace(self._path)
            self._note = {}
        except OSError as error:
            _log.warning("The chamber's state is not kept: %s", error)


def memory_of(bench: Bench) -> Memory:
    """Shared, like the ports' locks, by every circiso on this computer that uses the chamber."""
    if bench.chamber is None or bench.simulated:
        return Memory()
    chamber = f"{bench.chamber.address or bench.name} {bench.chamber.unit}".lower()
    name = hashlib.sha256(chamber.encode()).hexdigest()[:24]
    return Memory(Path(tempfile.gettempdir()) / f"circiso-{name}.chamber")
