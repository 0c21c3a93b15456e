"""A measurement is known by its readings, whichever way they come in."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import circiso
from circiso.store.store import Store
from tests.engine.benches import switch, switched_specs
from tests.engine.chambers import COLD, ROOM, chamber_specs
from tests.store.lots import lot_cli, quick_specs, saved_device, verdicts
from tests.store.make_fixture import FORMATS
from tests.support import characterized_specs, cli, write_specs

# An analyser's readings, and a model's.
either = pytest.mark.parametrize("seed", [1, None])


def analyze(*words, limit=20):
    return cli("analyze", *words, "--limit", limit, "--load-vswr", 1.04, "--json")


def finals(lot="L", store="circiso.db"):
    with Store(store) as opened:
        return {each.serial: each.final.verdict for each in opened.lot(lot).devices}


def void(done, store="circiso.db"):
    circiso.void(done.json["run"], reason="wrong device", store=store)


@either
def test_a_file_analysed_twice_is_stored_once(seed, location):
    there = saved_device("A1.s3p", 23, seed), "--lot", "L", "--store", location
    first, second = analyze(*there), analyze(*there, "--operator", "Bob")
    assert (second.json["run"], second.codes[0]) == (first.json["run"], "already_stored")
    circiso.correct(first.json["run"], serial="A2", reason="misread", store=location)
    assert analyze(*there).json["serial"] == "A2"
    assert verdicts(circiso.results(store=location)) == [("A2", "pass")]


@either
def test_void_readings_stay_void(seed):
    path = saved_device("A1.s3p", 23, seed)
    void(analyze(path, "--lot", "L"))
    tries = [("--lot", "L", "--operator", "Bob"), ("--lot", "L", "--temperature", 23)]
    tries += [("--lot", "M"), ()]
    if seed:
        tries.append(("--lot", "L", "--serial", "A2"))
    for options in tries:
        done = analyze(path, *options)
        assert (done.status, done.json["voided"], "void_stays" in done.codes) == (4, True, True)
    assert finals() == finals("M") == {}


def test_wrong_options_are_mended_by_a_void_and_the_run_says_so():
    first, second = saved_device("1/A1.s3p", 17, 1), saved_device("2/A1.s3p", 23, 2)
    for done in [analyze(path, "--lot", "L", limit=25) for path in (first, second)]:
        void(done)
    mended = [analyze(path, "--lot", "L") for path in (first, second)]
    assert [(each.status, each.codes[0]) for each in mended] == [
        (1, "judged_again"),
        (0, "judged_again"),
    ]
    assert mended[1].json["findings"][0]["message"].endswith("options: limit.")
    assert finals() == {"A1": "pass"}
    void(mended[1])
    assert analyze(second, "--lot", "L").status == 4
    assert finals() == {"A1": "fail"}


def test_a_copy_under_another_name_passes_nothing_but_a_models_file_may():
    for lot, seed, verdict, code in (
        ("L", 1, "error", "readings_copied"),
        ("M", None, "pass", "readings_alike"),
    ):
        for serial in ("A1", "A2"):
            saved_device(f"{lot}/{serial}.s3p", 23, seed)
        for _ in range(2):
            done = analyze(lot, "--lot", lot).json
            assert verdicts(done) == [("A1", "pass"), ("A2", verdict)]
        assert code in [each["code"] for each in done["runs"][1]["findings"]]
        assert len(circiso.results(lot=lot)["runs"]) == 2


def test_another_devices_failure_under_this_name_takes_no_pass_away():
    analyze(saved_device("A1.s3p", 23, 1), "--lot", "L")
    analyze(saved_device("A2.s3p", 17, 2), "--lot", "L")
    assert analyze("A2.s3p", "--lot", "L", "--serial", "A1").status == 4
    assert finals() == {"A1": "pass", "A2": "fail"}


def test_a_file_looked_at_outside_a_lot_joins_it_unless_the_device_has_failed_since():
    for number in (1, 2):
        analyze(saved_device(f"trace{number}.s3p", 23, number))
    analyze(saved_device("A2.s3p", 17, 3), "--lot", "L")
    for number in (1, 2):
        analyze(f"trace{number}.s3p", "--lot", "L", "--serial", f"A{number}")
    assert finals() == {"A1": "pass", "A2": "fail"}


def test_a_retest_of_one_pair_keeps_only_the_last_runs_other_pairs():
    def device(folder, *pairs):
        rows = [saved_device("one.s3p", *each).read_text().splitlines() for each in pairs]
        mixed = [rows[(at - 1) % 3][at] for at in range(len(rows[0]))]
        Path(folder).mkdir()
        Path(folder, "A1.s3p").write_text("\n".join(mixed) + "\n")
        return analyze(f"{folder}/A1.s3p", "--lot", "L").json["verdict"]

    assert device("1", (23, 1), (23, 1), (23, 1)) == "pass"
    assert device("2", (17, 2), (23, 2), (17, 2)) == "fail"
    assert device("3", (23, 1), (23, 2), (23, 3)) == "error"
    assert device("4", (23, 4), (23, 2), (23, 4)) == "pass"


def test_an_exported_three_port_does_not_bring_a_pass_back(tmp_path):
    def specs(isolation_db):
        simulation = {"isolation": f"{isolation_db} dB", "spread": "0 dB"}
        return {"method": 1, "points": 11}, {"simulation": simulation}

    good = characterized_specs(tmp_path, *specs(26))
    passed = lot_cli(good, "A1..A1").json["runs"][0]["run"]
    assert cli("export", passed, "--out", "A1.s3p", "--store", good.store).status == 0
    bench = good.bench.read_text()
    good.bench.write_text(bench.replace("26 dB", "16 dB"))
    assert lot_cli(good, "A1..A1", "--retest").status == 1
    good.bench.write_text(bench)
    options = "--bench", good.bench, "--product", good.product, "--store", good.store, "--json"
    for lot, kept in (("L", {"A1": "fail"}), ("M", {})):
        done = cli("analyze", "A1.s3p", "--lot", lot, *options)
        assert (done.json["parent"], finals(lot, good.store)) == (passed, kept)


@pytest.mark.parametrize("measured", [True, False])
def test_the_export_of_an_analysed_export_shares_the_first_runs_void(measured, tmp_path):
    specs = quick_specs(tmp_path)
    there = "--store", specs.store
    if measured:
        first = lot_cli(specs, "A1..A1").json["runs"][0]["run"]
    else:
        first = analyze(saved_device("A1.s3p", 23, 1), "--lot", "L", *there).json["run"]
    cli("export", first, "--out", "one", *there)
    second = cli("analyze", "one", "--lot", "M", "--json", *there).json["run"]
    cli("export", second, "--out", "two", *there)
    assert finals("M", specs.store) == {"A1": "pass"}
    circiso.void(first, reason="wrong device", store=specs.store)
    assert cli("analyze", "two", "--lot", "L", *there).status == 4
    assert finals("L", specs.store) == finals("M", specs.store) == {}


def test_an_older_pass_from_another_store_overturns_no_failure(tmp_path):
    other = replace(quick_specs(tmp_path), store=tmp_path / "other.db")
    passed = lot_cli(other, "A1..A1").json["runs"][0]["run"]
    cli("export", passed, "--out", "traces", "--store", other.store)
    specs = quick_specs(tmp_path, isolation_db=16)
    lot_cli(specs, "A1..A1")
    done = cli("analyze", "traces", "--lot", "L", "--store", specs.store, "--json")
    assert (done.codes[0], finals("L", specs.store)) == ("traces_repeated", {"A1": "fail"})


def test_a_three_port_exported_by_a_release_is_known_to_its_upgraded_store():
    shutil.copy(FORMATS / "0002.db", "circiso.db")
    run = circiso.results(serial="corrected")["runs"][0]["run"]
    cli("export", run, "--out", "corrected.s3p")
    circiso.void(run, reason="wrong device")
    assert analyze("corrected.s3p").json["voided"]


@pytest.mark.parametrize(
    "stricter",
    [{"temperatures": [ROOM | {"soak": "10 h"}]}, {"temperatures": [ROOM], "analysers": ["other"]}],
)
def test_an_export_is_refused_another_product_as_recompute_is(stricter, tmp_path):
    specs = chamber_specs(tmp_path, steps=(ROOM,), product={"pairs": ["2-1"]})
    other = write_specs(tmp_path / "other", product={"pairs": ["2-1"]} | stricter).product
    there = "--store", specs.store
    run = cli("run", *specs.arguments, "--serial", "A1", "--yes", "--json").json["run"]
    cli("export", run, "--out", "one", *there)
    # By a limit alone it is a test of no product, and still has its conditions.
    eased = cli("analyze", "one", "--limit", 18, "--json", *there).json["run"]
    cli("export", eased, "--out", "two", *there)
    for words in (("recompute", run), ("analyze", "one"), ("analyze", "two")):
        done = cli(*words, "--product", other, *there)
        assert (done.status, "takes a new measurement" in done.err) == (2, True)


@either
def test_one_file_does_not_pass_two_temperatures(seed, tmp_path):
    def analyzed(*words, steps):
        product = chamber_specs(tmp_path, steps=steps).product
        done = cli("analyze", *words, "--load-vswr", 1.02, "--product", product, "--json")
        return done.json["verdict"], "readings_copied" in done.codes

    room, cold = (saved_device(f"files/A001_{name}.s3p", 23, seed) for name in ("+25C", "-60C"))
    assert analyzed("files", steps=(ROOM, COLD)) == ("error", True)
    assert analyzed(room, steps=(ROOM,)) == ("pass", False)
    assert analyzed(cold, steps=(COLD,)) == ("error", True)


def test_a_failure_cut_short_is_a_failure_when_exported(tmp_path):
    procedure = {"method": 1, "points": 11, "stop_at_fail": True}
    specs = write_specs(tmp_path, procedure, {"simulation": {"isolation": "16 dB"}})
    run = cli("run", *specs.arguments, "--serial", "A1", "--yes", "--json").json
    cli("export", run["run"], "--out", "traces", "--store", specs.store)
    done = cli("analyze", "traces", "--product", specs.product, "--json")
    assert (len(run["pairs"]), done.status, done.json["verdict"]) == (1, 1, "fail")
    easier = write_specs(tmp_path / "easier", product={"min_isolation": "10 dB"}).product
    assert cli("analyze", "traces", "--product", easier, "--json").json["verdict"] == "error"


def test_an_export_is_refused_a_product_of_another_current(tmp_path):
    specs = switched_specs(tmp_path)
    stronger = switch({"current": "0.5 A"}, {"current": "-0.5 A"})
    other = write_specs(tmp_path / "other", product=stronger).product
    run = cli("run", *specs.arguments, "--serial", "A1", "--yes", "--json").json["run"]
    cli("export", run, "--out", "traces", "--store", specs.store)
    assert cli("analyze", "traces", "--product", specs.product).status == 0
    done = cli("analyze", "traces", "--product", other)
    assert (done.status, "states differ" in done.err) == (2, True)
