"""The vector analysers on their simulators, and the simulators' own bad habits."""

import numpy as np
import pytest

from circiso.errors import InputError
from circiso.instruments.links.link import Link
from circiso.sim.world import Wiring
from tests.instruments.rigs import PROFILES, SWEEP, VNAS, fault, start, vna

every_vna = pytest.mark.parametrize("name", VNAS)
RECALLS = [
    ("planar", "Калибровка {1}.sta"),
    ("keysight-ena", r"D:\cal\x.sta"),
    ("keysight-pna", "x.csa"),
    ("keysight-pna", "X band"),
    ("rs-znb", "x.cal"),
    ("rs-znb", "x.znx"),
]


@every_vna
@pytest.mark.parametrize("ports", [[1, 2], [4, 2]])
def test_each_parameter_is_that_of_the_ports_in_the_bench_file(name, ports, tmp_path):
    places = {"S21": (1, 0), "S12": (0, 1), "S11": (0, 0), "S22": (1, 1)}
    with vna(tmp_path, name, {"noise": 0}, ports=ports) as bench:
        bench.world.wiring = Wiring("device")
        for parameters in (tuple(places), ("S11",), ("S21", "S12")):
            driver = bench.again()
            axis_hz = start(driver, parameters=parameters)
            true = bench.world.two_port(axis_hz, np.zeros(1))
            for parameter in parameters:
                row, column = places[parameter]
                np.testing.assert_allclose(driver.fetch(parameter), true[:, row, column], atol=1e-4)
            driver.verify()


@every_vna
def test_an_average_is_of_n_sweeps_and_holds_nothing_older(name, tmp_path):
    with vna(tmp_path, name, {"noise": "0.1 dB"}) as bench:
        start(bench.driver, points=801, averages=16)
        noise_db = np.std(20 * np.log10(np.abs(bench.driver.fetch("S21"))))
        assert noise_db == pytest.approx(0.1 / np.sqrt(16), rel=0.15)
        bench.world.wiring = Wiring("open")
        bench.driver.trigger()
        assert np.abs(bench.driver.fetch("S21")).max() < 1e-4


@pytest.mark.parametrize("name", [name for name in VNAS if "sweep_time" in PROFILES[name].commands])
def test_the_wait_for_a_sweep_follows_its_reported_time_and_the_averages(name, tmp_path, mocker):
    query = mocker.spy(Link, "query")
    with vna(tmp_path, name) as bench:
        bench.instrument.on("SENSe#:SWEep:TIME?", lambda *_: "20")
        start(bench.driver, averages=10)
    (timeout_s,) = [call.args[2] for call in query.call_args_list if call.args[1] == "*OPC?"]
    # A four-port calibration sweeps each port in turn.
    assert 4 * 20 * 10 < timeout_s < 10 * 20 * 10


def test_without_a_reported_time_the_wait_follows_points_and_bandwidth(tmp_path, mocker):
    query = mocker.spy(Link, "query")
    with vna(tmp_path, "planar") as bench:
        start(bench.driver, points=1001, if_bandwidth_hz=10.0, averages=3)
    (timeout_s,) = [call.args[2] for call in query.call_args_list if call.args[1] == "*OPC?"]
    assert 4 * 3 * 1001 / 10.0 < timeout_s < 10 * 3 * 1001 / 10.0


@pytest.mark.parametrize(("name", "recall"), RECALLS)
def test_a_recall_brings_back_the_calibration_and_leaves_rf_off(name, recall, tmp_path):
    with vna(tmp_path, name, recall=recall) as bench:
        bench.instrument.power_on()
        bench.driver.configure(SWEEP)
        assert bench.instrument.calibrated
        assert not bench.world.rf_on


@pytest.mark.parametrize(("name", "recall"), RECALLS)
def test_a_failed_recall_is_not_covered_by_the_active_calibration(name, recall, tmp_path):
    with vna(tmp_path, name, recall=f"missing {recall}") as bench, fault("recall_failed"):
        bench.driver.configure(SWEEP)


@pytest.mark.parametrize("recall", ['x";*RST;"', "x';*RST", "a;b.sta"])
def test_a_file_name_cannot_end_its_string(recall, tmp_path):
    with vna(tmp_path, "rs-znb", recall=recall) as bench:
        with pytest.raises(InputError, match=r"analyser\.recall"):
            bench.driver.configure(SWEEP)
        assert bench.instrument.calibrated


@every_vna
def test_a_port_that_the_analyser_lacks_is_refused(name, tmp_path):
    with vna(tmp_path, name, ports=[1, 3]) as bench:
        bench.instrument.port_count = 2
        asks = "port_count" in PROFILES[name].commands
        with pytest.raises(InputError, match="only 2") if asks else fault("instrument_error"):
            bench.driver.configure(SWEEP)


@every_vna
@pytest.mark.parametrize(
    "change", [{"points": 200_002}, {"power_dbm": 20.0}, {"if_bandwidth_hz": 1234.0}]
)
def test_a_setting_that_is_clamped_in_silence_is_refused(name, change, tmp_path):
    with vna(tmp_path, name) as bench, fault("setting_refused"):
        start(bench.driver, **change)


@pytest.mark.parametrize("name", ["keysight-pna", "rs-znb"])
def test_a_band_beyond_the_calibration_is_refused(name, tmp_path):
    with vna(tmp_path, name) as bench:
        instrument = bench.instrument
        instrument.calibrated_hz = instrument.start_hz, instrument.stop_hz = 8e9, 11e9
        start(bench.driver, stop_hz=11e9)
        with fault("correction_off"):
            start(bench.driver)


@every_vna
@pytest.mark.parametrize("change", [("stop_hz", 12e9), ("averaging", True), ("bits", 32)])
def test_a_hand_on_the_panel_is_noticed(name, change, tmp_path):
    with vna(tmp_path, name) as bench:
        start(bench.driver)
        setattr(bench.instrument, *change)
        with fault("garbled_reply" if change[0] == "bits" else "setting_refused"):
            bench.driver.verify()


@pytest.mark.parametrize(
    ("name", "continuous"), [("planar", False), ("keysight-ena", False), ("rs-znb", True)]
)
def test_an_ignored_trigger_does_not_give_the_old_trace(name, continuous, tmp_path):
    with vna(tmp_path, name) as bench:
        start(bench.driver)
        bench.instrument.continuous = continuous
        bench.driver.trigger()
        with fault("instrument_error"):
            bench.driver.fetch("S21")


@every_vna
def test_a_trigger_that_is_lost_without_an_error_does_not_give_the_old_trace(name, tmp_path):
    with vna(tmp_path, name) as bench:
        start(bench.driver)
        bench.driver.fetch("S21")
        bench.instrument.start_sweeps = lambda count: None
        bench.driver.trigger()
        with fault("stale_trace"):
            bench.driver.fetch("S21")


@pytest.mark.parametrize("name", ["keysight-pna", "rs-znb"])
def test_the_users_traces_stay_and_ours_do_not_pile_up(name, tmp_path):
    with vna(tmp_path, name) as bench:
        before = dict(bench.instrument.traces)
        start(bench.driver)
        start(bench.again())
        assert bench.instrument.traces == {**before, "circiso_S21": "S21", "circiso_S12": "S12"}


@every_vna
def test_the_simulator_starts_unhelpful_queues_errors_and_keeps_its_old_trace(name, tmp_path):
    with vna(tmp_path, name) as bench:
        ask = bench.instrument.handle
        assert bench.world.rf_on
        assert ask(b"*CLS;NO:SUCH?;SENS1:FREQ:STAR fast") == b""
        errors = [abs(int(ask(b"SYST:ERR?").split(b",")[0])) for _ in range(3)]
        assert errors == [113, 104, 0]
        start(bench.driver)
        old = bench.driver.fetch("S21")
        bench.world.wiring = Wiring("open")
        for command in PROFILES[name].commands["trigger"]:
            ask(command.encode())
        assert np.array_equal(bench.driver.fetch("S21"), old)
        ask(b"*OPC?")
        assert np.abs(bench.driver.fetch("S21")).max() < 1e-4
        ask(b"*RST")
        assert ask(b"SENSe1:CORRection:STATe?") == b"0\n"
