import pytest
from hypothesis import given
from hypothesis import strategies as st

from circiso.core.result import Point
from circiso.record.words import rounded, rounded_margin


@pytest.mark.parametrize(
    ("value_db", "minus_db", "plus_db", "expected"),
    [
        (22.44, 1.413, 1.413, ("22.4", "±1.5")),
        (22.25, 1.4, 1.4, ("22.3", "±1.4")),
        (22.444, 0.231, 0.4, ("22.44", "−0.24 / +0.40")),
        (22.444, 0.996, 0.996, ("22.4", "±1.0")),
        (22.444, 0.1 + 0.2, 0.3, ("22.44", "±0.30")),
        (33.6, 11.2, 14.0, ("34", "−12 / +14")),
        (36.04, 7.51, None, ("36.0", "−7.6 / —")),
        (36.04, None, None, ("36.0", "—")),
        (-0.01, 1.0, 1.0, ("0.0", "±1.0")),
    ],
)
def test_the_error_is_rounded_up_and_the_value_to_its_place(value_db, minus_db, plus_db, expected):
    assert rounded(Point(1e9, value_db, minus_db, plus_db), "en") == expected


@pytest.mark.parametrize(
    ("value_db", "limit_db", "expected"),
    [
        (19.95, 20.0, ("19,9", "−0,1")),
        (20.0 - 1e-13, 20.0, ("19,9", "−0,1")),
        (20.0, 20.0, ("20,0", "0,0")),
        (20.241, 20.24, ("20,3", "+0,06")),
        (20.3, None, ("20,3", "—")),
    ],
)
def test_rounding_does_not_cross_the_limit(value_db, limit_db, expected):
    point = Point(1e9, value_db, 1.5, 1.5, limit_db)
    assert (rounded(point, "ru")[0], rounded_margin(point, "ru")) == expected


@given(st.floats(-0.6, 0.6), st.floats(15.0, 30.0), st.floats(0.01, 20.0))
def test_the_printed_figures_agree_with_the_verdict(excess_db, limit_db, error_db):
    point = Point(1e9, limit_db + excess_db, error_db, error_db, limit_db)
    value, error = rounded(point, "en")
    fails = point.margin_db < 0.0
    assert (float(value) < limit_db) == rounded_margin(point, "en").startswith("−") == fails
    assert error_db - 1e-9 <= float(error[1:]) <= 1.1 * error_db + 1e-9
