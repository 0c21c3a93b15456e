import pytest

from benchmarks import trays as campaign


@pytest.mark.parametrize("seed", range(2))
def test_a_slice_of_the_campaign(seed):
    assert campaign.trial(seed)[-1] == []
