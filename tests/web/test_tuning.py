"""The tuning view: it follows the device, stores nothing, and leaves nothing on."""

import time
from contextlib import contextmanager
from types import SimpleNamespace

import numpy as np
import pytest

from circiso.app.station import open_station
from circiso.engine.tuning import centre_offset_hz, tuning, tuning_plan
from circiso.store.store import Store
from circiso.web.station import tuner
from circiso.web.station.choices import Settings, ShiftForm
from circiso.web.station.controller import StationController
from circiso.web.station.state import Phase, Rf
from tests.support import write_specs

MATCHED = {"limits": [{"quantity": "return_loss", "min": "19 dB"}]}
THREE = ({"method": 1, "connections": "one"}, {"analyser": {"ports": [1, 2, 3]}})


@pytest.mark.parametrize(("specs", "count"), [(({}, {}), 1), (THREE, 3)])
def test_the_curves_are_the_devices_own(tmp_path, specs, count):
    specs = write_specs(tmp_path, specs[0], specs[1] | {"fixed_load": {"vswr": 1.001}}, MATCHED)
    with open_station(specs.setup(), None) as station, Store(specs.store) as store:
        session, world = station.session, station.simulator.world
        plan = tuning_plan(session.plan)
        cache = session.calibrations(store, None)
        with tuning(session.rig(plan), "A1", plan.acquisitions[0], cache) as sweeps:
            tuned = next(sweeps)
        s = np.abs(true := world.true_s(tuned.lines[0].frequency_hz))
        assert (world.rf_on, world.hazards, len(tuned.isolations)) == (False, [], count)
    pairs = [each.pair for each in tuned.isolations]
    leak = max(s[:, pair.target - 1, pair.source - 1].max() for pair in pairs)
    gamma = max(s[:, port - 1, port - 1].max() for port in tuned.reflections)
    margins = {name: tuned.tightest(name).worst.margin for name in ("isolation", "vswr")}
    assert margins["isolation"] == pytest.approx(-20 * np.log10(leak) - 20, abs=0.2)
    assert margins["vswr"] == pytest.approx(1.25 - (1 + gamma) / (1 - gamma), abs=0.01)
    assert tuned.tightest("return_loss").worst.margin == pytest.approx(
        -20 * np.log10(gamma) - 19, abs=0.2
    )
    assert np.abs(tuned.reflections[2] - true[:, 1, 1]).max() < 0.005


@pytest.mark.parametrize("offset_hz", [-2e9, 0.0, 0.3e9])
def test_the_centre_is_found_in_the_band_and_beyond_it(offset_hz):
    frequency_hz = np.linspace(8.5e9, 11.5e9, 41)
    leak = np.abs(0.01 + 0.03j * (frequency_hz - 10e9 - offset_hz) / 1e9)
    line = SimpleNamespace(frequency_hz=frequency_hz, value=-20 * np.log10(leak))
    assert centre_offset_hz(line) == pytest.approx(offset_hz, abs=1e6)
    line.value = 60 - line.value
    assert offset_hz < 0 or centre_offset_hz(line) is None


def test_an_open_path_has_no_margin(tmp_path):
    with tuning_station(tmp_path, {}, {"simulation": {"faults": ["open_path"]}}) as controller:
        assert controller.view.tuned.tightest("isolation") is None


def until(controller, holds):
    deadline = time.monotonic() + 40
    while not holds(controller.view):
        assert time.monotonic() < deadline, controller.view
        time.sleep(0.01)
    return controller.view


@contextmanager
def tuning_station(folder, procedure, bench):
    specs = write_specs(folder, procedure, bench)
    with Store(specs.store) as store:
        controller = StationController(Settings(specs.bench), store)
        try:
            form = {"product": str(specs.product), "procedure": str(specs.procedure)}
            controller.begin(ShiftForm(**form, lot="L1", operator="Operator 1"))
            until(controller, lambda view: view.phase is Phase.READY)
            controller.toggle_tuning()
            controller.enter(controller.view.step, "A1")
            controller.enter(until(controller, lambda view: view.prompt).step, "")
            until(controller, lambda view: view.tuned)
            yield controller
        finally:
            controller.close()


def test_one_key_goes_from_tuning_to_the_verdict(tmp_path):
    with tuning_station(tmp_path, *THREE) as controller:
        assert controller.store.summaries("L1") == []
        controller.enter(controller.view.step, "")
        view = until(controller, lambda view: view.phase in (Phase.DONE, Phase.PROMPT))
        assert (view.device.run.verdict, view.rf) == ("pass", Rf.OFF)


def test_another_pair_is_connected_with_rf_off(tmp_path):
    with tuning_station(tmp_path, {}, {}) as controller:
        controller.tune_at(1)
        view = until(controller, lambda view: view.prompt)
        assert (view.prompt.pair.label, view.prompt.load, view.rf) == ("3→2", "fixed", Rf.OFF)


@pytest.mark.parametrize(("limit", "words"), [("UNSEEN_S", "no tab"), ("IDLE_S", "nothing had")])
def test_rf_goes_off_when_nobody_is_there(tmp_path, monkeypatch, limit, words):
    with tuning_station(tmp_path, {}, {}) as controller:
        monkeypatch.setattr(tuner, limit, 0.0)
        view = until(controller, lambda view: view.phase is Phase.READY)
        assert (view.rf, controller.store.summaries("L1")) == (Rf.OFF, [])
        assert words in str(view.hint)
