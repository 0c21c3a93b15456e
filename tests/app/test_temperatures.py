"""Temperatures in saved tables, exports and reports."""

from io import BytesIO

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from tests.engine.chambers import COLD, HOT, ROOM, chamber_specs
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


def test_the_report_and_the_exported_traces_keep_the_temperatures(tmp_path):
    specs = chamber_specs(tmp_path, steps=STEPS[:2], product={"pairs": ["2-1"]})
    run = cli("run", *specs.arguments, "--serial", "A001", "--yes", "--json").json
    for name in ("a.pdf", "a.xlsx"):
        assert (
            cli("report", run["run"], "--store", specs.store, "--out", tmp_path / name).status == 0
        )
    words = " ".join(page.extract_text() for page in PdfReader(tmp_path / "a.pdf").pages)
    assert "Results by temperature" in words
    assert "−60 °C: isolation at least 18 dB" in words
    book = load_workbook(BytesIO((tmp_path / "a.xlsx").read_bytes()))
    logged = [row[2] for row in book["Temperature log"].values if isinstance(row[2], float | int)]
    assert logged == run["temperature_log"]["measured_c"]
    cli("export", run["run"], "--store", specs.store, "--out", tmp_path / "traces")
    again = cli("analyze", tmp_path / "traces", "--json").json
    assert [(p["temperature_c"], p["worst"]["limit_db"]) for p in again["pairs"]] == [
        (25, 20),
        (-60, 18),
    ]
