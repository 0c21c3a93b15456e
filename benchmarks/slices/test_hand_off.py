from benchmarks import kills
from tests.papers.test_hand_off import specs_with


def test_kills_lose_no_hand_off():
    count, fell = kills.campaign(specs_with("out/runs"), 3)
    assert count == 8
    assert any("came twice" in where for where in fell)
