from benchmarks import devices


def test_a_slice_of_the_fault_campaign():
    assert [problem for seed in range(12) for problem in devices.trial(seed)[2]] == []


def test_intervals_through_a_fixture_hold_the_truth():
    assert all(each.held > 0.85 for each in devices.coverage(20, 3).values())
