"""The source's messages against the Russian catalogue.

python -m tests.catalogue            prints an empty entry for each untranslated message
python -m tests.catalogue --update   extracts the messages and merges them, with pybabel
"""

import ast
import json
import sys
import tempfile
from pathlib import Path

import typer
from babel.messages import pofile
from babel.messages.frontend import CommandLineInterface

from circiso.cli.main import app
from circiso.cli.usage import described
from circiso.core.findings import declarations

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "src" / "circiso"
CATALOGUE = PACKAGE / "locale" / "ru" / "messages.po"


def message_calls():
    for path in sorted(PACKAGE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "msg":
                yield path, node


def templates():
    """The calls of `msg`, the commands' help, and the findings."""
    literals = [getattr(call.args[0], "value", None) for _, call in message_calls()]
    helps = [each.help for each in described(typer.main.get_command(app))]
    parts = (p for d in declarations().values() for p in (d.fact, d.advice, d.screen, d.alone))
    return list(dict.fromkeys([*literals, *helps, *filter(None, parts)]))


def extract(*_, options):
    """The extractor that babel.cfg names. Babel's own misses some nested calls."""
    return [(1, "msg", template, []) for template in templates()]


def translations():
    """(English, Russian) for every entry. Obsolete ones are kept for the runs that hold them."""
    with CATALOGUE.open("rb") as file:
        catalogue = pofile.read_po(file)
    return [(m.id, m.string) for m in (*catalogue, *catalogue.obsolete.values()) if m.id]


def update():
    with tempfile.TemporaryDirectory() as folder:
        pot = str(Path(folder) / "messages.pot")
        gather = ["extract", "-F", str(ROOT / "babel.cfg"), "--no-default-keywords", "-k", "msg"]
        gather += ["--project", "circiso", "--no-location", "--sort-output", "-o", pot]
        merge = ["update", "-i", pot, "-o", str(CATALOGUE), "-l", "ru", "--no-wrap"]
        merge += ["--no-fuzzy-matching", "--ignore-pot-creation-date"]
        for arguments in ([*gather, str(PACKAGE)], merge):
            CommandLineInterface().run(["pybabel", "--quiet", *arguments])


if __name__ == "__main__":
    if sys.argv[1:] == ["--update"]:
        update()
    done = {english for english, russian in translations() if russian}
    for template in templates():
        if template not in done:
            print(f'msgid {json.dumps(template, ensure_ascii=False)}\nmsgstr ""\n')
