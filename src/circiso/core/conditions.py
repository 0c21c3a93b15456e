"""Everything besides the raw traces that a result depends on."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from circiso.core.arrays import Mask, Real, to_vswr
from circiso.core.known_load import KnownLoad
from circiso.core.standard import Method
from circiso.core.uncertainty.annex_a import ErrorSources, annex_a
from circiso.core.uncertainty.bench_scatter import BenchScatter

Search = Literal["fit", "step"]
Connections = Literal["each", "one"]
Decision = Literal["simple", "guarded"]

# Analysers and files round frequencies; a point this close to an edge is on it.
FREQUENCY_TOLERANCE = 1e-8
# Of the rules that turn traces into a result. Edition 1 took the short's line at its nominal size
# and had no account of doubt. A stored run keeps its edition, so that its numbers can be repeated.
EDITION = 2


def within(frequency_hz: Real | float, start_hz: float, stop_hz: float) -> Mask:
    """Which frequencies lie in the band, allowing for their rounding."""
    low, high = start_hz * (1.0 - FREQUENCY_TOLERANCE), stop_hz * (1.0 + FREQUENCY_TOLERANCE)
    return np.asarray((frequency_hz >= low) & (frequency_hz <= high))


@dataclass(frozen=True)
class Limit:
    """The least isolation that passes over one band, at one temperature or at any other."""

    start_hz: float
    stop_hz: float
    isolation_db: float
    temperature_c: float | None = None


@dataclass(frozen=True)
class CorrectedRule:
    """What the product wants of the load-corrected result."""

    decides: bool = False
    probability: float = 0.95
    max_insertion_loss_db: float | None = None
    max_vswr: float | None = None

    @property
    def needs_three_port(self) -> bool:
        return self.max_insertion_loss_db is not None or self.max_vswr is not None

    @property
    def required(self) -> bool:
        return self.decides or self.needs_three_port


@dataclass(frozen=True)
class Conditions:
    """The method, the load, the limits and the error sources that traces are judged with."""

    method: Method
    # The whole reflection for method 1, the rotating part for method 2.
    load_gamma: float
    # Method 2: the part that does not rotate.
    residual_gamma: float = 0.0
    search: Search = "fit"
    # Of the sliding short's line: 0 for coaxial, None if unknown.
    cutoff_hz: float | None = None
    band_hz: tuple[float, float] | None = None
    limits: tuple[Limit, ...] = ()
    decision: Decision = "simple"
    sources: ErrorSources = field(default_factory=ErrorSources)
    # Forward loss beyond this is taken for a bad connection.
    insertion_loss_db: float = 1.0
    # What the product spec sets where the standard leaves it to (4.2.9, 4.4.2, 4.4.4).
    product_load_vswr: float | None = None
    product_error_db: tuple[float, float] | None = None
    # A device with fewer pairs measured than this has no verdict but `error`.
    pair_count: int = 1
    # Measured live, with instruments that are not simulated.
    real_bench: bool = False
    # Set only where the traces can be corrected with it.
    known_load: KnownLoad | None = None
    corrected: CorrectedRule = field(default_factory=CorrectedRule)
    # Of the standard's error (4.4.5).
    probability: float = 0.95
    # The widest frequency step that proves the band.
    max_step_hz: float | None = None
    # Whether an instrument swept the band, rather than a person choosing the frequencies.
    swept: bool = False
    # Whether each pair had a connection of its own. Real joints never repeat exactly.
    reconnected: bool = False
    edition: int = EDITION
    # What a study showed of the bench.
    study: BenchScatter | None = None
    connections: Connections = "each"
    # Whether the product spec lets pairs that are derived from one connection decide (clause 1).
    derived_allowed: bool = False
    # Whether `load_gamma` is the load's value as measured, and not only a bound.
    load_measured: bool = False
    # The bench's bound on the change of its cables' loss in a chamber.
    cable_drift_db: float | None = None

    @property
    def load_vswr(self) -> float:
        return to_vswr(self.load_gamma)

    def at(self, temperature_c: float | None) -> "Conditions":
        """With only the limits of a pair at this temperature: its own, or else the general ones."""
        for wanted_c in (temperature_c, None):
            if own := tuple(each for each in self.limits if each.temperature_c == wanted_c):
                return self if own == self.limits else replace(self, limits=own)
        return self

    def limit_db(self, frequency_hz: Real) -> Real:
        """The strictest limit at each frequency; NaN where there is none."""
        strictest_db = np.full(frequency_hz.shape, np.nan)
        for limit in self.limits:
            inside = within(frequency_hz, limit.start_hz, limit.stop_hz)
            strictest_db[inside] = np.fmax(strictest_db[inside], limit.isolation_db)
        return strictest_db

    def error_db(self, isolation_db: Real) -> tuple[Real, Real]:
        """(minus, plus) by Annex A, or the product's own where that is larger."""
        budget = annex_a(self.method, isolation_db, self.load_gamma, self.sources, self.probability)
        if self.product_error_db is None:
            return budget.minus_db, budget.plus_db
        minus_db, plus_db = self.product_error_db
        return np.maximum(budget.minus_db, minus_db), np.maximum(budget.plus_db, plus_db)
