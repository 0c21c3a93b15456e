"""The types of the dictionaries that the public functions return, for type checkers.

They are plain dictionaries at run time, and the same as the JSON. Keys are only ever added.
"""

from typing import Literal, NotRequired, TypedDict

Verdict = Literal["pass", "indeterminate", "fail", "error"]


class FindingDocument(TypedDict):
    """Something that circiso has to say. Match on `code`; the `message` may be reworded."""

    code: str
    clause: str
    """The standard's, if it has one."""
    severity: Literal["note", "warning", "failure", "refusal", "fault"]
    """`failure`: the device cannot pass. `refusal`: the set-up is not allowed. `fault`: the
    measurement cannot be trusted."""
    message: str


class InstrumentDocument(TypedDict):
    """An instrument or a load. `identity` is what the instrument said of itself."""

    role: str
    name: str
    driver: str | None
    serial: str | None
    verified_until: str | None
    identity: str | None
    address: str | None
    certificate: str | None


class PointDocument(TypedDict):
    """One point of a trace. An error that does not exist is None."""

    frequency_hz: float
    isolation_db: float
    error_minus_db: float | None
    """Errors are magnitudes."""
    error_plus_db: float | None
    limit_db: float | None
    margin_db: float | None
    flags: list[str]
    """Of `beyond_standard`, `beyond_load_class`, `lower_bound`, `near_floor` and `poor_fit`."""


class DoubtDocument(TypedDict):
    """One part of the guard band. A side with no bound is None."""

    source: str
    minus_db: float | None
    plus_db: float | None
    counted: bool
    """That the simple rule too wants the margin to cover it."""


class ZoneDocument(TypedDict):
    """The guard band around the limit, where a pass is most in doubt."""

    frequency_hz: float
    minus_db: float | None
    plus_db: float | None
    parts: list[DoubtDocument]


class ChamberDocument(TypedDict):
    """The lowest and highest reading around a pair, and how long it had soaked before."""

    lowest_c: float
    highest_c: float
    soak_s: float


class TemperatureLogDocument(TypedDict):
    """Every reading of the chamber. The time counts from the first."""

    time_s: list[float]
    set_point_c: list[float]
    measured_c: list[float]


class BiasDocument(TypedDict):
    """The control current and voltage as last measured."""

    current_a: float
    voltage_v: float
    soak_s: float


class CorrectedSummaryDocument(TypedDict):
    """A load-corrected result without its arrays."""

    decides: bool
    """Whether it gives the pair's verdict."""
    worst: PointDocument


class CorrectedDocument(CorrectedSummaryDocument):
    """A load-corrected result."""

    probability: float
    verdict: Verdict | None
    standard_verdict: Verdict | None
    """That of the standard's result for the same pair."""
    marginal: bool
    isolation_db: list[float]
    error_minus_db: list[float | None]
    """A magnitude. It is None at a null, whose isolation has no upper bound."""
    error_plus_db: list[float | None]
    insertion_loss_db: list[float] | None
    vswr: list[float] | None


_Ports = TypedDict("_Ports", {"from": int, "to": int})


class _PairHead(_Ports):
    load: int | None
    """The device's free port, as `from` and `to` are those that are fed and read."""
    state: str | None
    """Of a controlled device."""
    temperature_c: float | None
    """The set point. A pair is listed once for each."""
    verdict: Verdict | None
    """It takes in the loss of the pair's forward path and the VSWR of its source port."""
    marginal: bool
    """Whether the result lies in the guard band."""
    worst: PointDocument


class PairSummaryDocument(_PairHead):
    """One pair without its arrays."""

    corrected: NotRequired[CorrectedSummaryDocument]


class PairDocument(_PairHead):
    """One pair. The lists have one entry for each frequency, but for `position_mm`."""

    corrected: NotRequired[CorrectedDocument]
    """Only with a characterised load."""
    obtained: Literal["direct", "ratio", "three_port"]
    """All but `direct` are derived from one connection."""
    insertion_loss_db: list[float] | None
    """Of the forward path, from one connection."""
    vswr: list[float] | None
    """Of the source port, from one connection."""
    sweeps: int
    position_mm: list[float] | None
    """Of the short, one for each sweep."""
    bias: BiasDocument | None
    chamber: ChamberDocument | None
    calibrated_at: str | None
    """The time of a scalar bench's through calibration."""
    frequency_hz: list[float]
    isolation_db: list[float]
    error_minus_db: list[float | None]
    """Errors are magnitudes, and None where none exists."""
    error_plus_db: list[float | None]
    min_attenuation_db: list[float] | None
    """α_min. It is None for method 1, and for runs stored by 0.1.0."""
    max_attenuation_db: list[float] | None
    """α_max, likewise."""
    zone: ZoneDocument | None
    """The guard band."""
    limit_db: list[float | None]
    flags: list[list[str]]


class WorstDocument(TypedDict):
    """The point with the least margin. The margin is negative beyond the limit."""

    frequency_hz: float
    value: float
    lower: float | None
    upper: float | None
    min: float | None
    max: float | None
    margin: float | None


class TermDocument(TypedDict):
    """One part of an uncertainty budget, as a standard uncertainty in the outcome's unit."""

    source: str
    law: Literal["normal", "uniform", "disc", "arcsine"]
    sigma: float | None
    assumed: bool
    """That the bench file is silent on it."""


class OutcomeSummaryDocument(_Ports):
    """One quantity of one path, or of one port if `from` equals `to`, without its arrays."""

    quantity: str
    unit: Literal["dB", "ns"] | None
    state: str | None
    temperature_c: float | None
    worst: WorstDocument
    verdict: Verdict | None
    marginal: bool


class OutcomeDocument(OutcomeSummaryDocument):
    """The true value lies from `lower` to `upper`; None is no bound. `budget` is at `worst`."""

    frequency_hz: list[float]
    value: list[float]
    lower: list[float | None]
    upper: list[float | None]
    budget: list[TermDocument]


class _RunHead(TypedDict):
    run: str
    """Its id."""
    serial: str | None
    lot: str | None
    product: str | None
    bench: str | None
    operator: str | None
    method: int
    origin: Literal["measured", "files", "recomputed"]
    parent: str | None
    """The run that was recomputed."""
    cycle: str | None
    """The same for the runs of one tray."""
    socket: int | None
    """The device's place in its tray."""
    reference: bool
    """That it checks the bench, and counts in no yield."""
    simulated: bool
    started_at: str
    finished_at: str | None
    verdict: Verdict | None
    """None with no limit. A withdrawn run has `error`, whatever it recorded."""
    recorded_verdict: Verdict | None
    """As it was stored; None for an altered run."""
    withdrawn: bool
    """That its verdict must not be used: after a drift, a void or a broken seal."""
    voided: bool
    """That somebody took it out of every count."""
    altered: bool
    in_doubt: bool
    """That its seal is broken."""


class RunSummaryDocument(_RunHead):
    """A run without its arrays."""

    pairs: list[PairSummaryDocument]
    outcomes: list[OutcomeSummaryDocument]


class ClimateDocument(TypedDict):
    """The air, as far as it was given."""

    temperature_c: float | None
    humidity_percent: float | None
    pressure_kpa: float | None


class RunDocument(_RunHead):
    """One device's measurement."""

    pairs: list[PairDocument]
    """A view of the outcomes. They are there whenever data were read, whatever the verdict."""
    outcomes: list[OutcomeDocument]
    """One for each judged quantity, path or port, state and temperature."""
    checksum: str | None
    """Of the code that computed the result, as `selftest` prints it."""
    software_version: str
    decision: Literal["simple", "guarded"]
    probability: float
    connections: Literal["each", "one"]
    calcheck: str | None
    characterized_at: str | None
    """When the loads were characterised."""
    studied_on: str | None
    """The date of the study that the bench file names."""
    climate: ClimateDocument
    instruments: list[InstrumentDocument]
    sources: list[str]
    """How each saved file was understood."""
    findings: list[FindingDocument]
    temperature_log: TemperatureLogDocument | None


class IndexDocument(TypedDict):
    """A capability index with its 95 % confidence interval."""

    value: float
    low: float
    high: float


class MarginDocument(TypedDict):
    """The margins of isolation of a lot's devices, by their first runs."""

    count: int
    mean_db: float
    deviation_db: float
    lower_control_db: float
    upper_control_db: float
    cpk: IndexDocument | None
    ppk: IndexDocument | None


class SpreadDocument(TypedDict):
    """One quantity's least margin on each device's first run, in the quantity's unit."""

    count: int
    mean: float
    deviation: float
    lower_control: float
    upper_control: float
    cpk: IndexDocument | None
    ppk: IndexDocument | None


class QuantityDocument(TypedDict):
    """One quantity over a lot. `margin` takes at least two devices."""

    unit: str | None
    margin: SpreadDocument | None


class StatisticsDocument(TypedDict):
    """A lot's counts and yields. Yields run from 0 to 1."""

    devices: int
    """Those with a verdict. `passed`, `failed` and `indeterminate` count them by their latest."""
    passed: int
    failed: int
    indeterminate: int
    unjudged: list[str | None]
    """The serials that were begun and have no verdict."""
    retested: int
    """Devices with more than one run."""
    voided: int
    """Runs that were voided."""
    voided_failures: int
    """Those of them that showed a failure."""
    first_pass_yield: float | None
    """The share of passes among the devices' first verdicts; None with no device."""
    final_yield: float | None
    """The same among their latest."""
    margin: MarginDocument | None
    failures_by_pair: dict[str, int]
    failure_frequency_hz: list[float]
    """The worst point of each pair that failed."""
    quantities: dict[str, QuantityDocument]
    failures_by_quantity: dict[str, int]


class AmendmentDocument(TypedDict):
    """A void, a correction, or the closing or reopening of a lot."""

    kind: Literal["void", "correct", "close", "reopen"]
    who: str
    at: str
    reason: str
    lot: str | None
    run: str | None
    serial: str | None
    new_serial: str | None
    """Of a correction."""
    of_failure: bool
    """That the run showed a failure."""


class LotDocument(TypedDict):
    """A lot as it stands."""

    lot: str
    simulated: bool
    stopped: bool
    closed: bool
    customer: str | None
    order: str | None
    amendments: list[AmendmentDocument]
    runs: list[RunSummaryDocument]
    """Every finished run, references and faults included."""
    findings: list[FindingDocument]
    statistics: StatisticsDocument


class AnalysisDocument(RunDocument):
    """One device's run. For several devices it holds only `lot`, `simulated`, `findings`, `runs`
    and `statistics`."""

    runs: NotRequired[list[RunDocument]]
    statistics: NotRequired[StatisticsDocument]


class CertificateDocument(TypedDict):
    """A certificate that was written as `file`, with the Touchstone `files` beside it."""

    number: str
    lot: str
    customer: str | None
    order: str | None
    simulated: bool
    serials: list[str]
    runs: list[RunSummaryDocument]
    file: str
    files: list[str]


class SelftestCheckDocument(TypedDict):
    """One case. Numbers agree to 0.001."""

    name: str
    expected: list[float | str | None]
    found: list[float | str | None]
    ok: bool


class SelftestDocument(TypedDict):
    """`checksum` is the SHA-256 of the code that computes results."""

    ok: bool
    version: str
    checksum: str
    checks: list[SelftestCheckDocument]


class ResultsDocument(TypedDict):
    """Stored runs, oldest first."""

    runs: list[RunSummaryDocument]
    interrupted: list[RunSummaryDocument]
    """Those that were begun and not finished."""


class VerificationDocument(TypedDict):
    """Whether a record is whole. `digests` has those of the whole runs, by id."""

    ok: bool
    runs: int
    digests: dict[str, str]
    chain: str | None
    findings: list[FindingDocument]


class BackupDocument(TypedDict):
    """The copy, and how many runs it has."""

    file: str
    runs: int


class CheckDocument(TypedDict):
    """Whether a bench is ready to measure."""

    ok: bool
    instruments: list[InstrumentDocument]
    findings: list[FindingDocument]


class ResidualsDocument(TypedDict):
    """The worst of each over the band and the ports, as magnitudes. Null if it was not read."""

    directivity: float | None
    source_match: float | None
    load_match: float | None
    transmission_db: float | None


class CheckReadingDocument(TypedDict):
    """What one piece showed at its worst frequency, and what the bench's errors allow."""

    name: Literal["directivity", "source_match", "load_match", "transmission", "attenuation"]
    ports: list[int]
    value: float
    allowed: float
    frequency_hz: float
    ok: bool


class CalCheckDocument(TypedDict):
    """A morning check. `calcheck` is its id, or null if it was not completed and not stored."""

    ok: bool
    calcheck: str | None
    checked_at: str
    bench: str
    product: str
    operator: str | None
    simulated: bool
    band_hz: list[float]
    residuals: ResidualsDocument
    readings: list[CheckReadingDocument]
    runs_in_doubt: list[str]
    findings: list[FindingDocument]


class _Budget(TypedDict):
    error_minus_db: float | None
    error_plus_db: float | None
    terms: dict[str, float | None]
    variance_shares: dict[str, float]
    dominant: str
    """The term with the largest share of the variance."""


class CorrectedBudgetDocument(_Budget):
    """The error of a load-corrected result."""

    probability: float


class OptionDocument(TypedDict):
    """The least that reaches a wanted error by one method, or the best that can be had."""

    method: int
    corrected: bool
    reaches: bool
    error_db: float | None
    load_vswr: float
    directivity_db: float | None


class BudgetDocument(_Budget):
    """The error at one isolation by Annex A, term by term."""

    method: int
    isolation_db: float
    load_vswr: float
    circulator_vswr: float
    stated_minus_db: float | None
    """With `stated_plus_db`, the error that the standard states."""
    stated_plus_db: float | None
    max_load_vswr: float | None
    """The worst load that the standard allows at this isolation."""
    corrected: CorrectedBudgetDocument
    target_db: float | None
    options: list[OptionDocument]
    """What would reach `target_db`."""


class LoadDocument(TypedDict):
    """One load as it was measured. The last two keys are a sliding load's."""

    vswr: float
    """The highest."""
    repeatability: float
    uncertainty: float
    class_db: float | None
    """The highest isolation that the standard lets it measure."""
    residual_vswr: NotRequired[float]
    """The pad's own reflection."""
    phase_range_deg: NotRequired[float]


class CharacterizationDocument(TypedDict):
    """What was measured of a bench's loads, and the file that holds it."""

    file: str
    measured_at: str
    simulated: bool
    band_hz: list[float]
    directivity: float
    fixed_load: LoadDocument | None
    sliding_load: LoadDocument | None


class StudyReadingDocument(TypedDict):
    """One trial of a study. `side` is a comparison's; `run` is null for a typed table."""

    device: str
    operator: str | None
    side: str | None
    trial: str
    isolation_db: float
    run: str | None


class ScatterDocument(TypedDict):
    """Of single readings: 95 % lie within ±`reach_db`. `causes_db` are standard deviations."""

    deviation_db: float
    freedom: float
    """The effective degrees of freedom."""
    reach_db: float
    """The standard deviation times Student's factor."""
    isolation_db: float | None
    fit: Verdict
    """Whether that fits inside the stated error."""
    dominant: Literal["connection", "instrument", "operator", "connection_or_instrument"] | None
    """The largest cause of scatter."""
    causes_db: dict[str, float]


class AnovaDocument(TypedDict):
    """One source of variation: its sum of squares, its degrees of freedom and its F test."""

    name: str
    squares: float
    freedom: int
    f: float | None
    p: float | None


class DifferenceDocument(TypedDict):
    """One device of a comparison: the second side less the first, and the normalised error."""

    device: str
    first_db: float
    second_db: float
    difference_db: float
    en: float | None


class StudyDocument(TypedDict):
    """A study. The keys after `findings` come once it is complete, each for the kinds it suits.

    `intervals` has the 95 % [low, high] of the figures, under their keys. `offsets_db` has each
    operator's [offset, low, high].
    """

    format: str
    version: int
    kind: Literal["repeatability", "rr", "comparison"]
    name: str
    complete: bool
    done: int
    count: int
    verdict: Verdict | None
    """Within the error, not proven or beyond it. It is None for a table with no method."""
    findings: list[FindingDocument]
    date: NotRequired[str]
    simulated: NotRequired[bool]
    method: NotRequired[int | None]
    bench: NotRequired[str | None]
    devices: NotRequired[list[str]]
    operators: NotRequired[list[str]]
    mean_db: NotRequired[float]
    margin_db: NotRequired[float | None]
    error_minus_db: NotRequired[float | None]
    error_plus_db: NotRequired[float | None]
    conclusion: NotRequired[list[str]]
    sources: NotRequired[list[str]]
    readings: NotRequired[list[StudyReadingDocument]]
    intervals: NotRequired[dict[str, list[float]]]
    scatter: NotRequired[ScatterDocument]
    repeatability_db: NotRequired[float]
    """A standard deviation, as are `reproducibility_db`, `grr_db` and `part_db`."""
    bias_db: NotRequired[float]
    """Of a repeatability study, from the known isolation."""
    drift_db: NotRequired[float]
    reproducibility_db: NotRequired[float]
    """Operator and interaction together, without the repeatability."""
    grr_db: NotRequired[float]
    part_db: NotRequired[float]
    ndc: NotRequired[int | None]
    """1.41·part/GRR, truncated, and at least 1; None when GRR is 0."""
    operator_db: NotRequired[float]
    interaction_db: NotRequired[float]
    total_db: NotRequired[float]
    grr_percent: NotRequired[float | None]
    pooled: NotRequired[bool]
    """That the interaction's p-value is above `alpha`."""
    alpha: NotRequired[float]
    anova: NotRequired[list[AnovaDocument]]
    offsets_db: NotRequired[dict[str, list[float]]]
    sides: NotRequired[list[str]]
    difference_db: NotRequired[float]
    agrees: NotRequired[bool]
    stated_within_standard: NotRequired[bool | None]
    differences: NotRequired[list[DifferenceDocument]]
    """Of a comparison."""


class ApprovalDocument(TypedDict):
    """A product's revision, with who approved it or withdrew the approval."""

    product: str
    revision: int
    approved: bool
    who: str
    at: str


class UserDocument(TypedDict):
    """A user of the store."""

    name: str
    role: str


class AuthorityEntryDocument(TypedDict):
    """A change to the user called `name`, or with a `revision` to the product's approval."""

    kind: Literal["add", "role", "password", "remove", "recover", "approve", "withdraw"]
    name: str
    role: str | None
    revision: int | None
    who: str
    reason: str | None
    at: str


class UsersDocument(TypedDict):
    """The users, and every change and approval, oldest first."""

    users: list[UserDocument]
    history: list[AuthorityEntryDocument]
