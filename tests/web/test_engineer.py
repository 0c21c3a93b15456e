"""The engineer's views in Chromium."""

import json
import re
from datetime import date, timedelta

import numpy as np
from playwright.sync_api import expect

from circiso.core.findings import Finding, Severity
from circiso.core.text import verbatim
from circiso.record.words import two_digits
from circiso.store.store import Store
from tests.support import characterized_specs, cli, write_specs

HTML = "<b id=injected>x</b>"


def test_from_a_search_to_a_runs_circle_and_budget(server, open_tab, tmp_path):
    specs = characterized_specs(tmp_path / "specs", bench={"simulation": {"isolation": "18 dB"}})
    arguments = [*specs.arguments[:5], "--store", server.specs.store, "--json"]
    run = cli("run", *arguments, "--serial", f"7{HTML}").json
    tab = open_tab(server.url + "runs")
    tab.type("injected>")
    expect(tab("tbody tr")).to_have_count(1)
    tab("tbody a").click()
    expect(tab("h1")).to_have_text(f"7{HTML}")
    tab.connected()
    expect(tab(".heading .simulated")).to_be_visible()
    expect(tab(".outcomes tr", has_text="load-corrected")).to_have_count(3)
    expect(tab(".finding", has_text="climate")).to_contain_text("clause 4.1.1")

    tab.page.get_by_role("button", name="3→2").click()
    expect(tab(".traces .go")).to_have_text("3→2")
    assert {"Limit", "3→2", "load-corrected"} < set(tab.series(".traces"))
    chart = tab(".traces .chart")
    x, y = chart.evaluate("shown => getElement(shown).chart.convertToPixel('grid', [9.25, 25])")
    chart.click(position={"x": x, "y": y})
    expect(tab(".reading")).to_contain_text("9.25 GHz")
    # What is shaded is told in figures, and Annex A's error only under its own name.
    expect(tab(".reading")).to_contain_text(re.compile(r"GHz: [\d.]+ dB, interval [\d.]+ … "))
    pair = run["pairs"][1]
    isolation_db, error_db = pair["isolation_db"][10], pair["error_minus_db"][10]
    shown = two_digits(error_db, "en")
    expect(tab(".budget")).to_contain_text(f"(Annex A): −{shown} / +{shown} dB")
    drawn = {name: np.array(xy) @ [1, 1j] for name, xy in tab.series(".rotation").items()}
    assert abs(-20 * np.log10(abs(drawn["Result"][0])) - isolation_db) < 0.01
    # The readings and the fit lie on the circle of a VSWR 1.08 load, less the device's loss.
    for name in ("Readings", "Fit"):
        assert np.allclose(abs(drawn[name] - drawn["Result"]), 0.08 / 2.08, rtol=0.15)
    assert (tab("#injected").count(), tab.problems) == (0, [])


def test_a_lots_yield_charts_and_download_in_russian(server, open_tab, tmp_path):
    reversed_one = {"simulation": {"faults": [{"kind": "reversed_device", "serial": "2"}]}}
    specs = write_specs(tmp_path / "specs", procedure={"method": 1}, bench=reversed_one)
    serials, lot = [HTML, "2", "3", "4"], f"a/b&{HTML}"
    arguments = [*specs.arguments[:5], "--store", server.specs.store, "--lot", lot]
    cli("lot", *arguments, "--serials", "-", typed="\n".join(serials))
    tab = open_tab(server.url + "lots")
    try:
        tab(".language").click()
        expect(tab(".stop")).to_contain_text("СТОП")
        tab.connected()
        expect(tab(".tile", has_text="75,0 %")).to_have_count(2)
        margins_db = tab.series(".lot > :first-child")["Запас, дБ"]
        # The reversed device is in the yields, but says nothing of the spread.
        assert [margin_db > 0 for margin_db in margins_db] == [True, True, True]
        assert sum(bar["value"] for bar in tab.series(".lot > :last-child").popitem()[1]) == 3
        tab(".lot .chart").first.hover(position={"x": 120, "y": 120})
        with tab.page.expect_download() as download:
            tab.page.get_by_role("button", name="JSON").click()
        assert json.loads(download.value.path().read_bytes())["lot"] == lot

        with Store(server.specs.store) as store:
            why = Finding("run_withdrawn", "", Severity.FAULT, verbatim("drift"))
            store.withdraw(lot, why, [store.summaries(lot, "4")[0].id], why)
        tab("tbody a").first.click()
        expect(tab(".heading .tag")).to_have_text("РЕЗУЛЬТАТ АННУЛИРОВАН")
        tab(".heading a").click()
        expect(tab("tbody .tag").first).to_have_text("РЕЗУЛЬТАТ АННУЛИРОВАН")
        assert (tab("#injected").count(), tab.problems) == (0, [])
    finally:
        tab.page.context.clear_cookies(name="circiso-language")


def test_verification_dates_come_nearest_first(server, open_tab):
    soon, past = (str(date.today() + timedelta(days=days)) for days in (10, -2))
    dates = {"analyser": {"verified_until": soon}, "fixed_load": {"verified_until": past}}
    write_specs(server.specs.bench.parent, bench=dates)
    tab = open_tab(server.url + "verification")
    expect(tab("tbody .tag")).to_have_text(["expired", "days left: 10", "no date given"])
    tab.open(server.url + "run?id=none")
    expect(tab(".finding")).to_contain_text("has no run “none”")


def test_dropped_files_are_analysed_and_stored(server, open_tab):
    def drop(name, content):
        file = {"name": name, "mimeType": "text/plain", "buffer": content.encode()}
        tab("input[type=file]").set_input_files(file)
        expect(tab(".names")).to_have_text(name)
        tab.page.get_by_role("button", name="Analyse").click()

    def fill(values):
        for label, value in values.items():
            tab.page.get_by_label(label, exact=True).fill(value)

    rows = [f"{9 + n} -25 0 -0.3 0 {s12} 0 -25 0" for n, s12 in enumerate((-24, -30, -18.5))]
    tab = open_tab(server.url + "files")
    fill({"Load's VSWR": "1,04", "Limit, dB": "20", "Serial": "X0"})
    drop("cut.s2p", "# GHz S DB R 50\n9 -25 0 -0.3\n")
    expect(tab(".result .finding")).to_contain_text("cut.s2p")
    expect(tab(".result")).not_to_contain_text("circiso-")
    tab.page.get_by_role("button", name="Clear").click()
    expect(tab(".result")).to_be_empty()
    for label in ("Load's VSWR", "Limit, dB", "Serial"):
        expect(tab.page.get_by_label(label, exact=True)).to_have_value("")
    fill({"Load's VSWR": "1,04", "Limit, dB": "20", "Serial": "X1"})
    drop("F17.s2p", "\n".join(["# GHz S DB R 50", *rows]))
    expect(tab(".result .heading .tag")).to_have_text("FAIL, marginal")
    expect(tab(".reading")).to_contain_text("11 GHz: 18.5 dB")
    expect(tab(".names")).to_be_empty()
    expect(tab.page.get_by_label("Serial", exact=True)).to_have_value("")
    fill({"Lot": "FL", "Operator": "Ann", "Pressure, kPa": "750 mmHg"})
    expect(tab(".result")).to_be_empty()
    drop("F18.s2p", "\n".join(["# GHz S DB R 50", *rows]).replace("-18.5", "-28.5"))
    tab.page.get_by_role("button", name="Analyse").dblclick()
    expect(tab(".result")).to_contain_text("Ann")
    tab.page.get_by_role("button", name="Analyse").click()
    expect(tab(".result")).to_contain_text("99.99")
    with tab.page.expect_download() as download:
        tab.page.get_by_role("button", name="CSV").click()
    assert download.value.suggested_filename.endswith("_en.csv")
    with Store(server.specs.store) as store:
        stored = [
            (r.serial, r.lot) for s in ("X1", "F17", "F18") for r in store.summaries(serial=s)
        ]
    assert stored == [("X1", None), ("F18", "FL")]
    assert tab.problems == []
