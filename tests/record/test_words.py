import pytest
from hypothesis import given
from hypothesis import strategies as st

from circiso.core.result import Point
from circiso.record.words import as_stated, rounded, rounded_interval, rounded_margin


def stated(value_db, minus_db, plus_db, limit_db=None):
    return as_stated(Point(1e9, value_db, min=limit_db, error_minus=minus_db, error_plus=plus_db))


def test_rounding_does_not_cross_an_upper_limit_and_widens_the_interval():
    point = Point(1e9, 0.5004, 0.3796, 0.6212, max=0.5)
    assert (rounded(point, "en")[0], rounded_margin(point, "en")) == ("0.51", "−0.01")
    assert rounded_interval(point, "ru") == "0,37 … 0,63"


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
    assert rounded(stated(value_db, minus_db, plus_db), "en") == expected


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
    point = stated(value_db, 1.5, 1.5, limit_db)
    assert (rounded(point, "ru")[0], rounded_margin(point, "ru")) == expected


@given(st.floats(-0.6, 0.6), st.floats(15.0, 30.0), st.floats(0.01, 20.0))
def test_the_printed_figures_agree_with_the_verdict(excess_db, limit_db, error_db):
    point = stated(limit_db + excess_db, error_db, error_db, limit_db)
    value, error = rounded(point, "en")
    fails = point.margin < 0.0
    assert (float(value) < limit_db) == rounded_margin(point, "en").startswith("−") == fails
    assert error_db - 1e-9 <= float(error[1:]) <= 1.1 * error_db + 1e-9
