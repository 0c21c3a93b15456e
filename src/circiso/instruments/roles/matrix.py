"""The switch matrix: it makes each pair's connections, before anything is switched on."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from typing import Protocol

from circiso.core.text import msg
from circiso.core.traces import Pair
from circiso.errors import InputError
from circiso.instruments.driver import Instrument
from circiso.instruments.roles import BenchRole
from circiso.record.run import Measurement
from circiso.specs.sections.control import LoadKind, in_socket
from circiso.specs.sections.equipment import MANUAL
from circiso.specs.setup import Setup


class Matrix(Instrument, Protocol):
    """The driver of a switch matrix."""

    def route(self, channels: tuple[int, ...]) -> None:
        """Close these channels, open the bench's others and read all back. RF is off."""

    def verify(self, channels: tuple[int, ...]) -> None:
        """Raise BenchError unless just these of the bench's channels are closed."""


class MatrixRole(BenchRole[Matrix]):
    """Routes each pair, and reads the route back after it."""

    name = "matrix"
    order = 40
    _elsewhere: int | None = None

    @classmethod
    def require_fit(cls, setup: Setup) -> None:
        bench, procedure = setup.bench, setup.procedure
        if bench.matrix is None:
            return
        if bench.analyser.driver == MANUAL:
            text = msg("A switch matrix must switch with RF off: it needs remote control.")
            raise InputError(text)
        if procedure.prove_joints and not bench.analyser.is_vector:
            text = msg("prove_joints needs a hand to put the short on: there is a matrix.")
            raise InputError(text)
        load: LoadKind = "fixed" if procedure.method == 1 else "sliding"
        for socket, pair in product(bench.matrix.sockets or [None], setup.product.each_pair()):
            if not bench.matrix.channels(pair, load, socket):
                name = in_socket(pair, socket)
                raise InputError(msg("matrix.routes has no route for pair {pair}.", pair=name))

    @contextmanager
    def at(self, socket: int) -> Iterator[None]:
        """Route to this socket, and not to the job's own."""
        self._elsewhere = socket
        try:
            yield
        finally:
            self._elsewhere = None

    def begin_pair(self, pair: Pair) -> None:
        self.driver.route(self._channels(pair))

    def end_pair(self, pair: Pair, measured: Measurement) -> Measurement:
        self.driver.verify(self._channels(pair))
        return measured

    def _channels(self, pair: Pair) -> tuple[int, ...]:
        spec = self.job.setup.bench.matrix
        return (
            spec and spec.channels(pair, self.job.load, self._elsewhere or self.job.socket)
        ) or ()
