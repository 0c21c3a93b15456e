"""Temperatures in saved tables, exports and reports."""

from io import BytesIO

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from tests.engine.chambers import COLD, HOT, ROOM, chamber_specs
from tests.files.samples import circulator, two_port, write_network
from tests.support import cli

STEPS = (ROOM, COLD | {"min_isolation": 18}, HOT | {"min_isolation": 18})


def analyzed(folder, worst_db):
    """A table with a row for each pair at each temperature, which is worst in mid-band."""
    rows = ["Плечи;Температура;8,5 ГГц;10 ГГц;11,5 ГГц"]
    for temperature, value_db in worst_db.items():
        rows += [f"{pair};{temperature};25;{value_db};24" for pair in ("2-1", "3-2", "1-3")]
    (folder / "A001.csv").write_text("\n".join(rows), encoding="utf-8")
    product = chamber_specs(folder, steps=STEPS).product
    options = "--method", 1, "--load-vswr", 1.02, "--product", product, "--json"
    return cli("analyze", folder / "A001.csv", *options)


@pytest.mark.parametrize(
    ("worst_db", "verdict"),
    [
        ({"+25 °C": 21, "−60 °C": 19, "+85 °C": 19}, "pass"),
        ({"+23 °C": 19, "−60 °C": 21, "+85 °C": 21}, "fail"),
        ({"НКУ": 21, "холод": 17, "тепло": 19}, "fail"),
        ({"+25 °C": 21, "+85 °C": 21}, "error"),
        ({"+25 °C": 21, "−40 °C": 21, "+85 °C": 21}, "error"),
    ],
)
def test_a_saved_table_is_judged_by_the_limit_of_each_temperature(worst_db, verdict, tmp_path):
    document = analyzed(tmp_path, worst_db).json
    assert document["verdict"] == verdict
    limits = {(pair["temperature_c"], pair["worst"]["limit_db"]) for pair in document["pairs"]}
    assert verdict == "error" or limits == {(25, 20), (-60, 18), (85, 18)}


def analyzed_files(folder, names, worse_db, pairs=False):
    """A file for room, cold and hot. The circulator isolates 25 dB less each of `worse_db`."""
    for name, each_db in zip(names, worse_db, strict=True):
        s = circulator(each_db)
        for ports in ((1, 2), (2, 3), (1, 3)) if pairs else ():
            write_network(folder / "lot" / f"{name}_{ports[0]}{ports[1]}.s2p", two_port(s, *ports))
        if not pairs:
            write_network(folder / "lot" / f"{name}.s3p", s)
    product = chamber_specs(folder, steps=STEPS).product
    return cli("analyze", folder / "lot", "--load-vswr", 1.02, "--product", product, "--json").json


@pytest.mark.parametrize(
    "names",
    [
        ("A001_+25C", "A001_-60C", "A001_+85C"),
        ("A001_25°C", "A001_m60C", "A001_p85C"),
        ("A001-23C", "A001-60C", "A001-85C"),
        ("A001 +25", "A001 −60", "A001 +85"),
        ("A001", "A001 минус 60 °С", "A001 плюс 85 град"),
        ("НКУ/A001", "холод/A001", "тепло/A001"),
        ("A001/+25C", "A001/-60C", "A001/+85C"),
    ],
)
@pytest.mark.parametrize("pairs", [False, True])
def test_names_of_files_and_folders_give_the_products_temperatures(names, pairs, tmp_path):
    run = analyzed_files(tmp_path, names, (0, 6, 8), pairs)
    assert (run["serial"], run["verdict"]) == ("A001", "fail")
    first = run["pairs"][::3]
    found = {
        each["temperature_c"]: (each["worst"]["isolation_db"], each["verdict"]) for each in first
    }
    assert found == {
        25: (pytest.approx(25), "pass"),
        -60: (pytest.approx(19), "pass"),
        85: (pytest.approx(17), "fail"),
    }


@pytest.mark.parametrize(
    "names", [("A_25", "A_60", "A_85"), ("№25C", "№60C", "№85C"), ("A_+25C", "A_60C", "A_+85C")]
)
def test_digits_that_may_be_a_serial_stand_for_no_temperature(names, tmp_path):
    runs = analyzed_files(tmp_path, names, (0, 0, 0))["runs"]
    assert {run["verdict"] for run in runs} == {"error"}


def test_the_report_and_the_exported_traces_keep_the_temperatures(tmp_path):
    specs = chamber_specs(tmp_path, steps=STEPS[:2], product={"pairs": ["2-1"]})
    run = cli("run", *specs.arguments, "--serial", "A001", "--yes", "--json").json
    for name in ("a.pdf", "a.xlsx"):
        assert (
            cli("report", run["run"], "--store", specs.store, "--out", tmp_path / name).status == 0
        )
    words = " ".join(page.extract_text() for page in PdfReader(tmp_path / "a.pdf").pages)
    assert "Results by temperature" in words
    assert "−60 °C: Isolation, dB: ≥ 18 over" in words
    book = load_workbook(BytesIO((tmp_path / "a.xlsx").read_bytes()))
    logged = [row[2] for row in book["Temperature log"].values if isinstance(row[2], float | int)]
    assert logged == run["temperature_log"]["measured_c"]
    cli("export", run["run"], "--store", specs.store, "--out", tmp_path / "traces")
    again = cli("analyze", tmp_path / "traces", "--json").json
    assert [(p["temperature_c"], p["worst"]["limit_db"]) for p in again["pairs"]] == [
        (25, 20),
        (-60, 18),
    ]
