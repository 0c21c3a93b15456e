"""How many random one-line changes to core, engine and store do the tests catch?

python -m benchmarks.mutants [COUNT [SEED]]

The changes are those of Cosmic Ray, which the extra `mutation` installs. They are made in a copy.
"""

import difflib
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code

from tests.support import ROOT

# The tests that are likeliest to notice come first, since the first failure ends the run.
SUITES = {
    "core": ("core", "engine", "app", "reports", "store", "cli", "record", "files", "web"),
    "engine": ("engine", "store", "cli", "app", "instruments", "core", "reports", "web"),
    "store": ("store", "record", "engine", "cli", "app", "reports", "web"),
}
COPIED = ("src", "tests", "benchmarks", "config", "drivers", "procedures", "docs", "examples")


def in_annotation(node):
    while (parent := node.parent) is not None:
        before = node.get_previous_sibling()
        if parent.type in ("tfpdef", "annassign", "funcdef") and before in (":", "->"):
            return node.type != "suite"
        node = parent
    return False


def sites():
    """For each line, the changes that can be made to it: (operator, occurrence)."""
    kinds = [plugins.get_operator(name) for name in sorted(plugins.operator_names())]
    operators = [kind() for kind in kinds if not kind.arguments()]
    lines = {}
    for package in SUITES:
        for path in sorted((ROOT / "src" / "circiso" / package).glob("*.py")):
            nodes = list(ast_nodes(get_ast(path.read_text(encoding="utf-8"))))
            for operator in operators:
                found = [(node, at) for node in nodes for at in operator.mutation_positions(node)]
                for occurrence, (node, (start, _)) in enumerate(found):
                    if not in_annotation(node):
                        key = (path.relative_to(ROOT), start[0])
                        lines.setdefault(key, []).append((operator, occurrence))
    return lines


def is_caught(folder, package):
    """The first test that fails, or an empty string."""
    tests = [f"tests/{name}" for name in SUITES.get(package, ("record",))]
    command = [sys.executable, "-m", "pytest", "-xq", "-rfE", "-p", "no:cacheprovider", *tests]
    environment = os.environ | {"PYTHONPATH": str(folder / "src"), "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    failed = re.search(r"^(?:FAILED|ERROR) (\S+)", done.stdout, re.MULTILINE)
    return failed[1] if failed else "a crash" * bool(done.returncode)


def main(count=50, seed=1):
    chance, lines, missed = random.Random(seed), sites(), 0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for each in COPIED:
            shutil.copytree(
                ROOT / each, folder / each, ignore=shutil.ignore_patterns("__pycache__")
            )
        shutil.copy(ROOT / "pyproject.toml", folder)
        assert not is_caught(folder, "copy"), "the tests fail with no change"
        for path, line in chance.sample(sorted(lines), count):
            source = (folder / path).read_text(encoding="utf-8")
            changed = mutate_code(source, *chance.choice(lines[path, line]))
            (folder / path).write_text(changed, encoding="utf-8")
            caught = is_caught(folder, path.parts[2])
            (folder / path).write_text(source, encoding="utf-8")
            missed += not caught
            print(f"{'caught' if caught else 'MISSED'} {path}:{line} {caught}", flush=True)
            if not caught:
                lines_of = source.splitlines(), changed.splitlines()
                print(*list(difflib.unified_diff(*lines_of, n=0))[3:], sep="\n", flush=True)
    print(f"{count - missed} of {count} caught")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
