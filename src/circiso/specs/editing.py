"""Changing values in a spec file's text, and no other character of it.

A round trip through a YAML library would split `[8,5 GHz; 9 GHz]` at its decimal comma.
"""

import copy
import json
import re
from collections.abc import Collection, Mapping
from difflib import SequenceMatcher
from typing import Any

import yaml

from circiso.core.text import msg
from circiso.errors import InputError
from circiso.specs.yaml_document import Document, nodes, parse

# The keys that lead to a value, joined by dots.
Key = str
# None takes the key out.
Changes = Mapping[Key, str | list[Any] | None]

_PLAIN = re.compile(r"[\w+](?:[\w.+/()№ -]|:(?=\w|:))*(?<![ :])")


def value_at(data: Any, key: Key) -> Any:
    """What a parsed file has there, or None."""
    for part in key.split("."):
        data = data.get(part) if isinstance(data, dict) else None
    return data


def edited(text: str, name: str, changes: Changes, keys: Collection[str] = ()) -> str:
    """The text with these changes. What is taken out stays as a comment. Raises InputError."""
    # Removals last, so that no section is empty while it is being filled.
    for key, value in sorted(changes.items(), key=lambda change: change[1] is None):
        document, path = parse(text, name, keys), key.split(".")
        if value_at(document.data, key) == value:
            continue
        if not isinstance(document.data, dict):
            raise _by_hand(document, path)
        wanted = _with(document.data, path, value)
        lines = (text.removesuffix("\n") + "\n").split("\n")
        _change(lines, nodes(text, keys), path, wanted, value_at(document.data, key))
        text = "\n".join(lines)
        try:
            as_meant = _pruned(parse(text, name, keys).data) == _pruned(wanted)
        except InputError:
            as_meant = False
        if not as_meant:
            raise _by_hand(document, path)
    return text


def _by_hand(document: Document, path: list[str]) -> InputError:
    problem = msg("is written in a way that the page cannot change. Use a text editor.")
    return InputError(document.at(tuple(path), problem))


def _with(data: Any, path: list[str], value: Any) -> dict[str, Any]:
    data = copy.copy(data) if isinstance(data, dict) else {}
    data[path[0]] = _with(data.get(path[0]), path[1:], value) if path[1:] else value
    return {key: each for key, each in data.items() if each is not None}


def _pruned(data: Any) -> Any:
    """An empty section reads as none."""
    if not isinstance(data, dict):
        return data
    return {key: value for key, each in data.items() if (value := _pruned(each)) != {}}


def _change(
    lines: list[str], section: Any, path: list[str], wanted: dict[str, Any], old: Any
) -> None:
    name, entries = path[0], section.value if section else []
    if section and section.flow_style:
        _replace(lines, section.start_mark, section.end_mark, _flow(wanted))
        return
    indent = section.start_mark.column if section else 0
    key, node = next(((k, v) for k, v in entries if k.value == name), (None, None))
    value = wanted.get(name)
    if key is None or node is None:
        after = _end(section).line + 1 if section else len(lines) - 1
        lines[after:after] = _block(name, value, indent)
    elif value is None:
        _comment_out(lines, key.start_mark.line, _end(node).line, indent)
    elif path[1:] and isinstance(node, yaml.MappingNode):
        _change(lines, node, path[1:], value, old)
    elif _is_block(node) and isinstance(value, list) and isinstance(old, list):
        _change_items(lines, node, old, value)
    else:
        _replace(lines, key.end_mark, _end(node), f": {_flow(value, in_block=True)}")


def _comment_out(lines: list[str], first: int, last: int, indent: int) -> None:
    for number in range(first, last + 1):
        if lines[number].strip():
            lines[number] = f"{' ' * indent}# {lines[number].removeprefix(' ' * indent)}"


def _change_items(lines: list[str], node: Any, old: list[Any], new: list[Any]) -> None:
    """From the last item up, so that the marks of those above stay true."""
    indent = node.start_mark.column
    matcher = SequenceMatcher(None, list(map(repr, old)), list(map(repr, new)), autojunk=False)
    steps = matcher.get_opcodes()
    if len(old) == len(new):
        steps = [("replace", i, i + 1, i, i + 1) for i in range(len(old)) if old[i] != new[i]]
    for kind, start, stop, first, last in reversed(steps):
        if kind == "equal":
            continue
        items, values = node.value[start:stop], new[first:last]
        after = _end(node.value[stop - 1]).line + 1 if stop else node.start_mark.line
        lines[after:after] = [f"{' ' * indent}- {_flow(each)}" for each in values[len(items) :]]
        for item in items[len(values) :]:
            _comment_out(lines, item.start_mark.line, _end(item).line, indent)
        for item, value in reversed(list(zip(items, values, strict=False))):
            _replace(lines, item.start_mark, _end(item), _flow(value))


def _is_block(node: Any) -> bool:
    return isinstance(node, yaml.CollectionNode) and not node.flow_style


def _end(node: Any) -> Any:
    """A block's own end lies beyond the comments that follow it."""
    while _is_block(node):
        node = node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1]
    return node.end_mark


def _replace(lines: list[str], start: Any, end: Any, new: str) -> None:
    head, tail = lines[start.line][: start.column], lines[end.line][end.column :]
    lines[start.line : end.line + 1] = [head + new + tail]


def _block(name: str, value: Any, indent: int) -> list[str]:
    if not isinstance(value, dict):
        return [f"{' ' * indent}{name}: {_flow(value, in_block=True)}"]
    inner = (line for key, each in value.items() for line in _block(key, each, indent + 2))
    return [f"{' ' * indent}{name}:", *inner]


def _flow(value: Any, *, in_block: bool = False) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(k)}: {_flow(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    plain = value != "null" and _PLAIN.fullmatch(value.replace(",", ".") if in_block else value)
    return str(value) if plain else json.dumps(value, ensure_ascii=False)
