import pytest

from benchmarks.as_found import benches, endings


@pytest.mark.parametrize("name", benches())
def test_random_starting_states_give_no_wrong_number(name):
    ended = endings(benches()[name], 3)
    assert "right" in ended
    assert not {"wrong", "passed"} & set(ended)
