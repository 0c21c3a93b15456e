"""Every pair from one connection, through the instruments and from another library's files."""

import numpy as np
import pytest
import skrf

import circiso
from circiso.app.station import open_station
from circiso.engine.session import Shift
from circiso.record.document import run_document
from circiso.store.store import Store
from tests.support import GOOD_ANALYSER, ORDINARY, cli, codes, merged, write_specs

ONE = {"connections": "one"}
THREE_PORTS = {"analyser": {"ports": [1, 2, 3]}}
WAYS = {"sliding": (ONE, {}), "three-port": (ONE | {"method": 1}, THREE_PORTS)}


def specs_of(folder, way="sliding", bench=None, product=None):
    procedure, own = WAYS[way]
    bench = merged(merged({"analyser": GOOD_ANALYSER}, own), bench)
    return write_specs(folder, procedure, bench, merged({"one_connection": True}, product))


def true_db(world, pair):
    s = world.true_s(pair.frequency_hz)[:, pair.pair.target - 1, pair.pair.source - 1]
    return -20 * np.log10(np.abs(s))


class Counting:
    def __init__(self):
        self.asked = []

    def ask(self, prompt):
        self.asked.append(str(prompt.text))
        return ""


@pytest.mark.parametrize("circulation", [[1, 2, 3], [1, 3, 2]])
def test_one_connection_gives_each_pair_and_says_how(tmp_path, circulation):
    specs, person = specs_of(tmp_path, product={"circulation": circulation}), Counting()
    with open_station(specs.setup(), person) as station, Store(specs.store) as store:
        run, world = station.session.measure("A001", store, Shift()), station.simulator.world
    assert (run.verdict, len(person.asked), world.hazards) == ("pass", 1, [])
    assert "the sliding load to port 3" in person.asked[0]
    for pair in run.pairs:
        assert pair.basis == ("direct" if pair.pair.load == 3 else "ratio")
        truth_db = true_db(world, pair)
        assert np.abs(pair.value - truth_db)[truth_db < 30].max() < 0.5


@pytest.mark.parametrize("driver", ["planar", "keysight-ena", "keysight-pna", "rs-znb", "anritsu"])
def test_three_analyser_ports_take_one_sweep(tmp_path, driver):
    bench = {"analyser": {"driver": driver, "ports": [4, 1, 2]}}
    run, world = specs_of(tmp_path, "three-port", bench, {"one_connection": None}).measure()
    assert run.verdict == "pass"
    assert [(p["obtained"], p["sweeps"]) for p in run_document(run)["pairs"]] == [
        ("three_port", 1)
    ] * 3
    for pair, own in zip(run.pairs, run_document(run)["pairs"], strict=True):
        assert np.abs(pair.value - true_db(world, pair)).min() < 0.01
        s = world.true_s(pair.frequency_hz)[:, pair.pair.source - 1]
        gamma = np.abs(s[:, pair.pair.source - 1])
        assert own["vswr"] == pytest.approx((1 + gamma) / (1 - gamma), abs=0.01)
        loss_db = -20 * np.log10(np.abs(s[:, pair.pair.target - 1]))
        assert own["insertion_loss_db"] == pytest.approx(loss_db, abs=0.15)
    assert circiso.replay(run.id, store=tmp_path / "circiso.db")["verdict"] == "pass"


@pytest.mark.parametrize("driver", ["planar", "keysight-ena", "keysight-pna", "rs-znb"])
def test_a_two_port_calibration_does_not_serve_three_ports(tmp_path, driver):
    specs = specs_of(tmp_path, "three-port", {"analyser": {"driver": driver}})
    with open_station(specs.setup(), None) as station, Store(specs.store) as store:
        station.simulator.instruments["analyser"].calibrated_ports = (1, 2)
        run = station.session.measure("A001", store, Shift())
    assert run.verdict == "error"
    assert {"calibration_partial", "correction_off"} & set(codes(run))


@pytest.mark.parametrize("driver", ["hp8753", "librevna", "folder"])
def test_the_other_analysers_take_the_sliding_load_way_alone(tmp_path, driver):
    analyser = {"analyser": {"driver": driver}}
    assert specs_of(tmp_path, bench=analyser).measure()[0].verdict == "pass"
    done = cli("check", *specs_of(tmp_path, "three-port", analyser).arguments[:5])
    assert (done.status, "use method 2" in done.err + done.out) == (2, True)


@pytest.mark.parametrize(
    ("bench", "product", "code"),
    [
        ({}, {"one_connection": None}, "one_connection_not_allowed"),
        ({"analyser": {"error": {"offset": "2 dB"}}}, {}, "one_connection_error_too_large"),
    ],
)
def test_a_method_that_may_not_decide_shows_numbers_and_passes_nothing(
    tmp_path, bench, product, code
):
    run, _ = specs_of(tmp_path, bench=bench, product=product).measure()
    assert run.verdict == "indeterminate"
    assert code in codes(run)
    assert all(pair.worst.value > 20 for pair in run.pairs)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("fault", ["reversed_device", "loose_cable", "open_path"])
def test_a_wrong_hook_up_never_passes(tmp_path, way, fault):
    bench = merged(ORDINARY, {"simulation": {"faults": [fault]}})
    assert specs_of(tmp_path, way, bench).measure()[0].verdict in ("fail", "error")


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("limit", "code"),
    [({"max_insertion_loss": "0.05 dB"}, "insertion_loss_high"), ({"max_vswr": 1.02}, "vswr_high")],
)
def test_loss_and_vswr_are_judged_where_the_product_limits_them(tmp_path, way, limit, code):
    run, _ = specs_of(tmp_path, way, product={"corrected": limit}).measure()
    assert run.verdict == "fail"
    assert code in codes(run)


@pytest.mark.parametrize("way", WAYS)
def test_a_lot_is_reported_replayed_recomputed_and_exported(tmp_path, way):
    specs = specs_of(tmp_path, way, ORDINARY)
    lot = cli("lot", *specs.arguments, "--lot", "L1", "--serials", "A1..A2", "--yes", "--json")
    assert lot.status == 0
    with Store(specs.store) as store:
        run = store.load(store.summaries("L1")[0].id)
    at = ("--store", specs.store)
    assert cli("replay", run.id, *at).status == 0
    assert cli("recompute", run.id, "--limit", "21", *at).status == 0
    assert cli("report", run.id, "--out", tmp_path / "A1.pdf", *at).status == 0
    assert cli("export", run.id, "--out", tmp_path / "out", *at).status == 0
    again = cli("analyze", tmp_path / "out", "--json", *at).json
    for pair, found in zip(run.pairs, again["pairs"], strict=True):
        assert found["obtained"] == pair.basis
        assert found["isolation_db"] == pytest.approx(pair.value, abs=1e-6)


def saved_positions(folder, ports=(1, 2), joints_db=(0, 0, 0), blank=False):
    """scikit-rf connects a padded short to the third port. The isolations are 21, 24 and 27 dB."""
    frequency = skrf.Frequency(8.5, 11.5, 31, "GHz")
    chance, s = np.random.default_rng(5), np.zeros((31, 3, 3), complex)
    for port, isolation_db in enumerate((21, 24, 27)):
        following = (port + 1) % 3
        turns = np.exp(2j * np.pi * (chance.random(3) + frequency.f[:, None] * 3e-10))
        sizes = np.array([10 ** (-0.3 / 20), 10 ** (-isolation_db / 20), 0.05])
        s[:, following, port], s[:, port, following], s[:, port, port] = (sizes * turns).T
    joints = 10 ** (-np.array(joints_db) / 20)
    device = skrf.Network(frequency=frequency, s=s * np.outer(joints, joints))
    line = skrf.media.RectangularWaveguide(frequency, a=23e-3, rho=None, z0_override=50)
    folder.mkdir()
    for position_mm in np.arange(8) * 3.4:
        echo = 0.038 * line.delay_short(position_mm, "mm").s
        load = skrf.Network(frequency=frequency, s=echo + 0.003)
        loaded = skrf.network.connect(device, 5 - sum(ports), load, 0)
        loaded = loaded if ports[0] < ports[1] else loaded.flipped()
        loaded.s = loaded.s + 2e-5 * chance.standard_normal((31, 2, 2))
        if blank:
            loaded.s[:, 1, 1] = 0
        loaded.write_touchstone(str(folder / f"A001_{position_mm:.1f}mm.s2p"))
    return folder


def analysed(tmp_path, *options, limit_db=20, **files):
    specs = specs_of(tmp_path, product={"min_isolation": f"{limit_db} dB"})
    folder = saved_positions(tmp_path / "saved", **files)
    own = ("--bench", specs.bench, "--product", specs.product, "--store", specs.store)
    return cli("analyze", folder, "--method", 2, "--connections", "one", *own, *options, "--json")


@pytest.mark.parametrize("ports", [(1, 2), (3, 2), (1, 3)])
def test_saved_two_ports_give_all_three_isolations(tmp_path, ports):
    mapping = ("--ports", "{}-{}".format(*ports)) * (ports != (1, 2))
    found = analysed(tmp_path, *mapping, ports=ports).json
    assert found["verdict"] == "pass", found["findings"]
    assert (found["serial"], found["connections"]) == ("A001", "one")
    for pair, isolation_db in zip(found["pairs"], (21, 24, 27), strict=True):
        assert pair["isolation_db"] == pytest.approx([isolation_db] * 31, abs=0.7)


@pytest.mark.parametrize("port", [0, 1, 2])
@pytest.mark.parametrize("loss_db", [1.5, 6.0])
def test_a_bad_joint_on_any_port_lets_no_bad_device_pass(tmp_path, port, loss_db):
    joints_db = loss_db * np.eye(3)[port]
    assert analysed(tmp_path, limit_db=22, joints_db=joints_db).json["verdict"] != "pass"


def test_files_that_lack_a_reflection_are_refused_by_name(tmp_path):
    done = analysed(tmp_path, blank=True)
    assert done.status == 2
    assert "A001_0.0mm.s2p: one connection needs" in done.out + done.err
