"""A set-up held against the standard, before anything is measured."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from circiso.core import positions, standard
from circiso.core.arrays import Real, real, to_amplitude, to_vswr
from circiso.core.checks import evidence
from circiso.core.conditions import Conditions
from circiso.core.estimators.correction import nominal
from circiso.core.findings import Finding, Severity
from circiso.core.text import Text, band_text, frequency_text, joined, msg
from circiso.core.uncertainty.annex_a import annex_a
from circiso.core.uncertainty.propagation import propagate

Range = tuple[float, float]


@dataclass(frozen=True)
class Climate:
    """None stands for a value that was not given."""

    temperature_c: float | None = None
    humidity_percent: float | None = None
    pressure_kpa: float | None = None


def refusal(code: str, clause: str, text: Text) -> Finding:
    """A finding that forbids the set-up."""
    return Finding(code, clause, Severity.REFUSAL, text)


def check_climate(
    climate: Climate,
    temperature_c: Range | None = None,
    humidity_percent: Range | None = None,
    pressure_kpa: Range | None = None,
) -> list[Finding]:
    """4.1.1; a range given here is the product's own."""
    hot = climate.temperature_c is not None and climate.temperature_c > 30.0
    rows = (
        (msg("air temperature, °C"), climate.temperature_c, temperature_c or (15.0, 35.0)),
        (msg("humidity, %"), climate.humidity_percent, humidity_percent or (45, 70 if hot else 80)),
        (msg("pressure, kPa"), climate.pressure_kpa, pressure_kpa or (86.0, 106.0)),
    )
    findings = []
    for quantity, value, (low, high) in rows:
        if value is not None and not low <= value <= high:
            text = msg(
                "The climate is out of range ({quantity}: {value:g}, allowed {low:g} to {high:g}). "
                "Wait for normal conditions, or set the product's own climate.",
                quantity=quantity,
                value=value,
                low=low,
                high=high,
            )
            findings.append(refusal("climate_out_of_range", "4.1.1", text))
    if any(value is None for _, value, _ in rows):
        text = msg("The climate was not given in full. Enter temperature, humidity and pressure.")
        findings.append(Finding("climate_not_given", "4.1.1", Severity.NOTE, text))
    return findings


def check_verification(name: Text, until: date | None, today: date) -> list[Finding]:
    """4.2.1: an instrument must hold a valid verification."""
    if until is None:
        text = msg(
            "No verification date is given ({name}). Add verified_until to the bench file.",
            name=name,
        )
        return [Finding("verification_not_given", "4.2.1", Severity.WARNING, text)]
    if until < today:
        text = msg(
            "A verification expired on {until} ({name}). Have the instrument verified, then "
            "update verified_until.",
            name=name,
            until=until,
        )
        return [refusal("verification_expired", "4.2.1", text)]
    return []


def check_range(line: str, band_hz: Range, conditions: Conditions) -> list[Finding]:
    """Outside the ranges of 4.2.9 the product spec must set the load limit and the error."""
    low_hz, high_hz = standard.RANGES_HZ.get(line, (np.inf, 0.0))
    if (low_hz <= band_hz[0] and band_hz[1] <= high_hz) or _product_sets_both(conditions):
        return []
    text = msg(
        "The standard sets no load limit or error for line: {line} at {band}. Give "
        "max_load_vswr and error in the product file.",
        line=line,
        band=band_text(*band_hz),
    )
    return [refusal("outside_standard_range", "4.2.9", text)]


def _product_sets_both(conditions: Conditions) -> bool:
    return conditions.product_load_vswr is not None and conditions.product_error_db is not None


def check_load(conditions: Conditions) -> list[Finding]:
    """The load and the error, judged at the strictest limit."""
    if not conditions.limits:
        return []
    method, clause = conditions.method, standard.LOAD_CLAUSE[conditions.method]
    limit_db = max(limit.isolation_db for limit in conditions.limits)
    allowed_vswr = conditions.product_load_vswr or standard.max_load_vswr(method, limit_db)
    beyond = limit_db > standard.HIGHEST_ISOLATION_DB and not _product_sets_both(conditions)
    if allowed_vswr is None or beyond:
        text = msg(
            "The standard covers limits up to 30 dB, not {limit_db:g} dB. Give max_load_vswr and "
            "error in the product file.",
            limit_db=limit_db,
        )
        return [refusal("limit_beyond_standard", clause, text)]
    q = float(to_amplitude(limit_db))
    allowed_vswr = min(allowed_vswr, to_vswr(0.99 * q))
    # 6.2.2 is about the whole load: the pad and any adapter reflect as well as the short.
    whole_vswr = to_vswr(conditions.load_gamma + conditions.residual_gamma)
    if whole_vswr > allowed_vswr + standard.VSWR_ROUNDING:
        text = msg(
            "A load of VSWR {vswr:.4g} is too poor for a limit of {limit_db:g} dB by method "
            "{method}. Use a load of VSWR {allowed:.4g} or less.",
            vswr=whole_vswr,
            limit_db=limit_db,
            method=method,
            allowed=allowed_vswr,
        )
        if conditions.residual_gamma:
            whole = msg("That is the whole load: its rotating part, its pad and any adapter.")
            text = joined([text, whole], " ")
        return [refusal("load_too_poor", clause, text)]
    return _check_error(conditions, limit_db, q) + _check_correction(conditions, limit_db)


def _check_correction(conditions: Conditions, limit_db: float) -> list[Finding]:
    """Clause 1 admits another method only if its error is no larger than the standard's."""
    rule, load, method = conditions.corrected, conditions.known_load, conditions.method
    if conditions.connections == "one" and not rule.decides:
        return []
    if rule.needs_three_port and method != 1 and conditions.connections == "each":
        text = msg("The product's limits on insertion loss and VSWR need method 1.")
        return [refusal("not_corrected", "1", text)]
    if rule.required and load is None:
        text = msg(
            "The product is judged by load-corrected results. They need a vector bench with a "
            "characterization: see circiso characterize."
        )
        return [refusal("not_corrected", "1", text)]
    stated_db = conditions.product_error_db or standard.stated_error_db(method, limit_db)
    if not rule.decides or load is None or stated_db is None:
        return []
    estimate = nominal(method, limit_db, conditions.load_gamma, conditions.sources)
    budget = propagate(estimate, load.directivity, real([load.sigma.max()]), 0.95, load.freedom)
    if budget.minus_db[0] <= stated_db[0] and budget.plus_db[0] <= stated_db[1]:
        return []
    text = msg(
        "On this bench the load-corrected error at the limit exceeds the stated −{minus:g}/"
        "+{plus:g} dB, so it may not decide. Give the analyser's own error and directivity in "
        "the bench file, and characterise the load again.",
        minus=stated_db[0],
        plus=stated_db[1],
    )
    return [refusal("corrected_error_too_large", "1", text)]


def _check_error(conditions: Conditions, limit_db: float, q: float) -> list[Finding]:
    findings = []
    budget = annex_a(conditions.method, limit_db, conditions.load_gamma, conditions.sources)
    minus_db, plus_db = float(budget.minus_db), float(budget.plus_db)
    stated_db = conditions.product_error_db or standard.stated_error_db(conditions.method, limit_db)
    if stated_db is not None and (minus_db > stated_db[0] or plus_db > stated_db[1]):
        text = msg(
            "This bench's error at the limit, −{minus:.2f}/+{plus:.2f} dB, exceeds the stated "
            "−{stated_minus:g}/+{stated_plus:g} dB. Use a better analyser, load or adapters.",
            minus=minus_db,
            plus=plus_db,
            stated_minus=stated_db[0],
            stated_plus=stated_db[1],
        )
        clause = standard.ERROR_CLAUSE[conditions.method]
        findings.append(Finding("error_above_stated", clause, Severity.WARNING, text))
    shift_db = float(-20.0 * np.log10(max(1.0 - conditions.residual_gamma / q, 1e-3)))
    if shift_db > plus_db:
        text = msg(
            "The load's fixed reflection (VSWR {vswr:.4g}) does not rotate away and can move a "
            "result at the limit by {shift_db:.1f} dB, more than the ±{error_db:.1f} dB of "
            "Annex A. Use a better pad, or characterise the load.",
            vswr=to_vswr(conditions.residual_gamma),
            shift_db=shift_db,
            error_db=plus_db,
        )
        findings.append(Finding("pad_residual", "6.2.2", Severity.WARNING, text))
    device_vswr = to_vswr(conditions.sources.circulator_gamma)
    if device_vswr > standard.MAX_CIRCULATOR_VSWR + 1e-9 and conditions.product_error_db is None:
        text = msg(
            "For a device of VSWR {vswr:.3g} the product spec sets the error. Give error in the "
            "product file; Annex A is used meanwhile.",
            vswr=device_vswr,
        )
        findings.append(Finding("device_vswr_high", "4.4.2", Severity.WARNING, text))
    return findings


def check_adapters(vswr: float, loss_db: float, loss_error_db: float | None) -> list[Finding]:
    """`loss_db` is the loss to subtract: zero when the adapters are inside the calibration."""
    findings = []
    if vswr > standard.MAX_ADAPTER_VSWR:
        text = msg("An adapter of VSWR {vswr:g} is not allowed. Use one of 1.3 or less.", vswr=vswr)
        findings.append(refusal("adapter_too_poor", "4.2.8", text))
    allowed_db = standard.allowed_loss_error_db(loss_db)
    if loss_db > 0.0 and (loss_error_db is None or loss_error_db > allowed_db):
        text = msg(
            "An adapter loss of {loss_db:g} dB may be subtracted only if it is known to "
            "±{allowed_db:.2f} dB. Give loss_error, or calibrate with the adapters in place.",
            loss_db=loss_db,
            allowed_db=allowed_db,
        )
        findings.append(refusal("adapter_loss_unknown", "4.3.4", text))
    return findings


def check_travel(lowest_hz: float, cutoff_hz: float, travel_mm: float) -> list[Finding]:
    """6.2.2: the short must turn the phase fully at the lowest frequency."""
    if lowest_hz <= cutoff_hz:
        text = msg(
            "The sliding short's waveguide cuts off at {cutoff}, above the band's start. Check "
            "sliding_load.waveguide.",
            cutoff=frequency_text(cutoff_hz),
        )
        return [refusal("below_cutoff", "6.2.2", text)]
    needed_mm = float(positions.guide_wavelength_mm(lowest_hz, cutoff_hz)) / 2.0
    if travel_mm < needed_mm:
        text = msg(
            "The short travels {travel_mm:g} mm, but a full turn at {frequency} takes "
            "{needed_mm:.2f} mm. Use a longer short, or method 1.",
            travel_mm=travel_mm,
            frequency=frequency_text(lowest_hz),
            needed_mm=needed_mm,
        )
        return [refusal("travel_too_short", "6.2.2", text)]
    return []


def check_positions(position_mm: Real, frequency_hz: Real, conditions: Conditions) -> list[Finding]:
    """6.2.2: the positions must cover a turn of the phase at every frequency."""
    phase_rad = positions.load_phase_rad(position_mm, frequency_hz, conditions.cutoff_hz or 0.0)
    gap_deg = positions.largest_gap_deg(phase_rad)
    if conditions.search == "step":
        bad = gap_deg > evidence.MAX_STEP_GAP_DEG
    else:
        bad = positions.conditioning(positions.lagging(phase_rad)) < positions.MIN_CONDITIONING
        bad |= positions.turns_spanned(phase_rad) < positions.MIN_TURNS
    if bad.any():
        text = msg(
            "{count} positions cannot cover the load's phase at {frequency}. Raise positions in "
            "the procedure, or narrow the band.",
            count=len(position_mm),
            frequency=frequency_text(float(real(frequency_hz)[bad.argmax()])),
        )
        return [refusal("positions_alias", "6.2.2", text)]
    return []


def check_floor(frequency_hz: Real, floor_db: Real, conditions: Conditions) -> list[Finding]:
    """A scalar bench must see well past the limit, or an open path would pass."""
    needed_db = conditions.limit_db(frequency_hz) + evidence.FLOOR_CLEARANCE_DB
    shallow = floor_db - conditions.sources.adapter_loss_db < needed_db
    if not shallow.any():
        return []
    text = msg(
        "At {frequency} the floor is only {floor_db:.1f} dB under the through, less than 10 dB "
        "past the limit. Check the through connection, or raise the power.",
        frequency=frequency_text(float(frequency_hz[shallow.argmax()])),
        floor_db=float(floor_db[shallow.argmax()]),
    )
    return [Finding("floor_too_high", "4.3", Severity.FAULT, text)]
