"""A folder into which an analyser's traces are saved, and the rules for taking one."""

import os
import re
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from circiso.core.arrays import Complex, Real
from circiso.core.text import Text, band_text, msg
from circiso.errors import BenchError, InputError

# A Touchstone file's frequencies and matrices. Raises InputError for one that it cannot read.
Reader = Callable[[Path], tuple[Real, Complex]]
# A file's size and the moment of its last change.
_Stamp = tuple[int, int]

_TOUCHSTONE = re.compile(r"\.s\d{1,2}p(\.txt)?$|\.ts$", re.IGNORECASE)
# How long a file must stay as it is: one that ends in a line end, and one that does not.
_STILL_S, _STILL_UNENDED_S = 0.05, 2.0
# FAT keeps times to two seconds.
_CLOCK_STEP_S = 2.5
# Of the files that were there before, this many of the newest are read and remembered.
_REMEMBERED = 500
# Two sweeps differ by their noise; one sweep saved twice differs by its rounding at most.
_SAME = 2e-5
_NOTHING = 1.001e-10


@dataclass(frozen=True, eq=False)
class Wanted:
    """The sweep of the next file. `cells` are (receiver, source) among the two ports, from 0."""

    frequency_hz: Real
    ports: tuple[int, int]
    cells: Sequence[tuple[int, int]]


class _UnfinishedError(InputError):
    """The file may still be growing."""


class WatchedFolder:
    """Nothing in the folder is ever changed. It lives as long as the station is open."""

    def __init__(self, path: Path, read: Reader) -> None:
        self.path, self._read = path, read
        self._passed: dict[str, _Stamp] = {}
        self._remembered: set[tuple[str, _Stamp]] = set()
        self._earlier: list[tuple[str, Complex]] = []
        self._changing: dict[str, tuple[_Stamp, float]] = {}
        self._marked_at, self._folder_changed_at = 0.0, 0.0
        # How far the clock of a network folder is behind this computer's.
        self._lag_s = 0.0
        self.hint: Text | None = None
        # The folder at the last look, if every new file had then been judged.
        self._judged: dict[str, _Stamp] | None = None

    def remember(self) -> None:
        """What is here now belongs to an earlier reading, under whatever name it comes again."""
        files = sorted(self._listing().items(), key=lambda each: -each[1][1])
        for name, stamp in [each for each in files if _TOUCHSTONE.search(each[0])][:_REMEMBERED]:
            if (name, stamp) not in self._remembered:
                self._remembered.add((name, stamp))
                try:
                    self._keep(name, self._read(self.path / name)[1])
                except InputError:
                    continue

    def mark(self) -> None:
        """Only a file that is saved from now on can be taken."""
        self._passed, self._changing, self.hint = self._listing(), {}, None
        self._marked_at, self._folder_changed_at = time.time(), self.path.stat().st_mtime

    def look(self, wanted: Wanted) -> tuple[str, Complex] | None:
        """The new file's name and two-port matrices, once it is whole.

        Raises BenchError, once, for files that will never do. `hint` says why there is none yet.
        """
        listing = self._listing()
        if (changed_at := self.path.stat().st_mtime) != self._folder_changed_at:
            self._lag_s = max(self._lag_s, self._marked_at - changed_at)
        good: dict[str, tuple[Complex, Complex]] = {}
        refused: dict[str, Text] = {}
        growing = False
        for name, stamp in sorted(listing.items()):
            if self._passed.get(name) == stamp:
                continue
            if not _TOUCHSTONE.search(name):
                self.hint = msg("{file} is not a Touchstone file, such as .s2p.", file=name)
                continue
            if self._changing.get(name, (None,))[0] != stamp:
                self._changing[name] = stamp, time.monotonic()
            still_s = time.monotonic() - self._changing[name][1]
            growing |= still_s < _STILL_S
            try:
                good[name] = self._examined(name, stamp, still_s, wanted)
            except _UnfinishedError as error:
                self.hint = error.text
            except InputError as error:
                refused[name] = error.text
        self._judged = None if growing else listing
        if growing or self._listing() != listing:
            return None
        if len(good) > 1 and not all(
            _same(s, next(iter(good.values()))[0]) for s, _ in good.values()
        ):
            text = msg("Several new files came at once: {files}.", files=", ".join(good))
            refused, good = dict.fromkeys([*good, *refused], text), {}
        for name, (whole, two_port) in good.items():
            self._remembered.add((name, listing[name]))
            self._keep(name, whole)
            self.remember()
            return name, two_port
        for text in refused.values():
            self._passed |= {name: listing[name] for name in refused}
            raise BenchError.of("file_refused", cause=text)
        return None

    def give_up(self) -> None:
        """Raise BenchError with the cause, unless a file has only just come or is still growing."""
        if self._judged == self._listing():
            raise BenchError.of("no_file", cause=self.hint or msg("No new file has come."))

    def _examined(
        self, name: str, stamp: _Stamp, still_s: float, wanted: Wanted
    ) -> tuple[Complex, Complex]:
        unfinished = _UnfinishedError(msg("{file} is not written to its end.", file=name))
        if still_s < _STILL_S:
            raise unfinished
        if stamp[1] / 1e9 < self._marked_at - self._lag_s - _CLOCK_STEP_S:
            text = msg(
                "{file} is dated before this reading. If it is new, set the analyser's clock.",
                file=name,
            )
            raise InputError(text)
        try:
            frequency_hz, s = self._read(self.path / name)
            ended = _is_ended(self.path / name, still_s)
        except InputError as error:
            raise _UnfinishedError(error.text) from None
        except OSError:
            raise unfinished from None
        axis_hz = wanted.frequency_hz
        within_hz = min(0.05 * (axis_hz[1] - axis_hz[0]), 1e-4 * axis_hz[-1])
        begun_hz = axis_hz[: len(frequency_hz)]
        if len(frequency_hz) > len(axis_hz) or np.abs(frequency_hz - begun_hz).max() > within_hz:
            text = msg(
                "{file} holds another sweep: {band}, points: {count}.",
                file=name,
                band=band_text(float(frequency_hz[0]), float(frequency_hz[-1])),
                count=len(frequency_hz),
            )
            raise InputError(text)
        if len(frequency_hz) < len(axis_hz) or not ended:
            raise unfinished
        for earlier, known in self._earlier:
            if _same(s, known):
                text = msg("{file} repeats the sweep of {earlier}.", file=name, earlier=earlier)
                raise InputError(text)
        return s, _two_port(name, s, wanted)

    def _keep(self, name: str, s: Complex) -> None:
        self._earlier = [*self._earlier[-4 * _REMEMBERED :], (name, s.astype(np.complex64))]

    def _listing(self) -> dict[str, _Stamp]:
        stamps = {}
        try:
            names = os.listdir(self.path)
        except OSError as error:
            raise BenchError.of(
                "folder_unreadable", folder=self.path, cause=error.strerror or error
            ) from None
        for name in names:
            try:
                # Not the listing's own figures: Windows lets those lag while a file is open.
                status = os.stat(self.path / name)
            except OSError:
                continue
            if not name.startswith((".", "~")):
                stamps[name] = status.st_size, status.st_mtime_ns
        return stamps


def is_measured(wave: Complex) -> bool:
    """Analysers write what they did not measure as zero, as −200 dB or as 0 dB throughout."""
    return bool((np.abs(wave) > _NOTHING).any() and (wave != 1.0).any())


def _same(s: Complex, other: Complex) -> bool:
    if s.shape != other.shape or np.abs(s[0] - other[0]).max() > 1e-3:
        return False
    return bool((np.abs(s - other).max(axis=0) <= _SAME * np.abs(s).max(axis=0)).all())


def _is_ended(path: Path, still_s: float) -> bool:
    """A file that is cut within its last number still reads as numbers."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 4096, 0))
        tail = file.read().replace(b"\0", b"")
    if tail.endswith((b"\n", b"\r", b"\x1a", b"]")):
        return True
    endings = [line.split()[-1] for line in tail.splitlines()[-6:] if line.strip()]
    # What follows the decimal mark is as long as in the lines before.
    digits = [len(re.sub(rb"^[-+]?\d*", b"", ending)) for ending in endings]
    return still_s >= _STILL_UNENDED_S and len(digits) > 1 and digits[-1] >= min(digits[:-1])


def _two_port(name: str, s: Complex, wanted: Wanted) -> Complex:
    """A file of two ports holds the bench's two, the lower first; one of one port, the first."""
    first, second = wanted.ports
    count = s.shape[1]
    places = {1: (0,), 2: (int(first > second), int(first < second))}.get(
        count, (first - 1, second - 1)
    )
    two_port = np.zeros((len(s), 2, 2), dtype=np.complex128)
    for row, receiver in enumerate(places):
        for column, source in enumerate(places):
            if max(receiver, source) < count:
                two_port[:, row, column] = s[:, receiver, source]
    for row, column in wanted.cells:
        if not is_measured(two_port[:, row, column]):
            text = msg(
                "{file} has no measured {parameter}.",
                file=name,
                parameter=f"S{wanted.ports[row]}{wanted.ports[column]}",
            )
            raise InputError(text)
    return two_port
