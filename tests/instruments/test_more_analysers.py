"""The HP 8753, the LibreVNA and the Anritsu: as their last users left them, and their own traps."""

from contextlib import closing

import numpy as np
import pytest

import circiso
from circiso.app.station import CallbackOperator, open_station, simulate
from circiso.engine.planning.plan import make_plan
from circiso.engine.session import Shift
from circiso.errors import InputError
from circiso.instruments.links import prologix
from circiso.sim.instruments.prologix import Prologix
from circiso.sim.server import SocketServer, TerminalServer
from circiso.sim.world import Wiring
from circiso.store.store import Store
from circiso.web.station.panel import OperatorPanel
from circiso.web.station.state import Rf, View
from tests.instruments.rigs import (
    SWEEP,
    connected,
    fault,
    need_terminals,
    setup_with,
    start,
    vna,
)
from tests.support import characterized_specs, codes, write_specs

HELD = ("hp8753-held", "librevna", "anritsu")
NAMES = ("hp8753", *HELD)
ONE_PAIR = {"pairs": [[2, 1]]}
every = pytest.mark.parametrize("name", NAMES)


def assert_true_traces(bench, driver, places):
    bench.world.wiring = Wiring("device")
    axis_hz = start(driver, parameters=tuple(places))
    true = bench.world.two_port(axis_hz, np.zeros(1))
    for parameter, (row, column) in places.items():
        np.testing.assert_allclose(driver.fetch(parameter), true[:, row, column], atol=2e-4)
    driver.verify()


@every
@pytest.mark.parametrize("seed", range(2))
def test_any_starting_state_gives_the_true_traces_of_the_benchs_ports(name, seed, tmp_path):
    places = {"S21": (1, 0), "S12": (0, 1), "S11": (0, 0), "S22": (1, 1)}
    ports = [2, 1] if seed % 2 else [1, 2]
    with vna(tmp_path, name, {"noise": 0, "seed": seed}, ports=ports) as bench:
        assert_true_traces(bench, bench.driver, places)


@pytest.mark.parametrize("name", [*NAMES, "folder"])
@pytest.mark.parametrize("method", [1, 2])
def test_both_methods_find_the_truth_and_replay(name, method, tmp_path):
    # Method 1 reads the leakage and the load's wave together, so its load is all but perfect.
    bench = {"analyser": {"driver": name}, "fixed_load": {"vswr": 1.001}}
    specs = write_specs(tmp_path, {"method": method}, bench, ONE_PAIR)
    run, world = specs.measure()
    leakage = np.abs(world.true_s(run.pairs[0].frequency_hz)[:, 0, 1]).max()
    assert (run.verdict, world.hazards) == ("pass", [])
    assert run.pairs[0].worst.value == pytest.approx(-20 * np.log10(leakage), abs=0.2)
    assert circiso.replay(run.id, store=specs.store)["verdict"] == "pass"


@pytest.mark.parametrize("name", ["hp8753", "librevna", "anritsu"])
def test_loads_are_characterised_for_a_corrected_result(name, tmp_path):
    bench = {"analyser": {"driver": name}, "sliding_load": None}
    run, _ = characterized_specs(tmp_path, {"method": 1}, bench).measure()
    assert [bool(run.isolation(each.pair, corrected=True)) for each in run.pairs] == [True] * 3


@every
def test_an_average_is_of_n_sweeps_and_holds_nothing_older(name, tmp_path):
    with vna(tmp_path, name, {"noise": "0.1 dB"}) as bench:
        start(bench.driver, points=401, averages=16)
        noise_db = np.std(20 * np.log10(np.abs(bench.driver.fetch("S21"))))
        assert noise_db == pytest.approx(0.1 / np.sqrt(16), rel=0.15)
        bench.world.wiring = Wiring("open")
        bench.driver.trigger()
        assert np.abs(bench.driver.fetch("S21")).max() < 1e-4


@pytest.mark.parametrize("name", [*HELD, "folder"])
def test_nothing_says_that_rf_is_off_where_it_is_not(name, tmp_path):
    setup = write_specs(tmp_path, {"method": 1}, {"analyser": {"driver": name}}, ONE_PAIR).setup()
    said = []
    with open_station(setup, CallbackOperator(said.append)) as station, Store("runs.db") as store:
        run = station.session.measure("A001", store, Shift())
    assert ("Switch RF off first" if name == "folder" else "lowest power") in said[0]
    assert not any("RF is off" in text for text in said)
    assert ("rf_held" in codes(run)) == (name != "folder")
    panel = OperatorPanel(View(None, plan=make_plan(setup)))
    panel.amend(rf=Rf.OFF)
    assert panel.view.rf is (Rf.BY_HAND if name == "folder" else Rf.HELD)


def test_an_8753_with_no_rf_switch_is_sent_to_the_driver_that_holds_it(tmp_path):
    with vna(tmp_path, "hp8753") as bench, fault("no_rf_switch"):
        bench.instrument.lacks = ("SOUP",)
        bench.driver.make_safe()
    with vna(tmp_path, "hp8753-held", {"noise": 0}) as bench:
        bench.instrument.lacks = ("SOUP", "TIMDTRAN")
        bench.instrument.switches["TIMDTRAN"] = False
        assert_true_traces(bench, bench.driver, {"S21": (1, 0)})
        bench.driver.make_safe()
        assert (bench.instrument.numbers["POWE"], bench.world.rf_on) == (-70.0, False)


@pytest.mark.parametrize(
    ("name", "calibration"),
    [("hp8753", "CALIRESP"), ("librevna", "ThroughNormalization_12"), ("anritsu", "TFRB")],
)
def test_a_response_calibration_serves_transmission_only(name, calibration, tmp_path):
    with vna(tmp_path, name) as bench:
        bench.instrument.calibration = calibration
        start(bench.driver, optional=("S11", "S22"))
        assert bench.driver.parameters == ("S21", "S12")
        with fault("calibration_partial"):
            start(bench.again(), parameters=("S11",))


@pytest.mark.parametrize(
    ("name", "calibration"), [("hp8753", "CALIS111"), ("librevna", "OSL_12"), ("anritsu", "FULL1")]
)
def test_a_reflection_calibration_does_not_serve_transmission(name, calibration, tmp_path):
    with vna(tmp_path, name) as bench, fault("correction_off"):
        bench.instrument.calibration = calibration
        start(bench.driver)


@every
@pytest.mark.parametrize("change", [{"points": 30_000}, {"power_dbm": 20.0}])
def test_a_setting_that_is_not_taken_is_refused(name, change, tmp_path):
    with vna(tmp_path, name) as bench, fault("setting_refused"):
        start(bench.driver, **change)


@pytest.mark.parametrize(("name", "recall"), [("hp8753", "5"), ("librevna", "x.cal")])
def test_a_recall_brings_back_the_calibration_and_leaves_rf_down(name, recall, tmp_path):
    with vna(tmp_path, name, recall=recall) as bench:
        bench.instrument.power_on()
        bench.driver.configure(SWEEP)
        assert not bench.world.rf_on
    with vna(tmp_path, name, recall="99") as bench, fault("recall_failed"):
        bench.driver.configure(SWEEP)
    with vna(tmp_path, name, recall="1;*RST") as bench, pytest.raises(InputError):
        bench.driver.configure(SWEEP)


@pytest.mark.parametrize("trace", [9, 13])
def test_maths_on_an_anritsus_trace_is_found(trace, tmp_path):
    with vna(tmp_path, "anritsu") as bench, fault("trace_processed"):
        bench.instrument.with_maths.add(trace - 1)
        start(bench.driver)
        bench.driver.fetch("S21")


def test_even_an_anritsus_first_trace_cannot_be_stale(tmp_path):
    with vna(tmp_path, "anritsu") as bench:
        start(bench.driver)
        bench.instrument.on("TRIGger:SINGle", lambda _: None)
        bench.instrument._found.clear()
        start(following := bench.again())
        with fault("stale_trace"):
            following.fetch("S21")


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (("identity", "LibreVNA,LibreVNA-GUI,dummy_serial,1.5.1"), "wrong_instrument"),
        (("identity", "LibreVNA-GUI"), "wrong_instrument"),
        (("serial", "Not connected"), "analyser_absent"),
        (("overloaded", True), "invalid_data"),
    ],
)
def test_a_librevna_that_cannot_measure_says_why(change, code, tmp_path):
    with vna(tmp_path, "librevna") as bench, fault(code):
        setattr(bench.instrument, *change)
        bench.driver.identify()
        start(bench.driver)


def test_an_anritsus_fixture_is_warned_of(tmp_path):
    setup = write_specs(tmp_path, bench={"analyser": {"driver": "anritsu"}}).setup()
    with open_station(setup, None) as station:
        station.simulator.instruments["analyser"].networks = 1
        assert "fixturing_on" in codes(station.session.check(Shift().climate))


def settings_of(instrument):
    if hasattr(instrument, "numbers"):
        switches = [instrument.switches[name] for name in ("AVERO", "SMOOO", "CORR")]
        chosen = [instrument.chosen[name] for name in ("sweep", "display", "parameter")]
        return {k: round(v, 6) for k, v in instrument.numbers.items()}, switches, chosen
    names = ("start_hz", "stop_hz", "points", "if_bandwidth_hz", "averages", "spacing")
    return [getattr(instrument, name) for name in names]


@pytest.mark.parametrize("name", ["hp8753", "librevna", "anritsu"])
@pytest.mark.parametrize("seed", [1, 2])
def test_check_puts_the_sweep_back_and_leaves_rf_down(name, seed, tmp_path):
    setup = setup_with(tmp_path, "analyser", name, {"seed": seed})
    with open_station(setup, None) as station:
        instrument = station.simulator.instruments["analyser"]
        before = settings_of(instrument)
        checked = station.session.check(Shift().climate)
        assert (checked.exit_status, station.simulator.world.rf_on) == (0, False)
        assert "not_put_back" not in codes(checked)
        assert settings_of(instrument) == before


@pytest.mark.parametrize("recall", [None, "x.cal"])
@pytest.mark.parametrize("narrow", ["stop_hz", "calibrated_to_hz"])
def test_a_librevnas_band_is_that_of_its_calibration_and_not_its_sweep(narrow, recall, tmp_path):
    bench = {"analyser": {"driver": "librevna", "recall": recall}}
    specs = write_specs(tmp_path, {"method": 1}, bench, ONE_PAIR)
    with open_station(specs.setup(), None) as station, Store(specs.store) as store:
        program = station.simulator.instruments["analyser"]
        setattr(program, narrow, 10e9)
        for serial in ("A1", "A2"):
            run = station.session.measure(serial, store, Shift())
            assert run.verdict == ("pass" if narrow == "stop_hz" else "error")
            assert ("correction_off" in codes(run)) == (run.verdict == "error")
            assert "calibration_band_unproven" not in codes(run)
    assert set(program.preferences.values()) == {"false"}


@pytest.mark.parametrize("usb", [False, True])
def test_an_8753_behind_a_prologix_adapter_may_sweep_for_longer_than_that_waits(
    usb, tmp_path, mocker
):
    if usb:
        need_terminals()
    mocker.patch.multiple(prologix, _READ_MS=20, _GIVEN_UP_S=0.1)
    slow = {"noise": 0, "realtime": True, "sweep_time": "0.2 s"}
    setup = setup_with(tmp_path, "analyser", "hp8753", slow, gpib_address=7)
    with simulate(setup, None) as bench:
        adapter = Prologix(bench.instruments["analyser"], 7)
        with closing((TerminalServer if usb else SocketServer)(adapter)) as server:
            place = server.address.replace("ASRL", "ASRL0::").rpartition("::")[0]
            with connected(setup, "analyser", {"analyser": f"PRLGX-{place}::INTFC"}) as each:
                assert each.driver.identify()[0].model == "HEWLETT PACKARD 8722ES"
                assert_true_traces(bench, each.driver, {"S21": (1, 0)})
    assert adapter.settings["savecfg"] == 0
