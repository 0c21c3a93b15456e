"""Putting the record right in Chromium."""

import re
from dataclasses import replace

from playwright.sync_api import expect

from circiso.app.amend import correct_serial
from circiso.store.store import Store
from tests.reports.made import made_run
from tests.store.lots import saved_device


def test_a_run_is_corrected_and_voided_and_its_lot_closed(server, open_tab):
    def press(title, **typed):
        tab.connected()
        for label, value in typed.items():
            tab.page.get_by_label(label).fill(value)
        tab.page.get_by_role("button", name=title).click()

    run = made_run(25.0, serial="M1", lot="mended")
    with Store(server.specs.store) as store:
        store.add(run)
    tab = open_tab(f"{server.url}run?id={run.id}")
    press("Void the run")
    expect(tab(".amend .finding")).to_contain_text("Enter your name")
    press("Correct the serial", name="Ann", Reason="misread", right="M2")
    expect(tab("h1")).to_have_text("M2")
    press("Void the run", name="Bob", Reason="wrong device")
    expect(tab(".heading .tag")).to_have_text("VOID")
    expect(tab(".is-pass")).to_have_count(0)
    tab = open_tab(f"{server.url}lots?lot=mended")
    expect(tab(".amend tbody tr")).to_contain_text(["Annmisread", "Bobwrong device"])
    press("Close the lot", name="Ann")
    expect(tab(".heading .badge")).to_have_text("closed")
    assert tab.problems == []


def test_a_superseded_run_leads_to_the_failure_whose_void_is_confirmed(server, open_tab):
    passed = made_run(25.0, id="earlier", serial="S1", lot="superseded")
    failed = made_run(15.0, id="later", serial="S1", lot="superseded")
    with Store(server.specs.store) as store:
        store.add(passed)
        store.add(failed)
        tab = open_tab(f"{server.url}run?id=earlier")
        expect(tab(".standing")).to_contain_text("measured again later, in run later: FAIL")
        tab.page.get_by_role("link", name="Open run later").click()
        expect(tab(".heading .tag")).to_have_text("FAIL")
        tab.connected()
        tab.page.get_by_label("Your name").fill("Ann")
        tab.page.get_by_label("Reason").fill("loose flange")
        for answer in ("Cancel", "Void the failure"):
            tab.page.get_by_role("button", name="Void the run").click()
            expect(tab(".amend .finding")).to_contain_text("S1 FAILED")
            assert not store.summary("later").voided
            tab.page.get_by_role("button", name=answer).click()
            expect(tab(".amend .finding")).to_have_count(0)
    expect(tab(".heading .tag")).to_have_text("VOID, HAD FAILED")
    assert tab.problems == []


def test_every_run_of_a_long_lot_is_found_and_back_keeps_the_search(server, open_tab):
    passed, failed = made_run(25.0, lot="long"), made_run(15.0, lot="long")
    with Store(server.specs.store) as store:
        for number in range(105):
            run = failed if number == 1 else passed
            store.add(replace(run, id=f"long{number}", serial=f"N{number:03d}"))
        correct_serial(store, "long7", "Z9", "misread", "Ann")
    tab = open_tab(f"{server.url}lots?lot=long")
    expect(tab(".runs tbody tr").first).to_contain_text("N001")
    tab.page.get_by_role("button", name="Next page").click()
    expect(tab(".runs tbody tr").last).to_contain_text("N000")
    tab = open_tab(f"{server.url}runs")
    tab.page.get_by_label("Serial, or a part of it").fill("N007")
    expect(tab("tbody tr")).to_have_text([re.compile("Z9.*was N007")])
    tab.page.get_by_role("link", name="Z9").click()
    expect(tab("h1")).to_have_text("Z9")
    tab.page.go_back()
    expect(tab.page.get_by_label("Serial, or a part of it")).to_have_value("N007")
    expect(tab("tbody tr")).to_have_count(1)


def test_a_file_dropped_twice_into_a_lot_is_stored_once(server, open_tab):
    path, tab = saved_device("D1.s3p", 23, 1), open_tab(f"{server.url}files")
    for label, value in {"Load's VSWR": "1,04", "Limit, dB": "20", "Lot": "twice"}.items():
        tab.page.get_by_label(label, exact=True).fill(value)
    for said in ("PASS", "in the store already"):
        tab("input[type=file]").set_input_files(path)
        expect(tab(".names")).to_have_text("D1.s3p")
        tab.page.get_by_role("button", name="Analyse").click()
        expect(tab(".result")).to_contain_text(said)
    with Store(server.specs.store) as store:
        assert len(store.summaries("twice")) == 1
