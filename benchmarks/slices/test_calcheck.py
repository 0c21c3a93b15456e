from benchmarks import calcheck as benchmark


def test_a_slice_of_the_benchmark():
    tally = benchmark.campaign(benchmark.KINDS["vector, sliding load, stated errors"], 20)
    assert tally["alarms"] == 0
    # The whole campaign misses one in 265.
    assert tally["caught"] >= tally["moving"] - 1 >= 10
