"""The manual's reference pages, which are built from the code."""

import re
from typing import get_args

import pytest
import typer

from circiso.cli.main import app
from circiso.specs import loading
from circiso.specs.data import bundled
from circiso.specs.profile import Profile
from circiso.specs.sections.simulation import FaultKind
from tests import reference
from tests.reference.keys import PROTOCOLS, headings
from tests.reference.markup import anchor, meanings
from tests.support import ROOT


@pytest.fixture(scope="module")
def pages():
    return {path.stem: text for path, text in reference.pages().items()}


def section(page, heading):
    return re.search(f"^#+ {heading}\n(.*?)(?=^#|\\Z)", page, re.DOTALL | re.MULTILINE)[1]


def test_the_pages_are_current(pages):
    for name, text in pages.items():
        saved = (ROOT / "docs" / "reference" / f"{name}.md").read_text(encoding="utf-8")
        assert saved == text, "run: python -m tests.reference"


def test_no_two_headings_of_the_keys_have_one_anchor(pages):
    anchors = [anchor(each) for each in re.findall("^#+ (.*)", pages["keys"], re.MULTILINE)]
    assert len(set(anchors)) == len(anchors)


def test_a_default_is_shown_as_a_file_would_give_it(pages):
    assert "| `calibration_life` | s | `4 h` |" in section(pages["keys"], "analyser")
    assert "| `[0 mm, 50 mm]` |" in section(pages["keys"], "sliding_load")
    assert "| `search` | `fit`, `step` | `fit` |" in section(pages["keys"], "procedure")


def test_every_option_fault_and_driver_is_there(pages):
    for name, command in typer.main.get_command(app).commands.items():
        for option in (each.opts[0] for each in command.params if each.opts[0][0] == "-"):
            assert f"`{option}`" in section(pages["commands"], name)
    assert all(f"`{kind}`" in pages["keys"] for kind in get_args(FaultKind))
    assert all(f"| `{name}` |" in pages["drivers"] for name in bundled("drivers"))


def test_every_key_has_a_meaning():
    for model in headings():
        assert model.__doc__, model
        assert set(model.model_fields) <= set(meanings(model)), f"{model}: put a docstring under it"


def test_the_commands_of_every_bundled_profile_are_described():
    profiles = (loading.load(Profile, path) for path in bundled("drivers").values())
    assert {profile.protocol for profile in profiles if profile.commands} <= set(PROTOCOLS)
