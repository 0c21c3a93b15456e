"""A finding that holds for several pairs or ports is said once."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from circiso.core.findings import Finding
from circiso.core.text import Text, joined, msg

# What `Pair.about` writes, and the same for several.
_PLURALS = {
    "Pair {pair}: {text}": msg("Pairs {pairs}: {text}", pairs="", text=""),
    "Port {pair}: {text}": msg("Ports {pairs}: {text}", pairs="", text=""),
}


def said_once(findings: Iterable[Finding]) -> list[Finding]:
    """Values that differ from pair to pair are listed in the pairs' order."""
    groups: dict[object, list[Finding]] = {}
    for index, each in enumerate(findings):
        told = each.text.values.get("text")
        alike = isinstance(told, Text) and (
            each.code,
            each.severity,
            each.text.template,
            told.template,
        )
        groups.setdefault(alike if alike and each.text.template in _PLURALS else index, []).append(
            each
        )
    return [group[0] if len(group) == 1 else _merged(group) for group in groups.values()]


def _merged(group: Sequence[Finding]) -> Finding:
    told = [text for each in group if isinstance(text := each.text.values["text"], Text)]
    values = dict(told[0].values)
    for field, name in re.findall(r"(\{(\w+)[^}]*\})", told[0].template):
        each_value = [Text(field, {name: text.values[name]}) for text in told]
        if len(set(map(str, each_value))) > 1:
            values[name] = joined(each_value, " / ")
    pairs = ", ".join(str(each.text.values["pair"]) for each in group)
    template = _PLURALS[group[0].text.template].template
    return replace(
        group[0], text=Text(template, {"pairs": pairs, "text": Text(told[0].template, values)})
    )
