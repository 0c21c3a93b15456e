import numpy as np
import pytest

from circiso.files.formats.touchstone import touchstone_bytes
from tests.engine.test_datasheet import lines, run, specs_of
from tests.files.test_quantities import isolator, outcomes
from tests.support import cli

ISOLATION = {"isolation": {"min": 10}}
DELAY = {"quantity": "group_delay", "max": "1.5 ns"}


def test_it_equals_scikit_rfs_up_to_the_bands_edges(tmp_path):
    path, network, product, _ = isolator()
    limits = ISOLATION | {"group_delay": {"max": 5}}
    found = outcomes(path, network.f[[100, 299]].tolist(), limits, tmp_path, **product)[1]
    assert found["value"] == pytest.approx(1e9 * network.group_delay[100:300, 1, 0].real)


# Steps of 75 MHz tell delays of up to 6.7 ns; a longer one seems to lead.
@pytest.mark.parametrize(
    ("delay_ns", "verdict"), [(0.4, "fail"), (1, "pass"), (2, "fail"), (12, "fail")]
)
def test_a_line_has_its_own_delay_and_is_held_from_both_sides(tmp_path, delay_ns, verdict):
    frequency_hz, s = np.linspace(8.5e9, 11.5e9, 41), np.full((41, 2, 2), 0.05j)
    s[:, 1, 0] = np.exp(-2j * np.pi * frequency_hz * delay_ns * 1e-9)
    (path := tmp_path / "a.s2p").write_bytes(touchstone_bytes(frequency_hz, s, []))
    limits = ISOLATION | {"group_delay": {"min": "500 ps", "max": "1,5 нс"}}
    found = outcomes(path, [8.5e9, 11.5e9], limits, tmp_path, pairs=["2-1"])[1]
    assert (found["verdict"], found["unit"]) == (verdict, "ns")
    assert found["value"] == pytest.approx([delay_ns] * 41)


def test_it_takes_phases_and_enough_points(tmp_path):
    done = run(specs_of(tmp_path, "method 2", DELAY))
    assert (done.status, ("group_delay", 3, 1) in lines(done.json, "pass")) == (0, True)
    for way in (({"method": 1}, {"driver": "hp8757"}), ({"method": 1, "points": 11}, {})):
        done = cli("check", *specs_of(tmp_path, way, DELAY).arguments[:5], "--json")
        assert (done.status, "limit_unmeasurable" in done.codes) == (2, True)
