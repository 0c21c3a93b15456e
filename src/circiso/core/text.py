"""Messages kept as a template and values, so that any of them can be shown in any language."""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Text:
    """An English `str.format` template with its values. Users' text goes in as a value."""

    template: str
    values: dict[str, str | int | float | Text] = field(default_factory=dict)

    def __str__(self) -> str:
        shown = {k: str(v) if isinstance(v, Text) else v for k, v in self.values.items()}
        return self.template.format(**shown)


def msg(template: str, /, **values: object) -> Text:
    """Make a translatable message. The template must be a literal, for Babel to find it."""
    return Text(template, {name: _storable(value) for name, value in values.items()})


def verbatim(words: object) -> Text:
    """Words that are not ours to translate."""
    return Text("{words}", {"words": str(words)})


def joined(parts: list[Text], separator: str = "\n") -> Text:
    names = [f"p{index}" for index in range(len(parts))]
    template = separator.join(f"{{{name}}}" for name in names)
    return Text(template, dict(zip(names, parts, strict=True)))


def frequency_text(frequency_hz: float) -> Text:
    if frequency_hz >= 1e9:
        return msg("{value:.7g} GHz", value=frequency_hz / 1e9)
    if frequency_hz >= 1e6:
        return msg("{value:.7g} MHz", value=frequency_hz / 1e6)
    return msg("{value:.7g} kHz", value=frequency_hz / 1e3)


def band_text(start_hz: float, stop_hz: float) -> Text:
    return joined([frequency_text(start_hz), frequency_text(stop_hz)], " – ")


def _storable(value: object) -> str | int | float | Text:
    if isinstance(value, float):
        return float(value)  # numpy's float64 is a subclass
    return value if isinstance(value, Text | int) else str(value)
