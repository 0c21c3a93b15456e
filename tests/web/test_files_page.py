"""What a dropped file leaves unsaid is settled on the Files screen."""

from playwright.sync_api import expect


def test_columns_are_named_and_an_uncorrected_file_needs_consent(server, open_tab):
    tab = open_tab(server.url + "files")
    analyse, consent = (
        tab.page.get_by_role("button", name="Analyse"),
        tab.page.get_by_role("checkbox"),
    )
    tab.page.get_by_label("Load's VSWR").fill("1.04")
    content = b"! CORRECTION OFF\nA;B;C\n7;9;25\n3;10;26\n5;11;27"
    tab("input[type=file]").set_input_files(
        {"name": "F19.csv", "mimeType": "text/plain", "buffer": content}
    )
    expect(tab(".names")).to_have_text("F19.csv")
    analyse.click()
    expect(tab(".result .finding")).to_contain_text("“Columns, from left to right”")
    tab.page.get_by_label("Columns, from left to right").fill("-; frequency GHz; isolation")
    analyse.click()
    expect(tab(".result .finding")).to_contain_text("CORRECTION OFF")
    consent.click()
    analyse.click()
    expect(tab(".result")).to_contain_text("far larger than stated")
    expect(tab(".reading")).to_contain_text("9 GHz: 25")
    expect(consent).not_to_be_checked()
    assert tab.problems == []
