"""Tables built from known readings: the worst comes out right or is refused, and never better."""

from benchmarks.layouts import campaign


def test_random_layouts_never_come_out_better_than_they_are(tmp_path):
    counts = campaign(tmp_path, range(120))
    assert counts["wrong"] == counts["refused needlessly"] == 0
    assert counts["right"] > counts["refused"] > 0
