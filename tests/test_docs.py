import re
import shlex
from pathlib import Path
from typing import get_args

import pytest

from circiso.specs import loading
from circiso.specs.base import keys_of
from circiso.specs.bench import Bench
from circiso.specs.procedure import Procedure
from circiso.specs.product import Product
from circiso.specs.sections.simulation import FaultKind, Simulation
from tests.support import ROOT, cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(f"^```{language}\n(.*?)^```", text(name), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall("^#+ (.*)", text(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_examples_of_the_spec_files_measure_a_device():
    names = ("product.yaml", "procedure.yaml", "bench.yaml")
    for name, example in zip(names, blocks("docs/specs.md", "yaml"), strict=True):
        Path(name).write_text(example.replace("2030", "2130"), encoding="utf-8")
    done = cli("run", names[1], "--bench", names[2], "--product", names[0], "--serial", "A001")
    assert done.status == 0


def test_every_key_and_fault_is_described():
    models = (Product, Procedure, Bench, Simulation)
    for key in (*(key for model in models for key in keys_of(model)), *get_args(FaultKind)):
        assert any(f"`{key}`" in text(page) for page in PAGES), key


def test_the_python_example_runs():
    (example,) = blocks("docs/commands.md", "python")
    exec(example, {})
    assert Path("A001.pdf").read_bytes().startswith(b"%PDF")


def test_the_russian_guides_bench_loads_and_its_commands_run():
    (example,) = blocks("docs/ru/guide.md", "yaml")
    Path("real.yaml").write_bytes(example.encode("cp1251"))
    assert loading.load(Bench, "real.yaml").sliding_load.travel_mm == (0, 50)
    assert cli("init", ".").status == 0
    commands = re.findall(
        r"^ *circiso ((?:check|run|lot|results|report) .*)", text("docs/ru/guide.md"), re.M
    )
    assert [cli(*shlex.split(command)).status for command in commands] == [0] * 5
