"""The public surface: its types, its reference, and the docstrings behind it."""

import ast
import inspect
import logging
import subprocess
import sys
from pathlib import Path
from types import UnionType
from typing import Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

import pytest

import circiso
from tests.catalogue import PACKAGE
from tests.engine.benches import switched_specs
from tests.reference.python import sections
from tests.support import ROOT, characterized_specs, cli, write_specs


def fits(value, kind):
    """Whether the value is of this type, with no key missing or to spare."""
    origin, arguments = get_origin(kind), get_args(kind)
    if is_typeddict(kind):
        hints = get_type_hints(kind)
        if not isinstance(value, dict):
            return False
        assert kind.__required_keys__ <= value.keys() <= hints.keys(), kind.__name__
        return all(fits(item, hints[key]) for key, item in value.items())
    if origin in (Union, UnionType):
        return any(fits(value, each) for each in arguments)
    if origin is Literal:
        return value in arguments
    if origin in (list, dict):
        items = value.values() if isinstance(value, dict) else value
        return isinstance(value, origin) and all(fits(item, arguments[-1]) for item in items)
    return isinstance(value, int | float if kind is float else kind)


def test_each_function_returns_what_its_type_says(tmp_path):
    def returned(function, *arguments, **options):
        value = function(*arguments, **options)
        assert fits(value, get_type_hints(function)["return"]), function.__name__
        return value

    for specs in (switched_specs(tmp_path / "a", 2), characterized_specs(tmp_path, {"method": 1})):
        files = {"bench": specs.bench, "product": specs.product}
        returned(circiso.check, specs.procedure, **files)
        run = returned(circiso.run, specs.procedure, serial="A", **files)
        returned(circiso.replay, run["run"])
    returned(circiso.lot, specs.procedure, lot="L", serials=["B", "C"], **files)
    returned(circiso.results)
    returned(circiso.characterize, out="again.json", **files)
    returned(circiso.budget, method=2, isolation_db=25, load_vswr=1.08, target_db=1)
    assert cli("export", run["run"], "--out", "traces").status == 0
    returned(circiso.analyze, "traces")


def test_a_type_checker_accepts_a_users_script_and_rejects_a_misspelt_key():
    Path("script.py").write_text(
        "import circiso\n"
        'run = circiso.run("method2", bench="b", product="p", serial="A")\n'
        'good: float = run["pairs"][0]["worst"]["isolation_db"]\n'
        'bad = run["pairs"][0]["worst"]["isolation_dB"]\n'
    )
    command = [sys.executable, "-m", "mypy", "--strict", "--cache-dir", ROOT / ".mypy_cache"]
    said = subprocess.run([*command, "script.py"], capture_output=True, text=True).stdout
    (error,) = [line for line in said.splitlines() if "error:" in line]
    assert error.startswith("script.py:4:")
    assert "isolation_dB" in error


def test_each_kind_of_trouble_has_its_error(tmp_path):
    specs = write_specs(tmp_path, product={"min_isolation": 26})
    files = {"bench": specs.bench, "product": specs.product, "serial": "A"}
    with pytest.raises(circiso.InputError):
        circiso.run("nothing.yaml", **files)
    with pytest.raises(circiso.SetupError):
        circiso.run(specs.procedure, **files)
    with pytest.raises(circiso.StoreError):
        circiso.results(store=specs.bench)
    kinds = circiso.InputError, circiso.SetupError, circiso.StoreError
    assert all(issubclass(kind, circiso.CircisoError) for kind in kinds)


def test_the_reference_has_every_argument():
    for function in filter(inspect.isfunction, (getattr(circiso, n) for n in circiso.__all__)):
        parts = sections(function)[1]
        documented = [entry.split(":")[0] for entry in parts["Args"]]
        assert documented == list(inspect.signature(function).parameters)
        assert {"Returns", "Raises"} <= parts.keys()


def undocumented():
    """Modules, and the classes and functions that another package imports."""
    trees = {
        path.relative_to(PACKAGE.parent).with_suffix("").parts: ast.parse(path.read_bytes())
        for path in PACKAGE.rglob("*.py")
    }
    used = set()
    for parts, tree in trees.items():
        for node in ast.walk(tree):
            if (
                isinstance(node, ast.ImportFrom)
                and (home := tuple(node.module.split(".")))[:2] != parts[:2]
            ):
                used |= {(home, alias.name) for alias in node.names}
    # Each type there is described by the class that it stores.
    used.discard((("circiso", "record"), "stored_types"))
    del trees["circiso", "record", "stored_basics"]
    for parts, tree in trees.items():
        module = parts[:-1] if parts[-1] == "__init__" else parts
        if tree.body and not ast.get_docstring(tree) and parts[-1] not in ("version", "__main__"):
            yield ".".join(module)
        for node in tree.body:
            defines = isinstance(node, ast.ClassDef | ast.FunctionDef) and not ast.get_docstring(
                node
            )
            # Or the module is imported whole, and any of its names may be used.
            whole = (module[:-1], module[-1]) in used
            if defines and node.name[0] != "_" and (whole or (module, node.name) in used):
                yield ".".join([*module, node.name])


def test_what_another_package_uses_says_what_it_does():
    assert list(undocumented()) == []


def test_the_product_does_not_import_the_test_oracles():
    source = "".join(path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py"))
    assert not any(
        f"{how} {name}" in source for how in ("import", "from") for name in ("skrf", "GTC", "scipy")
    )


def test_logging_is_silent_until_asked_for(tmp_path, capsys, caplog):
    specs = write_specs(tmp_path, {"method": 1}, {"simulation": {"faults": ["dropped_link"]}})
    files = {"bench": specs.bench, "product": specs.product, "serial": "A"}
    with caplog.at_level(logging.INFO, "circiso"):
        circiso.run(specs.procedure, **files)
    assert any("Pair 2→1 is stored" in message for message in caplog.messages)
    assert any(isinstance(h, logging.NullHandler) for h in logging.getLogger("circiso").handlers)
    assert capsys.readouterr() == ("", "")
