from pathlib import Path

import circiso
from circiso.plugin import check_contract

BENCH = Path(__file__).with_name("bench.yaml")


def test_the_driver_keeps_the_contract():
    assert check_contract("analyser", bench=BENCH)


def test_it_measures_a_device_and_the_run_replays(tmp_path):
    store = tmp_path / "circiso.db"
    run = circiso.run("method2", bench=BENCH, product="x-band", serial="A001", store=store)
    assert (run["verdict"], run["instruments"][0]["driver"]) == ("pass", "example-planar")
    assert circiso.replay(run["run"], store=store)["pairs"] == run["pairs"]
