"""The public functions, classes and results, from their own docstrings."""

import inspect
import re
from typing import get_type_hints

import circiso
import circiso.plugin
from circiso.record import document_types
from tests.reference.markup import meanings, one_line, table

RESULTS = """What the functions return, as plain dictionaries, and what the commands print with
`--json`. Keys are only ever added. A command that cannot go on prints `error`, `findings` and
`verdict`, which is `error` for a fault of the bench and otherwise null."""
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
            named = (entry.split(": ", 1) for entry in entries)
            lines += table((heading, "Meaning"), ((f"`{key}`", words) for key, words in named))
    members = vars(thing) if inspect.isclass(thing) and not issubclass(thing, Exception) else {}
    names = PROMISED[name].split() if name in PROMISED else [n for n in members if n[0] != "_"]
    rows = [
        (f"`{call(n, m) if inspect.isfunction(m) else n}`", m.__doc__)
        for n in names
        if inspect.isfunction(m := members[n]) or isinstance(m, property)
    ]
    return lines + table(("Member", "Meaning"), rows)


def keys(name, kind):
    def shown(annotation):
        words = annotation.__name__ if type(annotation) is type else str(annotation)
        words = re.sub(r"<class '(.*?)'>", r"\1", words)
        words = re.sub(r"\b(typing|circiso\.record\.document_types)\.", "", words)
        words = re.sub(r"Optional\[(.*)\]$", r"\1 | None", words).replace(" | ", " or ")
        words = re.sub(r"Literal\[(.*?)\]", lambda found: found[1].replace("'", "`"), words)
        words = words.replace("[", "\\[")
        return re.sub(r"\w+Document", lambda found: f"[{found[0]}](#{found[0].lower()})", words)

    said = meanings(kind)
    rows = ((f"`{k}`", shown(each), said.get(k, "")) for k, each in get_type_hints(kind).items())
    opening = [f"### {name}", "", one_line(kind.__doc__), ""]
    return [*opening, *table(("Key", "Type", "Meaning"), rows)]


def lines():
    found = ["# Python and JSON", ""]
    for module in (circiso, circiso.plugin):
        found += [f"## {module.__name__}", ""]
        for name in sorted(
            set(module.__all__) - {"__version__"}, key=lambda n: (n[0].isupper(), n)
        ):
            found += described(name, getattr(module, name))
    found += ["## Results", "", RESULTS, ""]
    for name, kind in vars(document_types).items():
        if name.endswith("Document"):
            found += keys(name, kind)
    return found
