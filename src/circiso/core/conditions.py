"""Everything besides the raw traces that a result depends on."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from circiso.core.arrays import Real, to_vswr
from circiso.core.estimate import Decision
from circiso.core.fixture import Fixture
from circiso.core.known_load import KnownLoad
from circiso.core.limits import INSERTION_LOSS, ISOLATION, Limit, bounds, isolation_levels_db
from circiso.core.standard import Method
from circiso.core.topology import Topology
from circiso.core.traces import Pair
from circiso.core.uncertainty.annex_a import ErrorSources, annex_a
from circiso.core.uncertainty.bench_scatter import BenchScatter

Search = Literal["fit", "step"]
Connections = Literal["each", "one"]

# Of the rules that turn traces into a result. Edition 1 took the short's line at its nominal size
# and had no guard band; edition 2 judged isolation alone. A stored run keeps its edition, so that
# its numbers can be repeated.
EDITION = 3


@dataclass(frozen=True)
class CorrectedRule:
    """What the product wants of the load-corrected result."""

    decides: bool = False
    probability: float = 0.95
    # Whether it limits loss or VSWR, which takes the whole three-port.
    needs_three_port: bool = False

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
    # Whether a product file stated the device's loss and VSWR, which are otherwise assumed.
    of_product: bool = False
    topology: Topology = field(default_factory=Topology)
    fixture: Fixture | None = None

    @property
    def load_vswr(self) -> float:
        return to_vswr(self.load_gamma)

    @property
    def whole_load_gamma(self) -> float:
        return self.load_gamma + self.residual_gamma

    @property
    def levels_db(self) -> list[float]:
        """Of the limits on isolation."""
        return isolation_levels_db(self.limits)

    def limits_of(self, quantity: str, pair: Pair | None = None) -> list[Limit]:
        """Those of one path or port, or of all.

        An isolation at a temperature that has no limit is held to those of every temperature.
        """
        named = [each for each in self.limits if each.quantity == quantity]
        if pair is None:
            return [replace(each, temperature_c=None, state=None) for each in named]
        own = [each for each in named if each.applies_to(pair)]
        if own or quantity != ISOLATION:
            return own
        return [each for each in self.limits_of(quantity) if each.applies_to(pair)]

    def max_loss_db(self, frequency_hz: Real, pair: Pair) -> Real:
        """The limit on the loss of this pair's forward path; NaN where there is none."""
        return bounds(self.limits_of(INSERTION_LOSS, pair.opposite), frequency_hz)[1]

    def with_isolation(self, band_hz: tuple[float, float], limit_db: float) -> "Conditions":
        """With this one limit on isolation, and the other limits as they are."""
        others = (each for each in self.limits if each.quantity != ISOLATION)
        return replace(self, limits=(Limit(*band_hz, limit_db), *others))

    def limit_db(self, frequency_hz: Real, pair: Pair | None = None) -> Real:
        """The least isolation of a pair, or the strictest of any; NaN where there is no limit."""
        return bounds(self.limits_of(ISOLATION, pair), frequency_hz)[0]

    def error_db(self, isolation_db: Real) -> tuple[Real, Real]:
        """(minus, plus) by Annex A, or the product's own where that is larger."""
        budget = annex_a(self.method, isolation_db, self.load_gamma, self.sources, self.probability)
        if self.product_error_db is None:
            return budget.minus_db, budget.plus_db
        minus_db, plus_db = self.product_error_db
        return np.maximum(budget.minus_db, minus_db), np.maximum(budget.plus_db, plus_db)
