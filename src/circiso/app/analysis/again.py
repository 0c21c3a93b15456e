"""The same files again: the store remembers its last analysis, so that no file is read twice."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from circiso.app.analysis.options import AnalyzeOptions, AnalyzeRequest
from circiso.app.station import FilePath
from circiso.engine.lots.files import stored_already
from circiso.errors import AlteredError, StoreError
from circiso.files.devices.folders import find_files
from circiso.files.lines import MAX_BYTES
from circiso.record.run import Run, now
from circiso.store import seals
from circiso.store.facts import LAST_ANALYSIS, NO_LOT
from circiso.store.store import Location, Store
from circiso.version import __version__


class Analysis:
    """Files and options, and the `known` runs that they gave when the store was as it is now.

    The files are taken as a whole, since each bears on how the others are sorted and judged.
    Whatever is added to the record may change the answer, so after that nothing is known.
    """

    def __init__(self, files: Sequence[FilePath], options: AnalyzeOptions, store: Location) -> None:
        self._files, self._options = files, options
        self._digest = _digest(files, options)
        self.known: list[Run] = []
        # The long way round says what is wrong with the store, once the files are found sound.
        with suppress(StoreError, AlteredError), Store(store, create=False) as opened:
            last = opened.fact(NO_LOT, LAST_ANALYSIS) or []
            if self._digest is not None and last[:2] == self._mark(opened):
                self.known = [stored_already(opened.load(each), opened) for each in last[2:]]

    def remember(self, runs: Sequence[Run], store: Store) -> None:
        """Only a lot's runs, and only if no file has changed while they were made."""
        if len(runs) < 2 or not all(run.lot for run in runs):
            return
        if self._digest is not None and self._digest == _digest(self._files, self._options):
            # An archive that is only read remembers nothing.
            with suppress(StoreError):
                store.set_fact(NO_LOT, LAST_ANALYSIS, [*self._mark(store), *(r.id for r in runs)])

    def _mark(self, store: Store) -> list[str]:
        return [str(self._digest), store.database.read(seals.end)[1]]


def _digest(files: Sequence[FilePath], options: AnalyzeOptions) -> str | None:
    """Of all that a result may depend on. None if some file cannot be read twice."""
    request = AnalyzeRequest(options)
    root, found, strays = find_files(files)
    specs = [each and each.snapshot() for each in (request.product, request.bench)]
    # The day, since verifications and characterizations expire.
    given = __version__, now().date(), options, specs, root, strays
    try:
        contents = [_content(path) for path in (*(f.path for f in found), *_beside(request))]
    except (OSError, ValueError):
        return None
    return seals.digest([repr(given), repr([(f.name, f.in_folder) for f in found]), *contents])


def _beside(request: AnalyzeRequest) -> Iterator[Path]:
    """The files that the bench file names."""
    if request.characterization_path is not None and request.characterization_path.exists():
        yield request.characterization_path
    if request.bench is not None and (fixture := request.bench.fixture) is not None:
        yield from map(fixture.path, fixture.ports)


def _content(path: Path) -> bytes:
    if not os.path.isfile(path) or os.path.getsize(path) > MAX_BYTES:
        raise ValueError("a pipe, or too large")
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()
