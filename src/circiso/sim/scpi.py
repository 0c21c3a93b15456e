"""A SCPI parser: long and short forms, optional nodes, suffixes and an error queue."""

import math
import re
from collections.abc import Callable, Sequence
from functools import cache, lru_cache

import numpy as np

from circiso.core.arrays import Real
from circiso.sim.instrument import Instrument
from circiso.sim.world import World

# Gets the argument text and the header's numeric suffixes; a query returns its reply.
Handler = Callable[..., str | bytes | None]

_SCALES = {"": 1.0, "HZ": 1.0, "KHZ": 1e3, "MHZ": 1e6, "GHZ": 1e9, "DBM": 1.0, "V": 1.0, "A": 1.0}
_SCALES["DB"] = 1.0
_FIGURES = np.array([b"%04d" % number for number in range(10_000)])
_PLACES = np.array([10**8, 10**4, 1])


class ScpiError(Exception):
    """Raised by a handler, with the code and text to queue."""


@cache
def _pattern(header: str) -> re.Pattern[str]:
    """From a manual's notation: `SENSe#:AVERage[:STATe]`, where # is an optional suffix."""
    pattern = re.escape(header).replace(r"\[", "(?:").replace(r"\]", ")?").replace(r"\#", "#")
    pattern = re.sub(r"([A-Z]+)([a-z]+)", r"\1(?:\2)?", pattern).replace("#", r"(\d*)")
    return re.compile(f":?{pattern}", re.IGNORECASE)


@lru_cache(maxsize=1024)
def _commands(message: bytes) -> list[tuple[str, str]]:
    """The header and the argument of each command in a line."""
    commands = re.findall(r"""(?:[^;"']|"[^"]*"|'[^']*')+""", message.decode("latin-1"))
    parts = (command.strip().partition(" ") for command in commands)
    return [(header, argument.strip()) for header, _, argument in parts]


def listed(values: Real) -> bytes:
    """As `%+.11E` with commas between, in a third of its time. The last digit may differ."""
    size = np.abs(values)
    if not ((size > 1e-90) & (size < 1e90)).all():
        return ",".join(f"{each:+.11E}" for each in values).encode()
    exponent = np.floor(np.log10(size * (1.0 + 5e-13))).astype(np.int64)
    digits = np.rint(size * 10.0 ** (11 - exponent)).astype(np.int64)
    figures = _FIGURES[digits[:, None] // _PLACES % 10_000].view(np.uint8)
    text = np.empty((len(values), 19), np.uint8)
    text[:] = np.frombuffer(b"+0.00000000000E+00,", np.uint8)
    text[:, 1], text[:, 3:14] = figures[:, 0], figures[:, 1:]
    text[:, 16:18] = _FIGURES[np.abs(exponent)[:, None]].view(np.uint8)[:, 2:]
    text[values < 0.0, 0] = text[exponent < 0, 15] = ord("-")
    return text.tobytes()[:-1]


def parse_number(argument: str) -> float:
    match = re.fullmatch(r"([-+]?[\d.]+(?:E[-+]?\d+)?) *([A-Z]*)", argument.upper())
    try:
        value = float(match[1]) * _SCALES[match[2]] if match else math.nan
    except (ValueError, KeyError):
        value = math.nan
    if not math.isfinite(value):
        raise ScpiError(-104, "Data type error")
    return value


def parse_switch(argument: str) -> bool:
    return parse_choice(argument, ("ON", "1", "OFF", "0")) in ("ON", "1")


def parse_choice(argument: str, choices: Sequence[str]) -> str:
    """The short form of the choice that was named."""
    for choice in choices:
        if _pattern(choice).fullmatch(argument):
            return re.sub("[a-z]", "", choice)
    raise ScpiError(-224, "Illegal parameter value")


class ScpiInstrument(Instrument):
    identity: str
    no_error = '+0,"No error"'
    done = "+1"

    def __init__(self, world: World) -> None:
        self.errors: list[tuple[int, str]] = []
        self._handlers: list[tuple[re.Pattern[str], Handler]] = []
        self._found: dict[str, tuple[Handler, list[int]]] = {}
        super().__init__(world)
        self.on("*IDN?", lambda _: self.identity)
        self.on("*CLS", lambda _: self.errors.clear())
        self.on("*RST", lambda _: self.power_on())
        self.on("*WAI", lambda _: self.complete() and None)
        self.on("*OPC?", lambda _: self.complete())
        self.on("SYSTem:ERRor[:NEXT]?", lambda _: self._next_error())

    def on(self, header: str, handler: Handler) -> None:
        """A later handler replaces an earlier one for the same header."""
        self._handlers.insert(0, (_pattern(header), handler))

    def forget(self, *headers: str) -> None:
        """Be a model that lacks these commands, which are spelt as a client would send them."""
        self._found.clear()
        self._handlers = [h for h in self._handlers if not any(map(h[0].fullmatch, headers))]

    def setting(self, header: str, name: str, parse: Callable[[str], object]) -> None:
        """A command that sets the attribute `name`, and its query."""

        def change(argument: str, *_: int) -> None:
            setattr(self, name, parse(argument))
            self.changed(name)

        self.on(header, change)
        self.on(f"{header}?", lambda *_: self.show(getattr(self, name)))

    def changed(self, name: str) -> None:
        """Called after a setting was made."""

    def complete(self) -> str:
        """*OPC?"""
        return self.done

    def show(self, value: object) -> str:
        if isinstance(value, float):
            return f"{value:+.11E}"
        return str(int(value)) if isinstance(value, bool) else str(value)

    def word_error(self, code: int, text: str) -> str:
        return f'{code:+d},"{text}"'

    def handle(self, message: bytes) -> bytes:
        replies = []
        for header, argument in _commands(message):
            try:
                handler, suffixes = self._found.get(header) or self._find(header)
                reply = handler(argument, *suffixes)
            except ScpiError as error:
                self.errors = [*self.errors, error.args][:100]
            else:
                if reply is not None:
                    replies.append(reply.encode() if isinstance(reply, str) else reply)
        return b";".join(replies) + b"\n" if replies else b""

    def _find(self, header: str) -> tuple[Handler, list[int]]:
        for pattern, handler in self._handlers:
            if match := pattern.fullmatch(header):
                self._found[header] = handler, [int(suffix or 1) for suffix in match.groups()]
                return self._found[header]
        raise ScpiError(-113, "Undefined header")

    def _next_error(self) -> str:
        return self.word_error(*self.errors.pop(0)) if self.errors else self.no_error
