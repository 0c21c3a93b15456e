"""The morning check: its physics, every kind of bench, and what it does to the record."""

import sqlite3
from contextlib import closing
from datetime import date, timedelta

import numpy as np
import pytest

import circiso
from circiso.app.calcheck import morning_check, plan_check
from circiso.app.station import open_station
from circiso.engine.calcheck import cover
from circiso.engine.calcheck.measure import check_calibration
from circiso.engine.session import Shift
from circiso.record.run import now
from circiso.reports.device import History, device_report
from circiso.reports.lots.details import LotDetails
from circiso.reports.lots.report import lot_report
from circiso.reports.wording import Wording
from circiso.sim.physics.staleness import Staleness
from circiso.store.store import Store
from tests.engine.benches import bundled
from tests.support import cli, merged, write_specs

STALE = {"simulation": {"faults": ["stale_calibration"]}}
LIFE = {"calcheck_life": "8 h"}
BY_EYE = {"analyser": {"driver": "manual"}, "sliding_load": None}
VSWR = {"limits": [{"quantity": "vswr", "max": 1.3}]}
VECTOR = {"directivity", "source_match", "load_match", "transmission"}
AUTO = bundled("benches/sim-auto")
TRAY = [
    route | {"socket": socket, "close": [*route["close"], 140 + socket]}
    for socket in (1, 2)
    for route in AUTO["matrix"]["routes"]
]
# The bench, its product, what is read, and how many readings that makes.
KINDS = {
    "sliding load": ({}, {}, VECTOR, 6),
    "no load stated": ({"sliding_load": None, "fixed_load": None}, {"kind": "isolator"}, VECTOR, 6),
    "short by hand": ({"sliding_load": {"driver": "manual", "address": None}}, {}, VECTOR, 6),
    "three ports": ({"analyser": {"ports": [1, 2, 3]}}, {}, VECTOR, 12),
    "four ports": (
        {"analyser": {"ports": [1, 2, 3, 4]}},
        {"circulation": [1, 2, 3, 4]},
        VECTOR,
        20,
    ),
    "other ports": ({"analyser": {"driver": "rs-znb", "ports": [4, 2]}}, {}, VECTOR, 6),
    "8753": ({"analyser": {"driver": "hp8753"}}, {}, VECTOR, 6),
    "adapters": ({"adapters": {"vswr": 1.05, "loss": "0.4 dB"}}, {}, VECTOR, 6),
    "matrix": (AUTO, bundled("products/x-switch"), VECTOR, 12),
    "tray": (merged(AUTO, {"matrix": {"routes": TRAY}}), {}, VECTOR, 12),
    "folder": ({"analyser": {"driver": "folder"}, "sliding_load": None}, {}, VECTOR, 6),
    "scalar": ({"analyser": {"driver": "hp8757"}}, {}, {"attenuation"}, 1),
    "scalar matrix": (
        merged(AUTO, {"analyser": {"driver": "hp8757"}}),
        {},
        {"attenuation", "transmission"},
        6,
    ),
    "by eye": (BY_EYE, {}, {"attenuation", "transmission"}, 2),
    "by eye, VSWR": (BY_EYE, VSWR, {"attenuation", "transmission", "directivity"}, 3),
}


def check(folder, bench=None, product=None):
    specs = write_specs(folder, bench=bench, product=product)
    return cli("calcheck", *specs.arguments[1:], "--procedure", specs.procedure, "--json")


def run(folder, serial, bench=None, product=None, *more):
    specs = write_specs(folder, {"method": 1, "points": 11}, bench, product)
    return cli("run", *specs.arguments, "--serial", serial, "--json", *more)


def test_the_first_order_model_holds_against_the_twelve_terms():
    """At a corrected analyser's residuals, what it leaves out is under 2 % of what it keeps."""
    chance = np.random.default_rng(1)

    def wave(size):
        return size * np.exp(2j * np.pi * chance.random(5000))

    d, ms, ml, tr, tt = map(wave, (0.008, 0.0126, 0.008, 0.001, 0.006))
    for sizes in ((0.1, 0.96, 0.1, 0.1), (1.0, 0.0, 0.0, 0.0), (0.0, 1.0, 1.0, 0.0)):
        s11, s21, s12, s22 = map(wave, sizes)
        delta = s11 * s22 - s21 * s12
        loop = 1.0 - ms * s11 - ml * s22 + ms * ml * delta
        exact = d + (1.0 + tr) * (s11 - ml * delta) / loop - s11, (1.0 + tt) * s21 / loop - s21
        first = d + tr * s11 + ms * s11**2 + ml * s21 * s12, s21 * (tt + ms * s11 + ml * s22)
        for whole, linear in zip(exact, first, strict=True):
            assert np.abs(whole - linear).max() <= 0.02 * np.abs(linear).max()


def test_the_residuals_are_those_that_the_bench_has(tmp_path):
    specs = write_specs(tmp_path, bench=merged(STALE, {"simulation": {"noise": "0 dB"}}))
    plan = plan_check(specs.bench, specs.product, specs.procedure)

    def residuals(stale):
        with open_station(plan.setup, None, plan=plan) as station:
            station.simulator.world.staleness = stale
            found = check_calibration(station.session, None)[0].document()["residuals"]
            assert station.simulator.world.hazards == []
            return found

    # The sliding load's own 0.038 is not in it, and the directivity is not in the load match.
    found = residuals(Staleness(directivity=0.02))
    assert (found["directivity"], found["load_match"]) == pytest.approx((0.02, 0.0), abs=5e-4)
    found = residuals(Staleness(match=0.03))
    assert (found["source_match"], found["load_match"]) == pytest.approx((0.03, 0.03), abs=2e-3)
    assert 0.5 <= residuals(Staleness(loss_db=1.0))["transmission_db"] <= 1.0


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_bench_passes_when_sound_and_fails_when_stale(tmp_path, kind):
    bench, product, names, count = KINDS[kind]
    ordinary = {**bench, "simulation": {"imperfect": True}}
    sound = check(tmp_path, ordinary, product)
    assert (sound.status, sound.json["ok"]) == (0, True), sound.err
    assert {each["name"] for each in sound.json["readings"]} == names
    assert len(sound.json["readings"]) == count
    stale = check(
        tmp_path, ordinary | {"simulation": {"imperfect": True, **STALE["simulation"]}}, product
    )
    assert (stale.status, stale.json["ok"]) == (4, False)
    assert "calcheck_failed" in stale.codes


def test_a_one_path_analyser_is_checked_at_its_first_port(tmp_path):
    specs = write_specs(tmp_path)
    plan = plan_check(specs.bench, specs.product, specs.procedure)
    with open_station(plan.setup, None, plan=plan) as station:
        analyser = station.simulator.instruments["analyser"]
        analyser.one_path, analyser.identity = True, "Planar, TR1300/1, SIMULATED, 1.0"
        done = check_calibration(station.session, None)[0]
    assert done.ok
    assert [each.ports for each in done.residuals] == [(1,), (1,), (1, 2), (1, 2)]


def test_nothing_is_measured_without_a_fresh_passed_check(tmp_path, monkeypatch):
    def refusal():
        done = run(tmp_path, "A9", LIFE)
        assert (done.status, done.codes[-1]) == (2, "calcheck_required")
        return done.json["error"]

    assert "has had none" in refusal()
    narrow = check(tmp_path, LIFE, {"band": ["9 GHz", "11 GHz"]})
    assert narrow.status == 0
    assert "has had none" in refusal()
    passed = check(tmp_path, LIFE).json["calcheck"]
    done = run(tmp_path, "A1", LIFE)
    assert (done.status, done.json["calcheck"]) == (0, passed)
    assert run(tmp_path, "A2", LIFE | {"name": "another"}).status == 2
    for hours in (9, -1):
        with monkeypatch.context() as later:
            later.setattr(cover, "now", lambda hours=hours: now() + timedelta(hours=hours))
            assert "out of date" in refusal()
    check(tmp_path, LIFE | STALE)
    assert "failed" in refusal()
    assert cli("replay", done.json["run"], "--store", tmp_path / "circiso.db").status == 0
    check(tmp_path, LIFE)
    assert run(tmp_path, "A3", LIFE).status == 0


def test_a_lot_stops_where_its_check_runs_out_and_goes_on_after_a_new_one(tmp_path, monkeypatch):
    check(tmp_path, LIFE)
    specs = write_specs(tmp_path, {"method": 1, "points": 11}, LIFE)

    def handler(serial):
        if serial == "A2":
            monkeypatch.setattr(cover, "now", lambda: now() + timedelta(hours=9))

    files = {"bench": specs.bench, "product": specs.product, "store": specs.store}
    order = {"lot": "L", "serials": ["A1", "A2", "A3"], **files}
    with pytest.raises(circiso.SetupError, match="out of date"):
        circiso.lot(specs.procedure, handler=handler, **order)
    assert len(circiso.results(store=specs.store)["runs"]) == 2
    monkeypatch.undo()
    assert circiso.calcheck(**files)["ok"]
    assert circiso.lot(specs.procedure, **order)["statistics"]["passed"] == 3


def test_a_failed_check_puts_the_runs_since_the_last_good_one_in_doubt(tmp_path):
    store = tmp_path / "circiso.db"
    run(tmp_path, "A0")
    check(tmp_path)
    since = [
        run(tmp_path, "A1").json["run"],
        run(tmp_path, "A2", None, None, "--lot", "L").json["run"],
    ]
    run(tmp_path, "A3", {"name": "another"})
    run(tmp_path, "A4", None, {"name": "other band", "band": ["12 GHz", "12.4 GHz"]})
    assert check(tmp_path, STALE).json["runs_in_doubt"] == since
    # With no life stated the bench goes on, and says so.
    after = run(tmp_path, "A5")
    assert (after.status, after.json["in_doubt"]) == (0, True)
    assert check(tmp_path, STALE).json["runs_in_doubt"] == [*since, after.json["run"]]
    assert check(tmp_path).json["runs_in_doubt"] == []
    listed = circiso.results(store=store)["runs"]
    assert [each["serial"] for each in listed if each["in_doubt"]] == ["A1", "A2", "A5"]
    with Store(store) as opened:
        assert opened.standing(since[1]).kind == "doubted"
        assert [each.code for each in opened.lot("L").findings] == ["devices_in_doubt"]
        run(tmp_path, "A2", None, None, "--lot", "L")
        assert opened.standing(since[1]).kind == "superseded"
        assert not opened.lot("L").findings
    cli("export", since[0], "--store", store, "--out", tmp_path / "run.circiso")
    assert circiso.replay(tmp_path / "run.circiso")["in_doubt"]
    circiso.backup(out=tmp_path / "copy.db", store=store)
    assert circiso.verify(store=tmp_path / "copy.db")["ok"]
    assert (
        circiso.results(store=tmp_path / "copy.db")["runs"] == circiso.results(store=store)["runs"]
    )


def test_reports_name_the_check_and_the_doubt(tmp_path):

    passed = check(tmp_path).json["calcheck"]
    measured = run(tmp_path, "A1", None, None, "--lot", "L").json["run"]
    check(tmp_path, STALE)
    with Store(tmp_path / "circiso.db") as store:
        lot, say = store.lot("L"), Wording("en")
        details = LotDetails()
        details.add(loaded := store.load(measured))
        device = device_report(loaded, History(), say)
        for report in (device, lot_report(lot, details, say, annex=True)):
            assert f"{passed}, passed" in repr(report.blocks)
            (conclusion,) = (each for each in report.blocks if hasattr(each, "verdict"))
            assert conclusion.verdict.tone == "doubt"
            assert "in doubt" in " ".join(conclusion.lines).lower()


@pytest.mark.parametrize("change", ["DELETE FROM calchecks", "UPDATE calchecks SET summary = ''"])
def test_a_failed_check_cannot_be_made_to_vanish(tmp_path, change):
    check(tmp_path, LIFE)
    failed = check(tmp_path, LIFE | STALE).json["calcheck"]
    with closing(sqlite3.connect(tmp_path / "circiso.db")) as raw, raw:
        with pytest.raises(sqlite3.IntegrityError):
            raw.execute(change)
        raw.execute(f"DROP TRIGGER calchecks_no_{change.split()[0].lower()}")
        raw.execute(f"{change} WHERE id = ?", [failed])
    assert run(tmp_path, "A1", LIFE).status == 2
    assert not circiso.verify(store=tmp_path / "circiso.db")["ok"]


class Reader:
    """Types these readings off a meter, each for all three frequencies."""

    def __init__(self, *readings):
        self.readings = [each for each in readings for _ in range(3)]

    def ask(self, prompt):
        return self.readings.pop(0) if prompt.kind == "reading" else ""


def test_a_slip_gets_a_second_try_and_a_wrong_piece_dooms_no_run(tmp_path):
    run(tmp_path, "A1", BY_EYE)
    specs = write_specs(tmp_path, bench=BY_EYE)
    plan = plan_check(specs.bench, specs.product, specs.procedure)
    with Store(specs.store) as store:
        wrong, curves = morning_check(plan, store, None, Reader("0", "10", "10"))
        assert (wrong.ok, curves, wrong.findings[0].code) == (False, None, "calcheck_wrong_piece")
        assert not store.summaries()[0].in_doubt
        again, _ = morning_check(plan, store, None, Reader("2", "0,1", "20,2"))
        assert (again.ok, [each.code for each in again.findings]) == (True, ["calcheck_repeated"])


@pytest.mark.parametrize("fault", ["correction_off", "uncoupled_short"])
def test_a_fault_of_the_bench_is_no_check(tmp_path, fault):
    done = check(tmp_path, {"simulation": {"faults": [fault]}})
    assert (done.status, done.json["ok"], done.json["calcheck"]) == (4, False, None)


def test_a_passed_check_settles_the_calibrated_band(tmp_path):

    specs = write_specs(tmp_path, {"method": 1, "points": 11})

    def measured():
        with open_station(specs.setup(), None) as station, Store(specs.store) as store:
            station.simulator.instruments["analyser"].start_hz = 9e9
            station.simulator.instruments["analyser"].stop_hz = 10e9
            return station.session.measure("A1", store, Shift())

    assert "calibration_band_unproven" in [each.code for each in measured().findings]
    assert circiso.calcheck(bench=specs.bench, product=specs.product, store=specs.store)["ok"]
    settled = measured()
    assert "calibration_band_unproven" not in [each.code for each in settled.findings]
    again = circiso.replay(settled.id, store=specs.store)
    assert "calibration_band_unproven" not in [each["code"] for each in again["findings"]]


def test_results_are_found_by_day(tmp_path):
    run(tmp_path, "A1")
    store, today, day = tmp_path / "circiso.db", now().date(), timedelta(days=1)

    def count(**days):
        return len(circiso.results(store=store, **days)["runs"])

    assert [
        count(since=today, until=today),
        count(since=today + day),
        count(until=today - day),
    ] == [1, 0, 0]
    assert (count(until=date.max, serial="A1"), count(until=date.max, serial="A2")) == (1, 0)
    assert cli("results", "--store", store, "--since", f"{today:%d.%m.%Y}", "--json").json["runs"]
    assert cli("results", "--store", store, "--since", "yesterday").status == 2
    assert cli("results", "--store", store, "--since", today, "--until", today - day).status == 2
