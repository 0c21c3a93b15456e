"""What a user may say about saved files."""

from collections.abc import Sequence
from dataclasses import dataclass

from circiso.app.station import FilePath
from circiso.app.values import Value


@dataclass(frozen=True)
class AnalyzeOptions:
    """The options of `circiso analyze`, as typed. None leaves a matter to the files."""

    load_vswr: Value | None = None
    method: int | None = None
    trace: str | None = None
    band: str | None = None
    limit: Value | None = None
    product: FilePath | None = None
    bench: FilePath | None = None
    unit: str | None = None
    sign: str | None = None
    # One for all the files, or one for each.
    ports: Sequence[str] = ()
    circulation: str | None = None
    positions: str | None = None
    waveguide: str | None = None
    serial: str | None = None
    lot: str | None = None
    operator: str | None = None
    temperature: Value | None = None
    humidity: Value | None = None
    pressure: Value | None = None
