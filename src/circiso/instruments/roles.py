"""What the engine needs from each kind of instrument.

A driver is built anew for each run over a port that stays open, and learns the instrument's
state by asking. That is what lets one run of a lot be replayed by itself.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

from circiso.core.arrays import Real, Wave
from circiso.core.text import msg
from circiso.errors import BenchError
from circiso.instruments.link import Link, role_text
from circiso.instruments.operator import Prompt
from circiso.specs.bench import Bench
from circiso.specs.equipment import Role
from circiso.specs.product import State
from circiso.specs.profile import Profile

# Port 1 feeds the device and port 2 reads it, whichever ports of the analyser those are.
Parameter = Literal["S21", "S12", "S11", "S22"]


@dataclass(frozen=True)
class Identity:
    """`reply` is the instrument's own words."""

    role: Role
    reply: str
    model: str = ""
    serial: str = ""


@dataclass(frozen=True)
class Sweep:
    start_hz: float
    stop_hz: float
    points: int
    power_dbm: float
    if_bandwidth_hz: float
    averages: int
    # A scalar analyser measures S21 alone.
    parameters: tuple[Parameter, ...] = ("S21", "S12")
    # Measured as well, where the analyser's calibration covers them.
    optional: tuple[Parameter, ...] = ()


@dataclass(frozen=True)
class BiasReading:
    current_a: float
    voltage_v: float


@dataclass(frozen=True)
class Context:
    """What `build` in a driver module gets."""

    bench: Bench
    profiles: Mapping[Role, Profile]
    link: Callable[[Role], Link]
    ask: Callable[[Prompt], str]

    def require_identity(self, role: Role, reply: str) -> None:
        profile = self.profiles[role]
        if not re.search(profile.identity, reply, re.IGNORECASE):
            text = msg(
                "The instrument ({name}) says it is “{reply}”, not {title}. Check the address "
                "and the driver.",
                name=role_text(role),
                reply=reply[:120],
                title=profile.title,
            )
            raise BenchError("wrong_instrument", text)


class Instrument(Protocol):
    def identify(self) -> list[Identity]:
        """Ask who is there, companions included, and refuse a stranger. Changes nothing."""

    def make_safe(self) -> None:
        """RF off, output off or motion stopped, and confirmed. Works in any state."""


class Analyser(Instrument, Protocol):
    @property
    def is_vector(self) -> bool: ...

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """What `fetch` can give, once the sweep is configured."""

    def configure(self, sweep: Sweep) -> Real:
        """Set the sweep, read every setting back and return the frequencies in hertz."""

    def verify(self) -> None:
        """Raise unless everything is still as `configure` left it, and RF as last set."""

    def rf_on(self) -> None: ...

    def trigger(self) -> None:
        """Return when a fresh sweep, with all its averages, has finished."""

    def fetch(self, parameter: Parameter) -> Wave:
        """The last sweep, while the short may already move: complex ratios from a vector
        analyser, positive magnitudes (√mW) from a scalar one, which also works with RF off."""


class SlidingLoad(Instrument, Protocol):
    def prepare(self) -> None:
        """Be ready to move: home if the controller has no reference, check the limits."""

    def start_move(self, position_mm: float) -> None:
        """Start an absolute move and return at once."""

    def wait(self) -> float:
        """Return the position read back, once the move has ended without a fault."""


class BiasSupply(Instrument, Protocol):
    def apply(self, state: State) -> None: ...

    def verify(self, state: State) -> BiasReading:
        """Measure the output; raise unless it is on and regulating at the state's value."""


class Matrix(Instrument, Protocol):
    def route(self, channels: tuple[int, ...]) -> None:
        """Close these channels and open the bench's others. Called with RF off."""

    def verify(self, channels: tuple[int, ...]) -> None: ...
