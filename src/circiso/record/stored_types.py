"""A run as it lies in a store, a .circiso file or the marks of exported traces.

These types are the format. A default is what a record means when it lacks the field, and may
differ from the default of the class that the type stores.
"""

from __future__ import annotations

from datetime import date, datetime
from typing import Any, Literal

from msgspec import field

from circiso.core import conditions, fixture, known_load, limits, result, topology, traces
from circiso.core.checks import conformity
from circiso.core.limits import corrected_limits
from circiso.core.uncertainty import annex_a as budget
from circiso.core.uncertainty import bench_scatter
from circiso.record import released_results, run, temperature, transcript
from circiso.record.stored import Stored, from_stored, stores
from circiso.record.stored_basics import (
    Array,
    Finding,
    Pair,
    Text,
    Verdict,
    by_columns,
    by_rows,
    number_width,
)

Origin = Literal["measured", "files", "recomputed"]


@stores(budget.ErrorSources)
class ErrorSources(Stored):
    analyser_offset_db: float
    analyser_slope: float
    coupler_gamma: float
    adapter_gamma: float
    detector_gamma: float
    circulator_gamma: float
    adapter_loss_db: float
    directivity: float
    noise_db: float
    port_match: float = 0.02 / 2.02
    flange_gamma: float = 0.004
    assumed: tuple[str, ...] = ()
    harmonics: float = 0.0


@stores(limits.Limit, "isolation_db")
class Limit(Stored):
    start_hz: float
    stop_hz: float
    temperature_c: float | None = None
    quantity: str = "isolation"
    min: float | None = None
    max: float | None = None
    ports: tuple[int, int] | None = None
    state: str | None = None
    required: bool = True
    isolation_db: float | None = None

    def upgrade(self) -> dict[str, Any]:
        return {} if self.isolation_db is None else {"min": self.isolation_db}


@stores(conditions.CorrectedRule, "max_insertion_loss_db", "max_vswr")
class CorrectedRule(Stored):
    decides: bool
    probability: float
    needs_three_port: bool = False
    max_insertion_loss_db: float | None = None
    max_vswr: float | None = None

    def upgrade(self) -> dict[str, Any]:
        given = (self.max_insertion_loss_db, self.max_vswr) != (None, None)
        return {"needs_three_port": given or self.needs_three_port}


@stores(known_load.KnownLoad)
class KnownLoad(Stored):
    measured_at: datetime
    frequency_hz: Array
    terms: Array
    sigma: Array
    directivity: float
    cutoff_hz: float
    direction: int
    middle_mm: float
    freedom: int | None = None


@stores(bench_scatter.BenchScatter)
class BenchScatter(Stored):
    name: str
    day: date
    deviation_db: float
    freedom: float
    isolation_db: float | None
    exceeds: bool


@stores(topology.Topology)
class Topology(Stored):
    circulation: tuple[int, ...]


@stores(fixture.Arm)
class Arm(Stored):
    name: str
    frequency_hz: Array
    s: Array


@stores(fixture.Fixture)
class Fixture(Stored):
    arms: tuple[Arm, ...]
    reflection_error: float
    loss_error_db: float


def _three_port() -> Topology:
    return Topology(circulation=(1, 2, 3))


@stores(conditions.Conditions)
class Conditions(Stored):
    method: Literal[1, 2]
    load_gamma: float
    residual_gamma: float
    search: Literal["fit", "step"]
    cutoff_hz: float | None
    band_hz: tuple[float, float] | None
    limits: tuple[Limit, ...]
    decision: Literal["simple", "guarded"]
    sources: ErrorSources
    insertion_loss_db: float
    product_load_vswr: float | None
    product_error_db: tuple[float, float] | None
    pair_count: int
    real_bench: bool
    known_load: KnownLoad | None
    corrected: CorrectedRule
    probability: float = 0.95
    max_step_hz: float | None = None
    swept: bool = False
    reconnected: bool = False
    edition: Literal[1, 2, 3] = 1
    study: BenchScatter | None = None
    connections: Literal["each", "one"] = "each"
    derived_allowed: bool = False
    load_measured: bool = False
    cable_drift_db: float | None = None
    of_product: bool = False
    topology: Topology = field(default_factory=_three_port)
    fixture: Fixture | None = None

    def upgrade(self) -> dict[str, Any]:
        most = self.corrected.max_insertion_loss_db, self.corrected.max_vswr
        others = corrected_limits(self.band_hz, *most) if self.band_hz else ()
        return {"limits": (*from_stored(self.limits), *others)}


@stores(conformity.Climate)
class Climate(Stored):
    temperature_c: float | None
    humidity_percent: float | None
    pressure_kpa: float | None


@stores(traces.ProvedLoad)
class ProvedLoad(Stored):
    frequency_hz: Array
    gamma: Array
    count: int
    line: Array | None = None
    loss_db: float = 0.0


@stores(traces.PairTraces)
class PairTraces(Stored):
    pair: Pair
    frequency_hz: Array
    transmission: Array
    position_mm: Array | None
    forward: Array | None
    reflection: Array | None
    through: Array | None
    floor: Array | None
    extremes: bool
    shorted: Array | None = None
    direct_pair: Pair | None = None
    direct: Array | None = None
    conducting: Array | None = None
    proved_load: ProvedLoad | None = None


@stores(run.BiasRecord)
class BiasRecord(Stored):
    current_a: float
    voltage_v: float
    soak_s: float


@stores(temperature.TemperatureLog)
class TemperatureLog(Stored):
    time_s: Array
    set_point_c: Array
    measured_c: Array


@stores(temperature.ChamberRecord)
class ChamberRecord(Stored):
    lowest_c: float
    highest_c: float
    soak_s: float
    log: TemperatureLog


@stores(run.Measurement)
class Measurement(Stored):
    traces: PairTraces
    bias: BiasRecord | None
    calibrated_at: datetime | None
    findings: tuple[Finding, ...]
    chamber: ChamberRecord | None = None


@stores(result.Point)
class Point(Stored, omit_defaults=True):
    frequency_hz: float
    value: float
    lower: float | None = None
    upper: float | None = None
    min: float | None = None
    max: float | None = None
    error_minus: float | None = None
    error_plus: float | None = None
    flags: int = 0


@stores(result.Term)
class Term(Stored):
    source: str
    law: Literal["normal", "uniform", "disc", "arcsine"]
    sigma: float
    assumed: bool


@stores(result.GuardPart)
class GuardPart(Stored):
    source: str
    minus: float | None
    plus: float | None
    counted: bool


@stores(result.GuardBand)
class GuardBand(Stored):
    frequency_hz: float
    minus: float | None
    plus: float | None
    parts: tuple[GuardPart, ...]


@stores(result.OutcomeSummary)
class OutcomeSummary(Stored):
    quantity: str
    pair: Pair
    basis: Literal["direct", "three_port", "ratio", "corrected", "other"]
    decides: bool
    verdict: Verdict | None
    marginal: bool
    worst: Point


@stores(result.Outcome)
class Outcome(OutcomeSummary):
    frequency_hz: Array
    value: Array
    lower: Array
    upper: Array
    min: Array
    max: Array
    budget: tuple[Term, ...]
    guard_band: GuardBand | None
    error_minus: Array | None
    error_plus: Array | None
    flags: Array | None
    extremes: Array | None


@stores(result.ThreePort)
class ThreePort(Stored):
    state: str | None
    frequency_hz: Array
    s: Array
    temperature_c: float | None = None


@stores(result.Result, "pairs")
class Result(Stored):
    verdict: Verdict | None
    findings: tuple[Finding, ...]
    three_ports: tuple[ThreePort, ...]
    outcomes: tuple[Outcome, ...] = ()
    pairs: tuple[released_results.PairResult, ...] = ()

    def upgrade(self) -> dict[str, Any]:
        if not self.pairs:
            return {}
        return {"outcomes": released_results.outcomes_of(self.pairs, from_stored(self.findings))}


@stores(run.InstrumentRecord)
class InstrumentRecord(Stored):
    role: str
    name: str
    driver: str | None
    serial: str | None
    verified_until: date | None
    identity: str | None
    address: str | None
    certificate: str | None = None


@stores(run.Cover)
class Cover(Stored):
    id: str
    at: datetime
    analyser: str | None


@stores(run.Run)
class Run(Stored):
    conditions: Conditions
    id: str
    serial: str | None
    lot: str | None
    product: str | None
    bench: str | None
    station: str
    operator: str | None
    origin: Origin
    parent: str | None
    is_reference: bool
    simulated: bool
    software_version: str
    started_at: datetime
    climate: Climate
    specs: dict[str, Any]
    instruments: tuple[InstrumentRecord, ...]
    sources: tuple[Text, ...]
    setup_findings: tuple[Finding, ...]
    measurements: tuple[Measurement, ...]
    closing_findings: tuple[Finding, ...]
    result: Result | None
    finished_at: datetime | None
    closing_log: TemperatureLog | None = None
    software_checksum: str | None = None
    calcheck: Cover | None = None
    cycle: str | None = None
    socket: int | None = None


@stores(run.RunSummary, "pairs")
class RunSummary(Stored):
    id: str
    serial: str | None
    lot: str | None
    product: str | None
    bench: str | None
    station: str
    operator: str | None
    method: int
    origin: Origin
    parent: str | None
    is_reference: bool
    simulated: bool
    started_at: datetime
    finished_at: datetime | None
    verdict: Verdict | None
    remarks: tuple[Finding, ...] = ()
    outcomes: tuple[OutcomeSummary, ...] = ()
    pairs: tuple[released_results.PairSummary, ...] = ()
    corrected_at: datetime | None = None
    cycle: str | None = None
    socket: int | None = None
    topology: Topology = field(default_factory=_three_port)

    def upgrade(self) -> dict[str, Any]:
        outcomes = tuple(outcome for pair in self.pairs for outcome in pair.read())
        return {"outcomes": outcomes} if outcomes else {}


@stores(transcript.Exchange, "width")
class Exchange(Stored):
    channel: str
    action: str
    sent: bytes
    received: bytes
    error: tuple[str, Text] | None
    link_error: bool
    # If set, `received` is in so many columns.
    width: int = 0

    def compact(self) -> None:
        if width := number_width(self.received):
            self.received, self.width = by_columns(self.received, width), width

    def upgrade(self) -> dict[str, Any]:
        return {"received": by_rows(self.received, self.width)} if self.width > 0 else {}


@stores(transcript.Chunk)
class Chunk(Stored):
    opens: bool
    exchanges: tuple[Exchange, ...]
