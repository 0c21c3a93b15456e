import pytest

from benchmarks import verdicts


@pytest.mark.parametrize("method", [1, 2])
@pytest.mark.parametrize("kind", verdicts.KINDS)
def test_a_slice_of_the_campaign(kind, method):
    found = verdicts.campaign(kind, method, 30)
    assert (found["good lost to error"], found["other passes"]) == (0, {})
    assert found["guarded passes within 2 dB under"] <= 1 / 30
