"""The person at the bench, as the engine and the hand-worked instruments see them."""

from dataclasses import dataclass
from typing import Literal, Protocol

from circiso.core.text import Text
from circiso.core.traces import Pair
from circiso.specs.sections.control import LoadKind

PromptKind = Literal[
    "device",
    "connect",
    "through",
    "reflect",
    "piece",
    "position",
    "reading",
    "confirm",
    "save",
    "chamber",
    "temperature",
    "resume",
    "serial",
    "lot",
    "reason",
]
# What is on the free port. A plain short there proves the other two joints.
Termination = LoadKind | Literal["short", "analyser"]
# What a morning check connects.
Piece = LoadKind | Literal["short", "through", "attenuator"]
Reading = Literal["attenuation", "min", "max", "loss", "vswr"]


@dataclass(frozen=True)
class Prompt:
    """`text` says it all; the other fields are for drawings and for the simulated operator.

    `reading` wants a typed value, and `confirm` an empty line or a correction. The rest want
    an action, and their answer is ignored. `device`: put the device into the matrix's fixture,
    or with a `pair` make its one connection.
    `reflect`: put the load itself on the analyser's first port. `chamber`: set it to
    `temperature_c`; `temperature` wants its reading typed. `save`: save a new sweep as a file.
    `resume`: an empty line if an interrupted device is still the same, else “no”. `serial` and
    `lot`: an empty line if a name that looks mistyped is right, else the right one or “no”.
    `reason`: in words, why a failed device is measured again.
    `piece`: for a morning check, put it on the `pair`'s port, or between its two.
    `swap` says that the lot's reference goes in, or comes out for the device. `socket` is the
    place in a tray for the device or the through; `tray` has the sockets and serials to resume.
    """

    kind: PromptKind
    text: Text
    serial: str | None = None
    pair: Pair | None = None
    load: Termination | None = None
    position_mm: float | None = None
    frequency_hz: float | None = None
    reading: Reading | None = None
    temperature_c: float | None = None
    swap: Literal["in", "out"] | None = None
    piece: Piece | None = None
    socket: int | None = None
    tray: tuple[tuple[int, str], ...] = ()

    @property
    def is_question(self) -> bool:
        """Whether it comes before a run, and asks for no deed."""
        return self.kind in ("resume", "serial", "lot", "reason")

    @property
    def wants_text(self) -> bool:
        return self.is_question or self.kind in ("reading", "confirm", "temperature")

    @property
    def needs_hands(self) -> bool:
        """Whether the device or its cables will be touched. RF is then off (4.5.4)."""
        return self.kind in ("device", "connect", "through", "reflect", "piece")


class Operator(Protocol):
    """Whoever does what the engine asks: a person, a handler or the simulator."""

    def ask(self, prompt: Prompt) -> str:
        """Return once it is done. Raise KeyboardInterrupt to stop the run."""
