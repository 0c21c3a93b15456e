"""What the engine relies on from every analyser and every sliding load.

Each test runs on the simulator of every bundled profile. With CIRCISO_TEST_BENCH set to a bench
file, it also runs on that bench's instruments, as the case `hardware`: see docs/instruments.md.
"""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from circiso.errors import BenchError
from circiso.instruments.roles import Sweep
from circiso.specs.equipment import MANUAL
from circiso.specs.setup import load_setup
from tests.instruments.rigs import ANALYSERS, MOTORS, POINTS, identified, setup_with


def named_file(variable, default=None):
    """Resolved now, since each test runs in a folder of its own."""
    value = os.environ.get(variable) or default
    return Path(value).resolve() if value and os.path.isfile(value) else value


BENCH = named_file("CIRCISO_TEST_BENCH")
PRODUCT = named_file("CIRCISO_TEST_PRODUCT", "x-band")
PROCEDURE = named_file("CIRCISO_TEST_PROCEDURE", "method1")
HARDWARE = [pytest.param("hardware", marks=pytest.mark.timeout(900))] if BENCH else []


def instrument(role, name, folder):
    if name == "hardware":
        setup = load_setup(PROCEDURE, BENCH, PRODUCT)
        remote = setup.bench.remotes.get(role)
        if remote is None or remote.driver == MANUAL:
            pytest.skip(f"the bench has no automatic {role}")
    else:
        setup = setup_with(folder, role, name)
    yield from identified(setup, role)


@pytest.fixture(params=ANALYSERS + HARDWARE)
def analyser(request, tmp_path):
    """With a through between its ports."""
    for bench in instrument("analyser", request.param, tmp_path):
        procedure = bench.setup.procedure
        points = procedure.points if request.param == "hardware" else POINTS
        settings = points, procedure.power_dbm, procedure.if_bandwidth_hz
        bench.sweep = Sweep(*bench.setup.product.band_hz, *settings, averages=1)
        yield bench


@pytest.fixture(params=MOTORS + HARDWARE)
def motor(request, tmp_path):
    yield from instrument("sliding_load", request.param, tmp_path)


def swept(driver):
    driver.trigger()
    return driver.fetch("S21")


def level_db(wave):
    return 20 * np.log10(np.median(np.abs(wave)))


class TestAnalyser:
    def test_it_names_itself_and_its_companions_the_same_way_each_time(self, analyser):
        roles = ["analyser", "source"] if analyser.setup.bench.analyser.source else ["analyser"]
        assert [each.role for each in analyser.identities] == roles
        assert all(each.reply and each.model for each in analyser.identities)
        assert analyser.again().identify() == analyser.identities

    def test_it_takes_the_sweep_with_rf_off_and_then_another(self, analyser):
        driver, sweep = analyser.driver, analyser.sweep
        middle_hz = round((sweep.start_hz + sweep.stop_hz) / 2, -6)
        for each in (replace(sweep, stop_hz=middle_hz), replace(sweep, start_hz=middle_hz), sweep):
            driver.make_safe()
            planned_hz = np.linspace(each.start_hz, each.stop_hz, each.points)
            np.testing.assert_allclose(driver.configure(each), planned_hz, rtol=1e-6)
            driver.verify()
        assert not (analyser.world and analyser.world.rf_on)

    @pytest.mark.parametrize("averages", [1, 4])
    def test_a_trace_is_held_until_a_trigger_brings_a_fresh_one(self, analyser, averages):
        driver = analyser.driver
        driver.make_safe()
        driver.configure(replace(analyser.sweep, averages=averages))
        driver.rf_on()
        first = swept(driver)
        assert first.shape == (analyser.sweep.points,)
        assert np.iscomplexobj(first) == driver.is_vector
        assert np.isfinite(first).all()
        np.testing.assert_array_equal(driver.fetch("S21"), first)
        second = swept(driver)
        assert not np.array_equal(second, first), "noise never repeats, so this is the old trace"
        assert level_db(second) == pytest.approx(level_db(first), abs=0.3)
        driver.verify()

    def test_it_sees_the_through_and_the_next_run_can_switch_rf_off(self, analyser):
        driver = analyser.driver
        driver.make_safe()
        driver.configure(analyser.sweep)
        floor = None if driver.is_vector else swept(driver)
        driver.rf_on()
        through = swept(driver)
        if driver.is_vector:
            assert level_db(through) == pytest.approx(0.0, abs=3.0)
            assert level_db(through / driver.fetch("S12")) == pytest.approx(0.0, abs=0.5)
        else:
            assert level_db(through) - level_db(floor) > 20.0
        following = analyser.again()
        following.identify()
        following.make_safe()
        assert not (analyser.world and analyser.world.rf_on)
        with pytest.raises(BenchError):
            driver.verify()


class TestSlidingLoad:
    def test_it_names_itself_the_same_way_each_time(self, motor):
        (identity,) = motor.identities
        assert (identity.role, bool(identity.model)) == ("sliding_load", True)
        assert motor.again().identify() == [identity]

    def test_it_reaches_both_ends_of_the_travel_and_a_place_it_is_at_already(self, motor):
        spec, driver = motor.setup.bench.sliding_load, motor.driver
        low_mm, high_mm = spec.travel_mm
        between_mm = low_mm + (high_mm - low_mm) / 7
        driver.make_safe()
        driver.prepare()
        for target_mm in (low_mm, between_mm, between_mm, high_mm, low_mm):
            driver.start_move(target_mm)
            assert driver.wait() == pytest.approx(target_mm, abs=spec.tolerance_mm)

    def test_the_next_run_takes_over_in_the_middle_of_a_move(self, motor):
        spec = motor.setup.bench.sliding_load
        motor.driver.make_safe()
        motor.driver.prepare()
        motor.driver.start_move(spec.travel_mm[1])
        following = motor.again()
        assert following.identify() == motor.identities
        following.make_safe()
        following.prepare()
        following.start_move(spec.travel_mm[0])
        assert following.wait() == pytest.approx(spec.travel_mm[0], abs=spec.tolerance_mm)
