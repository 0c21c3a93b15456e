"""Ordinary slips at the station, in a real browser."""

import os
import socket
from pathlib import Path

import pytest
from playwright.sync_api import expect

from circiso.app.station import simulate
from circiso.store.store import Store
from tests.engine.chambers import HOT, chamber_specs
from tests.support import ORDINARY, write_specs
from tests.web.harness import Server

TWO_PAIRS = {"pairs": ["2-1", "3-2"]}
BY_HAND = {"driver": "manual", "address": None}


def picture(tab, name):
    if folder := os.environ.get("CIRCISO_TEST_PICTURES"):
        tab.page.screenshot(path=Path(folder, f"{name}.png"))


def stored(server, lot):
    with Store(server.specs.store) as store:
        return [(run.serial, run.verdict) for run in store.summaries(lot)]


def test_scans_that_are_no_answers_and_names_that_are_asked_about(station, server):
    tab = station("Slips1", procedure={"method": 1}, product=TWO_PAIRS)
    tab.type("A010")
    tab.connect("2→1")
    tab.sees("Connect pair 3→2")
    tab.keys.press("Escape")
    tab.sees("Stopped")
    expect(tab(".banner")).to_contain_text("go on where it stopped")
    tab.type("A010")
    tab.sees("Is it the same device?")
    tab.type("A011")
    expect(tab(".banner")).to_contain_text("“A011” is not A010")
    picture(tab, "other-serial")
    tab.type("A010")
    tab.connect("3→2")
    tab.sees("PASS")

    tab(".repeat button").first.click()
    tab.sees("Connect pair 2→1")
    tab.keys.press("Escape")
    expect(tab(".banner")).to_contain_text("Its earlier verdict stands: PASS")
    tab.type("Ф007")
    tab.sees("Is the serial right?")
    tab.type("no")
    tab.sees("Scan a device")
    tab.type("xA006")
    tab.sees("Is the serial right?")
    picture(tab, "stray-key")
    tab.type("A006")
    tab.connect("2→1", "3→2")
    tab.sees("PASS")
    assert stored(server, "Slips1") == [("A010", "pass"), ("A010", None), ("A006", "pass")]

    tab.end_shift()
    tab.begin("slips1")
    tab.sees("Is the lot right?")
    picture(tab, "lot-twin")
    tab.type("Slips1")
    tab.sees("Scan a device")
    expect(tab(".shift")).to_contain_text("Lot Slips1")


@pytest.fixture
def own_tab(tmp_path, open_tab):
    """On a server of its own, since the form keeps a reference for the next shift."""
    product = {"pairs": ["2-1"], "serial_pattern": "A[0-9]+"}
    paced = {"simulation": {"realtime": True, "sweep_time": "0.2 s", "reconnect_time": "0 s"}}
    with Server(write_specs(tmp_path / "bench", {"method": 1}, paced, product)) as server:
        yield open_tab(server.url)


def test_a_scanners_line_ends_the_reference_and_the_foot_switch_in_tuning(own_tab):
    tab = own_tab
    tab.page.get_by_label("Reference's serial").fill("GOLD")
    tab.page.get_by_label("Lot", exact=True).fill("with reference")
    tab.bounce(2)
    expect(tab.page.get_by_label("Operator")).to_be_focused()
    tab.begin("with reference")
    tab.sees("Scan a device")
    tab(".tune").click()
    expect(tab(".tune.go")).to_be_visible()
    tab.type("B1")
    tab.sees("Not measured")

    tab.type("A1")
    tab.sees("REFERENCE: pair 2→1")
    colour = tab.banner_colour()
    picture(tab, "reference")
    tab.confirm("REFERENCE: pair 2→1")
    tab.sees("Swap back to A1")
    assert tab.banner_colour() != colour
    picture(tab, "swap-back")
    tab.confirm("Swap back to A1")
    tab("button", has_text="Forget the best").click()
    tab.armed()
    tab.keys.press("Enter")
    tab.sees("PASS")

    tab.type("GOLD")
    tab.confirm("REFERENCE: pair 2→1")
    tab.sees("The reference is checked")
    expect(tab(".count.of-pass .strong")).to_have_text("1")
    picture(tab, "reference-checked")
    assert tab.problems == []


def test_all_readings_by_eye_are_in_sight_and_the_keys_scroll_them(station):
    frequencies = [f"{8.5 + 0.3 * step:.1f} GHz" for step in range(11)]
    bench = {"analyser": BY_HAND, "sliding_load": BY_HAND}
    tab = station(
        "eye", procedure={"frequencies": frequencies}, bench=bench, product={"pairs": ["2-1"]}
    )
    tab.type("E1")
    tab.connect("2→1")
    for number in range(1, 23):
        expect(tab(".banner .detail")).to_contain_text(f"{number} of 22.")
        tab.type("21,5" if number % 2 else "34")
    tab.sees("Check the readings of pair 2→1")
    tab.type("0007")
    expect(tab(".side")).to_contain_text("“0007” looks like a serial")
    expect(tab(".review > div")).to_have_count(22)
    picture(tab, "review")
    expect(tab(".review > div").nth(21)).to_be_in_viewport(ratio=0.99)
    tab(".review").evaluate("list => (list.style.gridTemplateColumns = 'auto')")
    expect(tab(".review > div").nth(21)).not_to_be_in_viewport()
    for _ in range(3):
        tab.keys.press("PageDown")
    expect(tab(".review > div").nth(21)).to_be_in_viewport()


def test_a_chamber_by_hand_asks_again_for_a_slipped_point(station):
    product = {"pairs": ["2-1"], "temperatures": [HOT]}
    tab = station("8.5", procedure={"method": 1}, bench={"chamber": BY_HAND}, product=product)
    tab.type("H1")
    tab.confirm("Read the chamber")
    tab.connect("2→1")
    tab.confirm("Set the chamber")
    tab.sees("Read the chamber")
    tab.type("8.5")
    expect(tab(".banner")).to_contain_text("+8.5 °C is far from +85 °C")
    tab.keys.press("Escape")
    tab.sees("Stopped")
    expect(tab(".station")).to_contain_text("Set the chamber back by hand")
    picture(tab, "by-hand")


def test_tune_first_asks_of_a_stopped_chamber_run_and_the_banner_names_the_line(station):
    limits = [{"quantity": "vswr", "max": 1.001}]
    product = TWO_PAIRS | {"temperatures": [HOT], "limits": limits}
    bench = {"chamber": {"driver": "espec", "address": "sim", "poll": "5 min"}}
    tab = station("tuned hot", procedure={"method": 1}, bench=bench, product=product)
    tab.type("T1")
    tab.connect("2→1")
    tab.sees("Connect pair 3→2")
    tab.keys.press("Escape")
    tab.sees("Stopped")
    tab(".tune").click()
    expect(tab(".tune.go")).to_be_visible()
    tab.type("T1")
    tab.confirm("Is it the same device?")
    tab.connect("3→2")
    tab.sees("FAIL")
    expect(tab(".banner")).to_contain_text("VSWR")
    picture(tab, "failing-line")


def test_a_killed_server_finds_the_chamber_hot_and_stop_works_at_the_form(tmp_path, open_tab):
    folder, changes = tmp_path / "bench", {"steps": (HOT,), "way": "hand"}
    setup = chamber_specs(folder, "watlow-f4t", **changes).setup()
    with simulate(setup, None) as bench:
        world, served = bench.world, {k: {"address": v} for k, v in bench.addresses.items()}
        chamber = world.chamber
        served["chamber"] |= {"poll": "1 s"}
        specs = chamber_specs(folder, "watlow-f4t", bench=served, **changes)
        with Server(specs) as server:
            tab = open_tab(server.url)
            tab.begin("hot")
            tab.sees("Scan a device")
            tab.type("A001")
            tab.connect("2→1")
            tab.sees("Going to +85 °C")
            server.__exit__()
            with world.lock:
                chamber.air_c = chamber.device_c = 70.0
            assert chamber.set_point_c == 85.0
            server.start()
            tab = open_tab(server.url)
            tab.sees("Stopped")
            expect(tab(".heat")).to_contain_text("Do not touch the device yet. Chamber +")
            assert chamber.set_point_c == 25.0
            with world.lock:
                chamber.air_c = 30.0
            expect(tab(".heat")).to_contain_text("Chamber +30 °C; soak")
            picture(tab, "found-hot")
            tab.type("A001")
            tab.sees("Do not touch the device yet")

            server.__exit__()
            world.rf_on = True
            away = {"address": f"TCPIP0::127.0.0.1::{closed_port()}::SOCKET"}
            chamber_specs(folder, "watlow-f4t", bench=served | {"analyser": away}, **changes)
            server.start()
            tab = open_tab(server.url)
            expect(tab(".refusal")).to_contain_text("Switch it off by hand")
            picture(tab, "unreachable")
            chamber_specs(folder, "watlow-f4t", bench=served, **changes)
            tab(".stop").click()
            expect(tab(".at-form")).to_contain_text("RF was switched off at")
            expect(tab(".at-form")).not_to_contain_text("Switch it off by hand")
            expect(tab(".heat")).to_be_visible()
            picture(tab, "stop-at-form")
            assert not world.rf_on


def closed_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def test_a_paused_study_goes_on_after_a_refused_begin(server, open_tab):
    write_specs(server.specs.bench.parent, {"method": 1}, ORDINARY, {"pairs": ["2-1"]})

    def begin(devices):
        tab = open_tab(f"{server.url}study")
        for label, typed in (("Name of", "Paused"), ("Devices", devices), ("Trials", "5")):
            tab.page.get_by_label(label).fill(typed)
        tab(".study-form .go").click()
        return tab

    def pause():
        tab.sees("Connect pair 2→1")
        tab(".stop").click()
        expect(tab(".study-form")).to_contain_text("trials done: 0 of 5")

    tab = begin("A1")
    pause()
    expect(begin("B2")(".finding")).to_contain_text("was begun with other values")
    tab.connected()
    tab(".study-form .go").click()
    pause()
