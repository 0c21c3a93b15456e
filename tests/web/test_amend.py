"""Putting the record right in Chromium."""

from playwright.sync_api import expect

from circiso.store.store import Store
from tests.reports.made import made_run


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
