"""Users in Chromium."""

import shutil

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

import circiso
from circiso.app.authority.rights import ACTS
from circiso.specs.characterization import read_characterization
from tests.store.lots import quick_specs, saved_device
from tests.users import MAY, PASSWORD, USERS, Plant, add_users, fresh, use_passwords
from tests.web.harness import Server, WorkspaceServer
from tests.web.test_slips_page import picture

ONE_PAIR = {"pairs": ["2-1"]}
# The page is idle for as long as a file of this name is there.
IDLE_BY_A_FILE = """
import os, time, types
from circiso.cli.main import main
from circiso.web import seats
seats.time = types.SimpleNamespace(time=lambda: time.time() + 301 * os.path.exists("idle"))
main()
"""


@pytest.fixture(scope="module", autouse=True)
def _passwords():
    with pytest.MonkeyPatch.context() as monkeypatch:
        use_passwords(monkeypatch)
        yield


def press(tab, title, **typed):
    tab.connected()
    for label, value in typed.items():
        tab.page.get_by_label(label.replace("_", " "), exact=True).fill(value)
    tab.page.get_by_role("button", name=title, exact=True).first.click()


def sign_in(tab, server, name, password=PASSWORD):
    if "sign-in" not in tab.page.url or server.url not in tab.page.url:
        tab.open(f"{server.url}sign-in")
    tab.page.get_by_label("User's name").fill(name)
    tab.page.get_by_label("Password").fill(password)
    with tab.page.expect_navigation():
        tab.keys.press("Enter")
    tab.connected()


def fail(tab):
    tab.connect("2→1")
    expect(tab(".banner")).to_contain_text("connected backwards")
    tab.connect("2→1")
    tab.sees("FAIL")


def test_from_the_first_user_to_a_certificate(tmp_path, open_tab):
    specs = quick_specs(tmp_path / "bench", ("reversed_device", "A2"), product=ONE_PAIR)
    with Server(specs, entry=("-c", IDLE_BY_A_FILE)) as server:
        tab = open_tab(f"{server.url}users")
        picture(tab, "no-users")
        tab.page.get_by_label("User's name").fill(USERS["quality"])
        press(tab, "Add the user", New_password=PASSWORD, The_same_again=PASSWORD)
        expect(tab(".history")).to_contain_text("was added: quality")
        circiso.user("add", "Olga", role="operator", store=specs.store, user=USERS["quality"])

        tab.open(server.url)
        sign_in(tab, server, "Olga", "not the password")
        expect(tab(".sign-in .finding")).to_contain_text("is wrong")
        tab(".stop").click()
        picture(tab, "sign-in")
        sign_in(tab, server, "olga")
        press(tab, "Begin", Lot="L")
        expect(tab(".refusal")).to_contain_text("is not approved")
        picture(tab, "not-approved")

        sign_in(tab, server, USERS["quality"])
        tab.open(f"{server.url}users")
        press(tab, "Approve")
        expect(tab(".product .standing").first).to_contain_text("Approved: revision 1")
        picture(tab, "users")
        (specs.bench.parent / "idle").touch()
        press(tab, "Withdraw the approval", Reason="left unattended")
        expect(tab(".approvals .finding")).to_contain_text("The page was idle")

        sign_in(tab, server, "Olga")
        press(tab, "Begin")
        tab.sees("Scan a device")
        tab.type("A1")
        tab.connect("2→1")
        tab.sees("PASS")
        tab.type("A2")
        fail(tab)
        tab.type("A2")
        tab.confirm("Already measured in this lot")
        tab.confirm("Why is it retested?")
        expect(tab(".banner")).to_contain_text("Say it in words")
        picture(tab, "reason")
        tab.type("turned it round")
        fail(tab)

        tab.page.get_by_role("link", name="Details").click()
        expect(tab("body")).to_contain_text("The reason: turned it round")
        press(tab, "Void the run", Reason="I would like a pass")
        press(tab, "Void the failure")
        expect(tab(".amend .finding")).to_contain_text("Olga (operator) may not void a run")
        picture(tab, "void-refused")

        tab.open(f"{server.url}lots")
        with tab.page.expect_download() as download:
            press(tab, "Certificate", Serials_to_certify="A1")
        words = " ".join(PdfReader(download.value.path()).pages[0].extract_text().split())
        assert f"1, approved by {USERS['quality']}" in words

        # Half-way through a device, nobody is signed in any more.
        tab.open(server.url)
        tab.type("A3")
        tab.sees("Connect pair 2→1")
        tab.open(f"{server.url}users")
        press(tab, "Sign out")
        expect(tab(".sign-in")).to_be_visible()
        expect(tab(".badge.waiting")).to_be_visible()
        press(tab, "STOP Esc")
        expect(tab(".badge.waiting")).to_have_count(0)
        assert (tab.problems, server.errors) == ([], "")
    runs = circiso.results(store=specs.store)["runs"]
    assert [(run["serial"], run["operator"]) for run in runs] == [
        (serial, "Olga") for serial in ("A1", "A2", "A2")
    ]
    assert circiso.verify(store=specs.store)["ok"]


class Acts:
    """Each method tries its act, and returns what the page shows once it is done."""

    def __init__(self, tab, server, plant, name):
        self.tab, self.server, self.plant, self.name = tab, server, plant, name
        self._spare = plant.specs.bench.parent / "products" / "spare.yaml"
        for folder in ("products", "retired"):
            shutil.rmtree(plant.specs.bench.parent / folder, ignore_errors=True)
        self.lot = fresh("L")
        self.kept, self.other = (plant.measure(self.lot) for _ in range(2))

    def at(self, path):
        if self.tab.page.url != self.server.url + path:
            self.tab.open(self.server.url + path)
        self.tab.connected()
        return self.tab

    def measure(self):
        tab = self.at("study")
        tab.page.get_by_label("Name of").fill(fresh("S"))
        tab.page.get_by_label("Devices").fill("D1")
        tab(".study-form .go").click()
        return ".trial"

    def calcheck(self):
        press(self.at("calcheck"), "Begin")
        return ".banner"

    def analyze(self):
        tab, name = self.at("files"), f"{fresh('F')}.s3p"
        tab.page.get_by_label("Load's VSWR").fill("1.04")
        tab("input[type=file]").set_input_files(saved_device(name, 25, int(fresh(""))))
        expect(tab(".names")).to_have_text(name)
        press(tab, "Analyse")
        return ".result h1"

    def order(self):
        press(self.at(f"lots?lot={self.lot}"), "Save for the lot", Customer="C")
        return "text=order is saved"

    def certificate(self):
        tab = self.at(f"lots?lot={self.lot}")
        press(tab, "Certificate for Word", Serials_to_certify="none such")
        return "text=no pass that stands"

    def close(self):
        press(self.at(f"lots?lot={self.lot}"), "Close the lot")
        return ".heading >> text=closed"

    def correct(self):
        tab = self.at(f"run?id={self.other['run']}")
        press(tab, "Correct the serial", The_right_serial="B1", Reason="a slip")
        return "h1:text('B1')"

    def void(self):
        press(self.at(f"run?id={self.other['run']}"), "Void the run", Reason="a slip")
        return ".heading >> text=VOID"

    def characterize(self):
        press(self.at("upkeep"), "Begin")
        # The page shows the last role's table until this one's work has begun.
        folder = self.plant.specs.bench.parent
        while self.name in (USERS["engineer"], USERS["quality"]) and not any(
            read_characterization(path).operator == self.name for path in folder.rglob("*.json")
        ):
            self.tab.page.wait_for_timeout(50)
        return ".characterize >> text=Highest VSWR"

    def set_up(self):
        press(self.at("setup?step=procedure"), "Save and go to the station")
        return ".shift-form"

    def approve(self):
        self.at("users")(".product", has_text="x-switch").get_by_role("button").click()
        return ".history >> text=switch” was approved"

    def manage_users(self):
        self._user(name := fresh("U"), "Add the user")
        return f".history >> text={name}"

    def own_password(self):
        self._user(self.name or "Olga", "Set the password")
        return f".history >> text={self.name} was given a new password"

    def retire(self):
        """Late, since with a second product the other forms propose none."""
        self._spare.parent.mkdir(exist_ok=True)
        shutil.copy(self.plant.specs.product, self._spare)
        press(self.at("setup?step=product&product=spare.yaml"), "Retire it")
        return ".retired"

    def _user(self, name, title):
        self.at("users").page.get_by_label("User's name").fill(name)
        press(self.tab, title, New_password=PASSWORD, The_same_again=PASSWORD)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    specs = quick_specs(folder := tmp_path_factory.mktemp("users") / "lab", product=ONE_PAIR)
    add_users(specs.store)
    (plant := Plant(specs, specs.store)).approve()
    with WorkspaceServer(folder) as server:
        yield server, plant


@pytest.mark.parametrize("role", MAY)
def test_each_act_is_done_only_with_its_right(lab, open_tab, context, role):
    (server, plant), acts = lab, [name for name in vars(Acts) if name in ACTS]
    assert set(ACTS) - set(acts) == {"recompute"}, "not on the page"
    context.clear_cookies(name=f"circiso-user-{server.port}")
    tab = open_tab(server.url)
    expect(tab(".sign-in")).to_be_visible()
    # The tab may have called for the last test's server on its way here.
    tab.problems.clear()
    if name := USERS.get(role):
        sign_in(tab, server, name)
    tried = Acts(tab, server, plant, name)
    # A new password comes last, since it ends the sign-in.
    for method in [*acts[:-1], "retire", acts[-1]]:
        act = "set_up" if method == "retire" else method
        before, done = plant.seals(), getattr(tried, method)()
        if act in MAY[role]:
            expect(tab(done), act).to_be_visible()
        else:
            # Nobody has a password of their own.
            words = ACTS["manage_users" if act == "own_password" else act][1]
            refusal = f"may not {words}" if role else f"takes a sign-in to {words}"
            expect(tab(".is-refusal", has_text=refusal), act).to_be_visible()
            assert plant.seals() == before
        if tab(".trial, .banner").count():
            tab(".stop").click()
            expect(tab(".study-form, .calcheck")).to_be_visible()
    assert (tab.problems, server.errors) == ([], "")
