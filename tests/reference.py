"""Builds docs/reference.md from the public names' own docstrings.

python -m tests.reference
"""

import inspect
import re
from typing import get_type_hints

import circiso
import circiso.plugin
from circiso.core.findings import declarations
from circiso.record import document_types
from tests.support import ROOT

PAGE = ROOT / "docs" / "reference.md"
# What a driver may call, of a class that has more.
PROMISED = {
    "Link": "write write_bytes query query_number query_block read_line read_bytes garbled sleep",
    "State": "",
}


def sections(thing):
    """The docstring's opening, and the entries under each of its headings."""
    opening, *rest = re.split(r"^(\w+):\n", inspect.cleandoc(thing.__doc__), flags=re.MULTILINE)
    entries = [
        [" ".join(entry.split()) for entry in re.split(r"\n(?= {4}\S)", body)]
        for body in rest[1::2]
    ]
    return opening.strip(), dict(zip(rest[::2], entries, strict=True))


def call(name, function):
    signature = inspect.signature(function)
    bare = [
        p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"
    ]
    return f"{name}{signature.replace(parameters=bare, return_annotation=signature.empty)}"


def described(name, thing):
    if not (inspect.isclass(thing) or inspect.isfunction(thing)):
        return [f"### {name}", "", f"`{thing}`".replace("typing.", ""), ""]
    opening, parts = sections(thing)
    lines = [f"### {name}", ""]
    if inspect.isfunction(thing):
        lines += [f"`{call(name, thing)}`", ""]
    lines += [opening, ""]
    for heading, entries in parts.items():
        if heading == "Returns":
            kind = thing.__annotations__["return"].__name__
            link = f"[{kind}](#{kind.lower()})" if kind.endswith("Document") else f"`{kind}`"
            lines += [f"Returns {link}. {entries[0]}", ""]
        else:
            rows = ["| `{}` | {} |".format(*entry.split(": ", 1)) for entry in entries]
            lines += [f"| {heading} | |", "|---|---|", *rows, ""]
    members = vars(thing) if inspect.isclass(thing) and not issubclass(thing, Exception) else {}
    names = PROMISED[name].split() if name in PROMISED else [n for n in members if n[0] != "_"]
    rows = [
        f"| `{call(n, m) if inspect.isfunction(m) else n}` | {' '.join(m.__doc__.split())} |"
        for n in names
        if inspect.isfunction(m := members[n]) or isinstance(m, property)
    ]
    return lines + (["| Member | |", "|---|---|", *rows, ""] if rows else [])


def keys(name, kind):
    def shown(annotation):
        words = annotation.__name__ if type(annotation) is type else str(annotation)
        words = re.sub(r"<class '(.*?)'>", r"\1", words)
        words = re.sub(r"\b(typing|circiso\.record\.document_types)\.", "", words)
        return re.sub(r"Optional\[(.*)\]$", r"\1 | None", words)

    listed = (f"`{key}: {shown(each)}`" for key, each in get_type_hints(kind).items())
    return [f"### {name}", "", " ".join(kind.__doc__.split()), "", ", ".join(listed), ""]


def page():
    lines = ["# Python reference", "", "`python -m tests.reference` builds this page.", ""]
    for module in (circiso, circiso.plugin):
        lines += [f"## {module.__name__}", ""]
        for name in sorted(
            set(module.__all__) - {"__version__"}, key=lambda n: (n[0].isupper(), n)
        ):
            lines += described(name, getattr(module, name))
    lines += ["## Results", "", "Plain dictionaries, typed as below for type checkers.", ""]
    for name, kind in vars(document_types).items():
        if name.endswith("Document"):
            lines += keys(name, kind)
    return "\n".join(lines)


def findings_page():
    def cell(template):
        return re.sub(r"\{.*?\}", "…", template).replace("|", "\\|")

    lines = ["# Findings", "", "`python -m tests.reference` builds this page. A report prints the"]
    lines += ["fact, and a screen adds the advice. Scripts match on the code.", ""]
    lines += ["| Code | Severity | Clause | Fact | Advice |", "|---|---|---|---|---|"]
    for _, each in sorted(declarations().items()):
        cells = f"`{each.code}`", each.severity, each.clause, cell(each.fact), cell(each.advice)
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
    PAGE.with_name("findings.md").write_text(findings_page(), encoding="utf-8", newline="\n")
