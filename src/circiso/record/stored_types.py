"""A run as it lies in a store, a .circiso file or the marks of exported traces.

These types are the format. A default is what a record means when it lacks the field, and may
differ from the default of the class that the type stores.
"""

from __future__ import annotations

from datetime import date, datetime
from typing import Any, Literal

import numpy as np

from circiso.core import conditions, findings, known_load, result, text, traces
from circiso.core.checks import conformity
from circiso.core.uncertainty import annex_a as budget
from circiso.core.uncertainty import bench_scatter
from circiso.record import run, temperature, transcript
from circiso.record.stored import Stored, stores

Array = np.ndarray[Any, Any]
Verdict = Literal["pass", "indeterminate", "fail", "error"]
Origin = Literal["measured", "files", "recomputed"]


@stores(text.Text)
class Text(Stored):
    template: str
    values: dict[str, str | int | float | Text]


@stores(findings.Finding)
class Finding(Stored):
    code: str
    clause: str
    severity: Literal["note", "warning", "failure", "refusal", "fault"]
    text: Text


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


@stores(conditions.Limit)
class Limit(Stored):
    start_hz: float
    stop_hz: float
    isolation_db: float
    temperature_c: float | None = None


@stores(conditions.CorrectedRule)
class CorrectedRule(Stored):
    decides: bool
    probability: float
    max_insertion_loss_db: float | None
    max_vswr: float | None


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
    edition: Literal[1, 2] = 1
    study: BenchScatter | None = None
    connections: Literal["each", "one"] = "each"
    derived_allowed: bool = False
    load_measured: bool = False
    cable_drift_db: float | None = None


@stores(conformity.Climate)
class Climate(Stored):
    temperature_c: float | None
    humidity_percent: float | None
    pressure_kpa: float | None


@stores(traces.Pair)
class Pair(Stored):
    source: int
    target: int
    state: str | None
    temperature_c: float | None = None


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
class Point(Stored):
    frequency_hz: float
    isolation_db: float
    error_minus_db: float | None
    error_plus_db: float | None
    limit_db: float | None
    flags: int


@stores(result.Doubt)
class Doubt(Stored):
    source: str
    minus_db: float | None
    plus_db: float | None
    counted: bool


@stores(result.Zone)
class Zone(Stored):
    frequency_hz: float
    minus_db: float | None
    plus_db: float | None
    parts: tuple[Doubt, ...]


@stores(result.Corrected)
class Corrected(Stored):
    probability: float
    decides: bool
    verdict: Verdict | None
    standard_verdict: Verdict | None
    marginal: bool
    worst: Point
    isolation_db: Array
    error_minus_db: Array
    error_plus_db: Array
    insertion_loss_db: Array | None
    vswr: Array | None


@stores(result.ThreePort)
class ThreePort(Stored):
    state: str | None
    frequency_hz: Array
    s: Array
    temperature_c: float | None = None


@stores(result.PairResult)
class PairResult(Stored):
    pair: Pair
    verdict: Verdict | None
    marginal: bool
    sweeps: int
    worst: Point
    frequency_hz: Array
    isolation_db: Array
    error_minus_db: Array
    error_plus_db: Array
    limit_db: Array
    flags: Array
    corrected: Corrected | None
    zone: Zone | None = None
    min_attenuation_db: Array | None = None
    max_attenuation_db: Array | None = None
    obtained: Literal["direct", "ratio", "three_port"] = "direct"
    insertion_loss_db: Array | None = None
    vswr: Array | None = None


@stores(result.Result)
class Result(Stored):
    verdict: Verdict | None
    pairs: tuple[PairResult, ...]
    findings: tuple[Finding, ...]
    three_ports: tuple[ThreePort, ...]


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


@stores(run.PairSummary)
class PairSummary(Stored):
    pair: Pair
    verdict: Verdict | None
    marginal: bool
    worst: Point
    corrected: Point | None
    corrected_decides: bool


@stores(run.RunSummary)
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
    pairs: tuple[PairSummary, ...]
    remarks: tuple[Finding, ...] = ()


@stores(transcript.Exchange)
class Exchange(Stored):
    channel: str
    action: str
    sent: bytes
    received: bytes
    error: tuple[str, Text] | None
    link_error: bool


@stores(transcript.Chunk)
class Chunk(Stored):
    opens: bool
    exchanges: tuple[Exchange, ...]
