import numpy as np

from benchmarks.study_coverage import coverage


def test_the_intervals_hold_the_simulated_truth_about_as_often_as_they_say():
    shares, _ = coverage(120, designs=[(10, 3, 3)], biases_db=[0.3])
    held = [share for case in shares.values() for share in case.values()]
    assert len(held) == 8
    assert min(held) >= 0.88
    assert 0.93 <= np.mean(held) <= 0.975
