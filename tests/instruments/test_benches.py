"""Whole runs: every analyser with every motor, their faults, and their replay."""

from dataclasses import replace

import numpy as np
import pytest
from skrf.io import Touchstone

from circiso.app.station import open_station
from circiso.engine.replay import replay
from circiso.engine.session import Shift
from circiso.instruments.tape import ReplayError
from circiso.specs.sections.simulation import Fault
from circiso.store.store import Store
from tests.instruments.rigs import ANALYSERS, MOTORS, POINTS, VNAS, need_terminals
from tests.support import codes, data_file, write_specs

ONE_PAIR = {"pairs": [[2, 1]]}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    with Store(tmp_path_factory.mktemp("store") / "circiso.db") as shared:
        yield shared


def bench_of(analyser, motor, **keys):
    return {"analyser": {"driver": analyser, **keys}, "sliding_load": {"driver": motor, **keys}}


def procedure_for(analyser):
    """A power meter takes two exchanges for each point."""
    return {"points": 21 if analyser == "power-meter" else POINTS}


def measured(station, store):
    """The run, which must leave the bench safe and replay identically."""
    run, world = station.session.measure("A001", store, Shift()), station.simulator.world
    assert (world.rf_on, world.stage.is_moving(), world.hazards) == (False, False, [])
    again = replay(store.load(run.id), store.transcript(run.id))
    assert (again.verdict, codes(again)) == (run.verdict, codes(run))
    for replayed, recorded in zip(again.pairs, run.pairs, strict=True):
        np.testing.assert_array_equal(replayed.value, recorded.value)
    return run


def assert_lowest_isolation(run, s, within_db):
    for result in run.pairs:
        leakage = np.abs(s[:, result.pair.target - 1, result.pair.source - 1]).max()
        assert result.worst.value == pytest.approx(-20 * np.log10(leakage), abs=within_db)


@pytest.mark.parametrize("motor", MOTORS)
@pytest.mark.parametrize("analyser", ANALYSERS)
def test_every_bench_finds_the_lowest_isolation_of_x_good(analyser, motor, store, tmp_path):
    path = data_file("synthetic/x_good.s3p")
    setup = write_specs(tmp_path, procedure_for(analyser), bench_of(analyser, motor)).setup()
    with open_station(setup, None, dut=path) as station:
        run = measured(station, store)
    frequency_hz, s = Touchstone(path).get_sparameter_arrays()
    assert (run.verdict, len(run.pairs)) == ("pass", 3)
    assert_lowest_isolation(run, s[np.abs(frequency_hz - 10e9) <= 1.5e9 + 1.0], 0.2)


@pytest.mark.parametrize("motor", MOTORS)
@pytest.mark.parametrize("analyser", ANALYSERS)
def test_every_bench_measures_the_y_junction_over_a_serial_line(analyser, motor, store, tmp_path):
    need_terminals()
    setup = write_specs(
        tmp_path, procedure_for(analyser), bench_of(analyser, motor), ONE_PAIR
    ).setup()
    with open_station(setup, None, terminals=["sliding_load"]) as station:
        run = measured(station, store)
        s = station.simulator.world.true_s(np.linspace(8.5e9, 11.5e9, 1001))
    assert (run.verdict, len(run.pairs)) == ("pass", 1)
    assert_lowest_isolation(run, s, 0.2)


def test_replay_names_the_first_exchange_that_differs(store, tmp_path):
    with open_station(write_specs(tmp_path, product=ONE_PAIR).setup(), None) as station:
        run = measured(station, store)
    transcript = store.transcript(run.id)
    sent = [exchange.sent for chunk in transcript for exchange in chunk.exchanges]
    number = sent.index(b"SOUR:POW 0\n") + 1
    specs = {**run.specs, "procedure": {**run.specs["procedure"], "power": "-7 dBm"}}
    with pytest.raises(ReplayError, match=f"exchange {number}: .*SOUR:POW 0.*SOUR:POW -7"):
        replay(replace(run, specs=specs), transcript)


def strike(instrument, world, kind, prefix, occurrence):
    """Have the fault come with the nth message to this instrument that starts with `prefix`."""
    take, seen = instrument.next_message, []

    def watching(buffer):
        message = take(buffer)
        if message is not None and message.startswith(prefix):
            seen.append(message)
            if len(seen) == occurrence:
                world.faults.pending.append(Fault(kind=kind, at=0))
        return message

    instrument.next_message = watching
    return seen


def run_with_fault(folder, store, bench, role, kind, prefix, occurrence, terminals=()):
    setup = write_specs(folder, {"points": 31}, bench, ONE_PAIR).setup()
    with open_station(setup, None, terminals=terminals) as station:
        world = station.simulator.world
        seen = strike(station.simulator.instruments[role], world, kind, prefix, occurrence)
        run = measured(station, store)
        assert len(seen) >= occurrence
        if run.verdict != "error":
            true = np.abs(world.true_s(run.pairs[0].frequency_hz)[:, 0, 1])
            np.testing.assert_allclose(10 ** (-run.pairs[0].value / 20), true, atol=1e-3)
    return run


@pytest.mark.parametrize(
    ("analyser", "kind", "verdict", "code"),
    [
        *((name, "garbled_block", "pass", "link_recovered") for name in VNAS),
        ("planar", "dropped_link", "pass", "link_recovered"),
        ("keysight-pna", "dropped_link", "pass", "link_recovered"),
        ("planar", "invalid_data", "error", "invalid_data"),
        ("rs-znb", "invalid_data", "error", "invalid_data"),
        ("keysight-pna", "correction_off", "error", "correction_off"),
        ("keysight-ena", "power_reset", "error", "correction_off"),
    ],
)
def test_an_analysers_fault_in_the_third_sweep(analyser, kind, verdict, code, store, tmp_path):
    bench = bench_of(analyser, "smc100")
    run = run_with_fault(tmp_path, store, bench, "analyser", kind, b"*OPC?", 3)
    assert run.verdict == verdict
    assert code in codes(run)


@pytest.mark.parametrize(
    ("analyser", "kind"), [("keysight-ena", "cut_block"), ("rs-znb", "late_reply")]
)
def test_an_analyser_that_falls_silent_is_asked_again(analyser, kind, store, tmp_path):
    bench = bench_of(analyser, "smc100", timeout="0.5 s")
    run = run_with_fault(tmp_path, store, bench, "analyser", kind, b"*OPC?", 3)
    assert run.verdict == "pass"
    assert "link_recovered" in codes(run)


def test_with_a_recall_a_run_survives_the_analysers_power_cut(store, tmp_path):
    bench = {"analyser": {"driver": "keysight-pna", "recall": "X band"}}
    run = run_with_fault(tmp_path, store, bench, "analyser", "power_reset", b"*OPC?", 3)
    assert run.verdict == "pass"
    assert "link_recovered" in codes(run)


STATUS_QUERIES = {"smc100": b"1TS", "grbl": b"?", "standa": b"gets"}


@pytest.mark.parametrize("motor", STATUS_QUERIES)
@pytest.mark.parametrize(
    ("kind", "terminal"), [("dropped_link", False), ("power_reset", False), ("late_reply", True)]
)
def test_a_motors_link_fault_is_survived(motor, kind, terminal, store, tmp_path):
    if terminal:
        need_terminals()
    bench = bench_of("keysight-ena", motor, **({"timeout": "0.5 s"} if terminal else {}))
    where = "sliding_load", kind, STATUS_QUERIES[motor], 7, ["sliding_load"] * terminal
    run = run_with_fault(tmp_path, store, bench, *where)
    assert run.verdict == "pass"
    assert "link_recovered" in codes(run)


@pytest.mark.parametrize("move", [2, 6, 9])
def test_a_stall_that_grbl_cannot_see_shows_in_the_readings(move, store, tmp_path):
    """The first move is the return, and the ninth the last."""
    bench = bench_of("keysight-ena", "grbl")
    run = run_with_fault(tmp_path, store, bench, "sliding_load", "stalled_motor", b"G21 G90", move)
    assert run.verdict == "error"
    assert {"no_swing", "not_rotating"} & set(codes(run))
