"""The real server in its own process, and an operator who has only a keyboard."""

import http.client
import os
import re
import shutil
import subprocess
from contextlib import closing, contextmanager

import pytest
from playwright.sync_api import Error, expect, sync_playwright
from playwright.sync_api import TimeoutError as PlaywrightTimeoutError

from tests.support import AS_MODULE, Specs, start_cli

PATIENCE_MS = 40_000
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_BOUNCE = """async ([count, until]) => {
  while (count > 0) {
    for (const type of ["keydown", "keyup"])
      document.activeElement.dispatchEvent(new KeyboardEvent(type, { key: "Enter" }));
    if (!until || document.querySelector(".banner .title").textContent === until) count--;
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}"""
_SHOWS = """([selector, text]) => {
  const found = document.querySelector(selector);
  return found !== null && (text === null || found.textContent === text);
}"""
_SERIES = """(selector) => {
  const shown = document.querySelector(selector);
  const series = shown && getElement(shown).chart?.getOption()?.series;
  return series && series.map(({ name, data }) => ({ name, data }));
}"""


@contextmanager
def chromium():
    named = os.environ.get("CIRCISO_TEST_BROWSER")
    path = next(filter(None, map(shutil.which, [named] if named else _BROWSERS)), None)
    if path is None:
        reason = "no Chromium was found on PATH or in CIRCISO_TEST_BROWSER"
        if os.environ.get("CIRCISO_TEST_REQUIRE_BROWSER") == "1":
            pytest.fail(reason)
        pytest.skip(reason)
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_FLAGS)
        yield browser
        browser.close()


class Server:
    """`circiso serve` on a free loopback port, run in the folder of its specs."""

    SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=polling"

    def __init__(self, specs, *options, entry=AS_MODULE):
        self.specs, self.port, self._entry = specs, 0, entry
        # What a request needs once the server has been given a token.
        self.cookie = {}
        self._log = specs.bench.parent.with_suffix(".log")
        self.start(*options)

    def start(self, *options):
        specs, port = self.specs, self.port
        arguments = [*self.place(), "--port", port, "--lang", "en"]
        environment = {k: v for k, v in os.environ.items() if k != "PYTEST_CURRENT_TEST"}
        with self._log.open("wb") as log:
            self.process = start_cli(
                "serve",
                *arguments,
                *options,
                entry=self._entry,
                cwd=specs.bench.parent,
                env=environment,
                stdout=subprocess.PIPE,
                stderr=log,
            )
        found = re.search(r"http://127\.0\.0\.1:(\d+)/", self.process.stdout.readline().decode())
        assert found, self.errors
        self.url, self.port = found[0], int(found[1])

    def place(self):
        return ["--bench", self.specs.bench, "--store", self.specs.store]

    @property
    def errors(self):
        return self._log.read_text(encoding="utf-8", errors="replace")

    def status(self, path, headers=None):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port)) as connection:
            connection.request("GET", path, headers=self.cookie | (headers or {}))
            with connection.getresponse() as response:
                return response.status

    def terminate(self):
        self.process.terminate()
        self.process.communicate(timeout=60)
        return self.process.returncode

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()


class WorkspaceServer(Server):
    """With no bench named: the folder is its workspace."""

    def __init__(self, folder, *options, entry=AS_MODULE):
        folder.mkdir(exist_ok=True)
        names = ("procedure.yaml", "bench.yaml", "products", "circiso.db")
        super().__init__(Specs(*(folder / name for name in names)), *options, entry=entry)

    def place(self):
        return ["--workspace", self.specs.bench.parent, "--no-browser"]


class Tab:
    def __init__(self, context):
        self.page = page = context.new_page()
        self.keys = page.keyboard
        self.requests, self.problems = [], []
        page.set_default_timeout(PATIENCE_MS)
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("websocket", lambda socket: self.requests.append(socket.url))
        page.on("pageerror", lambda error: self.problems.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.problems.append(line.text))

    def __call__(self, selector, **filters):
        return self.page.locator(selector, **filters)

    def go(self, url):
        """The page that is left reloads itself when its server is back, which may cut in once."""
        try:
            self.page.goto(url)
        except Error as error:
            if not re.search("ERR_ABORTED|interrupted by another navigation", error.message):
                raise
            self.page.wait_for_load_state()
            self.page.goto(url)

    def open(self, url):
        self.go(url)
        self.connected()

    def connected(self):
        self.page.wait_for_function("window.did_handshake")

    def begin(self, lot, operator="Operator 1", climate=("23,5", "55", "100")):
        """With the product and the procedure that the form proposes."""
        self._until(".shift-form .q-field--focused")
        self.tab_to(".shift-form .q-input input >> nth=0", "Shift+Tab")
        for value in (lot, operator, *climate):
            self.keys.press("Control+A")
            self.keys.insert_text(value)
            self.keys.press("Enter")
        self.keys.press("Enter")

    def end_shift(self):
        if not self(".shift-form").count():
            self.keys.press("Escape")
            self._until(".shift button:enabled")
            self(".shift button").first.dispatch_event("click")
            self._until(".shift-form")

    def type(self, text):
        """As a scanner does it: the characters, then Enter."""
        self.keys.type(text)
        self.keys.press("Enter")

    def tab_to(self, selector, key="Tab"):
        target = self(selector)
        expect(target).to_be_visible()
        for _ in range(40):
            if target.evaluate("element => element === document.activeElement"):
                return
            self.keys.press(key)
        raise AssertionError(f"Tab does not reach {selector}")

    def bounce(self, count, after="", until=None):
        """Enters 20 ms apart, going on `until` a title shows. From within the page, because
        on a loaded machine the test's own key presses can be any time apart."""
        self.keys.type(after)
        self.page.evaluate(_BOUNCE, [count, until])

    def series(self, within):
        """What a chart has been given to draw, by name."""
        found = self.page.wait_for_function(_SERIES, arg=f"{within} .chart").json_value()
        return {each["name"]: each["data"] for each in found}

    def banner_colour(self):
        return self(".banner").evaluate("element => getComputedStyle(element).backgroundColor")

    def sees(self, title):
        self._until(".banner .title", title)

    def armed(self):
        self._until(".entry[data-armed=true]")

    def _until(self, selector, text=None):
        """`expect` looks less and less often, and would double the time of these tests."""
        try:
            self.page.wait_for_function(_SHOWS, arg=[selector, text], polling=20)
        except PlaywrightTimeoutError:
            pytest.fail(f"no {selector} {text or ''} in:\n{self('body').inner_text()}")

    def confirm(self, title):
        self.sees(title)
        self.armed()
        self.keys.press("Enter")

    def connect(self, *pairs):
        for pair in pairs or ("2→1", "3→2", "1→3"):
            self.confirm(f"Connect pair {pair}")
