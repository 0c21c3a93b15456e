"""What the charts are given to draw, and the names of dropped files."""

from dataclasses import replace

import numpy as np
import pytest

from circiso.core.conditions import Conditions
from circiso.core.evaluate import evaluate_pair
from circiso.core.limits import Limit
from circiso.core.traces import Pair, PairTraces
from circiso.web import charts
from circiso.web.kit import Kit
from circiso.web.review.files_view import plain_name
from circiso.web.review.rotation import RotationChart

KIT = Kit("en")
FREQUENCY_HZ = np.array([9e9, 10e9, 11e9])
METHOD_1 = Conditions(1, 0.02, band_hz=(9e9, 11e9), limits=(Limit(9e9, 11e9, 20.0),))


def named(options):
    return {each["name"]: each["data"] for each in options["series"]}


def test_thinning_a_long_trace_keeps_a_dip_of_one_point():
    isolation_db = np.full(200_001, 25.0)
    isolation_db[123_457] = 19.0
    drawn = charts.points(np.arange(200_001.0), isolation_db, 1000)
    assert len(drawn) <= 1002
    assert [123_457.0, 19.0] in drawn


def test_the_limit_steps_at_a_sub_bands_own_edges():
    conditions = replace(METHOD_1, limits=(*METHOD_1.limits, Limit(9.5e9, 10.2e9, 25.0)))
    steps = named(charts.live_chart(KIT, conditions, (), ()))["Limit"]
    assert steps == [[9, 20], [9.5, 20], [9.5, 25], [10.2, 25], [10.2, 20], [11, 20]]


def test_the_band_is_the_interval_and_runs_off_the_top_in_a_null():
    conditions = replace(METHOD_1, load_gamma=0.07 / 2.07)
    traces = PairTraces(Pair(2, 1), FREQUENCY_HZ, np.array([[0.1, 0.1, 0.01]]))
    pair = evaluate_pair(traces, conditions)
    options = charts.trace_chart(KIT, conditions, pair, "blue", 9e9)
    band = named(options)[""]
    low, high = pair[0].lower[0], pair[0].upper[0]
    assert low < 20.0 < high
    expected = [[9, high], [10, high], [11, pair[0].lower[2]], [10, low], [9, low]]
    np.testing.assert_allclose(band[:2] + band[3:-1], expected, atol=0.01)
    assert band[2][1] > options["yAxis"]["max"] >= 40.0


def test_magnitudes_get_the_curve_between_formula_2s_extremes():
    position_mm = np.linspace(0.0, 14.0, 8)
    phase_rad = 4.0 * np.pi * position_mm[:, None] * FREQUENCY_HZ / 299_792_458e3
    magnitudes = np.abs(0.06 + 0.04 * np.exp(-1j * phase_rad))
    conditions = replace(METHOD_1, method=2, load_gamma=0.04, cutoff_hz=0.0)
    traces = PairTraces(Pair(2, 1), FREQUENCY_HZ, magnitudes, position_mm)
    drawn = named(RotationChart(KIT, traces, conditions, "blue").at(1))
    fit, readings = np.array(drawn["Fit"]), np.array(drawn["Readings"])
    assert (fit[:, 1].min(), fit[:, 1].max()) == pytest.approx((20.0, 33.98), abs=0.01)
    np.testing.assert_allclose(np.interp(readings[:, 0], *fit.T), readings[:, 1], atol=0.02)
    assert drawn["Result"][0][1] == pytest.approx(24.44, abs=0.01)


def test_typed_extremes_are_drawn_as_two_readings():
    traces = PairTraces(Pair(2, 1), FREQUENCY_HZ, np.array([[0.1] * 3, [0.01] * 3]), extremes=True)
    drawn = named(RotationChart(KIT, traces, replace(METHOD_1, method=2), "blue").at(0))
    assert drawn["Readings"] == [[1, 20], [2, 40]]


@pytest.mark.parametrize(
    ("name", "safe"),
    [("../a:b.s2p", "a_b.s2p"), ("NUL.csv", "_NUL.csv"), ("..", "_"), ("№ 7.pdf", "№ 7.pdf")],
)
def test_users_text_makes_a_plain_file_name(name, safe):
    assert plain_name(name) == safe
