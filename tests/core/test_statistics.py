import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from circiso.core.statistics import capability, histogram_edges_db


def test_the_individuals_chart_of_the_nist_handbook():
    """NIST/SEMATECH e-Handbook of Statistical Methods, 6.3.2.2."""
    found = capability(np.array([49.6, 47.6, 49.9, 51.3, 47.8, 51.2, 52.6, 52.4, 53.6, 52.1]))
    limits = found.lower_control_db, found.mean_db, found.upper_control_db
    assert limits == pytest.approx((45.8159, 50.81, 55.8041), abs=2e-4)


@pytest.mark.parametrize(("count", "true"), [(10, 1.33), (30, 0.4), (30, 1.33), (200, 2.0)])
def test_the_intervals_hold_the_true_index_95_times_in_100(count, true):
    lots_db = np.random.default_rng(1).normal(3.0 * true * 0.7, 0.7, (2000, count))
    found = [capability(lot_db) for lot_db in lots_db]
    for indices in ([each.cpk for each in found], [each.ppk for each in found]):
        held = np.mean([index.low <= true <= index.high for index in indices])
        assert held == pytest.approx(0.95, abs=0.015)


def test_a_shift_lowers_ppk_and_not_cpk_and_leaves_the_control_limits():
    margin_db = np.random.default_rng(2).normal(3.0, 0.5, 2000) + np.repeat([-1.0, 1.0], 1000)
    found = capability(margin_db)
    assert found.cpk.value == pytest.approx(3.0 / 1.5, rel=0.05)
    assert found.ppk.value == pytest.approx(3.0 / (3.0 * np.hypot(0.5, 1.0)), rel=0.05)
    # Each half stands one standard deviation inside its limit.
    assert found.beyond_control(margin_db).mean() == pytest.approx(0.159, abs=0.03)


def test_without_spread_there_is_no_index():
    assert capability(np.array([2.0])) is None
    same_db = np.full(3, 0.1)
    found = capability(same_db)
    assert (found.cpk, found.ppk, found.beyond_control(same_db).any()) == (None, None, False)


@given(st.lists(st.floats(-30.0, 60.0).map(lambda x: round(x, 12)), min_size=1, max_size=40))
def test_a_histogram_loses_no_device_and_mixes_no_good_one_with_a_bad_one(margins_db):
    edges_db = histogram_edges_db(np.array(margins_db))
    counts = np.histogram(margins_db, edges_db)[0]
    assert counts.sum() == len(margins_db)
    assert counts[edges_db[:-1] < 0.0].sum() == sum(each < 0.0 for each in margins_db)
    assert len(counts) <= 32
