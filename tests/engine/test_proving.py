"""The short that is asked for when only the joints are in doubt, and the load that it proves."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
import skrf
import yaml

import circiso
from circiso.app.station import open_station
from circiso.core.result import Verdict
from circiso.engine.lots.session import LotSession
from circiso.engine.measuring import proving
from circiso.engine.replay import replay
from circiso.engine.session import Shift
from circiso.record.run import now
from circiso.store.store import Store
from tests.engine.benches import SWITCH, bundled, measured, scalar_specs
from tests.support import cli, codes, merged

# This seed's load reflects 0.37 of its stated 0.074.
BENCH = {
    "sliding_load": {"vswr": 1.16},
    "simulation": {"imperfect": True, "seed": 3, "isolation": 26, "spread": 0.3},
}
LOOSE = {"simulation": {"isolation": 16, "faults": ["loose_cable"]}}
BY_HAND = {"sliding_load": {"driver": "manual", "address": None}}


def specs_of(folder, bench=None, product=None, driver="hp8757"):
    return scalar_specs(folder, driver, 2, merged(BENCH, bench), product or {})


def asked(specs, serial="A1", dut=None):
    """The run's document, and how many shorts it asked for."""
    prompts = []
    files = {"bench": specs.bench, "product": specs.product, "store": specs.store}
    run = circiso.run(specs.procedure, serial=serial, ask=prompts.append, dut=dut, **files)
    return run, sum("a short to port" in text for text in prompts)


@pytest.mark.parametrize("driver", ["hp8757", "manual"])
def test_one_short_gives_the_verdict_and_serves_later_devices(driver, tmp_path):
    specs = specs_of(tmp_path, BY_HAND if driver == "manual" else {}, driver=driver)
    assert specs.measure("A0")[0].verdict == "indeterminate"
    (first, shorts), (second, more) = asked(specs), asked(specs, "A2")
    assert (first["verdict"], shorts, second["verdict"], more) == ("pass", 1, "pass", 0)
    assert [each for each in second["findings"] if each["severity"] != "note"] == []
    # The run holds what it used.
    with Store(specs.store) as store:
        store.forget_facts("", ["proved load"])
        for run in (first, second):
            assert replay(store.load(run["run"]), store.transcript(run["run"])).verdict == "pass"
    assert cli("export", second["run"], "--out", "traces", "--store", specs.store).status == 0
    assert cli("analyze", "traces", "--json").json["verdict"] == "pass"


def test_a_proved_load_lets_no_loose_joint_through(tmp_path):
    assert asked(specs_of(tmp_path))[0]["verdict"] == "pass"
    specs = specs_of(tmp_path, LOOSE)
    unattended = specs.measure("A2")[0]
    assert unattended.measurements[0].traces.proved_load is not None
    assert unattended.verdict == "indeterminate"
    run, shorts = asked(specs, "A3")
    assert (run["verdict"], shorts) == ("error", 1)
    assert "path_lossy" in [each["code"] for each in run["findings"]]


@pytest.mark.parametrize(
    "change",
    [{"name": "other"}, {"analyser": {"serial": "7"}}, {"adapters": {"vswr": 1.1}}, "void", "week"],
)
def test_a_proof_is_not_inherited(change, tmp_path, monkeypatch):
    first = asked(specs_of(tmp_path))[0]
    specs = specs_of(tmp_path, change if isinstance(change, dict) else {})
    if change == "void":
        circiso.void(first["run"], reason="wrong load", operator="Ivanov", store=specs.store)
    elif change == "week":
        monkeypatch.setattr(proving, "now", lambda: now() + timedelta(days=7))
    assert specs.measure("A2")[0].measurements[0].traces.proved_load is None


def test_a_larger_load_under_the_same_name_ends_the_proof(tmp_path):
    specs = specs_of(tmp_path)
    asked(specs)
    with open_station(specs.setup(), None) as station, Store(specs.store) as store:
        station.simulator.world.loads._share[1] = 0.9
        station.session.measure("A2", store, Shift())
    assert specs.measure("A3")[0].verdict == "indeterminate"


def flat_device(folder, isolation_db):
    """A file of a circulator that leaks alike at every frequency."""
    q, frequency_hz = 10 ** (-isolation_db / 20), np.linspace(8e9, 12e9, 41)
    s = np.array([[q, -q, 0.96], [0.96, q, -q], [-q, 0.96, q]])
    s = s * np.exp(-2j * np.pi * frequency_hz * 0.2e-9)[:, None, None]
    path = folder / f"flat{10 * isolation_db:.0f}.s3p"
    skrf.Network(frequency=skrf.Frequency.from_f(frequency_hz, unit="hz"), s=s).write_touchstone(
        path
    )
    return path


def after_flat_devices(folder, seed, isolation_db, bench=None, product=None):
    """The specs, and the last of three runs, by which time the bench has its line."""
    specs = specs_of(folder, merged({"simulation": {"seed": seed}}, bench), product)
    devices = enumerate((26, 29, isolation_db))
    return specs, [asked(specs, f"A{n}", flat_device(folder, db)) for n, db in devices][-1]


def severities(run):
    return {each["code"]: each["severity"] for each in run["findings"]}


def test_a_load_that_outweighs_the_device_is_named(tmp_path):
    specs, (run, shorts) = after_flat_devices(tmp_path, 8, 30)
    assert (run["verdict"], shorts, severities(run)["lower_bound"]) == ("pass", 3, "note")
    assert cli("export", run["run"], "--out", "traces", "--store", specs.store).status == 0
    for each in (run, cli("analyze", "traces", "--json").json):
        assert "a sliding load of lower VSWR" in str(each["findings"])


def test_a_good_device_that_the_harmonics_fail_is_told_so(tmp_path):
    _, (run, _) = after_flat_devices(tmp_path, 12, 22.5)
    assert (run["verdict"], severities(run)["harmonics"]) == ("fail", "warning")


def test_the_harmonics_excuse_no_bad_device(tmp_path):
    _, (run, _) = after_flat_devices(tmp_path, 12, 19)
    assert (run["verdict"], severities(run).get("harmonics", "note")) == ("fail", "note")


def test_another_power_has_other_harmonics_and_so_no_proof(tmp_path):
    asked(specs_of(tmp_path))
    specs = scalar_specs(tmp_path, "hp8757", 2, BENCH, {}, power="-5 dBm")
    assert specs.measure("A2")[0].measurements[0].traces.proved_load is None


CHAMBER = {"chamber": {"driver": "espec", "address": "sim", "poll": "5 min"}}
HOT = {"temperature": 85, "soak": "1 s", "min_isolation": 17}
ONLY_HOT = {"temperatures": [HOT | {"min_isolation": 20}], "pairs": ["2-1"]}
STEPS = {"temperatures": [{"temperature": 25, "soak": "1 s"}, HOT], "pairs": ["2-1"]}


@pytest.mark.parametrize(
    ("bench", "product"),
    [
        (CHAMBER, STEPS),
        (
            merged(CHAMBER, {"simulation": {"band_shift": 0}}),
            ONLY_HOT,
        ),
        ({"bias": bundled("benches/sim-auto")["bias"]}, SWITCH),
    ],
    ids=["warm first", "hot alone", "states"],
)
def test_the_short_goes_on_safely_in_a_chamber_and_with_bias(bench, product, tmp_path):
    specs = specs_of(tmp_path, bench, product)
    with Store(specs.store) as store:
        run = measured(specs, store)[0]
    assert (run.verdict, "joints_proved" in codes(run)) == ("pass", True)


@pytest.mark.parametrize(
    ("bench", "product"),
    [
        ({}, {}),
        (CHAMBER, {"temperatures": STEPS["temperatures"]}),
        ({"bias": bundled("benches/sim-auto")["bias"]}, SWITCH),
    ],
    ids=["room", "chamber", "states"],
)
def test_with_the_line_good_devices_pass_and_loose_joints_do_not(bench, product, tmp_path):
    specs = after_flat_devices(tmp_path, 3, 24, bench, product)[0]
    good = specs.measure("GOOD", dut=flat_device(tmp_path, 27))[0]
    loose = specs_of(tmp_path, merged(bench, LOOSE), product)
    bad = loose.measure("BAD", dut=flat_device(tmp_path, 16))[0]
    assert all(run.measurements[0].traces.proved_load.line is not None for run in (good, bad))
    assert (good.verdict, bad.verdict) == ("pass", "indeterminate")
    with Store(specs.store) as store:
        for run in (good, bad):
            assert replay(store.load(run.id), store.transcript(run.id)).verdict == run.verdict
            assert cli("export", run.id, "--out", run.serial, "--store", specs.store).status == 0
            assert cli("analyze", run.serial, "--json").json["verdict"] == run.verdict


def test_a_pass_that_an_earlier_release_gave_on_a_weak_swing_replays_as_withheld(tmp_path):
    specs = specs_of(tmp_path, LOOSE)
    run = specs.measure("A1")[0]
    then = replace(run, software_version="0.3.0", result=replace(run.result, verdict=Verdict.PASS))
    with Store(specs.store) as store:
        again = replay(then, store.transcript(run.id))
    assert (again.verdict, "verdict_changed" in codes(again)) == ("indeterminate", True)


def test_a_run_stopped_at_the_short_resumes_and_replays(tmp_path):
    class Hesitant:
        stops = 1

        def ask(self, prompt):
            if prompt.load == "short" and self.stops:
                self.stops = 0
                raise KeyboardInterrupt
            return ""

    specs = specs_of(tmp_path)
    with open_station(specs.setup(), Hesitant()) as station, Store(specs.store) as store:
        lot = LotSession(station.session, store, Shift(lot="L"))
        with pytest.raises(KeyboardInterrupt):
            lot.measure("A1")
        run = lot.measure("A1")
        again = replay(store.load(run.id), store.transcript(run.id))
    assert (run.verdict, again.verdict, "resumed" in codes(run)) == ("pass", "pass", True)


@pytest.mark.parametrize(
    ("bench", "product", "shorts"),
    [({}, {}, 3), (CHAMBER, STEPS, 1), ({}, {"circulation": [1, 2, 3, 4]}, 8)],
    ids=["three ports", "chamber", "four ports"],
)
def test_a_bench_proves_its_joints_by_method_1(bench, product, shorts, tmp_path):
    bench = bench | {"prove_joints": True, "simulation": {"isolation": 26, "floor": "90 dB"}}
    specs, prompts = scalar_specs(tmp_path, "hp8757", 1, bench, product), []
    files = {"bench": specs.bench, "product": specs.product, "store": specs.store}
    run = circiso.run(specs.procedure, serial="A1", ask=prompts.append, **files)
    assert (run["verdict"], sum(" a short " in text for text in prompts)) == ("pass", shorts)
    assert "joints_unproven" not in [each["code"] for each in run["findings"]]


@pytest.mark.parametrize("language", ["en", "ru"])
def test_the_starter_files_warn_of_nothing_and_catch_a_loose_joint(language, tmp_path):
    assert cli("init", tmp_path, "--lang", language).status == 0
    files = {name: tmp_path / f"{name}.yaml" for name in ("bench", "product")}
    for procedure in (tmp_path / "procedure.yaml", "method1"):
        run = circiso.run(procedure, serial="A001", store=tmp_path / "a.db", **files)
        assert (run["verdict"], {f["severity"] for f in run["findings"]}) == ("pass", {"note"})
    bench = merged(yaml.safe_load(files["bench"].read_bytes()), LOOSE)
    files["bench"].write_text(yaml.safe_dump(merged(bench, {"analyser": {"driver": "hp8757"}})))
    run = circiso.run("method1", serial="A2", bench=files["bench"], product="x-band")
    assert run["verdict"] == "error"
