"""What the reference pages share: tables, anchors and the docstrings of attributes."""

import ast
import inspect
import re
import sys
from functools import cache
from itertools import pairwise


def one_line(text):
    return " ".join((text or "").split())


def anchor(heading):
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


def table(titles, rows):
    """A column with nothing in it is left out."""
    rows = list(rows)
    used = [column for column in range(len(titles)) if any(row[column] for row in rows)]
    lines = [[_cell(row[column]) for column in used] for row in (titles, *rows)]
    lines.insert(1, ["---"] * len(used))
    return [*(f"| {' | '.join(line)} |" for line in lines), ""] if rows else []


def _cell(text):
    """Outside code, a star, a bar and a bracket are themselves."""
    parts = one_line(text).split("`")
    parts[::2] = [re.sub(r"[*|]", r"\\\g<0>", p).replace("<", "&lt;") for p in parts[::2]]
    return "`".join(parts)


@cache
def _classes(module):
    tree = ast.parse(inspect.getsource(sys.modules[module]))
    return {node.name: node for node in tree.body if isinstance(node, ast.ClassDef)}


def meanings(kind):
    """The string under each attribute of a class and of its bases, which Python does not keep."""
    classes = _classes(kind.__module__)
    node, found = classes.get(kind.__name__), {}
    if node is None:
        return found
    # A TypedDict forgets its bases, so they are looked up by name.
    for base in node.bases:
        if base := getattr(sys.modules[kind.__module__], getattr(base, "id", ""), None):
            found |= meanings(base) if base.__module__.startswith("circiso") else {}
    for line, under in pairwise(node.body):
        if isinstance(line, ast.AnnAssign) and isinstance(under, ast.Expr):
            found[line.target.id] = one_line(under.value.value)
    return found
