import pytest

from benchmarks.intervals import campaign


@pytest.mark.parametrize(
    ("kind", "method"), [("vector", 1), ("scalar", 2), ("equiripple", 1), ("simulator", 2)]
)
def test_the_interval_at_the_worst_point_holds_the_truth_and_is_not_idly_wide(kind, method):
    found = campaign(150, kind, method)
    assert len(found) >= 3
    for quantity, ((held, width, _), *_) in found.items():
        assert (0.88 <= held <= 0.99, width <= 1.3) == (True, True), (quantity, held, width)
