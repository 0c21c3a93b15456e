"""A path's loss from magnitudes alone, against connections that a short has proved."""

import numpy as np
import pytest

from circiso.core.checks import likeness, swing
from circiso.core.estimators.fits import Rotation

FREQUENCY_HZ = np.linspace(8.5e9, 11.5e9, 21)
BOWL = np.sqrt(0.25 + 0.75 * np.linspace(-1, 1, 21) ** 2)
FLAT = np.ones(21)


def read(leakage, load, harmonic, loss_db=0.0):
    """The two waves of formula (2), from the extremes that a broadband detector shows."""
    extremes = [np.hypot(leakage + side * load, harmonic) for side in (1, -1)]
    largest, smallest = np.array(extremes) * 10 ** (-loss_db / 20)
    waves = (largest + smallest) / 2, (largest - smallest) / 2
    return Rotation(*waves, largest, smallest, 0 * largest, 0 * largest)


def proved(leakages, shape, load, harmonic):
    found = [read(each * shape, load, harmonic) for each in leakages]
    return swing.proved_load(
        [swing.Proof(FREQUENCY_HZ, r.leakage, r.swing, False, 0.0) for r in found]
    )


@pytest.mark.parametrize(("load", "harmonic"), [(0.02, 0.0), (0.02, 0.03), (0.07, 0.02)])
@pytest.mark.parametrize("joint_db", [0.0, 2.0, 7.0])
@pytest.mark.parametrize("leakage", [0.06, 0.14])
def test_the_loss_is_bounded_closely_whichever_wave_is_larger(load, harmonic, joint_db, leakage):
    known = proved([0.04, 0.05, 0.06, 0.07, 0.08], BOWL, load, harmonic)
    most_db = likeness.most_loss_db(
        known, FREQUENCY_HZ, read(leakage * BOWL, load, harmonic, joint_db)
    )
    assert joint_db <= most_db <= joint_db + 1.0
    assert load <= known.gamma.min() * 1.001 <= known.gamma.max() * 1.001 <= 1.15 * load


def test_a_flat_device_under_the_loads_wave_reads_as_a_bad_one_behind_a_joint():
    """28 dB against 18.2 dB behind 4.9 dB: the waves change places, and no reading differs."""
    good, bad = read(0.04 * FLAT, 0.07, 0.0), read(0.1225 * FLAT, 0.07, 0.0, 4.861)
    assert np.allclose([good.largest, good.smallest], [bad.largest, bad.smallest], rtol=1e-3)
    known = proved([0.04, 0.05, 0.06, 0.07, 0.08], FLAT, 0.07, 0.0)
    assert likeness.most_loss_db(known, FREQUENCY_HZ, good) >= 4.86


@pytest.mark.parametrize("load", [0.02, 0.06])
def test_devices_that_are_all_alike_rule_out_no_joint(load):
    known = proved([0.08 - load] * 6, FLAT, load, 0.0)
    assert likeness.most_loss_db(known, FREQUENCY_HZ, read(0.15 * FLAT, load, 0.0, 8.0)) >= 8.0


@pytest.mark.parametrize("joint_db", [3.0 * (np.arange(21) == 1), np.linspace(0.0, 6.0, 21)])
def test_a_loss_that_is_not_level_is_not_taken_for_less(joint_db):
    known = proved([0.04, 0.05, 0.06, 0.07, 0.08], BOWL, 0.02, 0.0)
    found = read(0.08 * BOWL, 0.02, 0.0, joint_db)
    assert likeness.most_loss_db(known, FREQUENCY_HZ, found) >= joint_db.max()
