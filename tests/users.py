"""A plant with a user in each role, and what each act leaves in its record."""

from dataclasses import dataclass
from itertools import count

import argon2
import pytest

import circiso
from circiso.app.authority import rights
from circiso.store import seals
from circiso.store.store import Store
from tests.store.lots import quick_specs
from tests.support import Specs

PASSWORD = "пароль 42 & more"
USERS = {"operator": "Olga", "engineer": "Egor", "quality": "Кира"}
# As the manual has it, and not as the code does.
MAY = {None: set()}
MAY["operator"] = {"measure", "analyze", "calcheck", "certificate", "order", "own_password"}
MAY["engineer"] = MAY["operator"] | {"set_up", "characterize", "recompute"}
MAY["quality"] = MAY["engineer"] | {"void", "correct", "close", "approve", "manage_users"}

_NUMBERS = count(100)


@pytest.fixture
def passwords(monkeypatch):
    use_passwords(monkeypatch)


def use_passwords(monkeypatch):
    """Cheap hashes, which name their own parameters and so are cheap in any process."""
    monkeypatch.setattr(rights, "HASHER", argon2.PasswordHasher(1, 8, 1))
    monkeypatch.setenv("CIRCISO_PASSWORD", PASSWORD)
    monkeypatch.setenv("CIRCISO_NEW_PASSWORD", PASSWORD)


def add_users(store):
    circiso.user("add", USERS["quality"], role="quality", store=store)
    for role in ("engineer", "operator"):
        circiso.user("add", USERS[role], role=role, store=store, user=USERS["quality"])


@dataclass
class Plant:
    specs: Specs
    store: object

    @property
    def files(self):
        return {"bench": self.specs.bench, "product": self.specs.product, "store": self.store}

    def approve(self, **options):
        product, who = self.specs.product, USERS["quality"]
        return circiso.approve(product=product, store=self.store, user=who, **options)

    def measure(self, lot=None, serial=None, **options):
        options = {"user": USERS["operator"], "lot": lot, "serial": serial or fresh("A")} | options
        return circiso.run(self.specs.procedure, **self.files, **options)

    def seals(self):
        """The end of the chain, which any change to the record moves."""
        with Store(self.store) as store:
            return store.database.read(seals.end)


def fresh(letter):
    return f"{letter}{next(_NUMBERS)}"


def plant_in(folder, store=None, **changes):
    specs = quick_specs(folder, **changes)
    plant = Plant(specs, store or specs.store)
    add_users(plant.store)
    return plant
