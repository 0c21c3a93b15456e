"""The control for one key of a spec file, by the kind of its value."""

from collections.abc import Callable
from functools import partial
from itertools import permutations
from typing import Any

from nicegui import ui

from circiso.app.lab.draft import bundled_profiles
from circiso.core.arrays import to_attenuation_db
from circiso.core.quantities import quantities
from circiso.core.text import Text, frequency_text, msg
from circiso.core.uncertainty.harmonics import USUAL_DB
from circiso.specs import units
from circiso.specs.base import folded
from circiso.specs.fields import SpecField
from circiso.specs.profile import FOLDER
from circiso.specs.sections.equipment import MANUAL
from circiso.specs.yaml_document import split_list
from circiso.web.kit import Kit, Words, box
from circiso.web.titles import choice_titles, title_of

Put = Callable[[Any], None]


def title(kit: Kit, field: SpecField) -> str:
    """A key that has no title yet goes by its name."""
    return kit(title_of(field.path) or field.key.replace("_", " ").capitalize())


def control(kit: Kit, field: SpecField, value: Any, put: Put, done: Callable[[], Any]) -> None:
    """`put` gets each new value as a file would have it, and `done` is called when one is whole."""
    words = title(kit, field)
    if options := _options(field):
        _choice(kit, field, words, options, value, put).on_value_change(done)
    elif field.kind == "switch":
        is_on = folded(str(field.default if value is None else value))
        switch = ui.checkbox(words, value=is_on in ("true", "yes", "on", "1", "y", "t"))
        switch.on_value_change(
            lambda: put(None if switch.value is field.default else str(switch.value).lower())
        )
        switch.on_value_change(done)
    elif field.kind == "span":
        ends = value if isinstance(value, list) and len(value) == 2 else (value, None)
        titles = msg("{title}, from", title=words), msg("to")
        usual = field.default or (None, None)
        with box("fields"):
            fields = [
                _input(kit, field, *each, done) for each in zip(titles, ends, usual, strict=True)
            ]
        for each in fields:
            each.on_value_change(
                lambda: put(typed if any(typed := [_typed(end) for end in fields]) else None)
            )
    else:
        line = _input(kit, field, words, value, field.default, done)
        read = partial(_items, line) if field.kind == "list" else partial(_typed, line)
        line.on_value_change(lambda: put(read() or None))


def _typed(line: ui.input) -> str:
    return (line.value or "").strip()


def _items(line: ui.input) -> list[str]:
    return list(filter(None, split_list(_typed(line))))


def _as_text(value: Any, separator: str = "-") -> str:
    if isinstance(value, list | tuple):
        return separator.join(map(_as_text, value))
    return "" if value is None else str(value)


def _input(
    kit: Kit, field: SpecField, words: Words, value: Any, default: Any, done: Callable[[], Any]
) -> ui.input:
    unit = _unit_words().get(field.unit.base) if field.unit else None
    shown = _as_text(value, "; " if field.kind == "list" else "-")
    line = kit.field(f"{kit(words)}, {kit(unit)}" if unit else words, shown).props("dense")
    line.props["placeholder"] = kit(_placeholder(kit, field, default))
    return line.on("blur", done, args=[])


def _unit_words() -> dict[str, Words]:
    """Of the units that need not be typed."""
    words: dict[str, Words] = {"dB": msg("dB"), "dBm": msg("dBm"), "mm": msg("mm")}
    return words | {"kPa": msg("kPa"), "°C": "°C", "%": "%"}


def _placeholder(kit: Kit, field: SpecField, default: Any) -> Words:
    """What an empty field stands for, or else an example."""
    if isinstance(default, float | int):
        if field.key == "directivity":
            return f"{kit.number(float(to_attenuation_db(default)), '.0f')} {kit(msg('dB'))}"
        if field.unit is units.HERTZ:
            return frequency_text(default)
        if field.unit is units.SECOND:
            return _duration_text(default)
        if field.unit is units.SPEED:
            return msg("{value:g} mm/s", value=default)
        return kit.number(default, ".4g")
    if default:
        return _as_text(default, "; ")
    if field.key == "address" and "laboratory" not in field.path:
        return msg("127.0.0.1, COM3 or a folder")
    by_key: dict[str, Words] = {
        "verified_until": msg("YYYY-MM-DD"),
        "waveguide": msg("such as 23x10 or WR90"),
        "port_match": msg("such as 46 dB"),
        "harmonics": kit.number(USUAL_DB, "g"),
        "calcheck_life": msg("such as 12 h"),
        "pair": "2-1",
        "pairs": "2-1; 1-3",
        "close": "101; 203",
    }
    by_unit: dict[str, Words] = {
        "Hz": msg("such as 8.5 GHz"),
        "s": msg("such as 10 min"),
        "A": msg("such as 0.5 A"),
        "V": msg("such as 12 V"),
    }
    return by_key.get(field.key) or by_unit.get(field.unit.base if field.unit else "", "")


def _duration_text(time_s: float) -> Text:
    if time_s >= 86400.0:
        return msg("{value:g} d", value=time_s / 86400.0)
    if time_s >= 3600.0:
        return msg("{value:g} h", value=time_s / 3600.0)
    if time_s >= 60.0:
        return msg("{value:g} min", value=time_s / 60.0)
    return msg("{value:g} s", value=time_s)


def _options(field: SpecField) -> dict[str, Words]:
    if field.key == "driver":
        return _drivers(field.path[-2])
    if field.key == "quantity":
        unit_words: dict[str, Words] = {"dB": msg("dB"), "ns": msg("ns")}
        return {
            name: Text.of("{title}, {unit}", {"title": each.title, "unit": unit_words[each.unit]})
            if each.unit
            else each.title
            for name, each in quantities().items()
        }
    if field.key == "circulation":
        orders = [("1", *rest) for ports in ("23", "234") for rest in permutations(ports)]
        return {"-".join(order): "→".join((*order, "1")) for order in orders}
    if field.kind != "choice":
        return {}
    return {each: choice_titles().get(f"{field.key}.{each}", each) for each in field.choices}


def _drivers(role: str) -> dict[str, Words]:
    drivers: dict[str, Words] = {} if role == "analyser" else {"": msg("Not used")}
    for name, profile in bundled_profiles().items():
        if profile.role == role and name.startswith(MANUAL):
            drivers[MANUAL] = msg("By hand")
        elif profile.role == role and name != FOLDER:
            drivers[name] = profile.title
    if role == "analyser":
        drivers[FOLDER] = msg("Any other: it saves .s2p files into a folder")
        drivers[MANUAL] = msg("A meter that is read by eye")
    return drivers


def _choice(
    kit: Kit, field: SpecField, words: str, options: dict[str, Words], value: Any, put: Put
) -> ui.select:
    usual, now = _as_text(field.default), _as_text(value)
    now = folded(now) if folded(now) in options else now
    if not field.required and not usual:
        options = {"": "—", **options}
    if now and now not in options:
        options = options | {now: now}
    shown = {name: kit(each) for name, each in options.items()}
    select = kit.choice(words, shown, now or usual).props("dense")

    def changed() -> None:
        chosen = select.value or None
        put(chosen.split("-") if chosen and field.kind == "list" else chosen)

    return select.on_value_change(changed)
