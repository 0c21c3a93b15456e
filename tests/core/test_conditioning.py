"""The closed form of the fit's conditioning, against the matrix itself."""

import numpy as np
import pytest

from circiso.core.positions import conditioning


@pytest.mark.parametrize("span_rad", [2.0, 4.0, 6.0])
def test_it_is_the_determinant_of_the_normal_matrix(span_rad):
    phase_rad = np.random.default_rng(3).uniform(0.0, span_rad, 8)
    design = np.stack([np.ones(8), np.sqrt(2) * np.cos(phase_rad), np.sqrt(2) * np.sin(phase_rad)])
    found = conditioning(np.exp(1j * phase_rad)[:, None])
    assert found == pytest.approx([np.linalg.det(design @ design.T / 8)])
