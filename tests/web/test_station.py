"""The operator's view in Chromium, by keyboard alone, against the real server."""

import io
import math
import os
import re

import numpy as np
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from circiso.sim.world import World
from circiso.store.store import Store

HTML = "<img src=x onerror=alert(1)>${1}`"
ONE_PAIR = {"pairs": ["2-1"]}
BY_HAND = {"driver": "manual", "address": None}


def stored(server, lot):
    with Store(server.specs.store) as store:
        return [store.load(run.id) for run in store.summaries(lot)]


def serial_with(specs, start, low_db, high_db):
    """The first serial whose simulated device truly has an isolation in this range."""
    setup = specs.setup()
    world = World(setup.bench, setup.product, None)
    for number in range(1000):
        world.mount(f"{start}{number}")
        s = world.true_s(np.array(setup.product.band_hz))
        if low_db < -20.0 * np.log10(np.abs(s[:, [0, 1, 2], [1, 2, 0]]).max()) < high_db:
            return f"{start}{number}"
    raise AssertionError("no such device")


def test_a_lot_of_three_devices_by_keyboard_alone(station, server):
    simulation = {"isolation": "21 dB", "spread": "4 dB"}
    simulation["faults"] = [{"kind": "open_path", "serial": "OPEN"}]
    tab = station("L3", bench={"simulation": simulation})
    good, bad = serial_with(server.specs, HTML, 24, 28), serial_with(server.specs, "B", 14, 17)
    expect(tab(".top .simulated")).to_be_visible()

    tab.type(good)
    tab.connect("2→1")
    tab.sees("Connect pair 3→2")
    tab.page.reload()
    tab.connected()
    expect(tab(".rf")).to_have_text("RF is off")
    for port, end in ((3, "Analyseroutput"), (2, "Analyserinput"), (1, "Slidingload")):
        expect(tab(f".drawing [data-port='{port}']")).to_have_text(f"{end}{port}")
    assert list(tab.series(".trace")) == ["Limit", "2→1"]
    assert tab.series(".trace")["Limit"] == [[8.5, 20], [11.5, 20]]
    tab.connect("3→2", "1→3")
    tab.sees("PASS")
    expect(tab(".serial")).to_have_text(good)
    looks = [tab.banner_colour()]

    tab.tab_to(".side button >> nth=0", "Shift+Tab")
    with tab.page.expect_download() as download:
        tab.keys.press("Enter")
    assert re.fullmatch(r"[^<>/]+\.pdf", download.value.suggested_filename)
    pages = PdfReader(io.BytesIO(download.value.path().read_bytes())).pages
    assert good.replace(" ", "") in re.sub(r"[\s\u200b]", "", pages[0].extract_text())

    # The focus is still on that button, and the scan must not press it.
    tab.type(bad)
    tab.sees("Connect pair 2→1")
    expect(tab(".is-pass")).to_have_count(0)
    tab.connect()
    tab.sees("FAIL")
    looks.append(tab.banner_colour())

    tab.type("OPEN")
    tab.connect("2→1")
    tab.sees("MEASUREMENT FAULT")
    expect(tab(".side")).to_contain_text("Check the cables")
    assert len({*looks, tab.banner_colour()}) == 3

    runs = stored(server, "L3")
    assert [(run.serial, run.verdict) for run in runs] == [
        (good, "pass"),
        (bad, "fail"),
        ("OPEN", "error"),
    ]
    assert {(run.operator, run.climate.temperature_c) for run in runs} == {("Operator 1", 23.5)}
    assert tab("img").count() == 0
    left = {path.name for path in server.specs.bench.parent.iterdir()}
    assert {name for name in left if not name.startswith("circiso.db")} == {
        "bench.yaml",
        "procedure.yaml",
        "product.yaml",
    }


def test_scanners_foot_switches_a_second_tab_and_stop(station, server, open_tab):
    tab = station("keys", procedure={"method": 1})
    tab.type("K1")
    tab.sees("Connect pair 2→1")
    tab.armed()
    # A scanner that ends its code with CR LF.
    tab.bounce(2, after="K2")
    expect(tab(".hint")).to_contain_text("“K2” was ignored")
    tab.armed()
    tab.sees("Connect pair 2→1")

    tab.keys.down("Enter")
    tab.sees("Connect pair 3→2")
    tab.page.wait_for_timeout(700)
    tab.keys.down("Enter")
    tab.keys.up("Enter")
    tab.armed()
    tab.sees("Connect pair 3→2")

    second = open_tab(server.url)
    second.type("K3")
    expect(tab(".hint")).to_contain_text("“K3” was ignored")
    second.armed()
    second.bounce(3, until="Connect pair 1→3")
    second.armed()
    for each in (tab, second):
        each.sees("Connect pair 1→3")

    # Stop is in reach from the engineer's views too.
    second.open(server.url + "verification")
    second.keys.press("Escape")
    tab.sees("Stopped")
    expect(tab(".rf")).to_have_text("RF is off")
    [run] = stored(server, "keys")
    assert (run.serial, run.verdict, len(run.measurements)) == ("K1", None, 2)


def test_manual_readings(station, server):
    bench = {"analyser": BY_HAND, "sliding_load": BY_HAND}
    tab = station("by eye", bench=bench, product=ONE_PAIR)
    tab.type("M1")
    tab.sees("Connect pair 2→1")
    expect(tab("body")).not_to_contain_text("RF is off")
    tab.connect("2→1")
    for frequency in ("8.5", "10", "11.5"):
        tab.sees(f"α_min at {frequency} GHz")
        tab.type("21,5")
        tab.sees(f"α_max at {frequency} GHz")
        tab.type("34")
    tab.sees("Check the readings of pair 2→1")
    tab.type("2")
    tab.sees("α_max at 8.5 GHz")
    tab.type("12")
    expect(tab(".banner")).to_contain_text("must lie between 21.5 and")
    tab.type("33")
    tab.confirm("Check the readings of pair 2→1")
    tab.sees("PASS")
    expect(tab(".rf")).to_have_text("RF is switched by hand")
    formula_2 = 20.0 * math.log10(2.0 / (10 ** (-21.5 / 20) + 10 ** (-33 / 20)))
    assert stored(server, "by eye")[0].pairs[0].worst.value == pytest.approx(formula_2)


def test_a_through_calibration_serves_the_lot_until_a_new_one_is_asked_for(station):
    bench = {"analyser": {"driver": "hp8757"}}
    tab = station("scalar", procedure={"method": 1}, bench=bench, product=ONE_PAIR)
    tab.type("S1")
    expect(tab(".drawing")).to_contain_text("no device")
    tab.confirm("Through calibration")
    tab.connect("2→1")
    tab.sees("PASS")
    tab.type("S2")
    tab.connect("2→1")
    tab.sees("PASS")
    tab.tab_to("button:text('Calibrate again')", "Shift+Tab")
    tab.keys.press("Enter")
    tab.sees("Scan a device")
    tab.type("S3")
    tab.sees("Through calibration")


def test_the_lot_resumes_after_a_restart_and_a_token_is_asked_for(station, server):
    tab = station("R", procedure={"method": 1})
    tab.type("R1")
    tab.connect("2→1")
    tab.sees("Connect pair 3→2")
    status, said = server.terminate(), server.errors
    expect(tab("#popup")).to_be_visible()
    cover = tab("#popup").bounding_box()

    server.start("--token", "a-token-of-some-length")
    assert server.status("/") == server.status(server.SOCKET) == 401
    expect(tab("input[name=token]")).to_be_focused()
    tab.type("a-token-of-some-length")
    tab.sees("Stopped")
    server.cookie = {"Cookie": "{name}={value}".format(**tab.page.context.cookies()[0])}
    tab.problems.clear()  # the browser has logged each refused connection
    assert cover == {"x": 0, "y": 0, "width": 1366, "height": 768}
    assert (status, said.strip()) == (130, "Interrupted.") or os.name == "nt"

    tab.connected()
    expect(tab(".shift")).to_contain_text("Operator 1")
    tab.type("R1")
    tab.sees("Is it the same device?")
    tab.type("R1")
    tab.connect("3→2", "1→3")
    tab.sees("PASS")
    [run] = stored(server, "R")
    assert "resumed" in [finding.code for finding in run.findings]
