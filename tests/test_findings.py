import ast
import re
import tomllib
from collections import Counter

from circiso.core.findings import Severity, declarations
from tests.catalogue import PACKAGE

TREES = {path: ast.parse(path.read_bytes()) for path in PACKAGE.rglob("*.py")}


def test_each_finding_is_declared_and_gets_the_values_it_names():
    calls = [
        (path, call)
        for path, tree in TREES.items()
        for call in ast.walk(tree)
        if isinstance(call, ast.Call)
        and re.fullmatch(r"(Finding|\w+Error)\.of", ast.unparse(call.func))
        and isinstance(call.args[0], ast.Constant)
    ]
    assert len(calls) > 150
    for path, call in calls:
        own, given = declarations()[call.args[0].value], {each.arg for each in call.keywords}
        named = set(re.findall(r"\{(\w+)", own.template + own.fact))
        assert None in given or named == given - {"severity", "clause"}, f"{path}:{call.lineno}"


def test_only_the_plug_in_api_builds_a_finding_from_a_code_and_a_text():
    classes = [n for tree in TREES.values() for n in ast.walk(tree) if isinstance(n, ast.ClassDef)]
    makers = {"Finding", "BenchError"}
    for _ in range(3):
        makers |= {each.name for each in classes if makers & set(map(ast.unparse, each.bases))}
    assert {"LinkError", "ModbusRefusalError"} < makers
    by_hand = Counter(
        path.relative_to(PACKAGE).as_posix()
        for path, tree in TREES.items()
        for call in ast.walk(tree)
        if isinstance(call, ast.Call)
        and (getattr(call.func, "id", "") in makers or getattr(call.func, "attr", "") == "warn")
        and ast.unparse(call.func) != "warnings.warn"
    )
    # An error's own finding, and `Context.warn`.
    assert by_hand == {"errors.py": 2, "instruments/driver.py": 1}


def test_each_code_is_declared_once_and_in_one_way():
    files = (PACKAGE / "core" / "findings").glob("*.toml")
    codes = Counter(code for file in files for code in tomllib.loads(file.read_text("utf-8")))
    assert set(codes.values()) == {1}
    for name, each in declarations().items():
        assert each.severity in list(Severity), name
        assert not (each.advice and each.screen), name
