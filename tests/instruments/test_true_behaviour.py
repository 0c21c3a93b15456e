"""What the makers' own programs and manuals say that their instruments do."""

import pytest

import circiso
from circiso.app.station import open_station
from circiso.core.checks.conformity import Climate
from circiso.engine.session import Shift
from circiso.sim.instruments.librevna import Trace
from circiso.store.store import Store
from tests.engine.chambers import HOT, chamber_specs
from tests.instruments.rigs import SWEEP, fault, start, vna
from tests.instruments.test_as_found import off_db, run_with, specs_of
from tests.support import codes

BAD = {"isolation": 17, "noise": 0}


def test_maths_on_a_librevnas_old_traces_hides_no_bad_device(tmp_path):
    old = [Trace(name, "S21", has_maths=True) for name in ("CIRCISO_S21", "circiso_S21") * 2]
    specs = specs_of(tmp_path, "librevna", simulation=BAD)
    run, program = run_with(specs, traces=[Trace("Mine"), *old])
    assert (run.verdict, off_db(run, program) < 0.1) == ("fail", True)
    names = [trace.name for trace in program.traces]
    assert names == ["Mine", "CIRCISO_S21", "CIRCISO_S12", "CIRCISO_S11", "CIRCISO_S22"]
    assert not program.single


def test_a_librevna_that_keeps_an_old_trace_measures_nothing(tmp_path):
    with vna(tmp_path, "librevna") as bench, fault("setting_refused"):
        bench.instrument.traces = [Trace("CIRCISO_S21", has_maths=True)]
        bench.instrument.forget("VNA:TRAC:DELETE")
        start(bench.driver)


def test_an_equation_on_a_pnas_old_trace_hides_no_bad_device(tmp_path):
    state = {"traces": {"Mine": "S11", "circiso_S21": "S21"}, "equations": {"circiso_S21": "S22"}}
    run, pna = run_with(specs_of(tmp_path, "keysight-pna", simulation=BAD), **state)
    assert (run.verdict, off_db(run, pna) < 0.1, "Mine" in pna.traces) == ("fail", True, True)


@pytest.mark.parametrize(
    ("stated", "deembeds", "said", "gain_db"),
    [
        (True, True, ["fixturing_stated"], 0.5),
        (True, False, ["fixturing_off"], 0),
        (False, True, [], 0),
    ],
)
def test_a_librevna_deembeds_as_the_bench_file_says(stated, deembeds, said, gain_db, tmp_path):
    specs = specs_of(tmp_path, "librevna", simulation=BAD, fixturing=stated)
    run, program = run_with(specs, deembeds=deembeds)
    assert [code for code in codes(run) if code.startswith("fixturing")] == said
    assert off_db(run, program) == pytest.approx(gain_db, abs=0.1)


@pytest.mark.parametrize(
    ("typed", "loaded"),
    [(r"C:\cal\x.cal", "C:/cal/x.cal"), (r"C:\My files\x.cal", "C:/My files/x.cal")],
)
def test_a_librevna_recalls_a_windows_path(typed, loaded, tmp_path):
    with vna(tmp_path, "librevna", recall=typed) as bench:
        bench.driver.configure(SWEEP)
        assert bench.instrument.loaded == loaded


@pytest.mark.parametrize("name", ["hp8753", "hp8753-held"])
@pytest.mark.parametrize("sweep", ["CWTIME", "POWS"])
def test_check_keeps_the_band_of_an_8753_that_sweeps_time_or_power(name, sweep, tmp_path):
    with open_station(specs_of(tmp_path, name).setup(), None) as station:
        analyser = station.simulator.instruments["analyser"]
        analyser.chosen["sweep"], analyser.switches["CORI"] = sweep, False
        assert station.session.check(Climate()).exit_status == 0
        assert (analyser.numbers["STAR"], analyser.numbers["STOP"]) == (5e7, 4e10)
        assert not station.simulator.world.rf_on
    # With no RF switch, a power sweep would undo the lowest power.
    assert analyser.chosen["sweep"] == (
        "LINFREQ" if (name, sweep) == ("hp8753-held", "POWS") else sweep
    )


def test_an_8720b_need_not_name_its_maker(tmp_path):
    with vna(tmp_path, "hp8753-held") as bench:
        bench.instrument.identity = "HP8720B,0,1.01"
        (identity,) = bench.driver.identify()
    assert (identity.model, identity.serial) == ("HEWLETT PACKARD HP8720B", "")


def test_an_anritsu_can_switch_rf_off_in_hold(tmp_path):
    run, analyser = run_with(specs_of(tmp_path, "anritsu-rf-off"))
    assert (run.verdict, "rf_held" in codes(run), analyser.rf_in_hold) == ("pass", False, False)
    with vna(tmp_path, "anritsu-rf-off") as bench, fault("no_rf_switch") as caught:
        bench.instrument.forget(":SYST:HOLD:RF")
        bench.driver.make_safe()
    assert "driver anritsu " in str(caught.value)


@pytest.mark.parametrize(
    ("state", "warned"),
    [
        ({}, False),
        ({"fixtures": {"deembed_SENDed2"}}, True),
        ({"fixtures": {"embed_ground"}}, True),
        ({"fixtures": {"extension_direct1"}}, True),
        ({"fixtures": {"deembed_SENDed2"}, "admits_networks": False}, False),
        ({"fixtures": {"extension1"}, "admits_offsets": False}, False),
    ],
)
def test_a_znbs_main_switches_are_no_fixture_by_themselves(state, warned, tmp_path):
    run, _ = run_with(specs_of(tmp_path, "rs-znb"), **state)
    assert ("fixturing_on" in codes(run)) == warned


def test_an_error_queue_may_die_with_its_connection(tmp_path):
    def lack(planar):
        planar.forget("SENS1:CORR:EXT?")
        planar.greet = lambda: planar.errors.clear() or b""

    run, _ = run_with(specs_of(tmp_path, "planar", timeout="0.3 s"), change=lack)
    assert (run.verdict, codes(run).count("setting_unknown")) == ("pass", 1)


def f4t_run(folder, alarm=False, keys=None, **state):
    bench = {"chamber": keys or {}, "simulation": {"faults": ["chamber_alarm"] if alarm else []}}
    specs = chamber_specs(folder, "watlow-f4t", (HOT,), bench=bench)
    with open_station(specs.setup(), None) as station, Store(specs.store) as store:
        vars(station.simulator.instruments["chamber"]).update(state)
        chamber = station.simulator.world.chamber
        chamber.set_point_c = 30.0
        run = station.session.measure("A1", store, Shift())
    assert circiso.replay(run.id, store=specs.store)["verdict"] == run.verdict
    return run, chamber


def test_an_f4t_that_is_booked_for_a_timed_start_keeps_its_set_point(tmp_path):
    run, chamber = f4t_run(tmp_path, profile_state=1783)
    assert (run.verdict, "chamber_busy" in codes(run), chamber.set_point_c) == ("error", True, 30)


@pytest.mark.parametrize("state", [{"limit_tripped": True}, {"alarm": True, "alarm_number": 6}])
def test_an_f4ts_limit_module_and_last_alarm_end_the_run(state, tmp_path):
    run, _ = f4t_run(tmp_path, **state)
    assert (run.verdict, "chamber_alarm" in codes(run)) == ("error", True)


def test_an_f4t_is_started_by_one_press_of_its_key(tmp_path):
    switch = {"register": 33718, "value": 63, "key": {"register": 6850, "value": 1457}}
    run, chamber = f4t_run(tmp_path, keys={"run_switch": switch})
    assert (run.verdict, chamber.running) == ("pass", True)
