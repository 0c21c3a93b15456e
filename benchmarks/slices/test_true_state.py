from benchmarks.station import history


def test_a_random_history_with_a_chamber_and_a_reference():
    done, problems = history(1, steps=45)
    assert problems == []
    assert all(done[each] for each in ("kill", "STOP in a run", "found too hot or cold"))
