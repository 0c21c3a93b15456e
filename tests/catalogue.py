"""The source's messages against the Russian catalogues.

`python -m tests.catalogue [PATH...]` prints an empty .po entry for each untranslated message.
"""

import ast
import json
import sys
from pathlib import Path

import typer
from babel.messages import pofile

from circiso.cli.main import app
from circiso.cli.usage import described
from circiso.core.findings import declarations

PACKAGE = Path(__file__).resolve().parents[1] / "src" / "circiso"


def message_calls(paths=(PACKAGE,)):
    for top in map(Path, paths):
        for path in sorted(top.rglob("*.py")) if top.is_dir() else [top]:
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "msg":
                    yield path, node


def templates(paths=(PACKAGE,)):
    calls = sorted(message_calls(paths), key=lambda found: (found[0], found[1].lineno))
    literals = [getattr(call.args[0], "value", None) for _, call in calls]
    parts = (p for d in declarations().values() for p in (d.fact, d.advice, d.screen, d.alone))
    declared = list(filter(None, parts))
    helps = [each.help for each in described(typer.main.get_command(app))]
    return list(dict.fromkeys(literals + helps + declared))


def translations():
    """(file name, English, Russian) for every entry."""
    for path in sorted((PACKAGE / "locale" / "ru").glob("*.po")):
        with path.open("rb") as file:
            yield from ((path.name, m.id, m.string) for m in pofile.read_po(file) if m.id)


if __name__ == "__main__":
    done = {english for _, english, russian in translations() if russian}
    for template in templates(sys.argv[1:] or [PACKAGE]):
        if template not in done:
            print(f'msgid {json.dumps(template, ensure_ascii=False)}\nmsgstr ""\n')
