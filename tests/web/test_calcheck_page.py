"""The morning check on the page, from a refused shift to a run in doubt."""

from playwright.sync_api import expect

from tests.support import write_specs
from tests.web.harness import Server

LIFE = {"calcheck_life": "8 h"}


def begin_check(tab, server):
    tab.open(f"{server.url}calcheck")
    tab(".calcheck").get_by_label("Your name").fill("Operator 1")
    tab(".calcheck button.go").click()
    expect(tab(".banner .detail")).to_contain_text("Step 1 of 5")


def make_check(tab, server, tries):
    begin_check(tab, server)
    for step in range(1, 6):
        for words in (f"Step {step} of 5. RF", f"Step {step} of 5. The reading is out")[:tries]:
            expect(tab(".banner .detail")).to_contain_text(words)
            tab.confirm("Morning check")


def test_a_day_with_a_morning_check(tmp_path, open_tab):
    with Server(write_specs(tmp_path / "bench", bench=LIFE)) as server:
        tab = open_tab(server.url)
        tab.begin("L1")
        expect(tab(".finding.is-refusal")).to_contain_text("Do the morning check.")

        begin_check(tab, server)
        tab.page.reload()
        tab.sees("Morning check")
        tab(".stop").click()
        expect(tab(".calcheck .finding")).to_be_visible()
        expect(tab(".history")).to_have_count(0)

        make_check(tab, server, tries=1)
        expect(tab(".result")).to_have_text("The morning check is passed")
        assert len(tab.series(".history")["Directivity, |Γ|"]) == 1

        tab.open(server.url)
        tab.begin("L1")
        tab.sees("Scan a device")
        tab.armed()
        tab.type("A1")
        tab.connect()
        tab.sees("PASS")
        tab.end_shift()

        stale = {"error": {"offset": "0.1 dB"}, "directivity": 0.03}
        simulation = {"faults": ["stale_calibration"]}
        write_specs(tmp_path / "bench", bench=LIFE | {"analyser": stale, "simulation": simulation})
        make_check(tab, server, tries=2)
        expect(tab(".result")).to_have_text("The morning check FAILED")
        tab(".doubted a", has_text="A1").click()
        expect(tab(".standing")).to_contain_text("In doubt: the next morning check")

        tab.open(f"{server.url}runs?since=2001-01-01")
        expect(tab(".view .grid")).to_contain_text("in doubt")
        tab.page.get_by_label("To the day").fill("2001-01-02")
        expect(tab(".view")).to_contain_text("No run was found.")
        tab.page.reload()
        expect(tab(".view")).to_contain_text("No run was found.")
        assert (tab.problems, server.errors) == ([], "")


def test_a_check_that_is_refused_at_once_says_why(tmp_path, open_tab):
    specs = write_specs(tmp_path / "bench")
    with Server(specs) as server:
        tab = open_tab(f"{server.url}calcheck")
        tab(".calcheck").get_by_label("Your name").fill("Operator 1")
        specs.product.write_text("band: [")
        tab(".calcheck button.go").click()
        expect(tab(".calcheck .is-refusal")).to_contain_text("product.yaml")
