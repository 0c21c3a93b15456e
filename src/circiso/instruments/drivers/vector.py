"""What the vector analysers with a language of their own have in common."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

import numpy as np

from circiso.core.arrays import Complex, Real, real
from circiso.core.text import msg
from circiso.errors import BenchError, InputError
from circiso.instruments.driver import Context
from circiso.instruments.drivers.trace_guard import TraceGuard
from circiso.instruments.drivers.vna_calibration import Needed
from circiso.instruments.scpi import setting_refused
from circiso.instruments.sweep import Parameter, Sweep

_TRANSFER_POINTS_S = 1000.0
POWER_TOLERANCE_DB = 0.051


class VectorAnalyser(ABC):
    """Names the parameters by the bench's ports, and lets only fresh measurements through."""

    is_vector = True

    def __init__(self, context: Context) -> None:
        self._context, self._spec = context, context.bench.analyser
        self._profile = context.profiles["analyser"]
        self._link = context.link("analyser")
        self._traces_seen = TraceGuard()
        self._lowest_dbm: float | None = None
        self._rf_is_on = False
        self.parameters: tuple[Parameter, ...] = ()
        self._sweep: Sweep
        # The command that puts each setting back.
        self._found: dict[str, str] = {}
        context.on_leaving(self._put_back)

    def trigger(self) -> None:
        self._traces_seen.triggered()
        self._take_sweep()

    def fetch(self, parameter: Parameter) -> Complex:
        return self._traces_seen.checked(self._name(parameter), self._read(parameter))

    @abstractmethod
    def _take_sweep(self) -> None:
        """Return when a fresh sweep of every parameter has finished."""

    @abstractmethod
    def _hold(self) -> None:
        """Stop sweeping, as far as 4.5.4 needs it."""

    @abstractmethod
    def _read(self, parameter: Parameter) -> Complex:
        """The last sweep, as the analyser gives it."""

    @abstractmethod
    def _drain_errors(self) -> list[str]:
        """What the analyser has objected to since the last call."""

    def _name(self, parameter: Parameter) -> str:
        """The parameter by the analyser's own port numbers."""
        return "S" + "".join(str(self._spec.ports[int(digit) - 1]) for digit in parameter[1:])

    @property
    def _axis_hz(self) -> Real:
        return real(np.linspace(self._sweep.start_hz, self._sweep.stop_hz, self._sweep.points))

    @property
    def _transfer_timeout_s(self) -> float:
        return self._link.timeout_s + self._sweep.points / _TRANSFER_POINTS_S

    @property
    def _sweep_timeout_s(self) -> float:
        """For an analyser that does not tell its sweep time: four source ports, and a margin."""
        sweep = self._sweep
        point_s = 4 * (1.5 / sweep.if_bandwidth_hz + 0.0005)
        return self._link.timeout_s + sweep.averages * sweep.points * point_s

    def _check_errors(self) -> None:
        if errors := self._drain_errors():
            raise BenchError.of(
                "instrument_error", name=self._link.name, errors="; ".join(errors[:3])
            )

    def _expect_number(self, query: str, wanted: float, tolerance: float = 0.0) -> None:
        found = self._link.query_number(query)
        if not math.isclose(found, wanted, rel_tol=1e-9, abs_tol=tolerance):
            raise setting_refused(self._link, query.rstrip("?;"), f"{wanted:g}", f"{found:g}")

    def _require_axis(self, query: str, found_hz: Real) -> None:
        astray = ~np.isclose(found_hz, self._axis_hz, rtol=1e-8, atol=1.0)
        if astray.any():
            first = astray.argmax()
            raise setting_refused(self._link, query, self._axis_hz[first], found_hz[first])

    def _require_ports(self, count: int) -> None:
        if max(self._spec.ports) > count:
            text = msg("analyser.ports: this analyser has only {count} ports.", count=count)
            raise InputError(text)

    def _lower_power(self, command: str, query: str, tries_dbm: Sequence[float]) -> None:
        """Set the lowest of `tries_dbm` that this model takes; `command` has {} for the level."""
        tries_dbm = sorted(tries_dbm) if self._lowest_dbm is None else [self._lowest_dbm]
        self._drain_errors()
        for level_dbm in tries_dbm:
            self._link.write(command.format(f"{level_dbm:g}"))
            refused, found_dbm = self._drain_errors(), self._link.query_number(query)
            # A model may go to its own limit instead, with or without an error.
            if found_dbm <= (level_dbm if refused else tries_dbm[-1]) + POWER_TOLERANCE_DB:
                self._lowest_dbm = found_dbm
                return
        raise setting_refused(self._link, query.rstrip("?;"), tries_dbm[-1], found_dbm)

    def _needed(self, parameter: Parameter) -> Needed:
        if self._context.load_corrected:
            return "three_port" if "S33" in self._sweep.parameters else "two_port"
        return "one_port" if parameter in ("S11", "S22") else "any"

    def _uncorrected(
        self, parameter: Parameter, query: str, reply: object, code: str = "correction_off"
    ) -> BenchError:
        return BenchError.of(
            f"{code}.held", parameter=self._name(parameter), query=query, reply=str(reply)[:40]
        )

    def _keep(self, queries: Iterable[str]) -> None:
        """Note settings as found, to be put back. `X?` is undone by `X value`."""
        for query in queries:
            if query not in self._found:
                value = self._link.query(query)
                if re.fullmatch(r"[\w+.-]{1,40}", value):
                    self._found[query] = query.replace("?", f" {value}")

    def _put_back(self) -> None:
        """In the order in which they were noted. RF stays as `make_safe` left it."""
        commands, self._found = list(self._found.values()), {}
        for command in commands:
            self._link.write(command)
        if commands:
            self._hold()
            self._check_errors()

    def _cannot_recall(self) -> InputError:
        name = self._spec.recall
        return InputError(msg("analyser.recall: this driver cannot recall “{name}”.", name=name))

    def _recall_failed(self, errors: Sequence[str]) -> BenchError:
        return BenchError.of("recall_failed", name=self._spec.recall, errors="; ".join(errors[:3]))
