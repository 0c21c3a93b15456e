"""YAML as plain text values with line numbers.

YAML 1.1 would read `0012` as octal and `no` as false, so no scalar is typed here: each field of
a model parses its own text.
"""

import difflib
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import yaml

from circiso.core.text import Text, msg, verbatim
from circiso.errors import InputError

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 20_000
_TITLE_LINES = 10

Place = tuple[str | int, ...]


@dataclass
class Document:
    """A parsed YAML file that knows the line of each value."""

    name: str
    data: Any = None
    lines: dict[Place, int] = field(default_factory=dict)
    # Of all values, each alias counted anew.
    characters: int = 0

    def at(self, place: Place, problem: Text) -> Text:
        """The problem, led by the file, the line and the key."""
        known = next((place[:n] for n in range(len(place), 0, -1) if place[:n] in self.lines), ())
        key = ".".join(part for part in place if isinstance(part, str))
        if key:
            problem = Text("{key}: {problem}", {"key": key, "problem": problem})
        return at_line(self.name, self.lines.get(known, 1), problem)


def at_line(file: object, line: int, problem: Text) -> Text:
    """The problem, led by the file and the line."""
    return msg("{file}, line {line}: {problem}", file=file, line=line, problem=problem)


class _Composer(yaml.BaseLoader):
    """Stops a hostile nesting or length while parsing, before it can cost time or stack."""

    depth = 0
    count = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        self.depth += 1
        self.count += 1
        if self.depth > MAX_DEPTH or self.count > 2 * MAX_VALUES:
            raise _TooLargeError(self.get_mark().line + 1)
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node


class _TooLargeError(Exception):
    pass


def parse(text: str, name: str, keys: Collection[str] = ()) -> Document:
    """`keys` are the top-level keys to expect; they tell a title line from a mistyped key."""
    text = _without_title(text.replace("\u00a0", " "), keys)
    document = Document(name)
    try:
        root = _tree(text)
        document.data = {} if root is None else _convert(root, (), document, text)
    except _TooLargeError as error:
        problem = msg(
            "nested deeper than {depth} levels or longer than {count} values, aliases expanded.",
            depth=MAX_DEPTH,
            count=MAX_VALUES,
        )
        raise InputError(at_line(name, error.args[0], problem)) from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = mark.line if mark else text.count("\n", 0, getattr(error, "position", 0))
        cause = verbatim(getattr(error, "problem", None) or getattr(error, "reason", error))
        problem = msg(
            "not valid YAML ({cause}). Check the indentation (spaces, not tabs), colons and "
            "brackets.",
            cause=cause,
        )
        raise InputError(at_line(name, line + 1, problem)) from None
    return document


@lru_cache(maxsize=16)
def _tree(text: str) -> Any:
    """Kept, since each run reads its drivers' profiles anew."""
    return yaml.compose(text, Loader=_Composer)


def nodes(text: str, keys: Collection[str] = ()) -> Any:
    """The tree of a text that `parse` takes. Its marks have that text's lines and columns."""
    return yaml.compose(_without_title(text.replace("\u00a0", " "), keys), Loader=_Composer)


def _without_title(text: str, keys: Collection[str]) -> str:
    """Lines of words above the first key. One that starts like a key has lost its colon."""
    lines = text.split("\n", _TITLE_LINES)
    for index, line in enumerate(lines[:-1]):
        if line.strip() and not line.lstrip().startswith("#"):
            title = re.fullmatch(r"[\w№«][^:]*", line)
            if not title or difflib.get_close_matches(line.split()[0][:50].lower(), keys, 1, 0.8):
                break
            lines[index] = ""
    return "\n".join(lines)


def _convert(node: yaml.Node, place: Place, document: Document, text: str) -> Any:
    line = node.start_mark.line + 1
    document.lines.setdefault(place, line)
    document.characters += len(node.value)
    if (
        len(place) > MAX_DEPTH
        or len(document.lines) > MAX_VALUES
        or document.characters > MAX_BYTES
    ):
        raise _TooLargeError(line)
    if node.tag.removeprefix("tag:yaml.org,2002:") not in ("str", "seq", "map"):
        raise InputError(document.at(place, msg("YAML tags are not allowed.")))
    if isinstance(node, yaml.ScalarNode):
        return None if node.style is None and node.value in ("", "~", "null") else node.value
    if isinstance(node, yaml.MappingNode):
        return _mapping(node, place, document, text)
    if getattr(node, "flow_style", False) and node.value and all(map(_is_plain, node.value)):
        typed = text[node.start_mark.index : node.end_mark.index].partition("[")[2][:-1]
        document.characters += len(typed)
        if not re.search(r"[#\n]|(?:^|,)\s*[&*!]", typed):
            typed = typed.strip().removesuffix(",")
            items = split_list(typed)
            document.lines |= {(*place, index): line for index in range(len(items))}
            return items
    return [_convert(item, (*place, i), document, text) for i, item in enumerate(node.value)]


def _is_plain(node: yaml.Node) -> bool:
    return isinstance(node, yaml.ScalarNode) and node.style is None


def split_list(typed: str) -> list[str]:
    """Semicolons, or commas that are not decimal: `8,5 GHz` is one item and `1,2,3` is three."""
    if ";" in typed:
        return [item.strip() for item in typed.split(";")]
    items: list[str] = []
    spaced = ", " in typed
    for part in typed.split(","):
        whole = bool(items) and re.fullmatch(r"\s*[+−-]?\d+", items[-1])
        if whole and re.match(r"\d+" if spaced else r"\d+\s*[^\d\s.]", part):
            items[-1] += "," + part
        else:
            items.append(part)
    return [item.strip() for item in items]


def _mapping(node: yaml.MappingNode, place: Place, document: Document, text: str) -> dict[str, Any]:
    values: dict[str, Any] = {}
    last_key, last_end = "", -1
    for key_node, value_node in node.value:
        if not isinstance(key_node, yaml.ScalarNode):
            raise InputError(document.at(place, msg("a key must be plain text.")))
        key = key_node.value
        # In {vswr: 1,04} YAML sees a second key, "04".
        touching = key_node.start_mark.index == last_end + 1 and key[:1].isdigit()
        if touching and value_node.value == "" and isinstance(values.get(last_key), str):
            values[last_key] += "," + key
            continue
        document.lines[(*place, key)] = key_node.start_mark.line + 1
        if key in values:
            raise InputError(document.at((*place, key), msg("is given twice.")))
        values[key] = _convert(value_node, (*place, key), document, text)
        last_key, last_end = key, value_node.end_mark.index
    return {key: value for key, value in values.items() if value is not None}
