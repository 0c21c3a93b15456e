from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from circiso.specs import units
from circiso.specs.units import InvalidValueError, parse_band_hz, parse_date, parse_frequency_hz


@pytest.mark.parametrize(
    "typed",
    ["8.2 GHz", "8,2ГГц", "8200 МГц", "8 200 mhz", "8\u00a0200\u00a0000 kHz", "8.2e9", 8.2e9],
)
def test_a_frequency_is_exact_in_any_unit(typed):
    assert parse_frequency_hz(typed) == 8_200_000_000.0


@pytest.mark.parametrize("typed", ["8.5", "8500", "8.5 dB", "GHz", "1,2,3 GHz", "nan", "1e999 Hz"])
def test_a_frequency_without_a_clear_unit_is_refused(typed):
    with pytest.raises(InvalidValueError, match=r"like 8\.5 GHz"):
        parse_frequency_hz(typed)


@pytest.mark.parametrize(
    ("unit", "typed", "value"),
    [
        (units.DBM, "−10 дБм", -10.0),
        (units.MILLIMETRE, "2,5 см", 25.0),
        (units.SECOND, "2 мин", 120.0),
        (units.KILOPASCAL, "760 мм рт. ст.", 101.325),
    ],
)
def test_other_units(unit, typed, value):
    assert unit.parse(typed) == pytest.approx(value)


@given(st.floats(-1e13, 1e13))
def test_what_is_shown_parses_as_the_same(value):
    assert units.HERTZ.parse(units.HERTZ.show(value)) == value


@pytest.mark.parametrize(
    "typed",
    ["2GHz:5.5GHz", "2:5.5GHz", "2000 МГц – 5,5 ГГц", "2-5,5 ГГц", "2e9:5.5e9", "2..5.5GHz"],
)
def test_a_band(typed):
    assert parse_band_hz(typed) == (2e9, 5.5e9)


@pytest.mark.parametrize("typed", ["2:5", "5GHz:2GHz", "2GHz", "1:2:3GHz", ":5GHz"])
def test_a_doubtful_band_is_refused(typed):
    with pytest.raises(InvalidValueError):
        parse_band_hz(typed)


def test_only_dates_that_cannot_be_misread_are_taken():
    assert {parse_date(d) for d in ("2030-06-01", "01.06.2030", "2030/06/01")} == {date(2030, 6, 1)}
    with pytest.raises(InvalidValueError):
        parse_date("01/06/2030")
