"""Every act as every role and as nobody, at the terminal and from Python."""

from pathlib import Path

import pytest

import circiso
from circiso.app.authority.rights import ACTS
from tests.store.lots import saved_device
from tests.support import cli
from tests.users import MAY, USERS, fresh, passwords, plant_in  # noqa: F401

pytestmark = pytest.mark.usefixtures("passwords")
# The page writes the spec files; elsewhere they are edited by hand.
PAGE_ONLY = {"set_up"}


def calls(plant, name):
    """(act, command and function, arguments, options), on things that no other call has."""
    procedure, files = plant.specs.procedure, plant.files
    store, typed = {"store": plant.store}, {"operator": "A typed name"}
    lot = fresh("lot ")
    kept, voided, misnamed = (plant.measure(lot) for _ in range(3))
    saved = saved_device(f"{fresh('F')}.s3p", 25, int(fresh("")))
    judged = {"product": files["product"], "load_vswr": 1.04, "lot": fresh("files "), **store}
    study = {"name": fresh("S"), "procedure": procedure, "serials": ["D1"], "trials": 5, **files}
    paper = {"lot": lot, "serials": [kept["serial"]], "out": f"{fresh('C')}.xlsx", **store}
    ordered = {"lot": lot, "serials": [fresh("A")], "customer": "A customer", **files}
    why = {"reason": "a slip", **typed, **store}
    return [
        ("measure", "run", [procedure], {"serial": fresh("A"), **typed, **files}),
        ("measure", "run", [procedure], {"serial": fresh("A"), "lot": lot, **typed, **files}),
        ("measure", "study", [], study),
        ("order", "lot", [procedure], ordered | typed),
        ("analyze", "analyze", [saved], judged | typed),
        ("calcheck", "calcheck", [], typed | files),
        ("certificate", "certificate", [], paper),
        ("own_password", "user", ["password", name or "Olga"], store),
        ("characterize", "characterize", [], {"out": f"{fresh('L')}.json", **typed, **files}),
        ("recompute", "recompute", [kept["run"]], {"limit": 10, **store}),
        ("void", "void", [voided["run"]], why),
        ("correct", "correct", [misnamed["run"]], {"serial": fresh("A"), **why}),
        ("close", "close", [], {"lot": lot, **why}),
        ("approve", "approve", [], {"product": "x-switch", **store}),
        ("manage_users", "user", ["add", fresh("U")], {"role": "quality", **store}),
        ("manage_users", "user", ["password", "Olga" if name != "Olga" else "Egor"], store),
    ]


def at_the_terminal(command, arguments, options):
    words = []
    for key, value in options.items():
        shown = ",".join(value) if isinstance(value, list) else value
        words += [] if value is None else [f"--{key.replace('_', '-')}", shown]
    done = cli(command, *arguments, *words, "--json")
    return done.codes[0] if done.status == 2 else None


def from_python(command, arguments, options):
    try:
        getattr(circiso, command)(*arguments, **options)
    except circiso.InputError as error:
        return error.findings[0].code
    return None


@pytest.mark.parametrize("front", [at_the_terminal, from_python])
@pytest.mark.parametrize("role", MAY)
def test_each_act_is_done_only_with_its_right_and_under_the_users_name(tmp_path, front, role):
    plant, name = plant_in(tmp_path), USERS.get(role)
    plant.approve()
    tried = calls(plant, name)
    assert {act for act, *_ in tried} | PAGE_ONLY == set(ACTS) == MAY["quality"]
    for act, command, arguments, options in tried:
        if front is from_python and not hasattr(circiso, command):
            continue
        before, out = plant.seals(), options.get("out")
        refusal = front(command, arguments, options | {"user": name})
        if act in MAY[role]:
            assert refusal is None, (command, arguments)
            assert Path(out).exists() if out else plant.seals() != before, command
        else:
            assert refusal == ("right_missing" if role else "sign_in_needed"), (command, arguments)
            assert plant.seals() == before
            assert not (out and Path(out).exists())
    listed = circiso.results(store=plant.store)["runs"]
    assert {run["operator"] for run in listed} == {"Olga", name or "Olga"}
    assert circiso.verify(store=plant.store)["ok"]
    if role == "quality":
        lot = circiso.close(
            lot=listed[0]["lot"], reopen=True, reason="x", store=plant.store, user=name
        )
        assert [each["who"] for each in lot["amendments"]] == [name] * 4


def test_reading_and_making_safe_need_no_sign_in(tmp_path):
    plant = plant_in(tmp_path)
    run, store = plant.measure()["run"], ["--store", plant.store]
    for words in (["results"], ["verify"], ["replay", run], ["backup", "--out", "copy.db"]):
        assert cli(*words, *store).status == 0
    assert cli("check", *plant.specs.arguments[:5]).status == 0
    assert len(circiso.user("list", store="copy.db")["users"]) == 3
    assert circiso.verify(store="copy.db")["ok"]
