import numpy as np
import pytest

from circiso.core.positions import lagging, largest_gap_deg


def test_the_phasor_is_exact_at_the_tangents_poles_too():
    phase_rad = np.concatenate([np.arange(-40, 41) * np.pi / 2.0, np.linspace(-300.0, 300.0, 999)])
    np.testing.assert_allclose(lagging(phase_rad), np.exp(-1j * phase_rad), rtol=0.0, atol=1e-15)


def test_the_largest_gap_ignores_whole_turns_and_may_span_zero():
    phase_deg = np.array([[0.0, 100.0], [-270.0, 170.0], [900.0, -140.0], [270.0, 620.0]])
    assert largest_gap_deg(np.radians(phase_deg)) == pytest.approx([90.0, 200.0])
