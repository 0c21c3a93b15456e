from benchmarks import chamber as campaign


def test_a_killed_run_of_the_campaign():
    assert campaign.trial(3) == ("kill", "verdict", 9, [])
