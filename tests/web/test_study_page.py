import re

from playwright.sync_api import expect

from tests.studies import EXAMPLE, long_rows, write_table
from tests.support import ORDINARY, write_specs


def test_a_study_is_guided_blind_and_goes_on_after_a_stop(server, open_tab):
    folder = server.specs.bench.parent
    write_specs(folder, {"method": 1, "points": 21}, ORDINARY, {"pairs": ["2-1"]})
    tab = open_tab(f"{server.url.rstrip('/')}/study")
    for label, typed in (("Name of", "P1"), ("Devices", "A1"), ("Trials", "5")):
        tab.page.get_by_label(label).fill(typed)
    tab(".study-form .go").click()
    for number in range(1, 6):
        expect(tab(".trial")).to_contain_text(f"Trial {number} of 5")
        tab.sees("Connect pair 2→1")
        assert not re.search(r"\d\.\d+ dB|PASS|FAIL", tab("body").inner_text())
        if number == 2:
            tab(".stop").click()
            expect(tab(".study-form")).to_contain_text("trials done: 1 of 5")
            tab.connected()
            tab(".study-form .go").click()
        tab.connect("2→1")
    expect(tab(".study-verdict")).to_have_text("WITHIN THE STATED ERROR")
    assert tab.problems == []


def test_a_dropped_table_is_analysed(server, open_tab, tmp_path):
    rows = [["Device", "Operator", "Trial", "Isolation"], *long_rows(EXAMPLE + 23.0)]
    tab = open_tab(f"{server.url.rstrip('/')}/study")
    tab("input[type=file]").set_input_files(write_table(tmp_path / "a.csv", rows[:-1]))
    expect(tab(".result")).to_contain_text("a.csv: The study is unbalanced: device D10, C")
    tab("input[type=file]").set_input_files(write_table(tmp_path / "a.csv", rows))
    expect(tab(".result")).to_contain_text("0.302")
    with tab.page.expect_download() as download:
        tab("button", has_text="JSON").click()
    assert download.value.suggested_filename == "study_a_en.json"
