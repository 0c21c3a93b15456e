from datetime import date

import numpy as np
import pytest

from circiso.core import positions
from circiso.core.checks import conformity
from circiso.core.checks.conformity import Climate
from circiso.core.text import verbatim
from tests.core.physics import CUTOFF_HZ, FREQUENCY_HZ, conditions


def said(findings):
    return [(finding.code, finding.severity.value) for finding in findings]


@pytest.mark.parametrize(
    ("climate", "allowed"),
    [
        ((15, 45, 86), True),
        ((30, 80, 106), True),
        ((31, 71, 100), False),
        ((14.9, 50, 100), False),
        ((23, 44, 100), False),
        ((23, 50, 107), False),
    ],
)
def test_climate(climate, allowed):
    expected = [] if allowed else [("climate_out_of_range", "refusal")]
    assert said(conformity.check_climate(Climate(*climate))) == expected


def test_a_product_may_set_its_own_climate():
    assert conformity.check_climate(Climate(-40, 50, 100), temperature_c=(-60, 0)) == []


def test_a_verification_holds_through_its_last_day():
    last = date(2030, 6, 1)
    assert conformity.check_verification(verbatim("x"), last, last) == []
    expired = conformity.check_verification(verbatim("x"), last, date(2030, 6, 2))
    assert said(expired) == [("verification_expired", "refusal")]


@pytest.mark.parametrize(
    ("method", "vswr", "limit_db", "code"),
    [
        (1, 1.07, 20, None),
        (1, 1.07, 20.1, "load_too_poor"),
        (2, 1.08, 25, None),
        (2, 1.08, 26, "load_too_poor"),
        (2, 1.02, 31, "limit_beyond_standard"),
    ],
)
def test_the_load_is_judged_at_the_limit(method, vswr, limit_db, code):
    expected = [(code, "refusal")] if code else []
    assert said(conformity.check_load(conditions(method, vswr, limit_db))) == expected


@pytest.mark.parametrize(
    ("line", "band_hz"),
    [("microstrip", (1e9, 2e9)), ("coaxial", (20e9, 27e9)), ("waveguide", (0.5e9, 1e9))],
)
def test_beyond_the_ranges_the_product_must_set_load_and_error(line, band_hz):
    refused = conformity.check_range(line, band_hz, conditions(1))
    assert said(refused) == [("outside_standard_range", "refusal")]
    own = conditions(1, product_load_vswr=1.05, product_error_db=(5.0, 6.0))
    assert conformity.check_range(line, band_hz, own) == []


def test_a_pad_residual_that_outweighs_annex_a_is_named():
    (finding,) = conformity.check_load(conditions(2, 1.05, 25, residual_gamma=0.01))
    assert finding.code == "pad_residual"
    assert "1.7 dB" in finding.message
    assert conformity.check_load(conditions(2, 1.05, 25, residual_gamma=0.005)) == []


@pytest.mark.parametrize(
    ("vswr", "loss_db", "error_db", "code"),
    [
        (1.3, 2.0, 0.6, None),
        (1.31, 0.0, None, "adapter_too_poor"),
        (1.2, 2.0, 0.61, "adapter_loss_unknown"),
        (1.2, 2.0, None, "adapter_loss_unknown"),
    ],
)
def test_adapters(vswr, loss_db, error_db, code):
    expected = [(code, "refusal")] if code else []
    assert said(conformity.check_adapters(vswr, loss_db, error_db)) == expected


def test_the_guide_wavelength_is_that_of_scikit_rf():
    import skrf

    guide = skrf.media.RectangularWaveguide(skrf.Frequency(8.5, 11.5, 31, "GHz"), a=0.023, rho=None)
    wavelength_mm = positions.guide_wavelength_mm(FREQUENCY_HZ, positions.cutoff_frequency_hz(23))
    assert wavelength_mm == pytest.approx(2e3 * np.pi / guide.beta.real)


def test_travel_must_reach_half_a_guide_wavelength():
    # λ_guide is 54.94 mm at 8.5 GHz.
    assert conformity.check_travel(8.5e9, CUTOFF_HZ, 27.5) == []
    assert conformity.check_travel(8.5e9, CUTOFF_HZ, 27.4)[0].code == "travel_too_short"
    assert conformity.check_travel(6e9, CUTOFF_HZ, 500)[0].code == "below_cutoff"


@pytest.mark.parametrize(
    ("band_hz", "cutoff_hz", "travel_mm"),
    [((8.2e9, 12.4e9), CUTOFF_HZ, 49.5), ((2e9, 4e9), 0.0, 100), ((2e9, 18e9), 0.0, 150)],
)
def test_planned_positions_are_well_conditioned_over_the_band(band_hz, cutoff_hz, travel_mm):
    frequency_hz = np.linspace(*band_hz, 201)
    planned = positions.fitted_offsets_mm(8, tuple(frequency_hz), cutoff_hz, travel_mm)
    assert 0 <= min(planned) < max(planned) <= travel_mm
    phase_rad = positions.load_phase_rad(planned, frequency_hz, cutoff_hz).T
    design = np.stack([np.ones_like(phase_rad), np.cos(phase_rad), np.sin(phase_rad)], axis=-1)
    assert np.linalg.cond(design).max() < 4.0


def test_positions_that_alias_are_refused():
    # Half a wavelength apart at 10 GHz in air.
    position_mm = np.arange(8) * 14.9896
    refused = conformity.check_positions(position_mm, FREQUENCY_HZ, conditions(2, cutoff_hz=0.0))
    assert said(refused) == [("positions_alias", "refusal")]
