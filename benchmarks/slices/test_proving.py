import pytest

from benchmarks import scalar_lots


@pytest.mark.parametrize("kind", scalar_lots.KINDS)
def test_a_slice_of_the_lots(kind):
    found = scalar_lots.lot(3, kind, 2, 20)
    assert found["of each tenth, undecided with no short"] == 2
    assert (found["undecided"], found["loose joints passed"]) == (0, 0)
    assert found["shorts"] <= 2
