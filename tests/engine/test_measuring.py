"""The real drivers and engine against the simulated bench."""

import threading

import numpy as np
import pytest

from circiso.engine.events import SweepDone
from circiso.errors import SetupError
from circiso.store.store import Store
from tests.support import cli, codes, data_file, write_specs

LOWEST_DB = {
    "x_good": {(2, 1): 25.18, (3, 2): 24.85, (1, 3): 24.54},
    "x_narrow": {(2, 1): 17.69, (3, 2): 16.83, (1, 3): 17.33},
    "x_counter": {(1, 2): 23.97, (2, 3): 22.77, (3, 1): 24.76},
}
# On the files' own 10 MHz grid.
FINE = {"points": 301}


def run_file(tmp_path, name, procedure=FINE, **changes):
    specs = write_specs(tmp_path, procedure, **changes)
    dut = data_file(f"synthetic/{name}.s3p")
    return cli("run", *specs.arguments, "--serial", "A001", "--dut", dut, "--json")


def true_db(name, pair):
    from skrf.io import Touchstone

    frequency_hz, s = Touchstone(str(data_file(f"synthetic/{name}.s3p"))).get_sparameter_arrays()
    wave = s[:, pair["to"] - 1, pair["from"] - 1]
    return -20 * np.log10(np.abs(np.interp(pair["frequency_hz"], frequency_hz, wave)))


@pytest.mark.parametrize(
    ("name", "circulation", "status"),
    [("x_good", [1, 2, 3], 0), ("x_narrow", [1, 2, 3], 1), ("x_counter", [1, 3, 2], 0)],
)
def test_eight_positions_find_the_lowest_isolation_and_follow_the_nulls(
    tmp_path, name, circulation, status
):
    done = run_file(tmp_path, name, product={"circulation": circulation})
    assert done.status == status
    pairs = done.json["pairs"]
    found_db = {(p["from"], p["to"]): p["worst"]["isolation_db"] for p in pairs}
    assert found_db == pytest.approx(LOWEST_DB[name], abs=0.1)
    for pair in pairs:
        assert pair["sweeps"] == 8
        found, true = (
            10 ** (-np.array(db) / 20) for db in (pair["isolation_db"], true_db(name, pair))
        )
        # Everywhere, nulls included, to −64 dB.
        assert found == pytest.approx(true, abs=6e-4)
        assert max(pair["isolation_db"]) > min(max(true_db(name, pair)), 60) - 2


def test_the_counter_circulating_file_fails_with_the_wrong_circulation(tmp_path):
    done = run_file(tmp_path, "x_counter")
    assert (done.status, done.json["verdict"]) == (1, "fail")
    assert "looks_reversed" in done.codes


def test_method_1_shows_the_loads_error_and_stays_within_its_bound(tmp_path):
    for pair in run_file(tmp_path, "x_good", {"method": 1, **FINE}).json["pairs"]:
        truth_db = true_db("x_good", pair)
        stray = np.abs(10 ** (-np.array(pair["isolation_db"]) / 20) - 10 ** (-truth_db / 20))
        assert 0.015 < stray.max() < 0.04 / 2.04
        # The standard's stated error for a VSWR 1.04 load up to 25 dB.
        assert -4.0 < pair["worst"]["isolation_db"] - truth_db.min() < 5.0


@pytest.mark.parametrize(
    ("procedure", "bench"),
    [
        ({"method": 2}, {"simulation": {"backlash": "0.4 mm"}}),
        ({"search": "step", "positions": 48}, {}),
        ({"averages": 4}, {"adapters": {"vswr": 1.1, "loss": "2 dB", "loss_error": "0.2 dB"}}),
        ({}, {"sliding_load": {"waveguide": None}}),
    ],
)
def test_method_2_finds_the_built_in_device(tmp_path, procedure, bench):
    run, world = write_specs(tmp_path, procedure, bench).measure()
    assert run.verdict == "pass"
    for pair in run.pairs:
        s = world.true_s(pair.frequency_hz)[:, pair.pair.target - 1, pair.pair.source - 1]
        assert pair.worst.value == pytest.approx(-20 * np.log10(np.abs(s).max()), abs=0.1)
    assert (world.hazards, world.rf_on) == ([], False)


@pytest.mark.parametrize(
    ("method", "fault", "status", "code"),
    [
        (1, "open_path", 4, "path_dead"),
        (2, "open_path", 4, "path_dead"),
        (1, "loose_cable", 4, "path_lossy"),
        (2, "stalled_motor", 4, "motor_fault"),
        (2, "uncoupled_short", 4, "no_swing"),
        (1, "correction_off", 4, "correction_off"),
        (1, "reversed_device", 1, "looks_reversed"),
        (2, "reversed_device", 1, "looks_reversed"),
    ],
)
def test_a_faulty_bench_or_a_reversed_device_never_passes(tmp_path, method, fault, status, code):
    # A device that fails by 4 dB, so that a lossy path would make it pass.
    simulation = {"faults": [fault], "isolation": "16 dB", "spread": 0}
    specs = write_specs(tmp_path, {"method": method}, {"simulation": simulation})
    done = cli("run", *specs.arguments, "--serial", "A001", "--json")
    assert (done.status, done.json["verdict"]) == (status, "error" if status == 4 else "fail")
    assert code in done.codes


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"product": {"min_isolation": "26 dB"}}, "load_too_poor"),
        ({"bench": {"sliding_load": {"travel": ["0 mm", "20 mm"]}}}, "travel_too_short"),
        ({"bench": {"analyser": {"verified_until": "2020-01-01"}}}, "verification_expired"),
        ({"bench": {"adapters": {"vswr": 1.4}}}, "adapter_too_poor"),
        ({"product": {"line": "microstrip"}}, "outside_standard_range"),
        ({"product": {"analysers": ["rs-znb"]}}, "analyser_not_allowed"),
    ],
)
def test_a_forbidden_set_up_is_refused_before_anything_is_measured(tmp_path, changes, code):
    specs = write_specs(tmp_path, **changes)
    for done in (
        cli("run", *specs.arguments, "--serial", "A001", "--json"),
        cli("check", *specs.arguments[:5], "--json"),
    ):
        assert done.status == 2
        assert code in done.codes
    sweeps = []
    with pytest.raises(SetupError):
        specs.measure(observe=sweeps.append)
    assert sweeps == []
    assert cli("results", "--store", specs.store, "--json").json == {"runs": [], "interrupted": []}


def test_a_bad_climate_is_refused_and_a_good_one_recorded(tmp_path):
    arguments = ["run", *write_specs(tmp_path).arguments, "--serial", "A001", "--json"]
    assert cli(*arguments, "--temperature", "36").codes[0] == "climate_out_of_range"
    done = cli(*arguments, "--temperature", "22,5", "--humidity", "50", "--pressure", "750 mmHg")
    assert done.json["climate"] == pytest.approx(
        {"temperature_c": 22.5, "humidity_percent": 50, "pressure_kpa": 99.99}, abs=0.01
    )


def test_the_pairs_are_measured_in_the_products_order(tmp_path):
    run, _ = write_specs(tmp_path, product={"pairs": ["1-3", "2-1"]}).measure()
    assert [(p.pair.source, p.pair.target, p.pair.load) for p in run.pairs] == [
        (1, 3, 2),
        (2, 1, 3),
    ]


def test_a_run_is_stored_with_its_specs_identities_and_raw_traces(tmp_path):
    specs = write_specs(tmp_path)
    run, _ = specs.measure()
    with Store(specs.store) as store:
        stored = store.load(run.id)
    assert stored.specs["product"]["name"] == "X-band Y-circulator"
    assert stored.instruments[0].identity.startswith("Planar")
    assert stored.software_version
    assert stored.measurements[2].traces.transmission.shape == (8, 41)
    assert "climate_not_given" in codes(stored)


@pytest.mark.parametrize("how", ["ctrl-c", "stop", "defect"])
def test_any_exit_leaves_rf_off_the_motor_stopped_and_finished_pairs_stored(tmp_path, how):
    from circiso.app.station import open_station
    from circiso.engine.session import Shift

    specs, stop = write_specs(tmp_path), threading.Event()

    def leave(event):
        if isinstance(event, SweepDone) and (event.pair.source, event.number) == (3, 4):
            assert world.rf_on
            if how != "stop":
                raise KeyboardInterrupt if how == "ctrl-c" else ZeroDivisionError
            stop.set()

    with (
        open_station(specs.setup(), None, leave, stop=stop) as station,
        Store(specs.store) as store,
    ):
        world = station.simulator.world
        with pytest.raises((KeyboardInterrupt, ZeroDivisionError)):
            station.session.measure("A001", store, Shift())
        assert (world.rf_on, world.stage.is_moving()) == (False, False)
        (summary,) = store.summaries()
        assert (summary.verdict, len(store.load(summary.id).measurements)) == (None, 1)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("driver", "method"), [("planar", 1), ("planar", 2), ("hp8757", 2)])
def test_the_ordinary_bench_is_imperfect_and_still_tells_good_from_bad(
    tmp_path, driver, method, seed
):
    for isolation_db, verdict in ((26, "pass"), (15, "fail")):
        simulation = {"imperfect": True, "seed": seed, "isolation": isolation_db, "spread": 0}
        bench = {"analyser": {"driver": driver}, "simulation": simulation}
        bench["sliding_load"] = {"measured_vswr": 1.07}
        run, world = write_specs(tmp_path, {"method": method}, bench).measure()
        assert run.verdict == verdict
    s = world.true_s(run.pairs[0].frequency_hz)
    assert np.abs(run.pairs[0].value + 20 * np.log10(np.abs(s[:, 0, 1]))).max() > 0.2


@pytest.mark.parametrize("driver", ["planar", "hp8757"])
def test_an_operator_who_does_not_reconnect_gets_no_verdict(tmp_path, driver):
    simulation = {"imperfect": True, "faults": ["not_reconnected"]}
    bench = {"analyser": {"driver": driver}, "simulation": simulation}
    run, _ = write_specs(tmp_path, bench=bench).measure()
    assert (run.verdict, "pairs_identical" in codes(run)) == ("error", True)


@pytest.mark.parametrize("method", [1, 2])
def test_a_vswr_above_the_standards_is_seen_in_the_data(tmp_path, method):
    # A junction reflects about as much as it leaks: 14 dB is a VSWR of 1.5, and 26 dB of 1.1.
    for isolation_db, seen in ((14, True), (26, False)):
        bench = {"simulation": {"isolation": isolation_db, "spread": 0}}
        run, _ = write_specs(tmp_path, {"method": method}, bench, {"min_isolation": 12}).measure()
        assert ("device_vswr_high" in codes(run)) == seen


def test_the_json_has_the_extremes_the_zone_and_the_products_probability(tmp_path):
    usual, sure = (
        cli("run", *write_specs(tmp_path, product=keys).arguments, "--serial", "A", "--json").json
        for keys in ({}, {"probability": 0.99})
    )
    pair = usual["pairs"][0]
    least, most = (10 ** (-np.array(pair[f"{e}_attenuation_db"]) / 20) for e in ("min", "max"))
    assert -20 * np.log10((least[0] + most[0]) / 2) == pytest.approx(pair["isolation_db"][0])
    assert len(least) == len(pair["frequency_hz"])
    ratio = sure["pairs"][0]["zone"]["parts"][0]["plus_db"] / pair["zone"]["parts"][0]["plus_db"]
    assert (sure["probability"], ratio) == (0.99, pytest.approx(2.5758 / 1.96, abs=1e-3))
