"""What every reader delivers: traces, and words on how the file was understood."""

from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import Real, Wave
from circiso.core.findings import Finding
from circiso.core.text import Text
from circiso.files.headers import Extreme, Ports, Sign
from circiso.files.touchstone import Network

# Analysers write what they did not measure as zero or as −200 dB.
NOTHING = 1.001e-10


@dataclass(frozen=True)
class TableHints:
    """What the user said of tables that do not say it themselves."""

    scale: float | None = None
    sign: Sign | None = None


@dataclass(frozen=True, eq=False)
class Trace:
    """One sweep as linear waves. With a `problem` it cannot be used, but the file's others can.

    `ports` is (from, to): the analyser's, or with `on_device` the device's own.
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
    reading: Text | None = None
    problem: Text | None = None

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
