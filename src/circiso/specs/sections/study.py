"""The bench file's `study`: the scatter that a study found, typed in or read from its JSON."""

import datetime
from pathlib import Path
from typing import Any

import msgspec
from pydantic import Field

from circiso.core.text import msg
from circiso.core.uncertainty.bench_scatter import BenchScatter
from circiso.errors import InputError
from circiso.specs.base import Label, Spec
from circiso.specs.decoding import read_text
from circiso.specs.units import Date, Decibels, Number

FORMAT = "circiso study"
VERSION = 1
_MAX_BYTES = 100_000_000


class BenchStudy(Spec):
    """The scatter that a study found. Each run keeps these figures."""

    name: Label
    """Printed in each report."""
    date: Date
    """Printed in each report."""
    scatter_db: Decibels = Field(alias="scatter")
    """The standard deviation of single readings."""
    freedom: Number = Field(default=30.0, ge=1.0, le=1e6)
    """Its degrees of freedom."""
    isolation_db: Decibels | None = Field(default=None, alias="isolation")
    """That of the study's devices. For a higher limit the scatter grows."""
    method: int | None = Field(default=None, ge=1, le=2)
    """A study of another method gives a warning."""
    bench: Label | None = None
    """A study of another bench gives a warning."""
    exceeds: bool = False
    """That it was beyond the stated error. The margin must then cover it by `simple` too."""
    simulated: bool = False
    """Such a study is refused on a real bench."""

    @property
    def scatter(self) -> BenchScatter:
        return BenchScatter(
            self.name, self.date, self.scatter_db, self.freedom, self.isolation_db, self.exceeds
        )


class _Scatter(msgspec.Struct):
    deviation_db: float
    freedom: float
    isolation_db: float | None
    fit: str


class _Saved(msgspec.Struct):
    format: str
    version: int
    name: str
    date: datetime.date
    simulated: bool
    method: int | None
    bench: str | None
    scatter: _Scatter


def with_study_read(bench: Any, folder: Path) -> Any:
    """A bench file's data with the figures of the study that it names, so that runs keep them."""
    if not isinstance(bench, dict) or not isinstance(bench.get("study"), str):
        return bench
    path = folder / bench["study"].replace("\\", "/")
    try:
        saved = msgspec.json.decode(read_text(path, _MAX_BYTES), type=_Saved)
    except (msgspec.DecodeError, RecursionError):
        saved = None
    if saved is None or (saved.format, saved.version) != (FORMAT, VERSION):
        text = msg(
            "{file}: not the result of a complete repeatability or R&R study. Write one with: "
            "circiso study … --out FILE.json",
            file=path,
        )
        raise InputError(text)
    level_db = saved.scatter.isolation_db
    section = {
        "name": saved.name,
        "date": saved.date.isoformat(),
        "scatter": f"{saved.scatter.deviation_db:.6f}",
        "freedom": f"{max(saved.scatter.freedom, 1.0):.4f}",
        "isolation": None if level_db is None else f"{level_db:.4f}",
        "method": saved.method,
        "bench": saved.bench,
        "exceeds": saved.scatter.fit == "fail",
        "simulated": saved.simulated,
    }
    return bench | {"study": section}
