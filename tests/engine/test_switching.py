"""Controlled devices, the bias supply and the switch matrix, in whole runs."""

import re

import numpy as np
import pytest

from circiso.app.station import open_station, simulate
from circiso.engine.events import SweepDone
from circiso.engine.planning.plan import make_plan
from circiso.engine.session import Shift
from circiso.instruments.tape import Recorder
from circiso.specs.setup import load_setup
from circiso.store.store import Store
from tests.engine.benches import (
    SWITCH,
    bundled,
    example,
    leakage,
    measured,
    switch,
    switched_specs,
    true_leakage,
)
from tests.support import cli, codes

BOTH_STATES = ["2→1 (I)", "3→2 (I)", "1→3 (I)", "3→1 (II)", "2→3 (II)", "1→2 (II)"]
ROUTES = bundled("benches/sim-auto")["matrix"]["routes"]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    with Store(tmp_path_factory.mktemp("store") / "circiso.db") as shared:
        yield shared


@pytest.mark.parametrize(
    ("driver", "product", "readings"),
    [
        ("kepco-bop", SWITCH, [(0.4, 8.0), (-0.4, -8.0)]),
        ("kepco-bop", switch({"voltage": "-6 V"}, {"voltage": "6 V"}), [(-0.3, -6.0), (0.3, 6.0)]),
        ("scpi-supply", switch({"voltage": "0 V"}, {"voltage": "12 V"}), [(0, 0), (0.6, 12.0)]),
    ],
    ids=["current of either sign", "voltage of either sign", "off and on"],
)
def test_a_two_state_switch_is_measured_in_both_states(driver, product, readings, store, tmp_path):
    bench = {"bias": {"driver": driver}, "matrix": None}
    run, world, prompts = measured(switched_specs(tmp_path, 2, bench, product), store)
    assert (run.verdict, prompts) == ("pass", ["connect"] * 6)
    assert [result.pair.label for result in run.pairs] == BOTH_STATES
    recorded = [(m.bias.current_a, m.bias.voltage_v) for m in store.load(run.id).measurements]
    np.testing.assert_allclose(recorded, np.repeat(readings, 3, axis=0), atol=0.01)
    for result in run.pairs:
        true = true_leakage(world, result, world.product.state(result.pair.state))
        np.testing.assert_allclose(leakage(result), true, atol=1e-3)


def test_a_switch_that_does_not_switch_fails(store, tmp_path):
    def stuck(station):
        world = station.simulator.world
        world._state = lambda: world.product.states[0]

    run = measured(switched_specs(tmp_path), store, stuck)[0]
    assert [result.verdict for result in run.pairs] == ["pass"] * 3 + ["fail"] * 3
    assert "looks_reversed" in codes(run)


def test_the_soak_passes_with_bias_on_and_rf_off(store, tmp_path, monkeypatch):
    product, waits = switch({"current": "0.4 A"}, {"current": "-0.4 A"}, soak="5 s"), []

    def watch(station):
        world = station.simulator.world
        monkeypatch.setattr(
            Recorder, "sleep", lambda _, s: s > 0.1 and waits.append((s, world.bias_a, world.rf_on))
        )

    run = measured(switched_specs(tmp_path, product=product), store, watch)[0]
    # Three pairs in each state, and the supply is read every half second.
    assert waits == [(0.5, 0.4, False)] * 30 + [(0.5, -0.4, False)] * 30
    assert {each.bias.soak_s for each in run.measurements} == {5}


def test_ctrl_c_with_the_coil_live_switches_it_off(store, tmp_path):
    live = []

    def interrupt(event):
        if type(event).__name__ == "SweepDone":
            live.append((world.bias_a, world.rf_on))
            raise KeyboardInterrupt

    with open_station(switched_specs(tmp_path).setup(), None, interrupt) as station:
        world = station.simulator.world
        with pytest.raises(KeyboardInterrupt):
            station.session.measure("A001", store, Shift())
    assert (live, world.bias_a, world.rf_on) == ([(0.4, True)], 0, False)


def test_a_supply_at_its_voltage_limit_gives_no_result(store, tmp_path):
    bench = {"bias": {"max_voltage": "5 V", "timeout": "0.3 s"}}
    run = measured(switched_specs(tmp_path, bench=bench), store)[0]
    assert (run.verdict, run.pairs) == ("error", ())
    (finding,) = (each for each in run.findings if each.code == "bias_unregulated")
    assert re.search(r"needs 0\.4 A ± 2 %.*gives 0\.2[45]", finding.message)


@pytest.mark.parametrize("analyser", ["planar", "hp8757"])
@pytest.mark.parametrize("method", [1, 2])
def test_a_matrix_leaves_one_prompt_and_its_loss_is_taken_out(analyser, method, store, tmp_path):
    bench = {"analyser": {"driver": analyser}, "matrix": {"load_path_vswr": 1.0}}
    bench["fixed_load"] = {"vswr": 1.0}
    run, world, prompts = measured(switched_specs(tmp_path, method, bench), store)
    assert (run.verdict, prompts, len(run.pairs)) == ("pass", ["device"], 6)
    for result in run.pairs:
        true = true_leakage(world, result, world.product.state(result.pair.state))
        assert result.worst.value == pytest.approx(-20 * np.log10(true.max()), abs=0.2)


def test_the_load_is_the_one_seen_through_the_matrix(tmp_path):
    matrix = {"load_path_vswr": 1.02, "load_path_loss": "3 dB"}
    specs = switched_specs(tmp_path, bench={"fixed_load": {"vswr": 1.04}, "matrix": matrix})
    gamma = 0.04 / 2.04 * 10 ** (-6 / 20) + 0.02 / 2.02
    assert make_plan(specs.setup()).conditions.load_gamma == pytest.approx(gamma)


@pytest.mark.parametrize(
    ("bench", "words"),
    [
        ({"bias": {"driver": "scpi-supply"}}, "State II is negative.*one polarity"),
        ({"bias": {"max_current": "0.3 A"}}, "State I asks for more"),
        ({"bias": None}, "needs a bias supply"),
        ({"matrix": {"vswr": 1.35}}, "adapter_too_poor"),
        ({"matrix": {"loss_error": None}}, "adapter_loss_unknown"),
        ({"matrix": {"load_path_vswr": 1.05}}, r"5\.2\.3"),
        ({"matrix": {"routes": ROUTES[1:]}}, "no route for pair 2→1"),
        ({"matrix": {"routes": [*ROUTES, ROUTES[0] | {"close": [101]}]}}, "two routes"),
        ({"matrix": {"routes": [ROUTES[0], ROUTES[0] | {"pair": "3-2"}]}}, "the same channels"),
        ({"matrix": {"through": ROUTES[0]["close"]}}, "through closes the same"),
        ({"matrix": {"routes": [r | {"load": None} for r in ROUTES[:6]]}}, "two loads"),
    ],
)
def test_a_bench_that_cannot_serve_the_product_is_refused_beforehand(bench, words, tmp_path):
    outcome = cli("check", *switched_specs(tmp_path, bench=bench).arguments[:5])
    assert outcome.status == 2
    assert re.search(words, " ".join((outcome.out + outcome.err).split()))


@pytest.mark.parametrize(("product", "pairs"), [("x-band", 3), ("x-switch", 6)])
def test_the_bundled_bench_serves_both_products(product, pairs, tmp_path):
    arguments = "--bench", "sim-auto", "--product", product, "--store", tmp_path / "circiso.db"
    outcome = cli("run", "method1", *arguments, "--serial", "A1", "--yes", "--json")
    assert (outcome.status, len(outcome.json["pairs"])) == (0, pairs)


def test_the_pages_bench_measures_the_pages_switch_with_yes(tmp_path):
    """At its own addresses, so that it counts as a real bench."""
    bench, product = tmp_path / "bench.yaml", tmp_path / "switch.yaml"
    product.write_text(example("method/devices.md", product.name).replace("soak: 2 s", "soak: 0 s"))
    text = example("method/devices.md", bench.name)
    bench.write_text(re.sub(r"address: \S+", "address: sim", text))
    with simulate(load_setup("method1", bench, product), None) as simulator:
        served = (simulator.addresses[role] for role in ("analyser", "bias", "matrix"))
        bench.write_text(re.sub(r"address: \S+", lambda _: f"address: {next(served)}", text))
        arguments = "--bench", bench, "--product", product, "--store", tmp_path / "circiso.db"
        outcome = cli("run", "method1", *arguments, "--serial", "A1", "--yes", "--json")
    assert outcome.status == 0
    found = [
        (p["state"], p["from"], round(p["bias"]["current_a"], 2)) for p in outcome.json["pairs"]
    ]
    assert found == [("transmit", 2, 0.4), ("receive", 3, -0.4)]


def test_a_state_is_reached_by_the_products_steps_with_rf_off(store, tmp_path):
    steps = [{"current": "0.7 A", "hold": "10 ms"}, {"current": "0.5 A"}]
    product = {"states": [{"name": "I", "current": "0.4 A", "steps": steps, "pairs": ["2-1"]}]}
    levels = []

    def watch(station):
        supply, world = station.simulator.instruments["bias"], station.simulator.world
        changed = supply.changed
        supply.changed = lambda name: (changed(name), levels.append((world.bias_a, world.rf_on)))

    assert measured(switched_specs(tmp_path, product=product), store, watch)[0].verdict == "pass"
    applied = [level for level in dict.fromkeys(levels) if level[0]]
    assert applied[-3:] == [(0.7, False), (0.5, False), (0.4, False)]
    steps[0]["current"] = "1.5 A"
    done = cli("check", *switched_specs(tmp_path, product=product).arguments[:5])
    assert (done.status, "max_current" in done.err) == (2, True)


def test_a_bias_that_sags_between_two_sweeps_and_comes_back_is_a_fault(store, tmp_path):
    def sag(station):
        supply = station.simulator.instruments["bias"]

        def observe(event):
            if isinstance(event, SweepDone) and event.number in (3, 5):
                supply.current_a = 0.39 if event.number == 3 else 0.4

        station.session.observe = observe

    run = measured(switched_specs(tmp_path, 2), store, sag)[0]
    assert (run.verdict, "bias_unregulated" in codes(run)) == ("error", True)
