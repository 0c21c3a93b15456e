"""A set-up that is changed while it is in use, and then moved, with no file edited by hand."""

import re

import pytest
import yaml
from playwright.sync_api import expect

from circiso.store.store import Store
from tests.web.harness import Tab, WorkspaceServer
from tests.web.test_setup import choose, fill, onward, picture


def remark(tab, key):
    return tab(f".at-{key} > div > .remark")


def leave_field(tab):
    tab.page.evaluate("document.activeElement.blur()")


def pick(tab, select, words):
    select.click()
    tab(".q-menu .q-item", has_text=words).first.click()
    expect(tab(".q-menu")).to_have_count(0)


def begin(tab, product, lot):
    pick(tab, tab(".shift-form .q-select").first, product)
    for index, value in enumerate((lot, "Operator 1", "23", "50", "100")):
        tab(".shift-form .q-input input").nth(index).fill(value)
    tab(".shift-form .go").click()
    tab.sees("Scan a device")


def measure(tab, serial):
    tab.type(serial)
    tab.connect()
    tab.sees("PASS")


def characterize(tab, product, band):
    pick(tab, tab(".characterize .q-select").first, product)
    tab(".characterize .q-input input").fill("Engineer 1")
    tab(".characterize .go").click()
    expect(tab(".characterize .kept")).to_contain_text(band)


def morning_check(tab, product):
    pick(tab, tab(".calcheck .q-select").first, product)
    tab(".calcheck").get_by_label("Your name").fill("Operator 1")
    tab(".calcheck button.go").click()
    expect(tab(".banner .detail")).to_contain_text("Step 1 of")
    count = int(re.search(r"Step 1 of (\d+)", tab(".banner .detail").inner_text())[1])
    for step in range(1, count + 1):
        expect(tab(".banner .detail")).to_contain_text(f"Step {step} of {count}")
        tab.confirm("Morning check")
    expect(tab(".result")).to_have_text("The morning check is passed")


def set_up_the_bench(tab):
    onward(tab, ".welcome a")
    choose(tab, "analyser-driver", "Planar")
    fill(tab, analyser__address="127,0,0,1", analyser__verified_until="01.06.2207")
    leave_field(tab)
    expect(remark(tab, "analyser-address")).to_contain_text("is not an address")
    expect(remark(tab, "analyser-verified_until")).to_contain_text("Is the year 2207 meant?")
    tab(".next").click()
    fill(tab, fixed_load__vswr="1,04")
    tab(".bar .go").click()
    expect(remark(tab, "analyser-address")).to_be_visible()
    picture(tab, "slips")
    fill(tab, analyser__address="sim")
    tab(".to-rest").click()
    expect(tab(".at-chamber")).to_be_visible()
    picture(tab, "rest")
    tab(".bar .go").click()
    onward(tab, ".anyway")


def add_product(tab, name, band, points):
    fill(tab, name=name, band=band, min_isolation="20")
    onward(tab, ".step-product .go")
    fill(tab, points=points)
    onward(tab, ".step-procedure .go")


@pytest.mark.timeout(400)
def test_from_an_empty_folder_to_a_restore_elsewhere(browser, tmp_path):
    lab, elsewhere = tmp_path / "lab", tmp_path / "другой ПК"
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        tab = Tab(context)
        with WorkspaceServer(lab) as server:
            tab.open(server.url)
            set_up_the_bench(tab)
            fill(tab, band=["8,5 MHz", "11,5 MHz"])
            leave_field(tab)
            expect(remark(tab, "band")).to_contain_text("Is the unit right?")
            add_product(tab, "ФЦВ-1", ["8,5 GHz", "11,5 GHz"], "21")
            begin(tab, "ФЦВ-1", "L1")
            measure(tab, "A1")

            # What was typed waits while the shift is ended.
            tab.open(f"{server.url}setup?step=product")
            fill(tab, min_isolation="23")
            tab(".bar .go").click()
            expect(tab(".bar .outcome")).to_contain_text("End the shift first")
            tab.open(server.url)
            tab.end_shift()
            tab.open(f"{server.url}setup?step=product")
            expect(tab(".at-min_isolation input")).to_have_value("23")
            picture(tab, "unsaved")
            onward(tab, ".step-product .go")
            for power in ("10", ""):
                fill(tab, power=power)
                tab(".test").click()
                expect(tab(".bar .outcome .tag")).to_be_visible()
                saved = yaml.safe_load((lab / "procedures/ФЦВ-1.yaml").read_bytes())
                assert str(saved.get("power", "")) == power
            picture(tab, "own-procedure")

            tab.open(f"{server.url}setup?step=product&product=new")
            fill(tab, name="фцв-1")
            leave_field(tab)
            expect(remark(tab, "name")).to_contain_text("already")
            add_product(tab, "ФЦВ-2", ["11 GHz", "12 GHz"], "31")
            begin(tab, "ФЦВ-2", "L2")
            measure(tab, "B1")
            tab.end_shift()

            tab.open(f"{server.url}upkeep")
            characterize(tab, "ФЦВ-1", "8.5 GHz – 11.5 GHz")
            characterize(tab, "ФЦВ-2", "11 GHz – 12 GHz")
            tab.open(f"{server.url}calcheck")
            morning_check(tab, "ФЦВ-1")
            tab.open(f"{server.url}setup?step=product&product=ФЦВ-2.yaml")
            onward(tab, ".retire")
            tab.open(f"{server.url}upkeep")
            tab(".backup input").fill(str(tmp_path / "stick"))
            tab(".backup button").click()
            expect(tab(".backup .outcome")).to_contain_text("Runs in it: 2.")
            picture(tab, "kept")
            assert (tab.problems, server.errors) == ([], "")
            tab.page.goto("about:blank")

        with WorkspaceServer(elsewhere) as server:
            tab.open(server.url)
            tab(".restore input").fill(f'"{next((tmp_path / "stick").iterdir())}"')
            tab(".restore button").click()
            expect(tab(".restore .outcome")).to_contain_text("All is whole. Runs checked: 2.")
            onward(tab, ".restore .go")
            begin(tab, "ФЦВ-1", "L1")
            expect(tab(".side")).to_contain_text("Changed since: Least isolation.")
            measure(tab, "A2")
            tab.end_shift()
            begin(tab, "As the lot was begun", "L2")
            measure(tab, "B2")
            assert (tab.problems, server.errors) == ([], "")

    with Store(elsewhere / "circiso.db") as store:
        last = [store.load(store.summaries(lot)[-1].id) for lot in ("L1", "L2")]
    assert [run.specs["product"]["min_isolation"] for run in last] == ["20.0 dB", "20.0 dB"]
    assert [run.specs["procedure"]["points"] for run in last] == [21, 31]
    assert all(run.conditions.known_load is not None for run in last)
