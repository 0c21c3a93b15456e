"""A SCPI switch unit whose relays connect the device's ports to the analyser and the load."""

from collections.abc import Iterable

from pydantic import Field

from circiso.core.text import msg
from circiso.errors import BenchError, InputError
from circiso.instruments.driver import Context, Identity
from circiso.instruments.drivers.settling import settling_s
from circiso.instruments.scpi import Command, Scpi, fill
from circiso.specs.base import Spec
from circiso.specs.sections.control import Matrix
from circiso.specs.units import Seconds


class Commands(Spec):
    """A SCPI switch unit."""

    errors: Command = "SYST:ERR?"
    """The error queue's query."""
    close: Command
    """Closes the `{channels}`."""
    open: Command | None = None
    """Opens the `{channels}`. The 34941A, 34942A, 34946A and 34947A modules refuse it: leave it
    out, and name a channel of every bank in every route."""
    closed: Command
    """Gives 1 or 0 for each of the `{channels}`, in the order asked."""
    settle_s: Seconds = Field(default=0.0, alias="settle")
    """The wait after switching."""


class ScpiMatrix:
    def __init__(self, context: Context, spec: Matrix) -> None:
        self._commands = context.profiles["matrix"].commands_as(Commands)
        self._scpi = Scpi(context, "matrix", self._commands.errors)
        self._link = self._scpi.link
        self._settle_s = settling_s(context.bench, self._commands.settle_s)
        # Channels that no route names may serve something else, and are left alone.
        self._known = spec.known_channels

    def identify(self) -> list[Identity]:
        return [self._scpi.identify()]

    def make_safe(self) -> None:
        """The relays stay as they are: they are no source, and RF may still be on."""

    def route(self, channels: tuple[int, ...]) -> None:
        self._scpi.drain_errors()
        # Break before make: a multi-throw switch must never have two paths closed.
        if self._commands.open and (others := [n for n in self._known if n not in channels]):
            self._link.write(fill(self._commands.open, channels=_listed(others)))
            self._scpi.wait_until_done()
        self._link.write(fill(self._commands.close, channels=_listed(channels)))
        self._scpi.wait_until_done()
        self._link.sleep(self._settle_s)
        self.verify(channels)

    def verify(self, channels: tuple[int, ...]) -> None:
        # First, since a unit that lacks one of the channels does not answer the query.
        self._scpi.check_errors()
        # Where nothing can be opened, a bank that this route does not use keeps a closed channel.
        asked = self._known if self._commands.open else sorted(set(channels))
        query = fill(self._commands.closed, channels=_listed(asked))
        states = self._scpi.query_numbers(query, len(asked)).tolist()
        if not set(states) <= {0.0, 1.0}:
            raise self._link.garbled(query, states)
        closed = [channel for channel, state in zip(asked, states, strict=True) if state]
        if set(closed) != set(channels):
            raise BenchError.of(
                "route_wrong", found=_listed(closed) or "—", wanted=_listed(sorted(channels))
            )


def _listed(channels: Iterable[int]) -> str:
    return ",".join(map(str, channels))


def build(context: Context) -> ScpiMatrix:
    bench = context.bench
    assert bench.matrix is not None
    if bench.fixed_load and bench.sliding_load and not all(r.load for r in bench.matrix.routes):
        text = msg(
            "matrix.routes: this bench has two loads, so each route must name the one that it "
            "connects, with load: fixed or load: sliding."
        )
        raise InputError(text)
    return ScpiMatrix(context, bench.matrix)
