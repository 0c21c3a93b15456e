from dataclasses import replace

import numpy as np
import pytest

from circiso.core.estimators.fits import resolve_rotation
from circiso.core.evaluate import evaluate
from circiso.core.findings import Finding, Severity
from circiso.core.limits import Limit
from circiso.core.result import flag_names
from circiso.core.text import verbatim
from circiso.core.traces import Pair
from circiso.core.uncertainty.annex_a import ErrorSources
from tests.core.physics import (
    CUTOFF_HZ,
    FREQUENCY_HZ,
    POSITION_MM,
    conditions,
    fixed,
    forward,
    rotated,
)
from tests.support import codes


def one(traces, how):
    return evaluate([traces], how).pairs[0]


@pytest.mark.parametrize("magnitudes", [False, True])
@pytest.mark.parametrize(("search", "count", "within_db"), [("fit", 8, 1e-6), ("step", 72, 0.02)])
def test_method_2_rotates_the_load_away(magnitudes, search, count, within_db):
    traces = rotated(24.0, position_mm=np.arange(count) * 27.5 / count, magnitudes=magnitudes)
    pair = one(traces, conditions(2, search=search))
    assert pair.verdict == "pass"
    assert pair.value == pytest.approx(24.0, abs=within_db)


@pytest.mark.parametrize("search", ["fit", "step"])
def test_behind_a_larger_load_wave_complex_data_give_the_device(search):
    assert one(rotated(35.0), conditions(2, search=search)).value == pytest.approx(35.0)


def test_behind_a_larger_load_wave_magnitudes_give_a_flagged_lower_bound():
    traces = rotated(35.0, magnitudes=True)
    # The load's wave passes through the device twice.
    pair = one(replace(traces, transmission=traces.transmission * 0.933), conditions(2))
    assert pair.value == pytest.approx(28.9, abs=0.01)
    assert "lower_bound" in flag_names(pair.worst.flags)


def test_a_stage_that_counts_backwards_and_unknown_positions_give_the_same():
    backwards = rotated(24.0, real_mm=-POSITION_MM)
    assert one(backwards, conditions(2)).value == pytest.approx(24.0)
    unknown = replace(rotated(24.0), position_mm=None)
    assert one(unknown, conditions(2)).value == pytest.approx(24.0)


def test_a_null_is_flagged_and_spoils_no_verdict():
    isolation_db = np.full(31, 24.9)
    isolation_db[14:16] = 27.0, 55.0
    pair = one(fixed(isolation_db), conditions(1, decision="guarded"))
    assert pair.verdict == "pass"
    assert [flag_names(flags) for flags in pair.flags[13:16]] == [
        [],
        ["beyond_load_class"],
        ["beyond_standard", "beyond_load_class"],
    ]
    assert np.isnan(pair.error_plus[15])


@pytest.mark.parametrize(
    ("isolation_db", "simple", "marginal", "guarded"),
    [
        # At 20 dB with a VSWR 1.07 load the error is −3.440/+4.431 dB.
        (16.55, "fail", False, "fail"),
        (16.57, "fail", True, "indeterminate"),
        (19.999, "fail", True, "indeterminate"),
        (20.001, "pass", True, "indeterminate"),
        (24.42, "pass", True, "indeterminate"),
        (24.44, "pass", False, "pass"),
    ],
)
def test_decision_rules_take_the_errors_at_the_limit(isolation_db, simple, marginal, guarded):
    pair = one(fixed(isolation_db), conditions(1, 1.07))
    assert (pair.verdict, pair.marginal) == (simple, marginal)
    assert one(fixed(isolation_db), conditions(1, 1.07, decision="guarded")).verdict == guarded


def test_the_worst_point_is_the_least_margin_to_its_own_limit():
    limits = (Limit(8.5e9, 11.5e9, 18.0), Limit(9.5e9, 10.5e9, 25.0))
    isolation_db = np.where(np.abs(FREQUENCY_HZ - 10e9) < 0.6e9, 24.0, 21.0)
    pair = one(fixed(isolation_db), conditions(1, limits=limits))
    assert pair.verdict == "fail"
    assert (pair.worst.value, pair.worst.min) == (pytest.approx(24.0), 25.0)


def test_a_band_edge_between_two_points_is_judged_too():
    isolation_db = np.full(31, 21.0)
    isolation_db[0] = 15.0
    band_hz = (8.55e9, 11.5e9)
    pair = one(fixed(isolation_db), conditions(1, band_hz=band_hz, limits=(Limit(*band_hz, 20.0),)))
    assert pair.verdict == "fail"
    assert pair.worst.value == pytest.approx(18.0)


def test_formula_1_subtracts_the_adapters():
    how = conditions(1, sources=ErrorSources(adapter_loss_db=2.0))
    pair = one(fixed(21.0, loss_db=2.3), how)
    assert (pair.verdict, pair.worst.value) == ("fail", pytest.approx(19.0))


def test_the_products_error_counts_only_where_it_is_larger():
    pair = one(fixed(20.0), conditions(1, 1.07, product_error_db=(1.0, 6.0)))
    assert pair.worst.error_minus == pytest.approx(3.440, abs=0.001)
    assert pair.worst.error_plus == 6.0


def test_without_a_limit_there_is_no_verdict():
    assert evaluate([fixed(25.0)], conditions(1, limit_db=None)).verdict is None


def _scattered():
    traces = rotated(24.0)
    waves = traces.transmission.copy()
    waves[3] *= 0.3
    return replace(traces, transmission=waves)


def _half_unmeasured():
    traces = fixed(25.0)
    traces.transmission[0, 20:] = 0.0
    return traces


NEVER_A_PASS = {
    "open path": (fixed(90.0, loss_db=90.0), 1, "error", "path_dead"),
    "open path, no forward": (replace(fixed(70.0), forward=None), 1, "error", "path_dead"),
    "at the floor": (
        replace(fixed(45.0), forward=None, floor=np.full(31, 10 ** (-50 / 20))),
        1,
        "error",
        "path_dead",
    ),
    "loose cable": (fixed(17.0 + 5.0, loss_db=5.3), 1, "error", "path_lossy"),
    "unmeasured points": (_half_unmeasured(), 1, "error", "trace_unmeasured"),
    "reversed": (fixed(0.3, loss_db=25.0), 1, "fail", "looks_reversed"),
    "reciprocal": (fixed(3.5, loss_db=3.5), 1, "fail", "not_isolation"),
    "stalled short": (rotated(24.0, real_mm=np.zeros(8)), 2, "error", "no_swing"),
    "stalled, magnitudes": (
        rotated(24.0, real_mm=np.zeros(8), magnitudes=True),
        2,
        "error",
        "no_swing",
    ),
    "slipping short": (rotated(24.0, real_mm=POSITION_MM * 0.6), 2, "error", "not_rotating"),
    "a cable moved": (_scattered(), 2, "error", "not_rotating"),
    "another pad": (rotated(24.0, vswr=1.18), 2, "error", "not_rotating"),
    "a third of a turn": (
        rotated(24.0, position_mm=POSITION_MM / 3),
        2,
        "error",
        "turn_incomplete",
    ),
}


@pytest.mark.parametrize("case", NEVER_A_PASS)
def test_what_is_not_a_measurement_never_passes(case):
    traces, method, verdict, code = NEVER_A_PASS[case]
    result = evaluate([traces], conditions(method))
    assert (result.verdict, result.outcomes[0].verdict) == (verdict, verdict)
    assert code in codes(result)


def test_a_joint_that_opens_after_the_first_sweep_shows_in_the_last_forward_trace():
    traces = replace(rotated(24.0), forward=np.concatenate([forward(), forward(60.0)]))
    assert codes(evaluate([traces], conditions(2))) == ["path_dead"]


def test_a_loss_that_cannot_explain_the_pass_is_still_named():
    result = evaluate([fixed(24.9, loss_db=3.0)], conditions(1))
    assert (result.verdict, codes(result)) == ("pass", ["loss_high", "marginal"])
    assert "2.0 dB" in result.findings[0].message


def test_a_scalar_pass_by_method_1_says_what_it_cannot_see():
    traces = replace(fixed(24.9), forward=None, floor=np.full(31, 1e-3))
    assert codes(evaluate([traces], conditions(1))) == ["joints_unproven"]


def test_a_missing_pair_and_a_known_fault_are_errors():
    assert evaluate([fixed(26.0)], conditions(1, pair_count=3)).verdict == "error"
    fault = Finding("no_reply", "", Severity.FAULT, verbatim("silence"))
    assert evaluate([fixed(26.0)], conditions(1), [fault]).verdict == "error"


def test_a_device_that_was_not_reconnected_is_noticed():
    traces = [fixed(26.0), fixed(26.0, pair=Pair(3, 2))]
    assert "pairs_identical" in codes(evaluate(traces, conditions(1)))
    assert evaluate(traces, conditions(1, real_bench=True)).verdict == "error"


def test_a_value_exactly_at_the_limit_passes():
    traces = replace(fixed(20.0), transmission=np.full((1, 31), 0.1))
    pair = one(traces, conditions(1))
    assert (pair.worst.margin, pair.verdict) == (0.0, "pass")


@pytest.mark.parametrize("magnitudes", [False, True])
def test_the_scatter_is_the_rms_distance_from_the_fit_and_widens_both_sides(magnitudes):
    # Eight even phases at 10 GHz, and an alternating error that no circle or cosine can take up.
    position_mm = np.arange(8) * 2.99792458e11 / np.sqrt(1e20 - CUTOFF_HZ**2) / 16
    traces = rotated(22.0, position_mm=position_mm, magnitudes=magnitudes)
    waves = traces.transmission + 0.002 * (-1) ** np.arange(8)[:, None]
    traces = replace(traces, transmission=waves).at_device(slice(15, 16), 0.0)
    rotation = resolve_rotation(traces, conditions(2, edition=1))
    assert rotation.scatter == pytest.approx(0.002, rel=0.1 if magnitudes else 1e-6)
    misfit = one(traces, conditions(2)).guard_band.parts[1]
    assert (misfit.minus, misfit.plus) == pytest.approx((0.341, 0.355), rel=0.1)


def test_a_short_that_misses_its_last_move_is_a_fault():
    stood_mm = np.minimum(POSITION_MM, POSITION_MM[-2])
    for magnitudes in (False, True):
        result = evaluate([rotated(16.0, real_mm=stood_mm, magnitudes=magnitudes)], conditions(2))
        assert (result.verdict, "not_rotating" in codes(result)) == ("error", True)
