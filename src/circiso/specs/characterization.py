"""The file that `circiso characterize` writes: the loads' readings, with date and uncertainty."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Annotated

import msgspec
import numpy as np

from circiso.core.arrays import Complex
from circiso.core.limits import within
from circiso.core.text import msg
from circiso.errors import InputError
from circiso.specs.bench import Bench
from circiso.specs.decoding import read_text

FORMAT = "circiso characterization"
VERSION = 1
# How often each load was connected. The file does not say, so these belong to its version.
CONNECTIONS = {"fixed": 3, "sliding": 2}
_MAX_BYTES = 500_000_000

_Part = Annotated[float, msgspec.Meta(ge=-2.0, le=2.0)]
_Size = Annotated[float, msgspec.Meta(ge=0.0, le=2.0)]


class LoadReadings(msgspec.Struct, frozen=True, kw_only=True):
    """Mean readings of Γ: one row for a fixed load, one for each position of a sliding one.

    `repeatability` is the rms distance in Γ between connections, and `uncertainty` the standard
    uncertainty that this leaves in either part of Γ when the load is next connected.
    """

    serial: str | None = None
    cutoff_hz: float | None = None
    repeatability: _Size
    uncertainty: _Size
    position_mm: list[float] = []
    real: list[list[_Part]]
    imag: list[list[_Part]]

    @property
    def gamma(self) -> Complex:
        return np.asarray(np.array(self.real) + 1j * np.array(self.imag))


class _Head(msgspec.Struct, frozen=True, kw_only=True):
    format: str
    version: int


class Characterization(_Head, frozen=True, kw_only=True):
    """`directivity` is that of the analyser which took the readings."""

    measured_at: Annotated[datetime, msgspec.Meta(tz=True)]
    bench: str
    analyser: str
    operator: str | None = None
    simulated: bool
    # Where a simulator that passed for a real analyser was served.
    served_at: str | None = None
    directivity: _Size
    frequency_hz: Annotated[list[float], msgspec.Meta(min_length=3)]
    fixed_load: LoadReadings | None = None
    sliding_load: LoadReadings | None = None

    def __post_init__(self) -> None:
        points = len(self.frequency_hz)
        if (self.format, self.version) != (FORMAT, VERSION):
            raise ValueError("another format")
        if not (np.diff(self.frequency_hz) > 0.0).all():
            raise ValueError("frequency_hz does not ascend")
        for load in filter(None, (self.fixed_load, self.sliding_load)):
            rows = 1 if load is self.fixed_load else max(len(load.position_mm), 8)
            if any(
                [len(row) for row in part] != [points] * rows for part in (load.real, load.imag)
            ):
                raise ValueError("the readings do not match the frequencies and positions")

    @property
    def band_hz(self) -> tuple[float, float]:
        return self.frequency_hz[0], self.frequency_hz[-1]

    def covers(self, band_hz: Sequence[float]) -> bool:
        return bool(within(np.asarray(band_hz), *self.band_hz).all())

    def readings_of(self, bench: Bench, method: int) -> LoadReadings | None:
        """Of the load that this bench uses for the method. None if they are of another."""
        readings = self.fixed_load if method == 1 else self.sliding_load
        simulated = bench.simulated or self.served_at == (bench.analyser.address or "")
        if readings is None or self.simulated > simulated or not _same_load(readings, bench):
            return None
        return readings

    def to_bytes(self) -> bytes:
        return msgspec.json.encode(self) + b"\n"


def _same_load(readings: LoadReadings, bench: Bench) -> bool:
    short, positions_mm = bench.sliding_load, readings.position_mm
    if not positions_mm or short is None:
        return bench.fixed_load is not None and readings.serial == bench.fixed_load.serial
    low_mm, high_mm = short.travel_mm
    slack_mm = short.tolerance_mm
    covered = min(positions_mm) - slack_mm <= low_mm + short.approach_mm
    covered &= max(positions_mm) + slack_mm >= high_mm
    return covered and (readings.serial, readings.cutoff_hz) == (short.serial, short.cutoff_hz)


def characterization_files(path: Path) -> list[Path]:
    """What a bench's `characterization` stands for: one file, or those of a folder."""
    return sorted(path.glob("*.json")) if path.is_dir() else [path]


def characterization_for(
    path: Path, bench: Bench, method: int, band_hz: Sequence[float]
) -> Characterization | None:
    """A file that is named alone, or the newest of a folder for this load and band."""
    if not path.is_dir():
        return read_characterization(path)
    kept = map(read_characterization, characterization_files(path))
    fitting = [each for each in kept if each.covers(band_hz) and each.readings_of(bench, method)]
    return max(fitting, key=lambda each: each.measured_at, default=None)


def read_characterization(path: Path) -> Characterization:
    """Raises InputError for a file that is damaged, foreign or of a newer release."""
    text = read_text(path, _MAX_BYTES)
    try:
        head = msgspec.json.decode(text, type=_Head)
        if head.format == FORMAT and head.version > VERSION:
            raise InputError(msg("{file}: written by a newer circiso. Update this one.", file=path))
        return msgspec.json.decode(text, type=Characterization)
    except (msgspec.DecodeError, RecursionError) as error:
        problem = msg(
            "{file}: not a characterization, or damaged ({cause}). Run circiso characterize again.",
            file=path,
            cause=error,
        )
        raise InputError(problem) from None
