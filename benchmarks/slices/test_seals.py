from benchmarks.tampering import campaign


def test_random_changes_are_noticed_or_harmless(location, tmp_path):
    for tally in campaign(tmp_path, location, 12).values():
        assert tally["noticed"] + tally["harmless"] == 12
