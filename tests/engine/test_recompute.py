"""Other limits give a new, linked record."""

import pytest

import circiso
from circiso.record.codec import pack
from circiso.store.store import Store
from tests.store.lots import interrupt, lot_cli, quick_specs
from tests.support import cli


@pytest.fixture
def measured(tmp_path):
    """A device of 23 dB that passed a limit of 20 dB."""
    specs = quick_specs(tmp_path, isolation_db=23, product={"pairs": [[2, 1], [3, 2]]})
    return specs, lot_cli(specs, "A1..A1").json["runs"][0]


def recomputed(specs, run, *options):
    return cli("recompute", run["run"], "--store", specs.store, "--json", *options)


def product(folder, **keys):
    return quick_specs(folder / "other", product={"pairs": [[2, 1]]} | keys).product


def test_a_stricter_limit_fails_a_new_run_and_the_record_stands(measured):
    specs, run = measured
    with Store(specs.store) as store:
        before = pack(store.load(run["run"]))
        done = recomputed(specs, run, "--limit", "25")
        assert pack(store.load(run["run"])) == before
    new = done.json
    assert (done.status, new["origin"], new["parent"]) == (1, "recomputed", run["run"])
    assert new["started_at"] == run["started_at"]
    worst, earlier = new["pairs"][0]["worst"], run["pairs"][0]["worst"]
    assert (worst["limit_db"], worst["isolation_db"]) == (25, earlier["isolation_db"])
    listed = circiso.results(store=specs.store, serial="A1")["runs"]
    assert [each["verdict"] for each in listed] == ["pass", "fail"]
    lot = lot_cli(specs, "A1..A1")
    assert (lot.status, lot.json["statistics"]["final_yield"]) == (0, 1.0)
    assert cli("replay", new["run"], "--store", specs.store).status == 2


def test_another_product_takes_its_own_band_and_pairs(measured, tmp_path):
    keys = {"name": "narrow", "band": ["9.4 GHz", "10.6 GHz"], "min_isolation": "24 dB"}
    assert "sparse_points" in recomputed(*measured, "--product", product(tmp_path, **keys)).codes
    narrow = product(tmp_path, max_step="300 MHz", **keys)
    done = recomputed(*measured, "--product", narrow)
    (pair,) = done.json["pairs"]
    assert (done.status, done.json["product"]) == (0, "narrow")
    assert pair["frequency_hz"] == pytest.approx([9.4e9, 9.7e9, 10e9, 10.3e9, 10.6e9])
    assert done.codes.count("climate_not_given") == 1


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"band": ["8 GHz", "11 GHz"]}, "does not cover"),
        ({"sub_bands": [{"band": ["9.5 GHz", "9.6 GHz"], "min_isolation": 24}]}, "does not cover"),
        ({"pairs": [[1, 3]]}, "no traces of the product's pairs 1→3"),
        ({"analysers": ["ZNB"]}, "takes a new measurement"),
        # 5.2.3 allows this load, of VSWR 1.04, up to 25 dB.
        ({"min_isolation": "28 dB"}, "load_too_poor"),
    ],
)
def test_what_the_traces_cannot_answer_is_refused(measured, keys, words, tmp_path):
    done = recomputed(*measured, "--product", product(tmp_path, **keys))
    assert (done.status, words in done.err) == (2, True)
    assert len(circiso.results(store=measured[0].store)["runs"]) == 1


@pytest.mark.parametrize("fault", ["open_path", "reversed_device"])
def test_no_limit_makes_a_fault_or_a_reversed_device_pass(fault, tmp_path):
    specs = quick_specs(tmp_path, (fault, "A1"))
    run = lot_cli(specs, "A1..A1").json["runs"][0]
    assert recomputed(specs, run, "--limit", "0.01").json["verdict"] == run["verdict"] != "pass"


def test_an_interrupted_run_is_neither_recomputed_nor_replayed(tmp_path):
    specs = quick_specs(tmp_path)
    interrupt(specs, ["A1"], after_pairs=2)
    (run,) = circiso.results(store=specs.store)["interrupted"]
    assert recomputed(specs, run, "--limit", "20").status == 2
    assert cli("replay", run["run"], "--store", specs.store).status == 2
