from benchmarks import one_connection as campaign
from tests.support import GOOD_ANALYSER


def test_a_slice_of_the_campaign():
    shares, _ = campaign.coverage(40, GOOD_ANALYSER)
    assert all(0.9 < share < 0.995 for share in shares.values())
    for method in (1, 2):
        counts = campaign.campaign(12, method)
        assert not counts["good devices, simple"]["error"]
        assert not counts["far under with a bad joint"]["pass"]
