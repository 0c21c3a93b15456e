"""Guided studies on the simulated bench, their reports, and a bench file that names one."""

import io
import json
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from pypdf import PdfReader

import circiso
from circiso.core.traces import Pair
from circiso.studies.statistics.points import StudyPoint, noise_db
from tests.studies import EXAMPLE, long_rows, write_table
from tests.support import ORDINARY, cli, merged, write_specs

QUICK = {"method": 1, "points": 21}
RR = {"serials": ["A1", "A2"], "operators": ["First", "Second"], "trials": 2}


def study(specs, **options):
    files = {key: getattr(specs, key) for key in ("procedure", "bench", "product", "store")}
    return circiso.study(**{"name": "S"} | files | options)


def pdf_text(path):
    pages = PdfReader(io.BytesIO(Path(path).read_bytes())).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def test_corrected_trials_make_a_new_revision_that_says_why(tmp_path):
    specs = write_specs(tmp_path, QUICK, ORDINARY)
    first = {each["device"]: each["run"] for each in study(specs, **RR)["readings"][::4]}
    for old, new in (("A1", "A2"), ("A2", "A1")):
        circiso.correct(first[old], serial=new, reason="labels swapped", store=specs.store)
    circiso.study(name="S", store=specs.store, out="again.pdf", lang="en")
    words = pdf_text("again.pdf")
    assert "Revision of the report 3" in words
    assert re.search(r"corrected from A1 to A2 \(.*labels swapped", words)


def test_a_study_is_blind_resumes_replays_and_makes_no_yield(tmp_path):
    specs, prompts = write_specs(tmp_path, QUICK, ORDINARY), []

    def ask(text):
        prompts.append(text)
        if len(prompts) == 8:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study(specs, ask=ask, **RR)
    looked = cli("study", "--name", "S", "--store", specs.store, "--json", "--out", "early.pdf")
    assert (looked.status, looked.json["done"], looked.json["count"]) == (3, 2, 8)
    assert not re.search(r"\d\d[.,]\d", looked.out + looked.err + "".join(prompts))
    assert not Path("early.pdf").exists()
    with pytest.raises(circiso.InputError, match="--trials"):
        study(specs, trials=3)
    with pytest.raises(circiso.InputError, match="other specs"):
        study(specs, procedure="method1")
    assert study(specs, operator="First")["complete"] is False

    found = study(specs, out="ru.pdf", lang="ru")
    runs = [run for run in circiso.results(store=specs.store)["runs"] if run["finished_at"]]
    assert {run["run"] for run in runs} == {each["run"] for each in found["readings"]}
    assert len(runs) == 8
    assert len({(e["device"], e["operator"], e["trial"]) for e in found["readings"]}) == 8
    assert circiso.study(name="S", store=specs.store) == found == study(specs)
    assert cli("replay", runs[-1]["run"], "--store", specs.store).status == 0
    circiso.report(lot=runs[0]["lot"], out="lot.json", store=specs.store)
    statistics = json.loads(Path("lot.json").read_text())["statistics"]
    assert (statistics["devices"], statistics["final_yield"]) == (0, None)

    circiso.void(runs[0]["run"], reason="A loose flange", store=specs.store)
    assert circiso.study(name="S", store=specs.store)["done"] == 7
    assert "study_voided" in [each["code"] for each in study(specs)["findings"]]

    words = pdf_text("ru.pdf")
    assert f"{found['grr_db']:.3f}".replace(".", ",") in words
    assert "ИМИТАЦИЯ" in words
    assert "Утвердил" in words
    foreign = set(re.findall(r"\b[a-z]{4,}\b", words.replace("study: S", "")))
    assert foreign <= {"circiso", "test", "band", "circulator"}


@pytest.mark.parametrize(
    ("simulation", "cause"), [({"imperfect": True}, "connection"), ({"noise": 0.2}, "instrument")]
)
def test_the_traces_tell_the_connection_from_the_instrument(tmp_path, simulation, cause):
    specs = write_specs(tmp_path, {"method": 1, "points": 201}, {"simulation": simulation})
    scatter = study(specs, serials=["A1"], trials=8)["scatter"]
    true_db = simulation.get("noise", 0.02)
    assert scatter["dominant"] == cause
    assert scatter["causes_db"]["instrument"] == pytest.approx(true_db, rel=0.4)


def test_a_null_in_a_coarse_trace_is_not_taken_for_noise():
    frequency_hz, chance = np.linspace(8.5e9, 11.5e9, 41), np.random.default_rng(1)
    leakage = 0.08 * np.linspace(-1.0, 1.0, 41) + 0.001j

    def run():
        flange = 0.003 * complex(*chance.standard_normal(2))
        trace_db = -20.0 * np.log10(np.abs(leakage + flange)) + chance.normal(0.0, 0.02, 41)
        arrays = {"frequency_hz": frequency_hz, "value": trace_db}
        return [SimpleNamespace(pair=Pair(2, 1), **arrays)]

    point = StudyPoint("2→1", 8.5e9, 20.0)
    assert noise_db([run() for _ in range(30)], point) == pytest.approx(0.02, rel=0.3)


def test_a_comparison_has_each_device_by_both_methods(tmp_path):
    specs = write_specs(tmp_path, {"points": 21}, merged(ORDINARY, {"fixed_load": {"vswr": 1.01}}))
    other = write_specs(tmp_path / "other", QUICK).procedure
    assert study(specs, against=other, serials=["A1", "A2", "A3"], side=2)["done"] == 3
    found = study(specs, against=other, out="c.pdf", lang="en")
    methods = {run["run"]: run["method"] for run in circiso.results(store=specs.store)["runs"]}
    assert [methods[each["run"]] for each in found["readings"]] == [2, 1] * 3
    assert (found["agrees"], found["stated_within_standard"]) == (True, True)
    assert "5.4.1" in pdf_text("c.pdf")


@pytest.mark.parametrize(("isolation_db", "agrees"), [(22, True), (13, False)])
def test_a_comparison_of_two_benches_finds_the_one_that_reads_wrong(tmp_path, isolation_db, agrees):
    def bench(name, isolation_db):
        return {"name": name, "simulation": {"isolation": isolation_db, "spread": 0}}

    specs = write_specs(tmp_path, QUICK, bench("north", 22))
    other = write_specs(tmp_path / "other", QUICK, bench("south", isolation_db)).bench
    found = study(specs, against_bench=other, serials=["A1", "A2", "A3"])
    benches = {run["run"]: run["bench"] for run in circiso.results(store=specs.store)["runs"]}
    assert [benches[each["run"]] for each in found["readings"]] == ["north", "south"] * 3
    assert found["agrees"] is agrees


@pytest.mark.parametrize("kind", ["open_path", "reversed_device"])
def test_a_trial_with_no_reading_stops_the_study_and_is_measured_again(tmp_path, kind):
    faults = {"simulation": {"faults": [{"kind": kind, "serial": "A1"}]}}
    specs = write_specs(tmp_path, QUICK, merged(ORDINARY, faults))
    words = ["study", "--name", "S", "--procedure", *specs.arguments, "--json"]
    done = cli(*words, "--serials", "A1", "--trials", 5)
    assert (done.status, done.json["done"], done.codes[-1]) == (4, 0, "study_stopped")
    write_specs(tmp_path, QUICK, ORDINARY)
    assert len(cli(*words).json["readings"]) == 5


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"serials": ["A1", "A2"]}, "too few operators"),
        (RR | {"serials": ["A1", "A1"]}, "more than once"),
        (RR | {"kind": "comparison"}, "one operator"),
        (RR | {"method": 2}, "only for a table"),
        (RR | {"out": "a.docx"}, ".pdf or .json"),
        (RR | {"operator": "Third"}, "First, Second"),
    ],
)
def test_a_study_that_could_not_be_analysed_is_refused_before_it_begins(tmp_path, options, words):
    with pytest.raises(circiso.InputError, match=words):
        study(write_specs(tmp_path, QUICK), **options)


def named_study(folder, scale, product=None):
    """A device that has 3 dB of margin, on a bench whose study scatters by 0.302·scale dB."""
    rows = [["Device", "Operator", "Trial", "Isolation"], *long_rows(24.0 + scale * EXAMPLE)]
    table = write_table(folder / "S-7.csv", rows)
    found = circiso.study(table, method=2, date="2024-03-05", out=folder / "study.json")
    bench = {"study": "study.json", "simulation": {"isolation": 23, "spread": 0}}
    specs = write_specs(folder, {"points": 21}, bench, product)
    return found, cli("run", *specs.arguments, "--serial", "A", "--json")


def test_a_named_study_widens_the_zone_and_dates_the_report(tmp_path):
    found, done = named_study(tmp_path, 1.0)
    zone = done.json["pairs"][0]["zone"]
    parts = {part["source"]: part["plus_db"] for part in zone["parts"]}
    assert parts["study"] == pytest.approx(found["scatter"]["reach_db"], rel=1e-4)
    assert zone["plus_db"] >= np.hypot(parts["method"], parts["study"]) - 1e-9
    assert (done.json["verdict"], done.json["studied_on"]) == ("pass", "2024-03-05")
    (tmp_path / "study.json").unlink()
    store = ["--store", tmp_path / "circiso.db"]
    assert cli("replay", done.json["run"], *store).status == 0
    cli("report", done.json["run"], "--out", "a.pdf", "--lang", "en", *store)
    assert "S-7 of 2024-03-05" in pdf_text("a.pdf")


def test_on_a_bench_beyond_its_error_the_margin_must_cover_the_scatter(tmp_path):
    found, done = named_study(tmp_path, 6.0)
    assert (found["verdict"], done.json["verdict"]) == ("fail", "indeterminate")
    assert {"study_exceeds", "study_scatter"} <= set(done.codes)


def test_a_bench_file_that_names_something_else_is_refused(tmp_path):
    specs = write_specs(tmp_path, bench={"study": "product.yaml"})
    done = cli("run", *specs.arguments, "--serial", "A")
    assert done.status == 2
    assert "product.yaml: not the result of a complete" in done.err
