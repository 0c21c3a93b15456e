"""What the terminal and the reports show of a whole datasheet."""

import io
import re
from dataclasses import replace

import pytest
from matplotlib.figure import Figure
from rich.console import Console

from circiso.app.report import report_bytes
from circiso.cli.tables import show_run, show_run_line
from circiso.cli.terminal import LanguageName, Terminal
from circiso.core.limits import Limit
from circiso.core.result import Term
from circiso.record.lot import LotRecord
from circiso.record.words import two_digits
from circiso.reports.plots import run_plot
from tests.reports import made
from tests.reports.made import BAND_HZ, CONDITIONS, made_run
from tests.support import characterized_specs, cli

WITH_LOSS = replace(
    CONDITIONS, limits=(*CONDITIONS.limits, Limit(*BAND_HZ, max=0.5, quantity="insertion_loss"))
)


def lossy(loss_db, isolation_db=25.0, **fields):
    forward = 10.0 ** (-loss_db / 20.0)
    return made_run(*[isolation_db] * 3, forward=forward, conditions=WITH_LOSS, **fields)


def printed(show, run, language="en"):
    terminal = Terminal(LanguageName(language), as_json=False)
    terminal.out = Console(file=io.StringIO(), width=80)
    show(terminal, run)
    return terminal.out.file.getvalue()


def with_outcomes(run, **changes):
    outcomes = tuple(replace(each, **changes) for each in run.outcomes)
    return replace(run, result=replace(run.result, outcomes=outcomes))


def read(subject):
    return made.words(report_bytes(subject, "pdf", "en"))


def test_the_terminal_names_the_failing_line_and_breaks_no_row():
    assert "FAIL, marginal  Insertion loss 1→2: 0.8" in printed(show_run_line, lossy(0.8))
    assert "Verdict: FAIL\n  Insertion loss 1→2: 0.8" in printed(show_run, lossy(0.8))
    rows = re.findall(r"\d→\d .* … .* [≤≥] .*ГОДЕН", printed(show_run, lossy(0.8), "ru"))
    assert len(rows) == 6
    assert "PASS (isolation alone)" in printed(show_run, made_run(25.0))
    assert "alone" not in printed(show_run, lossy(0.3))


def test_a_report_has_the_table_and_a_plot_of_each_quantity(mocker):
    spy, run = mocker.spy(Figure, "savefig"), lossy(0.8)
    first = made.pages(report_bytes(run, "pdf", "en"))[0]
    assert "Does not conform: Insertion loss 1→2: 0.8" in first
    assert "Does not conform: Isolation" not in first
    assert "Not measured by GOST R 71433-2024: Insertion loss 1→2, 2→3, 3→1." in first
    run_plot(run, "en", "svg")
    panels = spy.call_args.args[0].axes
    limits = [[e.get_ydata()[0] for e in p.lines if e.get_label() == "Limit"] for p in panels]
    assert limits == [[20.0], [0.5]]
    row = made.csv_records(report_bytes(run, "csv", "en"))[0]
    assert float(row["Insertion loss, dB: Value"]) == pytest.approx(0.8)
    results = made.records(made.workbook(report_bytes(run, "xlsx", "en"))["Results"])
    assert [row["Margin"] for row in results] == pytest.approx([5.0] * 3 + [-0.3] * 3)


@pytest.mark.usefixtures("blank_plots")
def test_only_a_budget_gives_a_probability_and_its_terms_are_listed():
    run = made_run(25.0, conditions=replace(CONDITIONS, product_error_db=(0.1, 0.1)))
    text = read(with_outcomes(run, budget=(Term("moon", "normal", 0.1234, assumed=True),)))
    for expected in ("moon * (normal) 2→1 0.13", "P = 0.95", "wider than", "isolation alone"):
        assert expected in text
    assert not re.search("P = |wider than", read(with_outcomes(run, budget=())))


@pytest.mark.parametrize(("size", "shown"), [(0.0, "0"), (0.00121, "0.0013"), (0.5, "0.50")])
def test_an_uncertainty_has_two_digits(size, shown):
    assert two_digits(size, "en") == shown


@pytest.mark.usefixtures("blank_plots")
def test_a_lot_has_figures_for_each_quantity_and_counts_its_causes():
    devices = {"A": (0.3, 25.0), "B": (0.7, 24.0), "C": (0.8, 19.0), "D": (0.4, 26.0)}
    lot = LotRecord("L", [lossy(*own, serial=name).summary() for name, own in devices.items()])
    found = lot.document()["statistics"]
    assert found["quantities"]["insertion_loss"]["margin"]["mean"] == pytest.approx(-0.05)
    assert found["margin"]["mean_db"] == pytest.approx(3.5)
    assert list(found["failures_by_quantity"].items()) == [("insertion_loss", 2), ("isolation", 1)]
    assert found["failures_by_pair"] == {"2→1": 2, "3→2": 2, "1→3": 2}
    assert "Insertion loss: B, C. Isolation: C." in read(lot)
    row = made.csv_records(report_bytes(lot, "csv", "en"))[1]
    assert row["Verdict rests on"].startswith("Insertion loss")
    assert float(row["Insertion loss, dB: Margin"]) == pytest.approx(-0.2)


def test_a_corrected_run_shows_its_loss_and_vswr_with_no_limit(tmp_path):
    run, _ = characterized_specs(tmp_path, {"method": 1}).measure()
    assert "VSWR" in printed(show_run, run)
    row = made.csv_records(report_bytes(run, "csv", "en"))[0]
    assert float(row["Loss, dB"]) == pytest.approx(0.3, abs=0.15)
    assert 1.0 < float(row["VSWR"]) < 1.25


@pytest.mark.parametrize("language", ["en", "ru"])
def test_the_starter_files_judge_three_quantities_without_a_warning(language):
    assert cli("init", ".", "--lang", language).status == 0
    files = "procedure.yaml", "--bench", "bench.yaml", "--product", "product.yaml"
    found = cli("run", *files, "--serial", "A001", "--yes", "--json").json
    assert found["verdict"] == "pass"
    assert len({each["quantity"] for each in found["outcomes"]}) == 3
    assert [each["code"] for each in found["findings"] if each["severity"] != "note"] == []
