"""Scalar benches: the through calibration, and every way in which a bad device could pass."""

import shutil
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from circiso.app.station import open_station
from circiso.engine.measuring import calibration
from circiso.engine.session import Shift
from circiso.record.run import now
from circiso.sim.world import Wiring
from circiso.specs.setup import load_setup
from circiso.store.store import Store
from tests.engine.benches import (
    SCALARS,
    Witness,
    example,
    leakage,
    measured,
    scalar_specs,
    true_leakage,
)
from tests.support import ROOT, cli, codes

each_analyser = pytest.mark.parametrize("driver", SCALARS)
each_method = pytest.mark.parametrize("method", [1, 2])
FAILING = {"isolation": "17 dB", "spread": "0 dB"}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    with Store(tmp_path_factory.mktemp("store") / "circiso.db") as shared:
        yield shared


def after_prompt(kind, act):
    """`act(station)` follows whatever the simulated operator does at this kind of prompt."""

    def prepare(station):
        operator, ask = station.session.operator, station.session.operator.ask

        def asked(prompt):
            answer = ask(prompt)
            if prompt.kind == kind:
                act(station)
            return answer

        operator.ask = asked

    return prepare


@pytest.mark.parametrize(
    ("driver", "source"),
    [
        ("hp8757", "hp8350"),
        ("hp8757", "hp8340"),
        ("power-meter", "keysight-generator"),
        ("power-meter", "scpi-generator"),
    ],
)
def test_the_through_takes_out_the_response(driver, source, store, tmp_path):
    bench = {"analyser": {"source": {"driver": source}}, "fixed_load": {"vswr": 1.0}}
    specs, seen = scalar_specs(tmp_path, driver, 1, bench, power="-4 dBm", averages=2), []
    run, world, prompts = measured(
        specs, store, lambda s: seen.extend(s.simulator.instruments.values())
    )
    (result,), traces = run.pairs, store.load(run.id).measurements[0].traces
    assert (run.verdict, prompts) == ("pass", ["through", "connect"])
    np.testing.assert_allclose(leakage(result), true_leakage(world, result), atol=1.5e-3)
    # Stored raw: in √mW, ripple and all.
    through_dbm = 20 * np.log10(traces.through)
    assert np.ptp(through_dbm) > 1.0
    assert through_dbm.max() < -5.0
    assert 20 * np.log10(traces.floor.max()) < -55.0
    assert not any(getattr(each, "unknown", None) or getattr(each, "errors", None) for each in seen)


def test_the_8757_can_hold_its_sweep_by_a_profile_beside_the_bench(store, tmp_path):
    profile = shutil.copy(ROOT / "drivers" / "hp8757.yaml", tmp_path / "hp8757.yaml")
    profile.write_text(profile.read_text().replace("sweep: free", "sweep: hold"))
    run, world, _ = measured(scalar_specs(tmp_path, "hp8757", 2), store)
    assert any(b"TS1" in e.sent for chunk in store.transcript(run.id) for e in chunk.exchanges)
    true_db = -20 * np.log10(true_leakage(world, run.pairs[0]).max())
    assert run.pairs[0].worst.value == pytest.approx(true_db, abs=0.2)


@each_analyser
@each_method
@pytest.mark.parametrize("floor", [None, "35 dB"])
def test_an_open_path_never_passes(driver, method, floor, store, tmp_path):
    bench = {"simulation": {"faults": ["open_path"], "floor": floor}}
    specs = scalar_specs(tmp_path, driver, method, bench, averages=9 if floor else 1, points=5)
    run = measured(specs, store)[0]
    assert run.verdict == "error"
    assert "path_dead" in codes(run)


@each_analyser
@pytest.mark.parametrize("wiring", [Wiring("open"), Wiring("device", 2, 1)], ids=["open", "device"])
def test_a_through_that_is_none_is_refused_and_not_kept(driver, wiring, store, tmp_path):
    slips = [wiring]

    def slip(station):
        if slips:
            station.simulator.world.wiring = slips.pop()

    with open_station(scalar_specs(tmp_path, driver).setup(), None) as station:
        after_prompt("through", slip)(station)
        first, second = (station.session.measure(s, store, Shift()) for s in ("A1", "A2"))
    assert (first.verdict, first.measurements, second.verdict) == ("error", (), "pass")
    assert "through_too_lossy" in codes(first)


@each_analyser
def test_a_source_too_weak_to_see_past_the_limit_is_refused(driver, store, tmp_path):
    product = {"min_isolation": "30 dB", "max_load_vswr": 1.04}
    bench = {"fixed_load": {"vswr": 1.02}, "simulation": {"floor": "36 dB"}}
    run = measured(scalar_specs(tmp_path, driver, 1, bench, product), store)[0]
    assert run.verdict == "error"
    assert "floor_too_high" in codes(run)


@each_analyser
@each_method
def test_rf_that_does_not_come_on_never_passes(driver, method, store, tmp_path):
    def mute(station):
        world = station.simulator.world
        world.two_port = lambda frequency_hz, _: np.zeros((len(frequency_hz), 2, 2), complex)

    specs = scalar_specs(tmp_path, driver, method, {"simulation": FAILING})
    run = measured(specs, store, after_prompt("connect", mute))[0]
    assert run.verdict == "error"
    assert "path_dead" in codes(run)


@each_analyser
def test_a_cable_that_falls_off_late_in_the_sweep_hides_no_failure(driver, store, tmp_path):
    """The device fails only at the top of the band, which is read with the cable off."""

    def drop(station):
        world, fallen = station.simulator.world, []
        two_port = world.two_port

        def failing(frequency_hz, short_mm):
            alive = (frequency_hz < 10.7e9) & (not fallen)
            fallen.extend(frequency_hz[~alive])
            return two_port(frequency_hz, short_mm) * alive[:, None, None]

        world.two_port = failing

    product = {
        "pairs": ["2-1"],
        "min_isolation": "12 dB",
        "sub_bands": [{"band": ["11 GHz", "11.5 GHz"], "min_isolation": "25 dB"}],
    }
    specs = scalar_specs(tmp_path, driver, 1, {"simulation": FAILING}, product)
    assert measured(specs, store)[0].verdict == "fail"
    run = measured(specs, store, after_prompt("connect", drop))[0]
    assert run.verdict == "error"
    assert "signal_unsteady" in codes(run)


@each_analyser
def test_method_2_sees_a_loose_joint_by_the_loads_wave(driver, store, tmp_path):
    bench = {"simulation": FAILING | {"faults": ["loose_cable"]}}
    specs = scalar_specs(tmp_path, driver, 2, bench)
    run = specs.measure()[0]
    assert (run.verdict, "path_lossy" in codes(run)) == ("indeterminate", True)
    # Somebody who is there is asked for the short, which shows the joint.
    run = measured(specs, store)[0]
    assert (run.verdict, "path_lossy" in codes(run)) == ("error", True)


@pytest.mark.parametrize("driver", [*SCALARS, "manual"])
@each_method
def test_a_short_on_the_free_port_shows_a_loose_joint(driver, method, store, tmp_path):
    by_hand = {"driver": "manual", "address": None} if driver == "manual" else {}
    bench = {"analyser": {"address": "sim"}, "sliding_load": by_hand}
    specs = scalar_specs(tmp_path, driver, method, bench, prove_joints=True)
    run, _, prompts = measured(specs, store)
    assert (run.verdict, prompts.count("connect")) == ("pass", 2)
    assert "joints_unproven" not in codes(run)
    bench["simulation"] = FAILING | {"faults": ["loose_cable"]}
    specs = scalar_specs(tmp_path, driver, method, bench, prove_joints=True)
    run = measured(specs, store)[0]
    assert (run.verdict, "path_lossy" in codes(run)) == ("error", True)
    # The proof goes with the exported traces.
    assert cli("export", run.id, "--out", "traces", "--store", store.name).status == 0
    assert "path_lossy" in cli("analyze", "traces", "--json").codes


@pytest.mark.parametrize(
    ("driver", "source"), [("hp8757", "hp8340"), ("power-meter", "keysight-generator")]
)
def test_an_unlevelled_source_is_refused(driver, source, store, tmp_path):
    bench = {"analyser": {"source": {"driver": source}}}
    run = measured(scalar_specs(tmp_path, driver, 1, bench, power="14 dBm"), store)[0]
    assert run.verdict == "error"
    assert "source_unlevelled" in codes(run)


@pytest.mark.parametrize(
    ("driver", "turn"),
    [
        ("hp8757", lambda each: each["source"].values.update(PL=-9.0)),
        ("hp8757", lambda each: each["source"].values.update(FA=9.5e9, FB=10.5e9)),
        ("hp8757", lambda each: each["analyser"].numbers.update(SO=20.0)),
        ("power-meter", lambda each: setattr(each["source"], "power_dbm", -9.0)),
        ("power-meter", lambda each: setattr(each["analyser"], "settles", False)),
    ],
    ids=["sweeper's power", "band", "smoothing", "generator's power", "trigger delay"],
)
def test_a_knob_turned_after_the_through_gives_no_result(driver, turn, store, tmp_path):
    specs = scalar_specs(tmp_path, driver, 1, {"simulation": FAILING})
    meddle = after_prompt("connect", lambda station: turn(station.simulator.instruments))
    run = measured(specs, store, meddle)[0]
    assert (run.verdict, run.pairs) == ("error", ())
    assert "setting_refused" in codes(run)


def throughs_asked(setup, store, lot, *serials):
    witness = Witness()
    with open_station(setup, witness) as station:
        witness.world = station.simulator.world
        runs = [station.session.measure(serial, store, Shift(lot=lot)) for serial in serials]
    assert [run.verdict for run in runs] == ["pass"] * len(serials)
    return witness.kinds.count("through"), {run.measurements[0].calibrated_at for run in runs}


def test_a_lot_keeps_its_through_while_it_is_fresh_and_fits(tmp_path, monkeypatch):
    specs = scalar_specs(tmp_path, "hp8757")
    setup = specs.setup()
    assert cli("lot", *specs.arguments, "--lot", "L", "--serials", "A1..A2", "--yes").status == 0
    with Store(specs.store) as store:
        taken_at = store.load(store.summaries("L")[0].id).measurements[0].calibrated_at
        assert throughs_asked(setup, store, "L", "A3", "A4") == (0, {taken_at})
        louder = replace(setup, procedure=setup.procedure.model_copy(update={"power_dbm": 3.0}))
        assert throughs_asked(louder, store, "L", "A5", "A6")[0] == 1
        louder.profiles["analyser"].commands["detection"] = ["DM0", "MD0"]
        assert throughs_asked(louder, store, "L", "A7")[0] == 1
        for hours, count in ((3.9, 0), (4.1, 1), (0.0, 1)):  # the last sets the clock back
            monkeypatch.setattr(calibration, "now", lambda h=hours: now() + timedelta(hours=h))
            assert throughs_asked(louder, store, "L", f"B{hours}")[0] == count


def test_a_through_that_ran_out_at_a_prompt_is_not_used(store, tmp_path, monkeypatch):
    def overnight(_):
        monkeypatch.setattr(calibration, "now", lambda: now() + timedelta(hours=14))

    run = measured(scalar_specs(tmp_path, "hp8757"), store, after_prompt("connect", overnight))[0]
    assert (run.verdict, run.pairs) == ("error", ())
    assert "calibration_expired" in codes(run)


def test_the_bundled_scalar_bench_runs(tmp_path):
    arguments = "--bench", "sim-scalar", "--product", "x-band", "--store", tmp_path / "circiso.db"
    outcome = cli("run", "method2", *arguments, "--serial", "A1", "--yes", "--json")
    assert (outcome.status, len(outcome.json["pairs"])) == (0, 3)
    assert all(pair["calibrated_at"] for pair in outcome.json["pairs"])


@pytest.mark.parametrize(
    ("name", "source"), [("bench-8757.yaml", "hp8350"), ("bench-meter.yaml", "keysight-generator")]
)
def test_the_pages_benches_load(name, source, tmp_path):
    (tmp_path / name).write_text(example("reference/instruments.md", name), encoding="utf-8")
    assert load_setup("method1", tmp_path / name, "x-band").bench.analyser.source.driver == source
