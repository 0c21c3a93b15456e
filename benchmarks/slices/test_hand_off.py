from benchmarks import kills


def test_kills_lose_no_hand_off(specs):
    count, fell = kills.campaign(specs, 3)
    assert count == 8
    assert any("came twice" in where for where in fell)
