"""Limits on loss, flatness, VSWR and return loss, by every way in."""

import numpy as np
import pytest

import circiso
from circiso.app.station import open_station
from circiso.engine.session import Shift
from circiso.files.formats.touchstone import touchstone_bytes
from circiso.store.store import Store
from tests.engine.benches import SWITCH, switched_specs
from tests.engine.chambers import HOT, ROOM, chamber_specs
from tests.support import GOOD_ANALYSER, characterized_specs, cli, merged, write_specs

LOSS, VSWR = {"quantity": "insertion_loss", "max": "0.5 dB"}, {"quantity": "vswr", "max": 1.25}
FLAT = {"quantity": "loss_flatness", "max": 0.2}
FREQUENCY_HZ = np.linspace(8.5e9, 11.5e9, 41)
ONE = {"connections": "one"}
# The procedure and the analyser.
WAYS = {
    "method 1": ({"method": 1}, {}),
    "method 2": ({}, {}),
    "three ports": ({"method": 1} | ONE, {"driver": "keysight-pna", "ports": [1, 2, 3]}),
    "by eye": ({"method": 1}, {"driver": "manual"}),
}


def device(path, loss_db=0.3, vswr=1.1):
    """With 26 dB of isolation. The VSWR is that of port 2; the other ports have 1.1."""
    s = np.zeros((41, 3, 3), dtype=complex)
    for port in range(3):
        turn = np.exp(-2j * np.pi * FREQUENCY_HZ * (0.3 + 0.1 * port) * 1e-9)
        own = vswr if port == 1 else 1.1
        s[:, port, port] = (own - 1) / (own + 1) * turn
        s[:, (port + 1) % 3, port] = 10 ** (-np.asarray(loss_db) / 20) * turn
        s[:, port, (port + 1) % 3] = 0.05 * turn
    path.write_bytes(touchstone_bytes(FREQUENCY_HZ, s, []))
    return path


def specs_of(folder, way, *limits, bench=None, **product):
    procedure, analyser = WAYS.get(way, way) if isinstance(way, str) else way
    bench = merged({"analyser": GOOD_ANALYSER | analyser}, bench)
    return write_specs(folder, procedure, bench, {"limits": list(limits), **product})


def run(specs, *options):
    return cli("run", *specs.arguments, "--serial", "A", "--yes", "--json", *options)


def lines(document, verdict=None):
    found = (each for each in document["outcomes"] if verdict in (None, each["verdict"]))
    return {(each["quantity"], each["from"], each["to"]): each for each in found}


@pytest.mark.parametrize("way", WAYS)
def test_each_line_is_judged_and_survives_replay_export_and_recompute(tmp_path, way):
    specs = specs_of(tmp_path, way, LOSS, VSWR)
    done = run(specs, "--dut", device(tmp_path / "d.s3p", vswr=1.9))
    assert (done.status, list(lines(done.json, "fail"))) == (1, [("vswr", 2, 2)])
    found = lines(done.json)
    assert len(found) == 9
    assert found["vswr", 2, 2]["worst"]["value"] == pytest.approx(1.9, abs=0.03)
    assert found["insertion_loss", 3, 1]["worst"]["value"] == pytest.approx(0.3, abs=0.08)
    assert (found["vswr", 1, 1]["unit"], found["insertion_loss", 1, 2]["unit"]) == (None, "dB")
    run_id = done.json["run"]
    assert circiso.replay(run_id, store=specs.store)["outcomes"] == done.json["outcomes"]
    assert cli("export", run_id, "--out", "traces", "--store", specs.store).status == 0
    again = lines(circiso.analyze("traces", store="other.db"))
    assert {key: each["value"] for key, each in again.items()} == {
        key: pytest.approx(each["value"]) for key, each in found.items()
    }
    looser = specs_of(tmp_path / "looser", way, LOSS, VSWR | {"max": 2})
    options = "--product", looser.product, "--store", specs.store
    assert cli("recompute", run_id, *options).status == 0


def test_without_limits_a_pass_warns_of_what_the_traces_show(tmp_path):
    specs = specs_of(tmp_path, "method 1")
    done = run(specs, "--dut", device(tmp_path / "d.s3p", 1.2, 1.9))
    warned = [each["message"] for each in done.json["findings"] if each["code"] == "not_judged"]
    assert (done.status, {key[0] for key in lines(done.json)}) == (0, {"isolation"})
    assert [each.split(":")[0] for each in warned] == ["Pairs 1→2, 2→3, 3→1", "Port 2"]
    assert "not_judged" not in run(specs, "--dut", device(tmp_path / "d.s3p")).codes


class Remaker:
    """Tightens a loose joint, or not, when asked to make it again."""

    def __init__(self, losses_db):
        self.losses_db, self.asked, self.world = list(losses_db), 0, None

    def ask(self, prompt):
        if "Undo its joints" in str(prompt.text):
            self.asked += 1
            self.losses_db.pop(0)
        adapters = self.world.bench.adapters.model_copy(update={"loss_db": self.losses_db[0]})
        self.world.bench = self.world.bench.model_copy(update={"adapters": adapters})
        return ""


@pytest.mark.parametrize("way", ["method 2", "three ports", ({"method": 1}, {"driver": "hp8757"})])
def test_a_device_that_loses_3_db_fails_after_one_prompt_and_the_lot_goes_on(tmp_path, way):
    specs = specs_of(tmp_path, way, LOSS, bench={"simulation": {"loss": 3, "isolation": 20}})
    files, asked = {"bench": specs.bench, "product": specs.product}, []
    lot = circiso.lot(specs.procedure, lot="L", serials=["A", "B"], ask=asked.append, **files)
    assert [each["verdict"] for each in lot["runs"]] == ["fail", "fail"]
    assert sum("Undo its joints" in each for each in asked) == 2
    assert ("insertion_loss", 1, 2) in lines(lot["runs"][0], "fail")
    assert circiso.replay(lot["runs"][0]["run"])["verdict"] == "fail"


@pytest.mark.parametrize(
    ("losses_db", "verdict", "code"),
    [((3, 0), "pass", "joints_remade"), ((5, 2), "error", "joints_unsteady")],
)
def test_a_loss_that_does_not_repeat_is_the_joints(tmp_path, losses_db, verdict, code):
    specs, person = specs_of(tmp_path, "method 1", LOSS), Remaker(losses_db)
    with open_station(specs.setup(), person) as station, Store(specs.store) as store:
        person.world = station.simulator.world
        measured = station.session.measure("A", store, Shift())
    assert (measured.verdict, person.asked) == (verdict, 1)
    assert code in [each.code for each in measured.findings]


def test_the_devices_own_limit_bounds_what_a_sound_path_may_lose(tmp_path):
    bench = {"simulation": {"loss": 1.6, "isolation": 20, "spread": 0}}
    product = {"corrected": {"max_insertion_loss": "2 dB"}}
    assert run(characterized_specs(tmp_path, {"method": 1}, bench, product)).status == 0


def test_a_forward_connection_does_not_vouch_for_the_joints_of_another(tmp_path):
    way = {"method": 1}, {"driver": "power-meter"}
    done = run(specs_of(tmp_path, way, LOSS, FLAT))
    assert (done.status, len(lines(done.json)), "joints_unproven" in done.codes) == (0, 9, True)


@pytest.mark.parametrize(
    ("way", "limit", "words"),
    [
        (({"method": 1}, {"driver": "hp8757"}), VSWR, "VSWR (1, 2, 3)"),
        ((ONE, {}), VSWR, "VSWR (3)"),
        ((ONE, {}), LOSS, "Insertion loss (2→3, 3→1)"),
    ],
)
def test_a_bench_that_cannot_measure_a_limit_is_refused(tmp_path, way, limit, words):
    done = cli("check", *specs_of(tmp_path, way, limit).arguments[:5])
    assert (done.status, words in " ".join((done.out + done.err).split())) == (2, True)


def test_one_connection_judges_the_ports_that_it_reaches(tmp_path):
    limits = LOSS | {"ports": "1-2"}, VSWR | {"ports": [1, 2]}
    done = run(specs_of(tmp_path, (ONE, {}), *limits, one_connection=True))
    others = [key for key in lines(done.json, "pass") if key[0] != "isolation"]
    assert (done.status, others) == (0, [("insertion_loss", 1, 2), ("vswr", 1, 1), ("vswr", 2, 2)])


def analysed(path, *limits, **product):
    specs = specs_of(path.parent, "method 1", *limits, **product)
    return circiso.analyze(path, product=specs.product, bench=specs.bench)


def test_the_strictest_limit_holds_and_each_band_has_its_own_flatness(tmp_path):
    path = device(tmp_path / "d.s3p", np.linspace(0.1, 0.4, 41))
    inner = {"band": ["9.25 GHz", "10.75 GHz"], "ports": "1-2"}
    found = analysed(
        path, LOSS, LOSS | inner | {"max": 0.3}, FLAT | {"max": 0.31}, FLAT | inner | {"max": 0.1}
    )
    failed = {key: each["worst"] for key, each in lines(found, "fail").items()}
    assert list(failed) == [("insertion_loss", 1, 2), ("loss_flatness", 1, 2)]
    assert [each["margin"] for each in failed.values()] == pytest.approx([-0.025, -0.05])
    assert lines(found)["loss_flatness", 2, 3]["worst"]["value"] == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("loss_db", "verdict"),
    [(0.3, "pass"), (0.45, "indeterminate"), (0.55, "indeterminate"), (0.7, "fail")],
)
def test_the_guarded_rule_holds_for_a_max_too(tmp_path, loss_db, verdict):
    assert (
        analysed(device(tmp_path / "d.s3p", loss_db), LOSS, decision="guarded")["verdict"]
        == verdict
    )


@pytest.mark.parametrize(("isolation_db", "verdict"), [(25, "error"), (15, "fail")])
def test_files_that_lack_a_reading_cannot_pass(tmp_path, isolation_db, verdict):
    rows = "".join(f"{hz},{isolation_db + hz / 1e10:.3f}\n" for hz in FREQUENCY_HZ)
    (path := tmp_path / "a.csv").write_text(f"Frequency Hz,Isolation dB\n{rows}")
    found = analysed(path, LOSS, pairs=["2-1"])
    assert (found["verdict"], "limit_unmeasured" in str(found["findings"])) == (verdict, True)


def test_a_limit_for_one_temperature_or_state_replaces_the_general_one(tmp_path):
    limits = [VSWR, VSWR | {"max": 1.35, "temperature": 85}]
    limits += [{"quantity": "isolation", "min": 18, "temperature": 85}]
    hot = run(chamber_specs(tmp_path, steps=(ROOM, HOT), product={"limits": limits})).json
    held = {(o["temperature_c"], o["worst"]["min"] or o["worst"]["max"]) for o in hot["outcomes"]}
    assert held == {(25, 20), (25, 1.25), (85, 18), (85, 1.35)}
    product = SWITCH | {"limits": [LOSS | {"max": 0.1}, LOSS | {"state": "II"}]}
    switch = run(switched_specs(tmp_path / "switch", product=product)).json
    losses = [o for o in switch["outcomes"] if o["quantity"] == "insertion_loss"]
    assert {(o["state"], o["verdict"], (o["to"] - o["from"]) % 3) for o in losses} == {
        ("I", "fail", 1),
        ("II", "pass", 2),
    }


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ({"quantity": "loss", "max": 1}, "is not one of"),
        ({"quantity": "insertion_loss", "min": 0.5}, "needs max"),
        ({"quantity": "return_loss", "min": "-19 dB"}, "must be above 0"),
        (VSWR | {"max": "1.2 dB"}, "not a value like"),
        (VSWR | {"ports": "1-2"}, "not a port"),
        (LOSS | {"ports": "2-1"}, "never be judged"),
        (LOSS | {"temperature": 85}, "never be judged"),
        (LOSS | {"state": "I"}, "never be judged"),
        (LOSS | {"band": ["8 GHz", "9 GHz"]}, "outside the band"),
    ],
)
def test_a_limit_that_cannot_be_meant_is_refused(tmp_path, limit, words):
    with pytest.raises(circiso.InputError, match=f"product.yaml.*{words}"):
        specs_of(tmp_path, "method 1", limit).setup()


def test_isolation_may_stand_in_limits_alone(tmp_path):
    done = run(
        specs_of(tmp_path, "method 1", {"quantity": "isolation", "min": 21}, min_isolation=None)
    )
    assert (done.status, done.json["pairs"][0]["worst"]["limit_db"]) == (0, 21)
    with pytest.raises(circiso.InputError, match="isolation"):
        specs_of(tmp_path, "method 1", LOSS, min_isolation=None).setup()
