"""Several devices through one cycle. `stored_runs` replays each run by itself."""

import os
import sys

import numpy as np
import pytest

from circiso.engine.lots.reference import Reference
from circiso.errors import InputError
from tests.engine.benches import SWITCH
from tests.engine.chambers import COLD, HOT, ROOM
from tests.engine.trays import (
    TraySession,
    misread,
    own_throughs,
    socket_routes,
    stored_runs,
    tray_specs,
)
from tests.support import cli, codes

SERIALS = ["A1", "A2", "A3"]
ONE_PAIR = {"pairs": ["2-1"]}


def measured(specs, serials=SERIALS, **options):
    session = TraySession(specs, serials, **options)
    runs = stored_runs(specs)
    assert session.problems + misread([session], runs) == []
    return session, runs


def faulty(*faults):
    return {"simulation": {"faults": list(faults)}}


def placed(session):
    return [(each.socket, each.serial) for each in session.prompts if each.kind == "device"]


def test_a_lot_fills_tray_after_tray_and_the_handler_knows_each_socket(tmp_path):
    specs, log = tray_specs(tmp_path, 2, product=ONE_PAIR), tmp_path / "placed.txt"
    (script := tmp_path / "robot.py").write_text(
        f"import os, sys; log = open({str(log)!r}, 'a')\n"
        "print(os.environ['CIRCISO_SOCKET'], sys.argv[1], file=log)"
    )
    handler = f'"{sys.executable}" "{script}"'
    done = cli("lot", *specs.arguments, "--lot", "L1", "--serials", "A1..A3", "--handler", handler)
    assert (done.status, log.read_text().split()) == (0, ["1", "A1", "2", "A2", "1", "A3"])
    assert "CIRCISO_SOCKET" not in os.environ
    first, second, third = stored_runs(specs)
    assert first.cycle == second.cycle != third.cycle
    # Each record has the whole cycle's log, though another device waited out the soaks.
    assert np.array_equal(first.temperature_log.measured_c, second.temperature_log.measured_c)
    shown = cli("replay", second.id, "--store", specs.store, "--json").json
    assert (shown["cycle"], shown["socket"], shown["verdict"]) == (first.cycle, 2, "pass")


@pytest.mark.parametrize(
    "changes",
    [
        {"procedure": {"method": 2}, "product": ONE_PAIR},
        {"product": SWITCH | ONE_PAIR | {"states": [SWITCH["states"][0]]}},
        {"product": SWITCH, "steps": ()},
        {"product": {"kind": "isolator"}},
        {"product": ONE_PAIR, "driver": "manual"},
        {"bench": {"simulation": {"imperfect": True, "as_found": True}}, "steps": ()},
    ],
)
def test_every_kind_of_run_goes_into_a_tray(tmp_path, changes):
    _, runs = measured(tray_specs(tmp_path, 2, **changes), SERIALS[:2])
    assert [(run.socket, run.verdict) for run in runs] == [(1, "pass"), (2, "pass")]


@pytest.mark.parametrize("matrix", [own_throughs(2), {"through": None}])
def test_each_socket_of_a_scalar_bench_has_its_own_through(tmp_path, matrix):
    bench = {"analyser": {"driver": "hp8757"}, "matrix": matrix}
    product = ONE_PAIR | {"limits": [{"quantity": "insertion_loss", "max": "0.6 dB"}]}
    specs = tray_specs(tmp_path, 2, (), bench=bench, product=product)
    session, runs = measured(specs)
    one, other, again = (run.measurements[0].traces.through for run in runs)
    assert np.array_equal(one, again)
    assert abs(20 * np.log10(one / other)).mean() > 0.2
    # The simulated device loses 0.25 dB, whatever its socket's cables do.
    losses = [np.median(line.value) for run in runs for line in run.lines[1:]]
    assert losses == pytest.approx([0.25] * 3, abs=0.1)
    by_hand = [each.socket for each in session.prompts if each.kind == "through"]
    assert by_hand == ([] if "throughs" in matrix else [1, 2])


def test_a_dead_socket_faults_its_own_device_and_the_lot_goes_on(tmp_path):
    specs = tray_specs(tmp_path, 2, bench=faulty({"kind": "open_path", "socket": 2}))
    session, runs = measured(specs)
    assert ([run.verdict for run in runs], session.stopped) == (["pass", "error", "pass"], None)
    assert "path_dead" in codes(runs[1])
    assert [run.verdict for run in measured(specs)[1][3:]] == ["pass"]


def test_a_stuck_switch_faults_both_sockets_and_stops_the_lot(tmp_path):
    specs = tray_specs(tmp_path, 3, (), bench=faulty({"kind": "stuck_switch", "socket": 2}))
    session, runs = measured(specs, [*SERIALS, "A4"])
    assert ["sockets_alike" in codes(run) for run in runs] == [False, True, True]
    assert [run.verdict for run in runs] == ["pass", "error", "error"]
    assert session.stopped == "lot_stopped"


def test_a_device_by_itself_is_held_against_another_socket(tmp_path):
    specs = tray_specs(tmp_path, product=ONE_PAIR)
    done = cli("run", *specs.arguments, "--serial", "A1", "--json")
    assert (done.status, done.json["socket"]) == (0, 1)
    specs = tray_specs(tmp_path, 2, (), bench=faulty({"kind": "stuck_switch", "socket": 2}))
    assert cli("run", *specs.arguments, "--serial", "A1", "--json").status == 4


def test_a_failed_device_is_left_out_and_the_door_stays_shut(tmp_path):
    bench = faulty({"kind": "reversed_device", "serial": "A1"})
    specs = tray_specs(tmp_path, bench=bench, procedure={"stop_at_fail": True})
    session, runs = measured(specs)
    assert [(run.verdict, len(run.pairs)) for run in runs] == [("fail", 1), *[("pass", 6)] * 2]
    assert placed(session) == [(1, "A1"), (2, "A2"), (3, "A3")]


def test_after_a_kill_the_hot_tray_goes_on_unopened_and_before_the_reference(tmp_path):
    options = {"reference": Reference("R1")}
    changes = {"steps": (HOT, ROOM), "product": ONE_PAIR}
    whole = TraySession(tray_specs(tmp_path / "whole", **changes), SERIALS, **options)
    specs = tray_specs(tmp_path, **changes)
    first = TraySession(specs, SERIALS, kill_at=whole.stored_at[2] + 5, **options)
    before = [len(run.measurements) for run in stored_runs(specs) if not run.is_reference]
    assert (first.world.chamber.air_c > 80, before) == (True, [1, 0, 0])
    second, runs = measured(specs, left=first, **options)
    assert placed(second) == [(1, "R1")]
    assert [(run.serial, run.verdict) for run in runs] == [
        (serial, "pass") for serial in ("R1", *SERIALS, "R1")
    ]
    assert misread([first, second], runs) == []


def test_a_stopped_tray_is_loaded_again_if_another_had_its_sockets(tmp_path):
    changes = {"steps": (COLD, ROOM), "product": ONE_PAIR}
    whole = TraySession(tray_specs(tmp_path / "whole", **changes), SERIALS)
    specs = tray_specs(tmp_path, **changes)
    first = TraySession(specs, SERIALS, stop_at=whole.stored_at[3] + 5)
    assert (first.world.chamber.set_point_c, first.world.rf_on) == (25, False)
    TraySession(specs, ["B1"])
    second, runs = measured(specs)
    # The first has all its pairs, and need not go in again.
    assert placed(second) == [(2, "A2"), (3, "A3")]
    assert [run.verdict for run in runs] == ["pass"] * 4


def test_scans_fill_the_sockets_and_a_retest_is_a_new_cycle(tmp_path):
    specs = tray_specs(tmp_path, 2, (), product=ONE_PAIR)
    session, _ = measured(specs, iter(["A1", "A1", "A2", "A2", "A3"]))
    assert placed(session) == [(1, "A1"), (2, "A2"), (1, "A3")]
    session, runs = measured(specs, ["A3", "A1"], retest=True)
    assert (placed(session), len({run.cycle for run in runs})) == ([(1, "A3"), (2, "A1")], 3)


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        ({"routes": socket_routes(2)[:13]}, "no route for pair 3→2 of socket 2"),
        ({"routes": [*socket_routes(1), {"pair": "2-1", "close": [1]}]}, "all must"),
        (own_throughs(2), "give each socket one"),
    ],
)
def test_a_bench_file_that_leaves_a_socket_out_is_refused(tmp_path, matrix, words):
    with pytest.raises(InputError, match=words):
        tray_specs(tmp_path, bench={"matrix": matrix}).measure()
