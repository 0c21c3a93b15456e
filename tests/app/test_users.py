"""Passwords, the way back, approvals, retests, and the seals over all of it."""

import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from subprocess import PIPE

import pytest
from pypdf import PdfReader

import circiso
from circiso.app.authority import rights
from circiso.store import authority
from tests.store.engines import execute, location, postgresql, unguard  # noqa: F401
from tests.store.lots import lot_cli, quick_specs, saved_device
from tests.store.make_fixture import FORMATS
from tests.support import cli, start_cli
from tests.users import PASSWORD, USERS, Plant, add_users, passwords, plant_in  # noqa: F401

pytestmark = pytest.mark.usefixtures("passwords")
QUALITY = USERS["quality"]


def refusal(function, *arguments, **options):
    with pytest.raises(circiso.InputError) as caught:
        function(*arguments, **options)
    return f"{caught.value.findings[0].code}: {caught.value}"


def words_of(store, *run, **options):
    circiso.report(*run, out="report.pdf", store=store, lang="en", **options)
    return " ".join(" ".join(p.extract_text() for p in PdfReader("report.pdf").pages).split())


def test_there_is_always_a_quality_user_and_names_ignore_case(location):  # noqa: F811
    assert "first user" in refusal(circiso.user, "add", "Olga", role="operator", store=location)
    add_users(location)
    signed = {"store": location, "user": QUALITY.upper()}
    assert "at least one" in refusal(circiso.user, "remove", QUALITY, **signed)
    assert "at least one" in refusal(circiso.user, "role", QUALITY, role="engineer", **signed)
    assert "already" in refusal(circiso.user, "add", "OLGA", role="quality", **signed)
    circiso.user("role", "olga", role="quality", **signed)
    users = circiso.user("remove", QUALITY, store=location, user="Olga")["users"]
    assert users == [{"name": "Egor", "role": "engineer"}, {"name": "Olga", "role": "quality"}]
    assert "is wrong" in refusal(circiso.user, "remove", "Egor", **signed)


def test_a_password_reaches_no_file_no_output_and_no_handler(tmp_path):
    plant = plant_in(tmp_path)
    plant.approve()
    Path("handler.py").write_text("import os; print(sorted(os.environ))")
    handler = f'"{sys.executable}" handler.py'
    done = lot_cli(plant.specs, "A1", "--user", "Olga", "--log", "a.log", "--handler", handler)
    assert (done.status, "CIRCISO_SERIAL" in done.err, "PASSWORD" in done.err) == (0, True, False)
    listing = cli("user", "list", "--store", plant.store, "--json")
    said = done.out + done.err + listing.out + listing.err + Path("a.log").read_text("utf-8")
    assert PASSWORD not in said
    assert "argon2" not in said
    assert rights.authority_of(plant.store).user("Olga").password_hash.startswith("$argon2id$")


def test_wrong_guesses_are_slowed_across_threads_and_processes(location, monkeypatch):  # noqa: F811
    add_users(location)
    monkeypatch.setattr(authority, "FIRST_PAUSE_S", 50.0)
    with ThreadPoolExecutor(4) as pool:
        said = list(pool.map(lambda p: refusal(rights.sign_in, location, "Olga", p), "abcd"))
    assert sorted("Too many" in each for each in said) == [False, True, True, True]
    assert "Too many" in refusal(rights.sign_in, location, "Olga", PASSWORD)
    assert rights.sign_in(location, "Egor", PASSWORD).role == "engineer"
    monkeypatch.setattr(authority, "FIRST_PAUSE_S", 0.0)
    for wrong in "efghijk":
        refusal(rights.sign_in, location, "Olga", wrong)
    words = ["user", "password", "Olga", "--user", "Olga", "--store", location]
    assert b"Too many" in start_cli(*words, stderr=PIPE).communicate()[1]
    assert rights.sign_in(location, "Olga", PASSWORD).role == "operator"


def test_the_way_back_shows_in_the_record(tmp_path, monkeypatch):
    plant = plant_in(tmp_path)
    for name in ("CIRCISO_NEW_PASSWORD", "CIRCISO_PASSWORD"):
        monkeypatch.setenv(name, "another password")
    assert "reason" in refusal(circiso.user, "recover", QUALITY, store=plant.store)
    circiso.user("recover", QUALITY, reason="it was lost", store=plant.store)
    assert plant.approve()["who"] == QUALITY
    found = circiso.verify(store=plant.store)
    assert (found["ok"], [f["code"] for f in found["findings"]]) == (True, ["access_recovered"])
    assert "it was lost" in found["findings"][0]["message"]


@pytest.mark.parametrize(
    ("statement", "code"),
    [
        ("DELETE FROM authority", "authority_altered"),
        ("DELETE FROM authority WHERE number = 4", "authority_altered"),
        (
            "INSERT INTO authority SELECT 99, entry FROM authority WHERE number = 3",
            "sign_in_failed",
        ),
    ],
)
def test_an_edited_table_gives_no_right_back(tmp_path, location, statement, code):  # noqa: F811
    plant = plant_in(tmp_path, location)
    circiso.user("remove", "Olga", store=location, user=QUALITY)
    with pytest.raises(Exception, match="cannot be changed"):
        execute(location, "DELETE FROM authority")
    unguard(location)
    execute(location, statement)
    assert refusal(plant.measure).startswith(code)
    circiso.user("recover", "Anna", reason="damage", store=location)
    assert plant.measure(user="Anna")["operator"] == "Anna"
    found = circiso.verify(store=location)
    assert (found["ok"], found["findings"][0]["code"]) == (False, "authority_altered")


@pytest.mark.parametrize("revision", ["0001", "0002"])
def test_a_released_store_takes_users_and_stays_whole(tmp_path, revision):
    old = shutil.copy(FORMATS / f"{revision}.db", tmp_path)
    before = circiso.verify(store=old)["digests"]
    plant = plant_in(tmp_path / "specs", old)
    plant.approve()
    plant.measure("new")
    after = circiso.verify(store=old)
    assert after["ok"]
    assert before.items() < after["digests"].items()
    assert "Ц-7/б" in words_of(old, lot="L").split("Retests of failed devices")[1][:100]


def test_no_way_into_a_lot_avoids_the_approval(tmp_path):
    plant = plant_in(tmp_path)
    outside = plant.measure()["run"]
    assert cli("export", outside, "--out", "traces", "--store", plant.store).status == 0
    for number in (1, 2):
        saved_device(f"folder/D{number}.s3p", 25, number)
    signed = {"store": plant.store, "user": "Olga"}
    files = {"load_vswr": 1.04, "product": plant.specs.product, **signed}
    ways = [
        lambda: plant.measure("L"),
        lambda: plant.measure("study: x"),
        lambda: circiso.lot(
            plant.specs.procedure, lot="L", serials=["A1"], user="Olga", **plant.files
        ),
        lambda: circiso.analyze("folder/D1.s3p", lot="F", **files),
        lambda: circiso.analyze("folder", **files),
        lambda: circiso.analyze("traces", lot="T", **signed),
    ]
    for way in ways:
        assert refusal(way).startswith("not_approved")
    assert len(circiso.results(store=plant.store)["runs"]) == 1
    plant.approve()
    for eased in ({"limit_db": 10}, {"band": "9GHz:10GHz"}, {"product": None, "limit_db": 20}):
        assert refusal(circiso.analyze, "folder", **files | eased).startswith("not_approved")
    for way in ways:
        way()
    loose = cli(
        "recompute", outside, "--limit", 5, "--store", plant.store, "--user", "Egor", "--json"
    )
    assert cli("export", loose.json["run"], "--out", "loose", "--store", plant.store).status == 0
    assert refusal(circiso.analyze, "loose", lot="T2", **signed).startswith("not_approved")


def test_a_revision_is_the_content_and_reports_name_it(tmp_path):
    plant = plant_in(tmp_path)
    product, first = plant.specs.product, plant.specs.product.read_text("utf-8")
    assert [plant.approve()["revision"] for _ in range(2)] == [1, 1]
    product.write_text("# A comment is no change.\n" + first, "utf-8")
    run = plant.measure("one")["run"]
    product.write_text(first.replace("20 dB", "21 dB"), "utf-8")
    assert "not approved" in refusal(plant.measure, "two")
    assert plant.approve()["revision"] == 2
    plant.measure("two")
    product.write_text(first, "utf-8")
    plant.measure("one")
    assert "replaced" in refusal(plant.measure, "three")
    plant.approve(withdraw=True, reason="too loose")
    assert "not approved" in refusal(plant.measure, "one")
    assert f"revision 1, approved by {QUALITY}" in words_of(plant.store, run)
    assert f"revision 2, approved by {QUALITY}" in words_of(plant.store, lot="two")
    loose = cli("recompute", run, "--limit", 5, "--store", plant.store, "--user", "Egor", "--json")
    assert "approved by" not in words_of(plant.store, loose.json["run"])


def test_a_lot_stops_when_its_user_is_removed(tmp_path):
    def place(serial):
        circiso.user("remove", "Olga", store=plant.store, user=QUALITY)

    plant = plant_in(tmp_path)
    plant.approve()
    order = {"lot": "L", "serials": ["A1", "A2"], "handler": place, "user": "Olga"}
    assert "was removed" in refusal(circiso.lot, plant.specs.procedure, **order, **plant.files)
    assert [run["serial"] for run in circiso.results(store=plant.store)["runs"]] == ["A1"]


def test_a_retest_of_a_failure_asks_why_and_the_lots_report_lists_it(tmp_path):
    def ask(text):
        return answers.pop(0) if "Why is it measured again" in text else None

    specs = quick_specs(tmp_path, isolation_db=15)
    plant, answers = Plant(specs, specs.store), ["", "A1002", "a loose  flange"]
    # A released script has no answer to give.
    for _ in range(2):
        assert plant.measure("L", "A1", user=None, ask=ask)["verdict"] == "fail"
    assert lot_cli(specs, "A1", "--retest", "--reason", "dirt on port 2").status == 1
    add_users(plant.store)
    plant.approve()
    plant.measure("L", "A2", ask=ask)
    assert len(answers) == 3
    again = plant.measure("L", "A1", ask=ask)
    assert (answers, "retest_reason" in str(again["findings"])) == ([], True)
    listed = (
        words_of(plant.store, lot="L").split("Retests of failed devices")[1].split("Findings")[0]
    )
    assert (listed.count("A1"), listed.count("A2")) == (3, 0)
    assert all(why in listed for why in ("not recorded", "dirt on port 2", "Olga a loose flange"))
