"""A slice of the fuzzing benchmark."""

import pytest

from benchmarks.fuzz import PARSERS, fuzz


@pytest.mark.parametrize("parser", PARSERS)
def test_a_mutated_file_is_read_or_refused(tmp_path, parser):
    tried, refused, failures = fuzz(parser, tmp_path, rounds=15 if parser == "xlsx" else 40)
    assert not failures
    assert 0 < refused <= tried
