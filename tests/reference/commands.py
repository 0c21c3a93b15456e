"""Every command and option, from the program's own help."""

from collections import Counter

import typer

from circiso.cli.main import app
from tests.reference.markup import one_line, table

OPENING = """# Commands

`circiso COMMAND --help` gives the same, in English or Russian. `circiso --version` gives the
version.
"""
# An option that this many commands take in the same sense is said once.
SHARED_FROM = 4


def lines():
    commands = typer.main.get_command(app).commands
    uses = Counter(_row(p) for c in commands.values() for p in c.params if _is_option(p))
    shared = [row for row, count in uses.items() if count >= SHARED_FROM]
    jobs = ((f"[{name}](#{name})", c.help.split("\n\n")[0]) for name, c in commands.items())
    found = [OPENING, *table(("Command", "Job"), jobs)]
    found += ["## Shared options", "", *table(("Option", "Default", "Meaning"), sorted(shared))]
    for name, command in commands.items():
        rows = [_row(each) for each in command.params]
        usage = " ".join(["circiso", name, *filter(None, map(_usage, command.params))])
        found += [f"## {name}", "", one_line(command.help), "", "```text", usage, "```", ""]
        found += table(("Option", "Default", "Meaning"), (r for r in rows if r not in shared))
        if others := ", ".join(row[0] for row in rows if row in shared):
            found += [f"[Shared options](#shared-options): {others}.", ""]
    return found


def _is_option(parameter):
    return parameter.opts[0].startswith("-")


def _name(parameter):
    if _is_option(parameter):
        return parameter.opts[0]
    return (parameter.metavar or parameter.name).strip("[]").upper()


def _usage(parameter):
    name = _name(parameter)
    if _is_option(parameter):
        return f"{name} {name.lstrip('-').upper()}" if parameter.required else ""
    name += "..." if parameter.nargs < 0 else ""
    return name if parameter.required else f"[{name}]"


def _row(parameter):
    given = parameter.default is not None and parameter.default is not False
    sources = [parameter.envvar, parameter.default if given else None]
    default = ", or else ".join(f"`{each}`" for each in sources if each is not None)
    return f"`{_name(parameter)}`", default, parameter.help
