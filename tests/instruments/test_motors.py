"""The motors on their simulators, over a socket and over a serial line."""

import pytest

from circiso.errors import BenchError
from circiso.sim.faults import Faults
from circiso.specs.sections.simulation import Fault
from tests.instruments.rigs import MOTORS, fault, need_terminals, served, setup_with
from tests.support import cli, write_specs

every_motor = pytest.mark.parametrize("name", MOTORS)


@pytest.fixture(params=["socket", "terminal"])
def motor(request, tmp_path):
    if request.param == "terminal":
        need_terminals()

    def serve(name, simulation=None, **keys):
        setup = setup_with(tmp_path, "sliding_load", name, simulation, **keys)
        return served(setup, "sliding_load", request.param == "terminal")

    return serve


def ready(driver):
    driver.identify()
    driver.make_safe()
    driver.prepare()
    return driver


def go(driver, position_mm):
    driver.start_move(position_mm)
    return driver.wait()


def inject(faults: Faults, *kinds):
    faults.pending = [Fault(kind=kind, at=0) for kind in kinds]


@every_motor
def test_it_homes_once_and_then_goes_where_it_says(name, motor):
    with motor(name) as bench:
        stage = bench.world.stage
        assert stage.motor_mm() > 0.0
        ready(bench.driver)
        assert stage.motor_mm() == 0.0
        assert go(bench.driver, 12.3456) == pytest.approx(stage.motor_mm(), abs=0.001)
        assert stage.motor_mm() == pytest.approx(12.3456, abs=0.001)
        following = ready(bench.again())
        assert stage.motor_mm() == pytest.approx(12.3456, abs=0.001)
        assert go(following, 50.0) == pytest.approx(50.0) == stage.motor_mm()


@every_motor
def test_it_homes_again_after_a_power_cut(name, motor):
    with motor(name) as bench:
        go(ready(bench.driver), 20.0)
        bench.instrument.power_on()
        assert go(ready(bench.again()), 7.0) == pytest.approx(7.0) == bench.world.stage.motor_mm()


@every_motor
def test_a_power_cut_during_a_move_is_noticed(name, motor):
    with motor(name) as bench:
        ready(bench.driver).start_move(20.0)
        bench.instrument.power_on()
        with pytest.raises(BenchError):
            bench.driver.wait()


@every_motor
def test_make_safe_stops_a_move_and_the_next_run_finds_its_way(name, motor):
    with motor(name, {"realtime": True}, speed="0.1 mm/s") as bench:
        stage = bench.world.stage
        stage.place(0.0)
        ready(bench.driver).start_move(50.0)
        assert stage.is_moving()
        bench.driver.make_safe()
        assert not stage.is_moving()
        assert stage.motor_mm() < 50.0
        found_mm = go(ready(bench.again()), 0.005)
        assert found_mm == pytest.approx(0.005, abs=0.001)
        assert found_mm == pytest.approx(stage.motor_mm(), abs=0.001)


@every_motor
@pytest.mark.parametrize("homing", [True, False])
def test_a_limit_switch_is_named_and_the_next_run_recovers(name, homing, motor):
    with motor(name) as bench:
        if not homing:
            ready(bench.driver)
        inject(bench.world.faults, "limit_switch")
        with fault("limit_switch"):
            ready(bench.driver) if homing else go(bench.driver, 20.0)
        inject(bench.world.faults)
        assert go(ready(bench.again()), 7.0) == pytest.approx(7.0) == bench.world.stage.motor_mm()


@every_motor
def test_a_motor_that_cannot_home_is_a_fault_and_the_next_run_recovers(name, motor):
    with motor(name, {"faults": ["stalled_motor"]}) as bench:
        with fault("motor_fault"):
            ready(bench.driver)
        inject(bench.world.faults)
        assert go(ready(bench.again()), 7.0) == pytest.approx(7.0) == bench.world.stage.motor_mm()


@pytest.mark.parametrize("name", ["smc100", "standa"])
def test_a_controller_with_feedback_reports_a_stall_and_recovers(name, motor):
    with motor(name) as bench:
        ready(bench.driver)
        inject(bench.world.faults, "stalled_motor")
        with fault("motor_fault") as caught:
            go(bench.driver, 20.0)
        assert "stalled" in str(caught.value)
        inject(bench.world.faults)
        assert go(ready(bench.again()), 7.0) == pytest.approx(7.0) == bench.world.stage.motor_mm()


@every_motor
def test_a_move_beyond_the_stage_is_a_fault(name, motor):
    with motor(name) as bench, pytest.raises(BenchError, match="motor failed"):
        go(ready(bench.driver), 80.0)


@pytest.mark.parametrize("settings", [{23: 1}, {10: 0}, {23: 1, 10: 2, 130: 200.0, 27: 3.0}])
def test_grbl_counts_from_home_whichever_way_it_homes_and_reports(settings, motor):
    with motor("grbl") as bench:
        bench.instrument.settings |= settings
        assert go(ready(bench.driver), 7.0) == pytest.approx(7.0) == bench.world.stage.motor_mm()


def test_grbl_that_was_unlocked_without_homing_is_homed(motor):
    with motor("grbl") as bench:
        bench.driver.identify()
        assert bench.instrument.handle(b"$X\n").endswith(b"ok\r\n")
        bench.driver.prepare()
        assert bench.world.stage.motor_mm() == 0.0


@pytest.mark.parametrize("mode", [1, 4, 9])
def test_standa_follows_the_controllers_microsteps_on_both_sides_of_zero(mode, motor):
    with motor("standa", step="10 um", travel=[-20, 20]) as bench:
        bench.instrument.microstep_mode = mode
        ready(bench.driver)
        for target_mm in (-3.3337, 3.3337):
            assert go(bench.driver, target_mm) == pytest.approx(bench.world.stage.motor_mm())
            assert bench.world.stage.motor_mm() == pytest.approx(target_mm, abs=0.01 / 2**mode)


def test_standa_does_not_trust_another_programs_zero(motor):
    with motor("standa") as bench:
        bench.instrument.flags, bench.instrument.command = 0x20, 0x01
        assert go(ready(bench.driver), 7.0) == pytest.approx(7.0) == bench.world.stage.motor_mm()


def test_a_real_standa_needs_the_size_of_its_step(tmp_path):
    real = {"address": f"ASRL{tmp_path}/absent::INSTR"}
    bench = {"analyser": real, "sliding_load": {"driver": "standa", **real}}
    outcome = cli("check", *write_specs(tmp_path, bench=bench).arguments[:5])
    assert outcome.status == 2
    assert "sliding_load.step" in outcome.err
