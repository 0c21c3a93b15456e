"""A lot's order and its certificate in Chromium."""

import zipfile
from pathlib import Path

from playwright.sync_api import expect

from circiso.app.amend import void_run
from circiso.store.store import Store
from tests.reports.made import made_run, words


def test_a_certificate_is_refused_and_then_downloaded(server, open_tab):
    def press(title):
        tab.page.get_by_role("button", name=title, exact=True).click()

    def downloaded(title):
        with tab.page.expect_download() as waiting:
            press(title)
        return Path(waiting.value.path())

    with Store(server.specs.store) as store:
        for serial, worst_db in (("P1", 25.0), ("P2", 15.0), ("P3", 25.0)):
            store.add(made_run(worst_db, id=f"shipped-{serial}", serial=serial, lot="shipped"))
    tab = open_tab(f"{server.url}lots?lot=shipped")
    tab.connected()
    tab.page.get_by_label("Customer").fill("<b>Plant</b>")
    press("Save for the lot")
    expect(tab(".papers")).to_contain_text("is saved")
    tab = open_tab(f"{server.url}lots?lot=shipped")
    tab.connected()
    tab.page.get_by_label("Serials to certify").fill("P1..P3")
    press("Certificate")
    expect(tab(".papers .finding")).to_contain_text("P2 (FAIL)")
    press("List all that conform")
    expect(tab.page.get_by_label("Serials to certify")).to_have_value("P1\nP3")
    assert "<b>Plant</b>" in words(downloaded("Certificate").read_bytes())
    assert len(zipfile.ZipFile(downloaded("Certificate with Touchstone files")).namelist()) == 3
    with Store(server.specs.store) as store:
        void_run(store, "shipped-P3", "since the page was opened")
    press("Certificate for Word")
    expect(tab(".papers .finding")).to_contain_text("P3 (VOID)")
    assert tab.problems == []
