"""Instruments as their last user left them, and as `check` leaves them."""

import copy
from dataclasses import replace

import numpy as np
import pytest

from circiso.app.station import open_station
from circiso.core.checks.conformity import Climate
from circiso.engine.characterize import characterization_plan, characterize
from circiso.record.conclude import pair_so_far
from circiso.sim.vna_options import TraceOptions
from circiso.store.store import Store
from tests.engine.benches import ONE_PAIR, measured
from tests.instruments.rigs import SWEEP, fault, served, setup_with
from tests.judging import at_limit
from tests.support import characterized_specs, codes, write_specs

FAMILIES = ("planar", "keysight-ena", "keysight-pna", "rs-znb")
every_family = pytest.mark.parametrize("name", FAMILIES)
NARROW_HZ = 8e9, 10e9


def specs_of(folder, name, procedure=None, simulation=None, **keys):
    bench = {"analyser": {"driver": name, **keys}, "simulation": simulation}
    return write_specs(folder, {"method": 1, "points": 11, **(procedure or {})}, bench, ONE_PAIR)


def run_with(specs, role="analyser", change=None, **state):
    """The run, which must replay, and the instrument, which starts with these attributes."""
    seen = []

    def prepare(station):
        seen.append(station.simulator.instruments[role])
        vars(seen[0]).update(state)
        if change:
            change(seen[0])

    with Store(specs.store) as store:
        return measured(specs, store, prepare)[0], seen[0]


def off_db(run, instrument):
    (pair,) = run.pairs
    true = instrument.world.two_port(pair.frequency_hz, np.zeros(1))[:, 1, 0]
    return abs(pair.value.min() + 20 * np.log10(np.abs(true).max()))


@pytest.mark.parametrize(
    "state",
    [
        {"options": {n: TraceOptions(maths="MULT") for n in range(4)}, "traces": ["S21"] * 4},
        {"options": {n: TraceOptions(gate=True) for n in range(4)}, "traces": ["S21"] * 4},
        {"scope": "ACT", "active_channel": 2},
        {"point_delay_s": 0.3},
    ],
)
def test_a_bad_device_fails_on_a_planar_that_was_left_to_hide_it(state, tmp_path):
    specs = specs_of(tmp_path, "planar", simulation={"isolation": 15}, timeout="1 s")
    run, planar = run_with(specs, **state)
    assert run.verdict == "fail"
    assert off_db(run, planar) < 0.1


@pytest.mark.parametrize("source", ["keysight-generator", "scpi-generator"])
def test_a_generator_is_taken_out_of_its_list(source, tmp_path):
    specs = specs_of(tmp_path, "power-meter", None, {"isolation": 18}, source={"driver": source})
    run, generator = run_with(specs, "source", frequency_mode="LIST", power_mode="SWE")
    assert run.verdict == "fail"
    assert off_db(run, generator) < 0.1


@pytest.mark.parametrize(
    ("name", "on", "stated", "code"),
    [
        ("planar", {"embed2"}, False, "fixturing_on"),
        ("keysight-ena", {"extension"}, False, "fixturing_on"),
        ("keysight-pna", {"extension"}, True, "fixturing_stated"),
        ("rs-znb", {"extension1"}, False, "fixturing_on"),
        ("rs-znb", set(), True, "fixturing_off"),
    ],
)
def test_fixturing_stays_on_and_goes_on_record_once(name, on, stated, code, tmp_path):
    run, vna = run_with(specs_of(tmp_path, name, fixturing=stated), fixtures=set(on))
    assert [each for each in codes(run) if each.startswith("fixturing")] == [code]
    assert vna.fixtures == on


DOUBTS = [
    ({"fixtures": {"embed2"}}, "fixturing_on"),
    ({"calibrated_hz": (9e9, 11e9), "start_hz": 9e9, "stop_hz": 11e9}, "calibration_band_unproven"),
]


@pytest.mark.parametrize(("state", "code"), DOUBTS)
def test_an_analyser_in_doubt_passes_a_good_device_but_none_that_it_flatters(state, code, tmp_path):
    good, planar = run_with(specs_of(tmp_path, "planar", simulation={"noise": 0}), **state)
    assert (good.verdict, code in codes(good)) == ("pass", True)
    (pair,) = good.pairs
    true = planar.world.two_port(pair.frequency_hz, np.zeros(1))[:, 1, 0]
    limit_db = 0.05 - 20 * np.log10(np.abs(true).max())
    assert pair.worst.value > limit_db
    bad = at_limit(good, limit_db)
    assert (bad.verdict, "analyser_in_doubt" in codes(bad)) == ("indeterminate", True)
    assert pair_so_far(bad, bad.measurements[0])[0].verdict == "indeterminate"


@pytest.mark.parametrize(("state", "code"), DOUBTS)
def test_a_bench_may_refuse_an_analyser_in_doubt(state, code, tmp_path):
    run, planar = run_with(specs_of(tmp_path, "planar", on_doubt="refuse"), **state)
    assert (run.verdict, run.pairs, code in codes(run)) == ("error", (), True)
    assert {key: getattr(planar, key) for key in state} == state
    assert not planar.world.rf_on


@every_family
def test_a_narrow_calibration_is_refused_and_the_analyser_left_sweeping(name, tmp_path):
    recall = {"recall": "x.sta"} if name in FAMILIES[:2] else {}
    state = {"calibrated_hz": NARROW_HZ, "start_hz": 8e9, "stop_hz": 10e9}
    run, vna = run_with(specs_of(tmp_path, name, **recall), **state)
    assert (run.verdict, "correction_off" in codes(run)) == ("error", True)
    assert vna.calibrated
    assert vna.runs_freely


def test_the_warning_of_a_narrow_sweep_outlasts_the_first_device(tmp_path):
    run, planar = run_with(specs_of(tmp_path, "planar"), start_hz=8e9, stop_hz=10e9)
    assert "calibration_band_unproven" in codes(run)
    assert (planar.start_hz, planar.stop_hz) == NARROW_HZ


@every_family
def test_a_response_calibration_does_not_serve_to_characterise(name, tmp_path):
    setup = specs_of(tmp_path, name).setup()
    with open_station(setup, None, plan=characterization_plan(setup)) as station:
        station.simulator.instruments["analyser"].fully_calibrated = False
        with fault("calibration_partial"):
            characterize(station.session, None)


def test_a_response_calibration_serves_the_standard_but_no_corrected_result(tmp_path):
    plain, _ = run_with(specs_of(tmp_path / "plain", "planar"), fully_calibrated=False)
    assert plain.verdict == "pass"
    assert plain.measurements[0].traces.reflection is None
    specs = characterized_specs(tmp_path / "corrected", {"points": 11}, product=ONE_PAIR)
    run, _ = run_with(specs, fully_calibrated=False)
    assert (run.verdict, "calibration_partial" in codes(run)) == ("error", True)


def settings(instrument):
    """All that its panel shows."""
    plain = (str, int, float, list, set, tuple, dict)
    state = {k: v for k, v in vars(instrument).items() if isinstance(v, plain) and k[0] != "_"}
    state["options"] = {n: v for n, v in state.get("options", {}).items() if v != TraceOptions()}
    for name in ("errors", "busy_until"):
        state.pop(name, None)
    return copy.deepcopy(state)


@pytest.mark.parametrize("name", [*FAMILIES, "power-meter"])
def test_check_leaves_every_setting_as_it_found_it(name, tmp_path):
    for seed in range(6):
        specs = specs_of(tmp_path, name, simulation={"as_found": True, "seed": seed})
        with open_station(specs.setup(), None) as station:
            instruments = station.simulator.instruments.values()
            before = [settings(each) for each in instruments]
            found = station.session.check(Climate())
            assert [settings(each) for each in instruments] == before
            assert not station.simulator.world.rf_on
        assert "not_put_back" not in codes(found)


@pytest.mark.parametrize(
    "state", [{"calibrated_hz": NARROW_HZ}, {"sweep_type": "LOG", "calibrated_type": "LOG"}]
)
def test_check_leaves_a_pnas_correction_on(state, tmp_path):
    with open_station(specs_of(tmp_path, "keysight-pna").setup(), None) as station:
        pna = station.simulator.instruments["analyser"]
        vars(pna).update(state, start_hz=8e9, stop_hz=10e9)
        before = settings(pna)
        station.session.check(Climate())
        assert settings(pna) == before


@pytest.mark.parametrize(
    ("name", "identity", "found"),
    [
        ("keysight-pna", "Keysight Technologies,P9375A,MY1,A.13", []),
        ("keysight-pna", "Keysight Technologies,P5004A,MY1,A.13", []),
        ("keysight-pna", "Keysight Technologies,M9372A,0,A.13", []),
        ("rs-znb", "Rohde-Schwarz,ZNLE6-2Port,0,1.3", []),
        ("keysight-pna", "Keysight Technologies,Z9999A,MY1,A.13", ["unknown_model"]),
        ("keysight-ena", "Agilent Technologies,E3633A,0,2.1", ["wrong_instrument"]),
        ("keysight-pna", "Agilent Technologies,E5071C,MY1,B.13", ["wrong_instrument"]),
    ],
)
def test_a_makers_other_models(name, identity, found, tmp_path):
    with open_station(specs_of(tmp_path, name, serial="MY1").setup(), None) as station:
        station.simulator.instruments["analyser"].identity = identity
        said = codes(station.session.check(Climate()))
    assert [
        c for c in said if c in ("unknown_model", "wrong_instrument", "serial_differs")
    ] == found


def test_a_makers_instrument_that_is_no_analyser_keeps_its_output_on(tmp_path):
    with open_station(specs_of(tmp_path, "keysight-pna", timeout="0.2 s").setup(), None) as station:
        stranger = station.simulator.instruments["analyser"]
        stranger.identity = "Keysight Technologies,N6705C,MY1,D.01"
        stranger.forget("SENS1:SWE:POIN?")
        assert "wrong_instrument" in codes(station.session.check(Climate()))
        assert station.simulator.world.rf_on


ONE_PATH = {"identity": "Planar, TR1300/1, SIMULATED, 19.1", "one_path": True}


@pytest.mark.parametrize("method", [1, 2])
def test_a_one_path_analyser_measures(method, tmp_path):
    run, planar = run_with(specs_of(tmp_path, "planar", {"method": method}), **ONE_PATH)
    (pair,) = run.pairs
    assert (run.verdict, "path_unproven" in codes(run)) == ("pass", method == 1)
    assert method == 2 or off_db(run, planar) < 0.1
    true = np.abs(planar.world.true_s(pair.frequency_hz)[:, 0, 1]).max()
    assert method == 1 or pair.value.min() == pytest.approx(-20 * np.log10(true), abs=0.2)


def test_a_one_path_analyser_finds_a_loose_cable_with_the_short(tmp_path):
    simulation = {"isolation": 15, "faults": ["loose_cable"]}
    run, _ = run_with(specs_of(tmp_path, "planar", {"prove_joints": True}, simulation), **ONE_PATH)
    assert run.measurements[0].traces.shorted is not None
    assert run.verdict == "error"


def test_a_function_that_the_model_lacks_is_noted_and_the_run_goes_on(tmp_path):
    def lack(planar):
        planar.forget("CALC1:FILT:TIME:STAT", "CALC1:FILT:TIME:STAT?", "SENS1:CORR:EXT?")

    run, _ = run_with(specs_of(tmp_path, "planar", timeout="0.3 s"), change=lack)
    assert (run.verdict, codes(run).count("setting_unknown")) == ("pass", 2)


def test_an_unknown_query_is_told_with_the_cause_from_the_error_queue(tmp_path):
    setup = setup_with(tmp_path, "analyser", "keysight-ena", timeout="0.3 s")
    with served(setup, "analyser") as bench:
        bench.instrument.forget("SENS1:SWE:TIME?")
        bench.driver.identify()
        with fault("no_reply") as caught:
            bench.driver.configure(replace(SWEEP, points=3))
    assert '-113,"Undefined header"' in str(caught.value)
    assert "timeout" not in str(caught.value)
