"""A slice of `python -m benchmarks.faults`."""

import pytest

from benchmarks import faults


# In 563 the link drops while a LibreVNA's settings are put back.
@pytest.mark.parametrize("seed", [*range(16), 563])
def test_a_random_fault_gives_no_wrong_number_no_hang_and_no_source_left_on(seed):
    _, _, problems = faults.trial(seed)
    assert problems == []
