"""A product's limits, and which of them hold at a point."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from circiso.core.arrays import Mask, Real
from circiso.core.traces import Pair

ISOLATION = "isolation"
INSERTION_LOSS = "insertion_loss"
VSWR = "vswr"
# Analysers and files round frequencies; a point this close to an edge is on it.
FREQUENCY_TOLERANCE = 1e-8


def within(frequency_hz: Real | float, start_hz: float, stop_hz: float) -> Mask:
    """Which frequencies lie in the band, allowing for their rounding."""
    low, high = start_hz * (1.0 - FREQUENCY_TOLERANCE), stop_hz * (1.0 + FREQUENCY_TOLERANCE)
    return np.asarray((frequency_hz >= low) & (frequency_hz <= high))


@dataclass(frozen=True)
class Limit:
    """One line of a datasheet. None for `temperature_c`, `ports` or `state` stands for all.

    A limit that is not `required` is left out, with a warning, where it cannot be measured.
    """

    start_hz: float
    stop_hz: float
    min: float | None = None
    temperature_c: float | None = None
    max: float | None = None
    quantity: str = ISOLATION
    ports: tuple[int, int] | None = None
    state: str | None = None
    required: bool = True

    @property
    def band_hz(self) -> tuple[float, float]:
        return self.start_hz, self.stop_hz

    def applies_to(self, pair: Pair) -> bool:
        return (
            self.ports in (None, (pair.source, pair.target))
            and self.state in (None, pair.state)
            and self.temperature_c in (None, pair.temperature_c)
        )

    def replaces(self, other: "Limit") -> bool:
        """Whether it is for one temperature or state where the other is for all."""
        return other._named() < self._named()

    def covers(self, other: "Limit") -> bool:
        return self.start_hz <= other.start_hz and other.stop_hz <= self.stop_hz

    def _named(self) -> set[str]:
        return {key for key in ("temperature_c", "state") if getattr(self, key) is not None}


def bounds(limits: Sequence[Limit], frequency_hz: Real) -> tuple[Real, Real]:
    """The min and the max at each frequency, of one path's limits; NaN where there is none."""
    low, high = np.full((2, len(frequency_hz)), np.nan)
    for side, name, stricter in ((low, "min", np.fmax), (high, "max", np.fmin)):
        given = [each for each in limits if getattr(each, name) is not None]
        for limit in given:
            holds = within(frequency_hz, *limit.band_hz)
            for other in (each for each in given if each.replaces(limit)):
                holds &= ~within(frequency_hz, *other.band_hz)
            side[holds] = stricter(side[holds], getattr(limit, name))
    return low, high


def isolation_levels_db(limits: Iterable[Limit]) -> list[float]:
    """The least isolation of each of these limits that sets one."""
    return [each.min for each in limits if each.quantity == ISOLATION and each.min is not None]


def corrected_limits(
    band_hz: tuple[float, float], max_loss_db: float | None, max_vswr: float | None
) -> tuple[Limit, ...]:
    """What the product keys `corrected.max_insertion_loss` and `corrected.max_vswr` stand for."""
    given = {INSERTION_LOSS: max_loss_db, VSWR: max_vswr}
    return tuple(
        Limit(*band_hz, max=most, quantity=name, required=False)
        for name, most in given.items()
        if most is not None
    )
