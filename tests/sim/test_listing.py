"""A trace as the simulated analysers print it."""

import numpy as np
import pytest

from circiso.sim.scpi import listed


@pytest.mark.parametrize(
    "values",
    [[1.0, -1e-5, 9.91e37, 8.5e9, 9.9999999999996, -0.0123456789012], [0.0, -2.5, 1e-120]],
)
def test_it_is_what_printf_gives(values):
    assert listed(np.array(values)).decode() == ",".join(f"{each:+.11E}" for each in values)
