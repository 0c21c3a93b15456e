"""The supply that holds a controlled device in its state (4.1.3, 4.1.4, 4.3.1)."""

from dataclasses import dataclass, replace
from typing import Protocol

from circiso.core.text import msg
from circiso.core.traces import Pair
from circiso.errors import InputError
from circiso.instruments.driver import Instrument
from circiso.instruments.roles import BenchRole
from circiso.record.run import BiasRecord, Measurement
from circiso.specs.product import State
from circiso.specs.profile import Profile
from circiso.specs.setup import Setup

_WATCH_S = 0.5


@dataclass(frozen=True)
class BiasReading:
    """What a supply measures at its output.

    Attributes:
        current_a: With its sign.
        voltage_v: With its sign.
    """

    current_a: float
    voltage_v: float


class BiasSupply(Instrument, Protocol):
    """The driver of a supply. A state has a `current_a` or a `voltage_v`, the other being None,
    and a `tolerance_percent`."""

    def apply(self, state: State) -> None:
        """Return once the output is at the state's value. It may be on at another already."""

    def verify(self, state: State) -> BiasReading:
        """Measure the output; raise BenchError unless it is on and at the state's value."""


class BiasRole(BenchRole[BiasSupply]):
    """Sets each pair's state in the product's order. It is switched off even if it is unused."""

    name = "bias"
    order = 20
    live = True

    @classmethod
    def require_fit(cls, setup: Setup) -> None:
        spec = setup.bench.bias
        for state in (level for each in setup.product.states for level in each.sequence):
            if spec is None:
                text = msg("The product has states, so the bench file needs a bias supply.")
                raise InputError(text)
            current_a, voltage_v = state.current_a or 0.0, state.voltage_v or 0.0
            if abs(current_a) > spec.max_current_a or abs(voltage_v) > spec.max_voltage_v:
                text = msg(
                    "State {state} asks for more than the bias supply's max_current or "
                    "max_voltage.",
                    state=state.name,
                )
                raise InputError(text)
            # Another protocol's driver knows its own polarity.
            if setup.profiles["bias"].protocol == "scpi_supply":
                require_polarity(setup.profiles["bias"], state)

    def begin_pair(self, pair: Pair) -> None:
        if (state := self._state(pair)) is not None:
            for level in state.sequence:
                self.driver.apply(level)
                # Watched, so that an overcurrent does not last as long as the soak.
                looks, rest_s = divmod(level.soak_s, _WATCH_S)
                for _ in range(int(looks)):
                    self.tape.sleep(_WATCH_S)
                    self.driver.verify(level)
                self.tape.sleep(rest_s)
            self.driver.verify(state)

    def check(self, pair: Pair) -> None:
        if (state := self._state(pair)) is not None:
            self.driver.verify(state)

    def end_pair(self, pair: Pair, measured: Measurement) -> Measurement:
        if (state := self._state(pair)) is None:
            return measured
        read = self.driver.verify(state)
        return replace(measured, bias=BiasRecord(read.current_a, read.voltage_v, state.soak_s))

    def _state(self, pair: Pair) -> State | None:
        return self.job.setup.product.state(pair.state)


def require_polarity(profile: Profile, state: State) -> None:
    """Raise InputError for a negative state on a supply that has one polarity."""
    if (state.current_a or state.voltage_v or 0.0) < 0.0 and not profile.commands.get("bipolar"):
        text = msg(
            "State {state} is negative, and this supply ({title}) has one polarity. Use a bipolar "
            "supply, such as driver: kepco-bop.",
            state=state.name,
            title=profile.title,
        )
        raise InputError(text)
