"""From an empty folder to a report, with no file edited by hand.

With CIRCISO_TEST_PICTURES set to a folder, each screen is saved there.
"""

import json
import os
import re
import socket
import subprocess
import zipfile
from contextlib import contextmanager
from datetime import date
from pathlib import Path

import pytest
import yaml
from playwright.sync_api import expect
from pypdf import PdfReader

import circiso
from circiso.app.workspace import Workspace
from tests.support import ROOT, cli, start_cli, write_specs
from tests.web.harness import Tab, WorkspaceServer

NEXT_YEAR = f"01.06.{date.today().year + 1}"
FROM_ELSEWHERE = """
from circiso.cli.main import main
from circiso.web.guard import Guard
call = Guard.__call__
async def from_elsewhere(self, scope, receive, send):
    if (b"x-elsewhere", b"1") in scope.get("headers", ()):
        scope["client"] = ("192.0.2.7", 50000)
    await call(self, scope, receive, send)
Guard.__call__ = from_elsewhere
main()
"""


@contextmanager
def served_simulator():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with start_cli("sim", "--bench", "sim-vector", "--json", "--lang", "en", **pipes) as process:

        def prompted():
            seen = b""
            while not seen.endswith(b"open): "):
                seen += (byte := process.stderr.read(1))
                assert byte, seen

        def wire(line):
            process.stdin.write(line.encode() + b"\n")
            process.stdin.flush()
            prompted()

        try:
            addresses = json.loads(process.stdout.readline())["addresses"]
            prompted()
            yield {role: ":".join(each.split("::")[1:3]) for role, each in addresses.items()}, wire
        finally:
            process.kill()


def picture(tab, name):
    """This tab, and the same address in a browser that has the other language."""
    if not (folder := os.environ.get("CIRCISO_TEST_PICTURES")):
        return
    page, other = tab.page, tab(".language").inner_text().lower()
    with page.context.browser.new_context(viewport=page.viewport_size) as context:
        context.add_cookies([{"name": "circiso-language", "value": other, "url": page.url}])
        twin = Tab(context)
        twin.open(page.url)
        for each, ending in ((twin.page, f"-in-{other}"), (page, "")):
            each.wait_for_timeout(600)
            each.add_style_tag(content=".folder { visibility: hidden }")
            each.screenshot(path=Path(folder) / f"{name}{ending}.png", full_page=True)


def fill(tab, **values):
    for key, value in values.items():
        for index, each in enumerate(value if isinstance(value, list) else [value]):
            tab(f".at-{key.replace('__', '-')} input").nth(index).fill(each)


def choose(tab, key, words):
    tab(f".at-{key} .q-select").click()
    tab(".q-menu .q-item", has_text=words).first.click()
    expect(tab(".q-menu")).to_have_count(0)


def onward(tab, selector):
    # Not any navigation: a set-up page also rewrites its own address.
    with tab.page.expect_event("load"):
        tab(selector).click()
    tab.connected()


@pytest.mark.timeout(400)
def test_from_an_empty_folder_to_a_russian_report(browser, tmp_path):
    lab = tmp_path / "моя лаборатория"
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    with context, served_simulator() as (addresses, wire), WorkspaceServer(lab) as server:
        tab = Tab(context)
        tab.open(server.url)
        onward(tab, ".language")
        picture(tab, "welcome")
        onward(tab, ".welcome a")

        fill(tab, name="Стенд 1", laboratory__name="Испытательная лаборатория")
        choose(tab, "analyser-driver", "Planar")
        with socket.socket() as silent:
            silent.bind(("127.0.0.1", 0))
            fill(tab, analyser__address=f"127.0.0.1:{silent.getsockname()[1]}")
            tab(".test").click()
            expect(tab(".advice").first).to_contain_text("Вероятная причина")
        picture(tab, "no-link")
        fill(tab, analyser__address=addresses["analyser"], analyser__verified_until=NEXT_YEAR)
        tab(".test").click()
        expect(tab(".step-analyser .outcome")).to_contain_text("SIMULATED")
        expect(tab(".step-analyser .tag.is-pass")).to_be_visible()
        picture(tab, "analyser")
        tab(".at-analyser > .more > summary").click()
        choose(tab, "analyser-on_doubt", "Не измерять")
        fill(tab, analyser__recall="Полоса X.sta")
        tab(".step-analyser .next").click()

        choose(tab, "sliding_load-driver", "SMC100")
        fill(tab, fixed_load__vswr="0,9", sliding_load__address=addresses["sliding_load"])
        fill(tab, sliding_load__vswr="1,08", sliding_load__waveguide="23x10")
        tab(".step-loads .go").click()
        expect(tab(".step-loads .outcome")).to_contain_text("Исправьте отмеченное")
        expect(tab(".at-fixed_load-vswr .remark")).to_contain_text("≥ 1")
        assert not (lab / "bench.yaml").exists()
        fill(tab, fixed_load__vswr="1,04", sliding_load__travel=["0", "50"])
        fill(tab, fixed_load__verified_until=NEXT_YEAR)
        fill(tab, sliding_load__verified_until=NEXT_YEAR)
        picture(tab, "loads")
        onward(tab, ".step-loads .go")

        fill(tab, name="Циркулятор ФЦВ-1", band=["8,5 ГГц", "11,5 ГГц"], min_isolation="20")
        tab(".at-limits > .add").click()
        choose(tab, "limits-0-quantity", "потери")
        fill(tab, max_vswr="1,25", limits__0__max="0,6")
        picture(tab, "product")
        onward(tab, ".step-product .go")
        saved = yaml.safe_load(next((lab / "products").iterdir()).read_text(encoding="utf-8"))
        assert saved["limits"] == [{"quantity": "insertion_loss", "max": "0,6"}]
        fill(tab, points="41")
        tab(".test").click()
        expect(tab(".outcome .tag.is-pass")).to_be_visible()
        picture(tab, "procedure")
        onward(tab, ".step-procedure .go")

        picture(tab, "shift")
        tab.begin("П-17", "Оператор 1")
        tab.sees("Отсканируйте образец")
        tab.type("A001")
        for pair in ("2→1", "3→2", "1→3"):
            tab.sees(title := f"Подключите пару плеч {pair}")
            wire(pair.replace("→", "-"))
            picture(tab, f"connect-{pair[0]}")
            tab.confirm(title)
        tab.sees("ГОДЕН")
        picture(tab, "verdict")
        with tab.page.expect_download(timeout=120_000) as download:
            tab(".side .actions button", has_text="PDF").click()
        text = " ".join(page.extract_text() for page in PdfReader(download.value.path()).pages)
        for words in ("A001", "ФЦВ-1", "Испытательная лаборатория", "ГОСТ Р 71433", "ИМИТАЦИЯ"):
            assert words in " ".join(text.split())

        # Opened again, and in the other language: nothing is changed under a shift.
        onward(tab, ".language")
        tab.open(f"{server.url}setup?step=loads")
        before = (lab / "bench.yaml").read_text(encoding="utf-8")
        starter = (ROOT / "config/starter/ru/bench.yaml").read_text(encoding="utf-8")
        kept = {"recall": "Полоса X.sta", "on_doubt": "refuse"}
        assert yaml.safe_load(before)["prove_joints"] is True
        assert kept.items() <= yaml.safe_load(before)["analyser"].items()
        assert [c for c in re.findall("#.*", starter) if c not in before] == []
        fill(tab, fixed_load__vswr="1,03")
        tab(".step-loads .go").click()
        expect(tab(".step-loads .outcome")).to_contain_text("cannot go on after this change: П-17")
        tab(".anyway").click()
        expect(tab(".step-loads .outcome")).to_contain_text("End the shift first")
        picture(tab, "en-loads")
        tab.open(server.url)
        tab.end_shift()
        tab.open(f"{server.url}setup?step=loads")
        tab(".step-loads .go").click()
        onward(tab, ".anyway")
        assert (lab / "bench.yaml").read_text(encoding="utf-8") == before.replace("1,04", "1,03")

        onward(tab, "nav a[href='/upkeep']")
        tab(".backup button").click()
        expect(tab(".backup .outcome")).to_contain_text("Runs in it: 1.")
        with zipfile.ZipFile(next((lab / "backups").iterdir())) as packed:
            assert circiso.verify(packed.extract("circiso.db", tmp_path))["runs"] == 1
        tab(".verify button").click()
        expect(tab(".verify .outcome")).to_contain_text("All is whole. Runs checked: 1.")
        picture(tab, "en-upkeep")
        tab(".characterize .q-input input").fill("Engineer 1")
        tab(".characterize .go").click()
        tab.sees("Connect the load")
        expect(tab(".badge.waiting")).to_have_count(0)
        wire("reflect fixed")
        picture(tab, "en-characterize")
        tab.confirm("Connect the load")
        expect(tab(".banner .detail")).to_contain_text("Connection 2 of")
        tab.keys.press("Escape")
        expect(tab(".characterize .outcome")).to_contain_text("Interrupted.")
        assert not list(lab.rglob("*.json"))
        assert (tab.problems, server.errors) == ([], "")


@pytest.mark.timeout(300)
def test_the_demo_a_second_start_and_a_browser_elsewhere(browser, tmp_path, mocker):
    lab, opened = tmp_path / "circiso-lab", mocker.patch("webbrowser.open")
    lab.mkdir()
    Workspace(lab).announce("http://127.0.0.1:1/")  # as a killed server leaves it
    with WorkspaceServer(lab, entry=("-c", FROM_ELSEWHERE)) as server, browser.new_context() as own:
        mocker.patch("pathlib.Path.home", return_value=tmp_path)
        assert cli("serve").status == 0
        opened.assert_called_once_with(server.url)

        for path in ("", "setup"):
            page = own.request.get(server.url + path, headers={"x-elsewhere": "1"}).text()
            assert "station's own computer" in page
            assert "Test the link" not in page
            assert "Try the demo" not in page

        tab = Tab(own)
        tab.open(f"{server.url}runs")
        picture(tab, "en-welcome")
        onward(tab, ".welcome button")
        expect(tab(".shift-form h2")).to_contain_text("sim-vector")
        assert ((lab / "demo.db").exists(), (lab / "circiso.db").exists()) == (True, False)
        page = own.request.get(f"{server.url}upkeep", headers={"x-elsewhere": "1"}).text()
        assert ("Check now" in page, "Make a copy" in page) == (True, False)

        # The lab's own bench takes the demo's place, and has its loads characterised.
        write_specs(lab)
        tab.open(f"{server.url}setup?step=loads")
        onward(tab, ".step-loads .go")
        tab.open(f"{server.url}upkeep")
        tab(".characterize .q-input input").fill("Engineer 1")
        tab(".characterize .go").click()
        expect(tab(".characterize .kept")).to_contain_text("days left: 30")
        picture(tab, "en-characterized")
        assert server.specs.bench.read_text().endswith("characterization: loads\n")
        assert (tab.problems, server.errors) == ([], "")
