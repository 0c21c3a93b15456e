"""Runs over temperature, on the simulated chamber."""

from itertools import groupby

import numpy as np
import pytest

from circiso.app.measure import measure_device
from circiso.app.station import open_station
from circiso.engine.events import PairDone, SweepDone
from circiso.engine.planning.plan import make_plan
from circiso.engine.recompute import recompute
from circiso.engine.replay import replay
from circiso.engine.session import Shift
from circiso.errors import InputError
from circiso.instruments.soak import ChamberProgress, Soak
from circiso.specs.sections.simulation import Fault
from circiso.store.store import Store
from tests.engine.benches import ONE_PAIR, example, measured
from tests.engine.chambers import COLD, DRIVERS, HOT, ROOM, chamber_specs
from tests.support import cli, codes

# 21.5 dB at the band's edges, and a fifth of the band away from them at −60 °C.
DRIFTING = {"simulation": {"isolation": 21.5}}


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "circiso.db") as opened:
        yield opened


def verdicts(run):
    return {(pair.pair.temperature_c, pair.verdict) for pair in run.pairs}


def faulty(kind):
    return {"simulation": {"faults": [kind]}}


@pytest.mark.parametrize("driver", DRIVERS)
def test_a_device_that_is_bad_only_in_the_cold_fails_there_and_replays(driver, store, tmp_path):
    run, world, _ = measured(chamber_specs(tmp_path, driver, bench=DRIFTING), store)
    assert (run.verdict, len(run.pairs)) == ("fail", 6)
    assert verdicts(run) == {(25, "pass"), (-60, "fail")}
    assert world.chamber.set_point_c == pytest.approx(25, abs=0.01)
    assert 10 < world.chamber.device_c < 40
    assert "frost_risk" in codes(run)


def test_each_temperature_has_its_own_limit_and_the_json_says_so(tmp_path):
    specs = chamber_specs(tmp_path, steps=(ROOM, COLD | {"min_isolation": 16}), bench=DRIFTING)
    outcome = cli("run", *specs.arguments, "--serial", "A001", "--yes", "--json")
    pairs = outcome.json["pairs"]
    assert outcome.status == 0
    assert [(p["temperature_c"], p["worst"]["limit_db"]) for p in pairs[2:4]] == [
        (25, 20),
        (-60, 16),
    ]
    assert pairs[3]["chamber"]["soak_s"] >= 1800
    assert -63 <= pairs[3]["chamber"]["lowest_c"] <= pairs[3]["chamber"]["highest_c"] <= -57
    # The simulated air overshoots.
    assert -63 < min(outcome.json["temperature_log"]["measured_c"]) < -60.2


def test_the_soak_starts_again_when_a_reading_leaves_the_tolerance():
    soak = Soak(-63.0, -57.0, 100.0)
    states = []
    for time_s, reading_c in [
        (0, -50),
        (10, -57),
        (100, -60),
        (105, -56.9),
        (110, -60),
        (209, -63),
    ]:
        soak.take(time_s, reading_c)
        states.append(soak.soaked_s)
    assert (states, soak.is_done) == ([0, 0, 90, 0, 0, 99], False)
    soak.take(210, -60)
    assert soak.is_done


def test_a_door_opened_during_a_pair_has_it_soaked_and_measured_again(store, tmp_path):
    swept_s = []

    def open_door(station):
        chamber = station.simulator.world.chamber

        def observe(event):
            if isinstance(event, SweepDone):
                swept_s.append(chamber.time_s)
                chamber.air_c += 10 * (len(swept_s) == 1)

        station.session.observe = observe

    run = measured(chamber_specs(tmp_path, steps=[COLD], product=ONE_PAIR), store, open_door)[0]
    assert (run.verdict, len(run.pairs), "pair_repeated" in codes(run)) == ("pass", 1, True)
    assert swept_s[1] - swept_s[0] > 1800


@pytest.mark.parametrize(
    ("driver", "kind", "code"),
    [
        ("manual", "chamber_stuck", "chamber_stuck"),
        ("espec", "chamber_stuck", "chamber_stuck"),
        ("espec", "chamber_alarm", "chamber_alarm"),
        ("watlow-f4t", "chamber_alarm", "chamber_alarm"),
        ("watlow-f4", "chamber_sensor", "chamber_sensor"),
        ("owen-trm210", "chamber_sensor", "chamber_sensor"),
    ],
)
def test_a_chambers_fault_is_the_benchs(driver, kind, code, store, tmp_path):
    def break_after_room(station):
        def observe(event):
            if isinstance(event, PairDone) and event.result.pair.source == 1:
                world = station.simulator.world
                world.faults.pending.append(Fault(kind=kind, at=world.faults.messages + 60))

        station.session.observe = observe

    bench = faulty(kind) if kind == "chamber_stuck" else {}
    run, world, _ = measured(chamber_specs(tmp_path, driver, bench=bench), store, break_after_room)
    assert (run.verdict, code in codes(run), verdicts(run)) == ("error", True, {(25, "pass")})
    assert driver == "manual" or world.chamber.set_point_c == pytest.approx(25, abs=0.01)
    assert "device_not_at_room" in codes(run)
    assert store.load(run.id).temperature_log.set_point_c[-1] == -60


def test_by_hand_each_connection_goes_through_every_temperature(store, tmp_path):
    specs = chamber_specs(tmp_path, steps=(COLD, ROOM, HOT), way="hand")
    run, _, prompts = measured(specs, store)
    assert (run.verdict, prompts) == ("pass", ["connect"] * 3)
    assert [pair.pair.temperature_c for pair in run.pairs] == [25, -60, 85] * 3
    set_points_c = [each for each, _ in groupby(run.temperature_log.set_point_c)]
    assert set_points_c == [25, -60, 85] * 3 + [25]


def test_a_second_mild_temperature_saves_a_change_at_each_connection(tmp_path):
    steps = (ROOM, ROOM | {"temperature": 35}, COLD)
    plan = make_plan(chamber_specs(tmp_path, steps=steps, way="hand").setup())
    assert [pair.temperature_c for pair in plan.pairs] == [25, -60, 35, 35, -60, 25, 25, -60, 35]


def test_one_connection_asks_once_and_estimates_the_time_left(store, tmp_path):
    told = []

    def listen(station):
        chamber = station.simulator.world.chamber
        station.session.observe = lambda event: told.append((event, chamber.time_s))

    run, _, prompts = measured(chamber_specs(tmp_path, way="one"), store, listen)
    assert (run.verdict, len(run.pairs), prompts) == ("pass", 6, ["device"])
    waits = [(event.left_s, at_s) for event, at_s in told if isinstance(event, ChamberProgress)]
    assert waits[0][0] == pytest.approx(waits[-1][1] - waits[0][1], rel=0.25)
    assert waits[-1][0] == 0


def test_a_stopped_run_leaves_the_chamber_at_room_and_resumes_with_a_new_soak(tmp_path):
    specs, done = chamber_specs(tmp_path), []

    def stop(event):
        done.extend([event.result.pair] if isinstance(event, PairDone) else [])
        if isinstance(event, PairDone) and len(done) == 4:
            raise KeyboardInterrupt

    with open_station(specs.setup(), None, stop) as station, Store(specs.store) as store:
        with pytest.raises(KeyboardInterrupt):
            station.session.measure("A001", store, Shift())
        assert station.simulator.world.chamber.set_point_c == 25
    run = measure_device(specs.setup(), "A001", Shift(), specs.store, None, stop)
    assert (run.verdict, len(done), len(set(done)), "resumed" in codes(run)) == ("pass", 6, 6, True)
    assert run.measurements[4].chamber.soak_s >= 1800
    with Store(specs.store) as store:
        assert replay(store.load(run.id), store.transcript(run.id)).verdict == "pass"


def test_loss_that_the_cables_gain_counts_against_the_margin(store, tmp_path):
    # The device is at its limit, and the cables add 0.01 dB for each of 60 degrees.
    simulation = {"band_shift": 0, "cable_loss": 0.01, "noise": 0}
    specs = chamber_specs(tmp_path, steps=(ROOM, HOT), bench={"simulation": simulation})
    run = measured(specs, store)[0]
    (drift,) = [part for part in run.pairs[3].guard_band.parts if part.source == "cable_drift"]
    assert (drift.plus, drift.counted) == (pytest.approx(0.6, abs=0.03), True)
    between_db = np.mean([min(p.worst.value for p in run.pairs[i : i + 3]) for i in (0, 3)])
    steps = (ROOM, HOT | {"min_isolation": float(between_db)})
    product = chamber_specs(tmp_path, steps=steps, product={"max_load_vswr": 1.1}).setup().product
    again = recompute(run, product, None)
    assert (again.verdict, "cables_drifted" in codes(again)) == ("indeterminate", True)


@pytest.mark.parametrize("stated", [None, 0.4])
def test_a_scalar_bench_states_its_cables_drift_or_is_warned(stated, store, tmp_path):
    bench = {"analyser": {"driver": "power-meter"}, "chamber": {"cable_drift": stated}}
    specs = chamber_specs(tmp_path, steps=[HOT], way="hand", bench=bench, product=ONE_PAIR)
    run = measured(specs, store)[0]
    parts = {part.source: part.plus for part in run.pairs[0].guard_band.parts}
    assert (parts.get("cable_drift"), "cable_drift_unknown" in codes(run)) == (stated, not stated)


def test_a_longer_soak_or_another_temperature_takes_a_new_measurement(store, tmp_path):
    run = measured(chamber_specs(tmp_path, steps=[ROOM], product=ONE_PAIR), store)[0]
    for steps in ([ROOM | {"soak": "1 h"}], [ROOM, COLD]):
        product = chamber_specs(tmp_path, steps=steps, product=ONE_PAIR).setup().product
        with pytest.raises(InputError):
            recompute(run, product, None)


@pytest.mark.parametrize(
    ("changes", "status", "words"),
    [
        ({"bench": {"chamber": None}}, 2, "needs a chamber"),
        ({"bench": {"chamber": {"min_temperature": -40}}}, 2, "allows −40 °C to +150 °C"),
        ({"bench": {"chamber": {"room_temperature": 60}}}, 2, "inside safe_to_touch"),
        ({"steps": (COLD, COLD)}, 2, "listed twice"),
        ({"steps": [COLD | {"tolerance": 0}]}, 2, "must be > 0"),
        (
            {"steps": [{"temperature": -80}], "bench": {"chamber": {"min_temperature": -90}}},
            4,
            "controller allows −75 °C",
        ),
    ],
)
def test_what_the_bench_cannot_do_is_refused_before_it_starts(changes, status, words, tmp_path):
    outcome = cli("check", *chamber_specs(tmp_path, **changes).arguments[:5])
    assert outcome.status == status
    assert words in " ".join((outcome.out + outcome.err).split())


def test_a_typed_reading_that_is_no_temperature_is_asked_again(store, tmp_path):
    typed = iter(["тепло", "2500", "+24,5", "25 °C", "25"])

    class Person:
        def ask(self, prompt):
            return next(typed, "25") if prompt.kind == "temperature" else ""

    specs = chamber_specs(tmp_path, "manual", [ROOM], product=ONE_PAIR)
    with open_station(specs.setup(), Person()) as station:
        run = station.session.measure("A001", store, Shift())
    assert (run.verdict, set(run.temperature_log.measured_c)) == ("pass", {25})


def test_a_temperature_may_be_written_as_a_product_spec_prints_it(tmp_path):
    step = {"temperature": "минус 60 °С", "tolerance": "± 2,5", "soak": "0,5 ч"}
    (found,) = chamber_specs(tmp_path, steps=[step]).setup().product.temperatures
    assert (found.range_c, found.soak_s) == ((-62.5, -57.5), 1800)


def test_the_pages_example_is_ready_to_measure(tmp_path):
    for name in ("cold-hot.yaml", "chamber.yaml"):
        (tmp_path / name).write_text(
            example("how-to/measure-over-temperature.md", name), encoding="utf-8"
        )
    files = "--bench", tmp_path / "chamber.yaml", "--product", tmp_path / "cold-hot.yaml"
    assert cli("check", "method1", *files).status == 0
