import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from circiso.core import standard
from circiso.core.evaluate import evaluate_pair
from circiso.core.traces import PairTraces
from circiso.core.uncertainty.annex_a import ErrorSources, annex_a
from circiso.core.uncertainty.distributions import student_factor
from tests.core.physics import PAIR, conditions, gamma_of

# Method, isolation, load VSWR, circulator VSWR, computed minus and plus, stated minus and plus.
ROWS = [
    (1, 20, 1.07, 1.3, 3.440, 4.431, 3.5, 4.5),
    (1, 25, 1.04, 1.3, 3.702, 4.726, 4.0, 5.0),
    (1, 30, 1.02, 1.3, 3.713, 4.489, 4.0, 5.0),
    (2, 15, 1.18, 1.5, 1.179, 1.179, 1.5, 1.5),
    (2, 20, 1.18, 1.3, 1.413, 1.413, 1.5, 1.5),
    (2, 25, 1.08, 1.3, 1.594, 1.594, 2.0, 2.0),
    (2, 30, 1.05, 1.2, 1.849, 1.849, 2.0, 2.0),
]


@pytest.mark.parametrize("row", ROWS)
def test_annex_a_gives_the_standards_own_errors(row):
    method, isolation_db, vswr, device_vswr, minus_db, plus_db, *stated_db = row
    sources = ErrorSources(circulator_gamma=gamma_of(device_vswr))
    budget = annex_a(method, isolation_db, gamma_of(vswr), sources)
    assert budget.minus_db == pytest.approx(minus_db, abs=0.001)
    assert budget.plus_db == pytest.approx(plus_db, abs=0.001)
    assert standard.stated_error_db(method, isolation_db) == tuple(stated_db)
    assert standard.max_load_vswr(method, isolation_db) == vswr


def test_the_misprinted_slope_would_give_8_db():
    budget = annex_a(2, 20, gamma_of(1.18), ErrorSources(analyser_slope=0.5))
    assert budget.plus_db == pytest.approx(8.4, abs=0.05)


def test_with_a_perfect_load_only_the_analyser_is_left():
    budget = annex_a(1, 20, 0.0, ErrorSources())
    assert budget.plus_db == pytest.approx(1.96 * 1.5 / math.sqrt(3))


def test_an_error_does_not_exist_once_the_load_outweighs_the_leakage():
    first, second = (annex_a(m, [20, 40], gamma_of(1.04), ErrorSources()) for m in (1, 2))
    assert np.isnan(first.plus_db).tolist() == [False, True]
    assert np.isfinite(first.minus_db).all()
    assert np.isnan(second.minus_db).tolist() == [False, True]


def test_with_adapter_loss_the_analyser_is_taken_at_its_reading_and_the_load_at_the_device():
    terms = annex_a(1, 20, 0.02, ErrorSources(adapter_loss_db=4.0)).terms
    assert terms["sigma_analyser_db"] == pytest.approx((0.5 + 0.05 * 24) / math.sqrt(3))
    assert terms["load_ratio"] == pytest.approx(0.2)


@given(st.floats(10, 30), st.floats(0, 0.99))
def test_formula_2_inverts_a7_and_a8(isolation_db, share):
    q = 10 ** (-isolation_db / 20)
    min_db, max_db = (-20 * math.log10(q + sign * share * q) for sign in (1, -1))
    waves = 10 ** (-np.array([[min_db], [max_db]]) / 20)
    traces = PairTraces(PAIR, np.array([10e9]), waves, extremes=True)
    assert evaluate_pair(traces, conditions(2))[0].worst.value == pytest.approx(isolation_db)


@pytest.mark.parametrize(
    ("method", "vswr", "class_db"),
    [(1, 1.02, 30), (1, 1.04, 25), (1, 1.041, 20), (1, 1.071, None), (2, 1.08, 25), (2, 1.18, 20)],
)
def test_load_classes(method, vswr, class_db):
    assert standard.load_class_db(method, vswr) == class_db


@pytest.mark.parametrize("probability", [0.99, 0.999])
def test_method_1s_error_grows_with_the_probability_as_its_law_does(probability):
    usual, sure = (annex_a(1, 20.0, 0.07 / 2.07, ErrorSources(), p) for p in (0.95, probability))
    chance, terms = np.random.default_rng(0), usual.terms
    wave = np.sqrt(2) * terms["sigma_load_plus_db"] * np.cos(chance.uniform(0, np.pi, 10**6))
    errors_db = np.abs(wave + chance.normal(0, terms["sigma_analyser_db"], 10**6))
    expected = np.quantile(errors_db, probability) / np.quantile(errors_db, 0.95)
    assert sure.plus_db / usual.plus_db == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("freedom", [2, 4, 6])
@pytest.mark.parametrize("probability", [0.95, 0.999])
def test_students_factor_is_that_of_gtc(probability, freedom):
    from GTC import reporting

    expected = reporting.k_factor(freedom, 100 * probability)
    assert student_factor(probability, freedom) == pytest.approx(expected, rel=1e-3)
