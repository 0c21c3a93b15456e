"""A path's loss from magnitudes alone, against connections that a short has proved."""

import numpy as np
import pytest

from circiso.core.checks import likeness, swing
from tests.judging import judge
from tests.physics import Model, decibels

FREQUENCY_HZ = np.linspace(8.5e9, 11.5e9, 21)
BOWL = np.sqrt(0.25 + 0.75 * np.linspace(-1, 1, 21) ** 2)
FLAT = np.ones(21)


def read(leakage, load, harmonic, loss_db=0.0):
    """The two waves of formula (2), from the extremes that a broadband detector shows."""
    extremes = [np.hypot(leakage + side * load, harmonic) for side in (1, -1)]
    largest, smallest = np.array(extremes) * 10 ** (-loss_db / 20)
    return (largest + smallest) / 2, (largest - smallest) / 2


def proved(leakages, shape, load, harmonic, short_db=0.0):
    found = [read(each * shape, load, harmonic, -short_db) for each in leakages]
    return swing.proved_load([swing.Proof(FREQUENCY_HZ, *r, False, short_db) for r in found])


def most_db(known, waves):
    return likeness.most_loss_db(known, FREQUENCY_HZ, *waves)


@pytest.mark.parametrize(("load", "harmonic"), [(0.02, 0.0), (0.02, 0.03), (0.07, 0.02)])
@pytest.mark.parametrize("leakage", [0.06, 0.14])
def test_a_sound_joint_is_told_from_a_lossy_one_whichever_wave_is_larger(load, harmonic, leakage):
    known = proved([0.04, 0.05, 0.06, 0.07, 0.08], BOWL, load, harmonic)
    assert 0.0 <= most_db(known, read(leakage * BOWL, load, harmonic)) <= 1.0
    for joint_db in (2.0, 7.0):
        assert most_db(known, read(leakage * BOWL, load, harmonic, joint_db)) >= joint_db
    assert load <= known.gamma.min() * 1.001 <= known.gamma.max() * 1.001 <= 1.15 * load


def test_a_flat_device_under_the_loads_wave_reads_as_a_bad_one_behind_a_joint():
    """28 dB against 18.2 dB behind 4.9 dB: the waves change places, and no reading differs."""
    good, bad = read(0.04 * FLAT, 0.07, 0.0), read(0.1225 * FLAT, 0.07, 0.0, 4.861)
    assert np.allclose(good, bad, rtol=1e-3)
    known = proved([0.04, 0.05, 0.06, 0.07, 0.08], FLAT, 0.07, 0.0)
    assert most_db(known, good) >= 4.86


@pytest.mark.parametrize("load", [0.02, 0.06])
def test_devices_that_are_all_alike_rule_out_no_joint(load):
    known = proved([0.08 - load] * 6, FLAT, load, 0.0)
    assert most_db(known, read(0.15 * FLAT, load, 0.0, 8.0)) >= 8.0


@pytest.mark.parametrize("joint_db", [3.0 * (np.arange(21) == 1), np.linspace(0.0, 6.0, 21)])
def test_a_loss_that_is_not_level_is_not_taken_for_less(joint_db):
    known = proved([0.04, 0.05, 0.06, 0.07, 0.08], BOWL, 0.02, 0.0)
    found = read(0.08 * BOWL, 0.02, 0.0, joint_db)
    assert most_db(known, found) >= joint_db.max()


@pytest.mark.parametrize("joint_db", [14.0, 17.0, 20.0])
def test_a_bad_device_behind_an_open_joint_is_not_taken_for_a_perfect_one(joint_db):
    """Its wave arrives as large as the load's should, and noise ripples the little swing."""
    known = proved([0.04, 0.05, 0.06, 0.07], FLAT, 0.02, 0.0)
    ripple = 1.0 + 0.2 * np.cos(np.arange(21))
    found = read(0.02 * 10 ** (joint_db / 20) * FLAT, 0.02 * ripple, 0.0, joint_db)
    assert most_db(known, found) >= joint_db


@pytest.mark.parametrize("seed", range(25, 40))
def test_noise_near_the_floor_is_not_taken_for_the_devices_dip(seed):
    model = Model(seed, "scalar", (17, 17, 17), depth_db=1.0, joint_db=26.0, range_db=52.0)
    assert "pass" not in [pair.verdict for pair in judge(model, 2).pairs]


@pytest.mark.parametrize("short_db", [0.0, 1.5])
@pytest.mark.parametrize("harmonic", [0.0, 0.02, 0.05])
def test_most_of_the_harmonics_are_taken_off_and_never_more(harmonic, short_db):
    known = proved([0.03, 0.04, 0.06, 0.08, 0.1], BOWL, 0.02, harmonic, short_db)
    read_db, true_db = decibels(read(0.06 * BOWL, 0.02, harmonic)[0]), decibels(0.06 * BOWL)
    least_db = likeness.without_harmonics_db(known, FREQUENCY_HZ, read_db)
    assert (least_db <= true_db + 1e-9).all()
    assert (true_db - least_db <= 0.5 * (true_db - read_db) + 0.2).all()


def test_a_line_that_was_proved_before_the_source_was_filtered_vouches_for_nothing():
    known = proved([0.03, 0.04, 0.06, 0.08, 0.1], BOWL, 0.02, 0.05)
    assert most_db(known, read(0.06 * BOWL, 0.02, 0.0)) == np.inf
    assert most_db(known, read(0.12 * BOWL, 0.02, 0.0, 4.0)) == np.inf
