"""Help in Chromium: from every view, in both languages, with no network."""

import re
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from circiso.web.manual import TOPICS
from tests.support import ROOT, cli, write_specs
from tests.web.harness import Server, Tab, WorkspaceServer

WITH_MANUAL = """
import pathlib, circiso.web.manual, circiso.cli.main
circiso.web.manual.MANUAL = pathlib.Path({!r})
circiso.cli.main.main()
"""


def serving(folder):
    return "-c", WITH_MANUAL.format(str(folder))


def title(page):
    return re.search("^# (.*)", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.M)[1]


@pytest.fixture
def tab(browser):
    """In a context of its own, so that the manual's tabs and the search's worker are watched."""
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        asked = []
        context.on("request", lambda request: asked.append(request.url))
        yield Tab(context)
    assert {urlsplit(url).hostname for url in asked if url.startswith("http")} == {"127.0.0.1"}


def press_help(tab):
    with tab.page.context.expect_page() as opened:
        tab("header .help").click()
    opened.value.wait_for_load_state()
    return opened.value


def test_every_view_has_a_page_in_both_languages(manual):
    source = (ROOT / "src" / "circiso" / "web" / "pages.py").read_text(encoding="utf-8")
    assert set(re.findall(r'ui\.page\("(.*?)"', source)) == set(TOPICS)
    for topic in TOPICS.values():
        assert (manual / "how-to" / f"{topic}.html").is_file()
        assert (manual / "ru" / "how-to" / f"{topic}.html").is_file()


def test_help_leaves_a_run_and_its_keys_alone(manual, tab, tmp_path):
    with Server(write_specs(tmp_path / "bench"), entry=serving(manual)) as server:
        tab.open(server.url)
        tab.begin("L1")
        tab.sees("Scan a device")
        tab.type("A001")
        tab.connect("2→1")
        tab.sees("Connect pair 3→2")
        with press_help(tab) as page:
            expect(page.locator("h1")).to_have_text(title("how-to/measure-a-shift.md"))
        tab.connect("3→2", "1→3")
        tab.sees("PASS")
        assert len(tab.page.context.pages) == 1
        assert server.status("/manual/how-to/none.html") == 404
        assert server.status("/manual/%2e%2e/pyproject.toml") == 404
        assert (tab.problems, server.errors) == ([], "")


def test_the_welcome_has_russian_help_whose_search_knows_both_languages(manual, tab, tmp_path):
    with WorkspaceServer(tmp_path / "lab", "--lang", "ru", entry=serving(manual)) as server:
        tab.open(server.url)
        page = press_help(tab)
        expect(page.locator("h1")).to_have_text(title("ru/how-to/set-up-a-bench.md"))
        # The first is in a case that the page's title does not have.
        for words, found in (("партиями", "ru/how-to/run-a-lot"), ("gpib_address", "keys")):
            page.locator("#rtd-search-form input").fill(words)
            page.keyboard.press("Enter")
            expect(page.locator(f"article a[href*='{found}.html']").first).to_be_visible()
            assert page.locator("html").get_attribute("lang") == "ru"


def test_help_needs_no_sign_in_and_says_how_to_build_a_missing_manual(tab, tmp_path, monkeypatch):
    specs = write_specs(tmp_path / "bench")
    monkeypatch.setenv("CIRCISO_NEW_PASSWORD", "a long password")
    assert cli("user", "add", "Q1", "--role", "quality", "--store", specs.store).status == 0
    with Server(specs, entry=serving(tmp_path / "none")) as server:
        tab.open(server.url)
        page = press_help(tab)
        assert page.url.endswith("/manual/how-to/manage-users.html")
        expect(page.locator("body")).to_contain_text("python3 dev.py manual")
        expect(tab("input[name=name]")).to_be_focused()
