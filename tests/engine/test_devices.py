"""Isolators, four-ports and devices in a fixture, by every way in."""

import re

import numpy as np
import pytest
import skrf

import circiso
from circiso.i18n import render
from circiso.record.terms import budget_text
from circiso.store.store import Store
from tests.engine.benches import measured
from tests.engine.chambers import COLD, ROOM, chamber_specs
from tests.engine.fixtures import FREQUENCY_HZ, arm, fixture, network, save
from tests.engine.test_datasheet import LOSS, VSWR, lines, run
from tests.reports.made import words
from tests.support import GOOD_ANALYSER, cli, data_file, merged, write_specs

ISOLATOR, FOUR = {"kind": "isolator"}, {"circulation": [1, 2, 3, 4]}
NO_LOADS = {"fixed_load": None, "sliding_load": None}
ONE = {"method": 1, "connections": "one"}
LIMITS = {"limits": [LOSS | {"max": 0.8}, VSWR | {"max": 1.3}]}


def specs_of(folder, product, procedure=None, bench=None):
    bench = merged({"analyser": GOOD_ANALYSER}, bench)
    return write_specs(folder, procedure or {"method": 1}, bench, LIMITS | product)


def require_true(found, world, within=0.004):
    """Every outcome of the run against the simulated device's own matrix."""
    for line in found.lines:
        size = np.abs(
            world.true_s(line.frequency_hz)[:, line.pair.target - 1, line.pair.source - 1]
        )
        read = (
            (line.value - 1) / (line.value + 1)
            if line.quantity == "vswr"
            else 10 ** (-line.value / 20)
        )
        assert read == pytest.approx(size, abs=within, rel=0.012), line.pair


@pytest.mark.parametrize(("driver", "connections"), [("planar", 1), ("hp8757", 2), ("manual", 2)])
def test_an_isolator_needs_no_load_and_any_procedure_will_do(tmp_path, driver, connections):
    product = ISOLATOR | ({"limits": [LOSS]} if driver == "hp8757" else {})
    specs = specs_of(tmp_path, product, {"method": 2}, NO_LOADS | {"analyser": {"driver": driver}})
    with Store(specs.store) as store:
        found, world, prompts = measured(specs, store)
    assert (found.verdict, prompts.count("connect"), len(found.pairs)) == ("pass", connections, 1)
    require_true(found, world)
    document = circiso.results(store=specs.store)["runs"][0]
    assert document["pairs"][0]["load"] is None


def test_an_isolator_goes_through_its_temperatures_in_one_connection(tmp_path):
    specs = chamber_specs(tmp_path, steps=(ROOM, COLD), way="hand", product=ISOLATOR | LIMITS)
    with Store(specs.store) as store:
        found, _, prompts = measured(specs, store)
    assert (found.verdict, len(found.lines), prompts.count("connect")) == ("pass", 8, 1)


def test_the_real_isolator_is_judged_and_gets_its_own_report(tmp_path):
    band = {"band": ["2.5 GHz", "4 GHz"], "line": "coaxial", "min_isolation": 15}
    specs = specs_of(tmp_path, ISOLATOR | band | {"limits": [LOSS | {"max": 2}, VSWR | {"max": 2}]})
    found = circiso.analyze(data_file("circulators/isolator_2-5ghz.s2p"), product=specs.product)
    assert list(lines(found, "pass")) == [
        ("isolation", 2, 1),
        ("insertion_loss", 1, 2),
        ("vswr", 1, 1),
        ("vswr", 2, 2),
    ]
    assert [each["code"] for each in found["findings"]] == ["climate_not_given"]
    text = words(circiso.report(run=found["run"], out=tmp_path / "a.pdf", lang="en").read_bytes())
    assert ("Isolation of an isolator" in text, "Not measured by GOST" in text) == (True, True)
    assert not re.search("Measured by GOST|three-port|Load's VSWR|standard's error", text)


@pytest.mark.parametrize(
    ("procedure", "bench", "within"),
    [(ONE, NO_LOADS | {"analyser": {"ports": [1, 2, 3, 4]}}, 0.002), (None, None, 0.025)],
)
@pytest.mark.parametrize("circulation", [[1, 2, 3, 4], [1, 3, 4, 2]])
def test_a_four_port_has_eight_isolating_paths(tmp_path, circulation, procedure, bench, within):
    specs = specs_of(
        tmp_path,
        {"circulation": circulation, "min_isolation": 18},
        procedure,
        merged({"simulation": {"isolation": 28}}, bench),
    )
    with Store(specs.store) as store:
        found, world, _ = measured(specs, store)
    assert (found.verdict, len(found.pairs), len(found.lines)) == ("pass", 8, 16)
    require_true(found, world, within)
    assert {"load", "second_load"} <= {term.source for term in found.pairs[0].budget}
    assert not any(render(budget_text(t.source), "ru").isascii() for t in found.pairs[0].budget)
    path = save(tmp_path / "a.s4p", network(world.true_s(FREQUENCY_HZ)))
    saved = circiso.analyze(path, product=specs.product, load_vswr=1.02)
    assert (saved["verdict"], len(saved["outcomes"])) == ("pass", 16)
    assert cli("export", found.id, "--out", "traces", "--store", specs.store).status == 0
    assert circiso.analyze("traces", store="other.db")["verdict"] == "pass"


def test_an_open_path_across_a_four_port_is_no_isolation(tmp_path):
    bench = {"simulation": {"faults": ["open_path"]}}
    done = run(specs_of(tmp_path, FOUR | {"pairs": ["1-3"], "limits": []}, None, bench))
    assert (done.status, "path_dead" in done.codes) == (4, True)


@pytest.mark.parametrize(
    ("product", "ports", "procedure", "analyser"),
    [
        (ISOLATOR, 2, None, {}),
        ({}, 3, None, {}),
        ({}, 3, {"method": 2}, {}),
        ({}, 3, ONE, {"ports": [1, 2, 3]}),
        (FOUR, 4, None, {}),
    ],
)
def test_a_fixture_is_taken_off_and_a_replay_needs_no_file(
    tmp_path, product, ports, procedure, analyser
):
    bench = fixture(tmp_path, ports) | {"analyser": analyser, "fixed_load": {"vswr": 1.002}}
    specs = specs_of(tmp_path, product, procedure, bench | {"simulation": {"isolation": 28}})
    found, world = specs.measure()
    assert (found.verdict, {each.severity for each in found.findings}) == ("pass", {"note"})
    require_true(found, world, 0.008)
    assert all("fixture" in [term.source for term in line.budget] for line in found.lines)
    for path in tmp_path.glob("arm*"):
        path.unlink()
    assert circiso.replay(found.id, store=specs.store)["verdict"] == "pass"


@pytest.mark.parametrize(("product", "ports"), [(ISOLATOR, 2), ({}, 3), (FOUR, 4)])
def test_de_embedding_agrees_with_scikit_rf(tmp_path, product, ports):
    specs = specs_of(tmp_path, product, None, fixture(tmp_path, ports))
    outer = device = network(specs.measure()[1].true_s(FREQUENCY_HZ))
    for port in range(ports):
        outer = skrf.network.connect(outer, port, arm(port + 1), 1)
    if ports == 2:
        outer = arm(1) ** device ** arm(2).flipped()
    path = save(tmp_path / f"a.s{ports}p", outer)
    for line in circiso.analyze(path, product=specs.product, bench=specs.bench)["outcomes"]:
        true = device.s_vswr if line["quantity"] == "vswr" else -device.s_db
        assert line["value"] == pytest.approx(true[:, line["to"] - 1, line["from"] - 1], abs=1e-9)


@pytest.mark.parametrize(
    ("shape", "changes", "words"),
    [
        ({"frequency_hz": FREQUENCY_HZ[3:]}, {}, "arm1.s2p covers"),
        ({"gain": 1.1}, {}, "arm1.s2p is not passive"),
        ({}, {"bench": {"analyser": {"driver": "hp8757"}}}, "phases"),
        ({}, {"product": {"pairs": ["2-1"]}}, "whole matrix"),
        ({}, {"product": FOUR}, "files for ports 1, 2, 3"),
    ],
)
def test_a_fixture_that_cannot_be_taken_off_is_refused(tmp_path, shape, changes, words):
    bench = fixture(tmp_path, 3, **shape) | changes.get("bench", {})
    done = run(specs_of(tmp_path, changes.get("product", {}), None, bench))
    assert (done.status, words in done.json["error"]) == (2, True)


def test_a_device_measured_without_its_fixture_does_not_pass(tmp_path):
    specs = specs_of(tmp_path, ISOLATOR, None, fixture(tmp_path, 2, gamma=0.0, gain=0.9))
    bare = save(tmp_path / "a.s2p", network(specs.measure()[1].true_s(FREQUENCY_HZ)))
    found = circiso.analyze(bare, product=specs.product, bench=specs.bench)
    assert (found["verdict"], "fixture_absent" in str(found["findings"])) == ("error", True)
