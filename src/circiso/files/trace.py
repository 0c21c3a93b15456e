"""What every reader delivers: traces, and words on how the file was understood."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from circiso.core.arrays import Real, Wave
from circiso.core.findings import Finding
from circiso.core.text import Text, msg
from circiso.files.formats.touchstone import Network
from circiso.files.marks import Ports
from circiso.files.tables.headers import Extreme, Sign
from circiso.files.tables.kinds import Kind

MAX_TRACES = 100_000
# Analysers write what they did not measure as zero or as −200 dB.
NOTHING = 1.001e-10
NAME_THE_COLUMNS = msg('Or name the columns, as in --columns "frequency GHz; -; isolation".')


@dataclass(frozen=True)
class TableHints:
    """What the user said of tables that do not say it themselves."""

    scale: float | None = None
    sign: Sign | None = None
    # The product's.
    states: tuple[str, ...] = ()
    # Titles in place of a table's own; empty for a column that is left out.
    columns: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Trace:
    """One sweep as linear waves. With a `problem` it cannot be used, but the file's others can.

    `ports` is (from, to): the analyser's, or with `on_device` the device's own. An unrecognised
    trace is numbers that nothing marks as readings; it is used only if the user chooses it.
    """

    file: str
    name: str
    frequency_hz: Real
    wave: Wave
    ports: Ports | None = None
    on_device: bool = False
    # What `ports` was before the file's ports were mapped to the device's.
    file_ports: Ports | None = None
    number: int = 0
    extreme: Extreme | None = None
    position_mm: float | None = None
    serial: str | None = None
    state: str | None = None
    temperature_c: float | None = None
    # Words in place of a temperature, such as “НКУ”.
    climate: str | None = None
    # The sheet, in a workbook that has several.
    sheet: str | None = None
    # Set for an unrecognised trace: the isolation that its numbers would mean, NaN where none.
    unrecognised_db: Real | None = None
    reading: Text | None = None
    problem: Text | None = None
    # The line of the file's header which says that error correction was off.
    uncorrected: str | None = None
    # Its analyser measures S11 and S21 only.
    one_path: bool = False

    @property
    def title(self) -> str:
        return self.name if self.sheet is None else f"[{self.sheet}] {self.name}"

    @property
    def is_unrecognised(self) -> bool:
        return self.unrecognised_db is not None

    @property
    def is_reflection(self) -> bool:
        return self.ports is not None and self.ports[0] == self.ports[1]

    @property
    def is_measured(self) -> bool:
        return not (np.abs(self.wave) <= NOTHING).all()


@dataclass(frozen=True, eq=False)
class Source:
    """One saved file as it was read."""

    name: str
    summary: Text
    traces: tuple[Trace, ...]
    findings: tuple[Finding, ...] = ()
    network: Network | None = None
    simulated: bool = False
    # Written by an analyser or a solver, and not read by eye.
    swept: bool = False


@dataclass
class Contents:
    """What a reader found in a file. `left_out` has the titles of what is not isolation."""

    layout: Text
    traces: list[Trace] = field(default_factory=list)
    left_out: dict[str, Kind] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


def listing(traces: Sequence[Trace]) -> str:
    """By file, with the numbers that --trace takes."""
    files = [
        f"{file}: " + ", ".join(f"{t.number} “{t.title}”" if t.number else t.title for t in group)
        for file, group in groupby(traces[:16], key=lambda trace: trace.file)
    ]
    return "; ".join(files) + ("…" if len(traces) > 16 else "")
