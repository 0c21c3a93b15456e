"""No history of a lot counts a device as passed without a passing measurement that stands."""

from benchmarks.histories import campaign


def test_random_histories_agree_with_the_model(location, tmp_path):
    assert campaign(tmp_path, location, histories=1, steps=30)["passes checked"]
