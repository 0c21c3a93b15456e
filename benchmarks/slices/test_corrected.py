from benchmarks import accuracy
from tests.bare_bench import GOOD_ANALYSER


def test_a_slice_of_the_accuracy_benchmark():
    held = accuracy.coverage(40, GOOD_ANALYSER, 1.015)
    assert 0.9 < held[1, "corrected"] < 0.99
    assert 0.9 < held[2, "corrected"] < 0.99
    errors_db = accuracy.search_errors_db(10, alone=True)
    for kind in ("vector", "scalar"):
        assert errors_db[kind, "8 fit"] < errors_db[kind, "72 step"]
