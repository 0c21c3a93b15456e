"""A spec file while it is being changed in a form. What the form shows is what is saved."""

import copy
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from circiso.app.spec_files import SpecFile, visa_address
from circiso.core.text import Text, msg
from circiso.specs import loading
from circiso.specs.base import folded, problems_of
from circiso.specs.bench import Bench
from circiso.specs.editing import Changes
from circiso.specs.fields import SpecField, form_of
from circiso.specs.profile import FOLDER, Profile
from circiso.specs.sections.equipment import MANUAL
from circiso.specs.yaml_document import Place

_OF_A_LINK = ("address", "timeout", "baud", "gpib_address")


@dataclass(frozen=True)
class Remark:
    """Of the field at `place`. One that does not `refuse` is a question."""

    place: Place
    text: Text
    refuses: bool = True


class Draft:
    """`data` is as a parsed file has it: text, lists and sections."""

    def __init__(self, file: SpecFile, typed: dict[str, Any] | None = None) -> None:
        self.file, self.form = file, form_of(file.model)
        self.saved: dict[str, Any] = _as_sections(self.form, file.data())
        self.data = copy.deepcopy(self.saved if typed is None else typed)

    def at(self, place: Place) -> Any:
        return _at(self.data, place)

    def put(self, place: Place, value: Any) -> None:
        """None takes it out."""
        section: Any = self.data
        for part in place[:-1]:
            section = section[part] if isinstance(part, int) else section.setdefault(part, {})
        if value is None:
            section.pop(place[-1], None)
        else:
            section[place[-1]] = value

    def is_changed(self, place: Place = ()) -> bool:
        return bool(_at(self.shown(), place) != _at(self._tidy(self.form, (), self.saved), place))

    def shows(self, field: SpecField, place: Place) -> bool:
        """What the file has to no purpose is shown too, and so is not lost in saving."""
        idle = _at(self.saved, place) is not None and not _applies(field, place, self.saved)
        return idle or _applies(field, place, self.data)

    def shown(self) -> dict[str, Any]:
        """As it would be saved."""
        return self._tidy(self.form, (), self.data) or {}

    def changes(self) -> Changes:
        """Against the file as it is now, which another tab may have saved meanwhile."""
        return dict(_changes(self.form, "", self.file.start(), self.shown()))

    def save(self) -> None:
        self.file.save(self.changes())
        self.saved = _as_sections(self.form, self.file.data())

    def problems(self) -> list[Remark]:
        """What the model refuses, each at the field that it is about."""
        shown = self.shown()
        found = problems_of(self.file.model, _of_the_form(self.form, shown))
        return [Remark(*self._placed(place, text)) for place, text in found]

    def filled(self) -> Iterator[tuple[SpecField, Place, Any]]:
        """Each field that has a value, outside rows."""
        shown = self.shown()
        for field in self.form.walk():
            if (value := _at(shown, field.path[1:])) is not None:
                yield field, field.path[1:], value

    def _placed(self, place: Place, text: Text) -> tuple[Place, Text]:
        """A section's own check goes to the first of its keys that the message names."""
        if _at(self.shown(), place) == "":
            return place, msg("is required but missing.")
        path = (self.form.key, *(part for part in place if isinstance(part, str)))
        fields = next((each.fields for each in self.form.walk() if each.path == path), ())
        keys = [each.key for each in fields]
        if "driver" in keys and self.at((*place, "driver")) is None:
            return (*place, "driver"), text
        words = re.findall(r"\w+", str(text))
        if not place and words[0] in {path[-1] for path in _instruments()}:
            section = ("analyser", "source") if words[0] == "source" else (words[0],)
            return (*section, "address"), text
        named = (key for word in words for key in (word, f"{word}s") if key in keys)
        key = next(named, None)
        return (place if key is None else (*place, key)), text

    def _tidy(self, field: SpecField, place: Place, value: Any) -> Any:
        if field.kind == "rows" and isinstance(value, list):
            return [self._tidy(field, (*place, i), row) or {} for i, row in enumerate(value)]
        if not isinstance(value, dict):
            return value
        if not field.fields:
            return value or None
        tidied = {key: each for key, each in value.items() if key not in _keys(field)}
        for each in field.fields:
            own = (*place, each.key)
            if each.key in value and self.shows(each, own):
                tidied[each.key] = self._tidy(each, own, value[each.key])
        driver, address = tidied.get("driver"), tidied.get("address")
        if isinstance(driver, str) and isinstance(address, str) and folded(driver) != FOLDER:
            tidied["address"] = visa_address(address, folded(driver))
        return {key: each for key, each in tidied.items() if each is not None} or None


@cache
def bundled_profiles() -> dict[str, Profile]:
    """The profiles that come with circiso, by driver name."""
    return {name: loading.read(Profile, path)[0] for name, path in loading.bundled(Profile).items()}


def _applies(field: SpecField, place: Place, data: dict[str, Any]) -> bool:
    """Whether the key means anything, with the rest as it is."""
    section, key = _at(data, place[:-1]), field.key
    section = section if isinstance(section, dict) else {}
    if field.path[0] == "procedure":
        return key not in ("search", "positions") or section.get("method") != "1"
    if field.path[0] == "product":
        return key != "circulation" or folded(str(data.get("kind"))) != "isolator"
    if key == "driver" or field.path[:-1] not in _instruments():
        return True
    driver = folded(str(section.get("driver", "")))
    if key in _OF_A_LINK and (driver == MANUAL or (driver == FOLDER and key in _OF_A_LINK[2:])):
        return False
    if not driver or field.path[:-1] != ("bench", "analyser"):
        return bool(driver)
    # A lab's own profile may be of either kind.
    profile, by_eye = bundled_profiles().get(driver), driver == MANUAL
    scalar = bool(profile.source if profile else _at(section, ("source", "driver")))
    vector = not (scalar or by_eye)
    return {
        "source": scalar or not (profile or by_eye),
        "range": by_eye,
        **dict.fromkeys(("calibration_life", "max_through_loss", "harmonics"), not vector),
        **dict.fromkeys(("directivity", "port_match", "noise", "ports"), vector),
        **dict.fromkeys(("recall", "fixturing", "on_doubt"), vector and driver != FOLDER),
    }.get(key, True)


@cache
def _instruments() -> set[tuple[str, ...]]:
    return {each.path for each in form_of(Bench).walk() if "driver" in _keys(each)}


def _keys(section: SpecField) -> list[str]:
    return [each.key for each in section.fields]


def _of_the_form(form: SpecField, data: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if key in _keys(form)}


def _at(data: Any, place: Place) -> Any:
    for part in place:
        if isinstance(data, list) and isinstance(part, int):
            data = data[part] if part < len(data) else None
        else:
            data = data.get(part) if isinstance(data, dict) else None
    return data


def _as_sections(field: SpecField, value: Any) -> Any:
    """With a section or a list wherever the form has one. A laboratory may be its name alone."""
    if field.kind == "rows":
        rows = value if isinstance(value, list) else [value]
        return [_as_sections(replace(field, kind="section"), row) for row in rows]
    if field.kind not in ("section", "map"):
        return value
    if not isinstance(value, dict):
        return {"name": value} if "name" in _keys(field) and isinstance(value, str) else {}
    own = (each for each in field.fields if each.key in value)
    return value | {each.key: _as_sections(each, value[each.key]) for each in own}


def _changes(field: SpecField, key: str, old: Any, new: Any) -> Iterator[tuple[str, Any]]:
    if new == (old if old is None else _as_sections(field, old)):
        return
    if not isinstance(new, dict):
        yield key, new
        return
    old = old if isinstance(old, dict) else {}
    for each in field.fields or [SpecField((name,), "text") for name in field.choices]:
        own = f"{key}.{each.key}".lstrip(".")
        yield from _changes(each, own, old.get(each.key), new.get(each.key))
