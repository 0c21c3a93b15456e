"""Messages kept as a template and values, so that any of them can be shown in any language."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field

_FIELD = re.compile(r"\{(\w+)(?::(\+?(?:\.\d\d?)?[efg]))?\}")


@dataclass(frozen=True)
class Text:
    """An English template with fields like {name} or {name:.2f}. Users' text goes in as a value."""

    template: str
    values: dict[str, str | int | float | Text] = field(default_factory=dict)

    @classmethod
    def of(cls, template: str, values: dict[str, object]) -> Text:
        """With each value in a form that can be stored."""
        return cls(template, {name: _storable(value) for name, value in values.items()})

    def __str__(self) -> str:
        return self.filled(lambda template: template, ".")

    def filled(self, translate: Callable[[str], str], decimal_mark: str) -> str:
        """Templates also come from exported files, so a field is a plain name and never fails."""

        def field_text(match: re.Match[str]) -> str:
            value = self.values.get(match[1], match[0])
            if isinstance(value, Text):
                return value.filled(translate, decimal_mark)
            if isinstance(value, str):
                return value
            return format(value, match[2] or "").replace(".", decimal_mark)

        return _FIELD.sub(field_text, translate(self.template))


def msg(template: str, /, **values: object) -> Text:
    """Make a translatable message. The template must be a literal, for Babel to find it."""
    return Text.of(template, values)


def verbatim(words: object) -> Text:
    """Words that are not ours to translate."""
    return Text("{words}", {"words": str(words)})


def joined(parts: list[Text], separator: str = "\n") -> Text:
    """Several messages as one."""
    names = [f"p{index}" for index in range(len(parts))]
    template = separator.join(f"{{{name}}}" for name in names)
    return Text(template, dict(zip(names, parts, strict=True)))


def frequency_text(frequency_hz: float) -> Text:
    """In GHz, MHz or kHz, as suits its size."""
    if frequency_hz >= 1e9:
        return msg("{value:.7g} GHz", value=frequency_hz / 1e9)
    if frequency_hz >= 1e6:
        return msg("{value:.7g} MHz", value=frequency_hz / 1e6)
    return msg("{value:.7g} kHz", value=frequency_hz / 1e3)


def band_text(start_hz: float, stop_hz: float) -> Text:
    """A band as its two ends."""
    return joined([frequency_text(start_hz), frequency_text(stop_hz)], " – ")


def _storable(value: object) -> str | int | float | Text:
    if isinstance(value, float):
        return float(value)  # numpy's float64 is a subclass
    return value if isinstance(value, Text | int) else str(value)
