"""A set-up held against the standard, before anything is measured."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from circiso.core import positions, standard
from circiso.core.arrays import Real, real, to_amplitude, to_vswr
from circiso.core.checks import evidence
from circiso.core.conditions import Conditions
from circiso.core.estimators.correction import nominal
from circiso.core.findings import Finding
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
            findings.append(
                Finding.of(
                    "climate_out_of_range", quantity=quantity, value=value, low=low, high=high
                )
            )
    if any(value is None for _, value, _ in rows):
        findings.append(Finding.of("climate_not_given"))
    return findings


def check_verification(name: Text, until: date | None, today: date) -> list[Finding]:
    """4.2.1: an instrument must hold a valid verification."""
    if until is None:
        return [Finding.of("verification_not_given", name=name)]
    if until < today:
        return [Finding.of("verification_expired", name=name, until=until)]
    return []


def check_range(line: str, band_hz: Range, conditions: Conditions) -> list[Finding]:
    """Outside the ranges of 4.2.9 the product spec must set the load limit and the error."""
    if not conditions.topology.by_the_standard:
        return []
    low_hz, high_hz = standard.RANGES_HZ.get(line, (np.inf, 0.0))
    if (low_hz <= band_hz[0] and band_hz[1] <= high_hz) or _product_sets_both(conditions):
        return []
    return [Finding.of("outside_standard_range", line=line, band=band_text(*band_hz))]


def _product_sets_both(conditions: Conditions) -> bool:
    return conditions.product_load_vswr is not None and conditions.product_error_db is not None


def check_load(conditions: Conditions) -> list[Finding]:
    """The load and the error, judged at the strictest limit."""
    if not conditions.levels_db or conditions.topology.is_isolator:
        return []
    method, clause = conditions.method, standard.LOAD_CLAUSE[conditions.method]
    limit_db = max(conditions.levels_db)
    allowed_vswr = conditions.product_load_vswr or standard.max_load_vswr(method, limit_db)
    beyond = limit_db > standard.HIGHEST_ISOLATION_DB and not _product_sets_both(conditions)
    if allowed_vswr is None or beyond:
        return [Finding.of("limit_beyond_standard", limit_db=limit_db, clause=clause)]
    q = float(to_amplitude(limit_db))
    allowed_vswr = min(allowed_vswr, to_vswr(0.99 * q))
    # 6.2.2 is about the whole load: the pad and any adapter reflect as well as the short.
    whole_vswr = to_vswr(conditions.whole_load_gamma)
    if whole_vswr > allowed_vswr + standard.VSWR_ROUNDING:
        poor = Finding.of(
            "load_too_poor",
            clause=clause,
            vswr=whole_vswr,
            limit_db=limit_db,
            method=method,
            allowed=allowed_vswr,
        )
        if conditions.residual_gamma:
            whole = msg("That is the whole load: its rotating part, its pad and any adapter.")
            poor = replace(poor, text=joined([poor.text, whole], " "))
        return [poor]
    if not conditions.topology.by_the_standard:
        return []
    return _check_error(conditions, limit_db, q) + _check_correction(conditions, limit_db)


def _check_correction(conditions: Conditions, limit_db: float) -> list[Finding]:
    """Clause 1 admits another method only if its error is no larger than the standard's."""
    rule, load, method = conditions.corrected, conditions.known_load, conditions.method
    if conditions.connections == "one" and not rule.decides:
        return []
    if rule.needs_three_port and method != 1 and conditions.connections == "each":
        return [Finding.of("not_corrected.method")]
    if rule.decides and (conditions.connections, method) == ("one", 1):
        return [Finding.of("not_corrected.no_load")]
    if rule.required and load is None:
        return [Finding.of("not_corrected.bench")]
    stated_db = conditions.product_error_db or standard.stated_error_db(method, limit_db)
    if not rule.decides or load is None or stated_db is None:
        return []
    estimate = nominal(method, limit_db, conditions.load_gamma, conditions.sources)
    budget = propagate(estimate, load.directivity, real([load.sigma.max()]), 0.95, load.freedom)
    if budget.minus_db[0] <= stated_db[0] and budget.plus_db[0] <= stated_db[1]:
        return []
    return [Finding.of("corrected_error_too_large", minus=stated_db[0], plus=stated_db[1])]


def _check_error(conditions: Conditions, limit_db: float, q: float) -> list[Finding]:
    findings = []
    budget = annex_a(conditions.method, limit_db, conditions.load_gamma, conditions.sources)
    minus_db, plus_db = float(budget.minus_db), float(budget.plus_db)
    stated_db = conditions.product_error_db or standard.stated_error_db(conditions.method, limit_db)
    if stated_db is not None and (minus_db > stated_db[0] or plus_db > stated_db[1]):
        clause = standard.ERROR_CLAUSE[conditions.method]
        findings.append(
            Finding.of(
                "error_above_stated",
                minus=minus_db,
                plus=plus_db,
                stated_minus=stated_db[0],
                stated_plus=stated_db[1],
                clause=clause,
            )
        )
    shift_db = float(-20.0 * np.log10(max(1.0 - conditions.residual_gamma / q, 1e-3)))
    if shift_db > plus_db:
        findings.append(
            Finding.of(
                "pad_residual",
                vswr=to_vswr(conditions.residual_gamma),
                shift_db=shift_db,
                error_db=plus_db,
            )
        )
    device_vswr = to_vswr(conditions.sources.circulator_gamma)
    if device_vswr > standard.MAX_CIRCULATOR_VSWR + 1e-9 and conditions.product_error_db is None:
        findings.append(Finding.of("device_vswr_high.stated", vswr=device_vswr))
    return findings


def check_adapters(vswr: float, loss_db: float, loss_error_db: float | None) -> list[Finding]:
    """`loss_db` is the loss to subtract: zero when the adapters are inside the calibration."""
    findings = []
    if vswr > standard.MAX_ADAPTER_VSWR:
        findings.append(Finding.of("adapter_too_poor", vswr=vswr))
    allowed_db = standard.allowed_loss_error_db(loss_db)
    if loss_db > 0.0 and (loss_error_db is None or loss_error_db > allowed_db):
        findings.append(Finding.of("adapter_loss_unknown", loss_db=loss_db, allowed_db=allowed_db))
    return findings


def check_travel(lowest_hz: float, cutoff_hz: float, travel_mm: float) -> list[Finding]:
    """6.2.2: the short must turn the phase fully at the lowest frequency."""
    if lowest_hz <= cutoff_hz:
        return [Finding.of("below_cutoff", cutoff=frequency_text(cutoff_hz))]
    needed_mm = float(positions.guide_wavelength_mm(lowest_hz, cutoff_hz)) / 2.0
    if travel_mm < needed_mm:
        return [
            Finding.of(
                "travel_too_short",
                travel_mm=travel_mm,
                frequency=frequency_text(lowest_hz),
                needed_mm=needed_mm,
            )
        ]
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
        return [
            Finding.of(
                "positions_alias",
                count=len(position_mm),
                frequency=frequency_text(float(real(frequency_hz)[bad.argmax()])),
            )
        ]
    return []


def check_floor(frequency_hz: Real, floor_db: Real, conditions: Conditions) -> list[Finding]:
    """A scalar bench must see well past the limit, or an open path would pass."""
    needed_db = conditions.limit_db(frequency_hz) + evidence.FLOOR_CLEARANCE_DB
    shallow = floor_db - conditions.sources.adapter_loss_db < needed_db
    if not shallow.any():
        return []
    return [
        Finding.of(
            "floor_too_high",
            frequency=frequency_text(float(frequency_hz[shallow.argmax()])),
            floor_db=float(floor_db[shallow.argmax()]),
        )
    ]
