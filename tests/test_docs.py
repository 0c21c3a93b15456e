"""The manual's links, and every command and example file in it."""

import re
import shlex
from pathlib import Path

import pytest
import yaml

import circiso
from circiso.specs import loading
from circiso.specs.bench import Bench
from circiso.specs.procedure import Procedure
from circiso.specs.product import Product
from mkdocs_hooks import slug
from tests.support import ROOT, cli

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
RUSSIAN = [page for page in PAGES if page.is_relative_to(DOCS / "ru")]


def text(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    return re.findall(r"^```(sh|yaml|python)\n(.*?)^```", text(page), re.DOTALL | re.MULTILINE)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            assert anchor in map(slug, re.findall("^#+ (.*)", text(target), re.MULTILINE))


def test_no_command_hides_in_a_block_that_is_not_run():
    for page in set(PAGES) - {DOCS / "reference" / "commands.md"}:  # it has the usage lines
        for language, body in re.findall(r"^ *```(\w*)\n(.*?)^ *```", text(page), re.S | re.M):
            assert language == "sh" or not re.search("^ *circiso ", body, re.MULTILINE), page


def test_each_page_for_the_bench_has_a_russian_twin_with_the_same_examples():
    english = [DOCS / "index.md", DOCS / "tutorial.md", *(DOCS / "how-to").iterdir()]
    assert sorted(DOCS / "ru" / page.relative_to(DOCS) for page in english) == RUSSIAN
    for page in english:
        assert examples(DOCS / "ru" / page.relative_to(DOCS)) == examples(page), page


@pytest.fixture(autouse=True)
def _passwords(monkeypatch):
    for name in ("CIRCISO_PASSWORD", "CIRCISO_NEW_PASSWORD"):
        monkeypatch.setenv(name, "a password for the examples")


def save_and_load(example):
    """A whole file has its name in a first comment. A part of one is put into a bundled file."""
    keys = yaml.safe_load(example)
    if named := re.match(r"# (\S+)\n", example):
        path = Path(named[1])
        path.write_text(example.replace("2030", "2130"), encoding="utf-8")
        model = Bench if "analyser" in keys else Procedure if "method" in keys else Product
        return loading.load(model, path)
    model, bundled = (Product, "x-band") if "limits" in keys else (Bench, "sim-vector")
    whole = loading.load(model, bundled).snapshot() | keys
    return model.model_validate(whole)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page) and page not in RUSSIAN], ids=name_of
)
def test_the_examples_work_in_their_order(page, monkeypatch):
    """RUN stands for the latest run's id."""
    for language, example in examples(page):
        if language == "yaml":
            assert save_and_load(example)
        elif language == "python":
            exec(example, {})
            assert circiso.results()["runs"]
        for line in example.splitlines() if language == "sh" else ():
            program, *words = shlex.split(line)
            if program == "cd":
                monkeypatch.chdir(*words)
                continue
            words = [circiso.results()["runs"][-1]["run"] if w == "RUN" else w for w in words]
            done = cli(*words)
            assert (program, done.status) == ("circiso", 0), (line, done.err)
