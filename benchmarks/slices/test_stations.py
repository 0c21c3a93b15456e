from dataclasses import replace

from benchmarks.kills import campaign
from tests.store.lots import quick_specs


def test_a_lot_killed_at_random_moments_has_each_serial_once(location, tmp_path):
    count, fell = campaign(replace(quick_specs(tmp_path), store=location), kills=3)
    assert (count, fell.total()) == (8, 3)
